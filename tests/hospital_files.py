"""Small files of the hospital formats, written from their specifications."""

import base64
import binascii
import io
import struct
import zlib

import numpy as np

SECRET = "EXAMPLE"
TWELVE = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]


def counts(leads, length=1500):
    """Leads × samples that wander, with steps of every size."""
    random = np.random.default_rng(leads)
    steps = random.integers(-3, 4, (leads, length)) * random.choice([1, 1, 1, 9, 70], length)
    return steps.cumsum(axis=1)


def in_base64(values, dtype="<i2"):
    return base64.encodebytes(np.asarray(values).astype(dtype).tobytes()).decode()


def muse(leads, base=250, exponent=0, kinds=("Median", "Rhythm"), prolog=""):
    def lead(name, values):
        return (
            f"<LeadData><LeadID>{name}</LeadID><LeadSampleSize>2</LeadSampleSize>"
            f"<LeadSampleCountTotal>{len(values)}</LeadSampleCountTotal>"
            "<LeadAmplitudeUnitsPerBit>4.88</LeadAmplitudeUnitsPerBit>"
            "<LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits>"
            f"<LeadDataCRC32>{zlib.crc32(values.astype('<i2').tobytes())}</LeadDataCRC32>"
            f"<WaveFormData>{in_base64(values)}</WaveFormData></LeadData>"
        )

    waveforms = "".join(
        f"<Waveform><WaveformType>{kind}</WaveformType><SampleBase>{base}</SampleBase>"
        f"<SampleExponent>{exponent}</SampleExponent>"
        + "".join(lead(name, v[:300] if kind == "Median" else v) for name, v in leads.items())
        + "</Waveform>"
        for kind in kinds
    )
    return (
        f'<?xml version="1.0" encoding="ISO-8859-1"?>{prolog}<RestingECG><PatientDemographics>'
        f"<PatientLastName>{SECRET}é</PatientLastName></PatientDemographics><TestDemographics>"
        "<AcquisitionTime>13:14:15</AcquisitionTime><AcquisitionDate>03-04-2021</AcquisitionDate>"
        f"</TestDemographics>{waveforms}</RestingECG>"
    )


def lzw(data):
    known, codes, run = {bytes([b]): b for b in range(256)}, [], b""
    for byte in (bytes([b]) for b in data):
        if run + byte not in known:
            codes.append(known[run])
            if len(known) < 1023:
                known[run + byte] = len(known)
            run = b""
        run += byte
    return from_bits("".join(f"{code:010b}" for code in [*codes, known[run], 1023]))


def from_bits(bits):
    return np.packbits(np.array(list(bits), int)).tobytes()


def xli(leads):
    stored, (one, two, three) = leads.copy(), leads[:3]
    stored[2], stored[3] = two - one - three, -leads[3] - (one + two) // 2
    stored[4], stored[5] = (one - three) // 2 - leads[4], (two + three) // 2 - leads[5]
    data = b""
    for lead in stored:
        first, *rest = -np.diff(lead, 2)
        words = np.array([*lead[:2], *(np.array(rest) + 64), 64]).astype(">i2")
        packed = lzw(words.view("u1").reshape(-1, 2).T.tobytes())
        data += struct.pack("<IHh", len(packed), 1, first) + packed
    return base64.encodebytes(data).decode()


def philips(text, attributes, version="1.03", leads=12, milliseconds=3000):
    resolution = "signalresolution" if version == "1.03" else "resolution"
    return (
        '<?xml version="1.0" encoding="utf-16"?><restingecgdata xmlns="urn:philips">'
        "<documentinfo><documenttype>SierraECG</documenttype>"
        f"<documentversion>{version}</documentversion></documentinfo>"
        '<dataacquisition date="2021-03-04" time="13:14:15"><signalcharacteristics>'
        f"<samplingrate>500</samplingrate><{resolution}>5</{resolution}>"
        "<acquisitiontype>STD-12</acquisitiontype>"
        f"<numberchannelsallocated>{leads}</numberchannelsallocated>"
        f"</signalcharacteristics></dataacquisition><patient>{SECRET}</patient><waveforms>"
        f'<parsedwaveforms durationperchannel="{milliseconds}" {attributes}>{text}'
        "</parsedwaveforms></waveforms></restingecgdata>"
    )


def sequence_set(leads, head='value="20210304131415.250-0500"', time="ABSOLUTE"):
    def sequence(code, value):
        inner = f'<sequence><code code="{code}"/><value>{value}</value></sequence>'
        return f"<component>{inner}</component>"

    scale = '<origin value="0.1" unit="mV"/><scale value="2.5" unit="uV"/>'
    parts = [
        sequence(f"MDC_ECG_LEAD_{name}", f"{scale}<digits>{' '.join(map(str, values))}</digits>")
        for name, values in leads.items()
    ]
    times = sequence(f"TIME_{time}", f'<head {head}/><increment value="2" unit="ms"/>')
    return f"<component><sequenceSet>{times}{''.join(parts)}</sequenceSet></component>"


def aecg(*series):
    """Each series is its code and its sequence sets."""
    parts = (f'<component><series><code code="{c}"/>{s}</series></component>' for c, s in series)
    return (
        f'<AnnotatedECG xmlns="urn:hl7-org:v3"><id extension="{SECRET}"/>'
        f'<effectiveTime><low value="202103041300"/></effectiveTime>{"".join(parts)}</AnnotatedECG>'
    )


def dataset(**elements):
    import pydicom

    made = pydicom.Dataset()
    for keyword, value in elements.items():
        setattr(made, keyword, value)
    return made


def dicom_group(channels, values, dtype="<i2", **more):
    """Each channel is its code, the code's meaning and its unit."""
    definitions = [
        dataset(
            ChannelSourceSequence=[dataset(CodeValue=code, CodeMeaning=meaning)],
            ChannelSensitivityUnitsSequence=[dataset(CodeValue=unit)],
            ChannelSensitivity="2.5",
            ChannelSensitivityCorrectionFactor="2",
            ChannelBaseline="10",
        )
        for code, meaning, unit in channels
    ]
    fields = {
        "NumberOfWaveformChannels": len(channels),
        "NumberOfWaveformSamples": values.shape[1],
        "SamplingFrequency": "240",
        "ChannelDefinitionSequence": definitions,
        "WaveformBitsAllocated": 8 * np.dtype(dtype).itemsize,
        "WaveformSampleInterpretation": "SS",
    }
    group = dataset(**fields | more)
    group.add_new("WaveformData", "OW", values.T.astype(dtype).tobytes())
    return group


def dicom(*groups, syntax="1.2.840.10008.1.2", modality="HD"):
    import pydicom

    whole = dataset(
        SOPClassUID="1.2.840.10008.5.1.4.1.1.9.2.1",
        SOPInstanceUID="1.2.3",
        Modality=modality,
        PatientName=SECRET,
        AccessionNumber=SECRET,
        ContentDate="20210304",
        ContentTime="131415",
        WaveformSequence=list(groups),
    )
    whole.file_meta = pydicom.dataset.FileMetaDataset(dataset(TransferSyntaxUID=syntax))
    pydicom.dcmwrite(file := io.BytesIO(), whole, enforce_file_format=True)
    return file.getvalue()


def default_huffman(values):
    def code(value):
        if abs(value) <= 8:
            return "1" * abs(value) + "0" + ("" if not value else "01"[value < 0])
        return (
            f"1111111110{value % 2**8:08b}"
            if abs(value) < 128
            else f"{'1' * 10}{value % 2**16:016b}"
        )

    return from_bits("".join(map(code, map(int, values))))


def scp(parts, ranges, tables=None, order=0, flags=4, mode=0, version=20, codes=(1, 2, 61)):
    """`parts` are the bytes of each lead, and `ranges` its first and last sample."""

    def section(number, body):
        body += bytes(len(body) % 2)
        mark = b"SCPECG" if number == 0 and version >= 13 else b""
        rest = struct.pack("<HIBB6s", number, 16 + len(body), version, version, mark) + body
        return struct.pack("<H", binascii.crc_hqx(rest, 0xFFFF)) + rest

    listed = b"".join(struct.pack("<IIB", *r, code) for r, code in zip(ranges, codes, strict=True))
    sizes = struct.pack(f"<{len(parts)}H", *(len(part) % 2**16 for part in parts))
    bodies = {
        1: b"\0\7\0" + SECRET.encode() + b"\x19\4\0\xe5\7\3\4\x1a\3\0\x0d\x0e\x0f\xff\0\0",
        2: tables,
        3: bytes([len(parts), flags]) + listed,
        6: struct.pack("<HHBB", 2500, 2000, order, mode) + sizes + b"".join(parts),
    }
    sections = {n: section(n, body) for n, body in bodies.items() if body is not None}
    size = 16 + 10 * (len(sections) + 1)
    pointers, place = struct.pack("<HII", 0, size, 7), 7 + size
    for number, data in sections.items():
        pointers, place = (
            pointers + struct.pack("<HII", number, len(data), place),
            place + len(data),
        )
    return struct.pack("<HI", 0, place - 1) + section(0, pointers) + b"".join(sections.values())


def ishne(values, codes=(2, 3, 4), stated=None, fs=200, offset=529):
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    length = values.shape[1] if stated is None else stated
    struct.pack_into("<4i2x7s", header, 10, 7, length, 522, offset, SECRET.encode())
    struct.pack_into("<12h", header, 132, 1, 1, 1970, 4, 3, 2021, 5, 3, 2021, 13, 14, 15)
    struct.pack_into(f"<{1 + len(codes)}h", header, 156, len(codes), *codes)
    struct.pack_into(f"<{len(codes)}h", header, 206, *[2500] * len(codes))
    struct.pack_into("<h", header, 272, fs)
    return bytes(header) + SECRET.encode() + values.T.astype("<i2").tobytes()


def tag(code, value):
    """One of MFER."""
    length = bytes([len(value)]) if len(value) < 128 else b"\x84" + len(value).to_bytes(4, "big")
    return bytes([code]) + length + value


def channel(number, *tags):
    return b"\x3f" + tag(number, b"".join(tags))


def mfer(*tags):
    """Big-endian, at 250 Hz and 2 µV for a count, until the tags say otherwise."""
    opening = tag(0x40, b"MFR Test".ljust(32)) + tag(0x81, SECRET.encode())
    timing = tag(0x85, b"\7\xe5\3\4\x0d\x0e\x0f") + tag(0x0B, b"\1\xfd\4") + tag(0x0C, b"\0\xfa\2")
    return opening + timing + b"".join(tags) + b"\x80"


def frame(values, dtype=">i2"):
    return tag(0x1E, np.asarray(values).astype(dtype).tobytes())
