"""The hospital formats: files written from each specification, real files, and damaged ones."""

import gzip
import random
import struct
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.notes import listen
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.registry import contents
from tests import hospital_files as made
from tests.helpers import rows
from tests.hospital_files import SECRET, TWELVE, channel, counts, frame, tag

START = "2021-03-04T13:14:15"
REAL = "muse.xml philips-1.04.xml aecg.xml dicom.dcm scp.scp ishne.ECG mfer.mwf"
XLI = 'dataencoding="Base64" compressflag="True" compressmethod="XLI"'
ECG_CHANNELS = [("5.6.3-9-1", "Lead I", "uV"), ("2:62", "", "uV")]


class Read:
    """The recordings in some bytes, the leads of the first, and the notes."""

    def __init__(self, data, name="f", **hints):
        Path(name).write_bytes(data.encode("latin-1") if isinstance(data, str) else data)
        self.notes = []
        with listen(self.notes.append):
            self.all = list(contents(Opened.file(name), Hints(**hints)))
        self.leads = {lead.name: lead for lead in self.all[0].leads}
        self.start = self.all[0].about.get("start")

    def has(self, fs, millivolts, start=START, note=None):
        assert sorted(self.leads) == sorted(millivolts) and self.start == start
        for name, values in millivolts.items():
            lead = self.leads[name]
            assert (lead.fs, lead.unit) == (fs, "mV")
            assert_allclose(lead.samples, values, atol=1e-9)
            assert_allclose(lead.read(37, 411), values[37:411], atol=1e-9)
        assert note in " ".join(self.notes) if note else not self.notes


def named(names, values):
    return dict(zip(names.split() if isinstance(names, str) else names, values, strict=True))


def with_gap(values, at, length):
    return np.insert(values.astype(float), [at] * length, np.nan)


@pytest.mark.parametrize(("base", "exponent", "fs"), [(250, 0, 250), (5, 2, 500)])
def test_muse_gives_the_rhythm_with_four_derived_leads(base, exponent, fs):
    stored = named("I II V1", counts(3))
    one, two = stored["I"], stored["II"]
    limbs = {"III": two - one, "aVR": -(one + two) / 2, "aVL": one - two / 2, "aVF": two - one / 2}
    read = Read(made.muse(stored, base, exponent))
    read.has(fs, {name: values * 0.00488 for name, values in (stored | limbs).items()})
    assert list(read.leads) == ["II", "I", "III", "aVR", "aVL", "aVF", "V1"]


def test_muse_notes_a_wrong_checksum():
    text = made.muse({"V1": counts(1)[0]}).replace("<LeadDataCRC32>", "<LeadDataCRC32>1")
    Read(text).has(250, {"V1": counts(1)[0] * 0.00488}, note="checksum")


def test_signal_names_or_numbers_a_lead_in_the_order_of_the_file():
    text = made.muse(named("V1 V2 II", counts(3)))
    assert [list(Read(text, signal=s).leads) for s in ("v2", "0")] == [["V2"], ["V1"]]
    with pytest.raises(UsageError, match=r"takes 0 \(V1\), 1 \(V2\), 2 \(II\)"):
        Read(text, signal="V6")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_xml_is_read_whatever_encoding_it_declares(encoding):
    text = "\r\n" + made.muse({"V1": counts(1)[0]}, prolog=f"<!-- <a> {'x' * 9000} -->") + "\0"
    Read(text.encode(encoding)).has(250, {"V1": counts(1)[0] * 0.00488})


def test_a_doctype_is_accepted_and_not_read():
    Path("restecg.dtd").write_text("<!ENTITY broken")
    text = made.muse({"V1": counts(1)[0]}, prolog='<!DOCTYPE RestingECG SYSTEM "restecg.dtd">')
    assert list(Read(text).leads) == ["V1"]


@pytest.mark.parametrize("root", ["RestingECG", "restingecgdata", "AnnotatedECG"])
@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY a "1">]', '[<!ENTITY a SYSTEM "a.txt">]', 'SYSTEM "a.dtd"']
)
def test_entities_are_refused(root, doctype):
    with pytest.raises(InputError, match="entities"):
        Read(f"<!DOCTYPE {root} {doctype}><{root}>&a;</{root}>")


def test_philips_103_agrees_with_sierraecg():
    import sierraecg

    Read(made.philips(made.xli(counts(12)), XLI).encode("utf-16")).has(
        500, named(TWELVE, counts(12) * 0.005)
    )
    assert np.array_equal([lead.samples for lead in sierraecg.read_file("f").leads], counts(12))


@pytest.mark.parametrize(
    ("written", "coding"),
    [
        (made.xli, 'dataencoding="Base64" compression="XLI"'),
        (made.in_base64, 'dataencoding="Base64"'),
        (lambda values: " ".join(map(str, values.ravel())), 'dataencoding="Plain"'),
    ],
)
def test_philips_with_15_leads_ends_before_its_pulse(written, coding):
    names, pulse = [*TWELVE, "V3R", "V4R", "V7"], np.repeat([0, 200, 0], [300, 100, 50])
    values = np.hstack([counts(15, 1050), np.tile(pulse, (15, 1))])
    attributes = f'{coding} numberofleads="15" leadlabels="{" ".join(names)}"'
    text = made.philips(written(values), attributes, "1.04.01", leads=16)
    Read(text).has(500, named(names, counts(15, 1050) * 0.005))


def test_a_level_end_without_a_pulse_is_kept():
    values = np.append(counts(1)[0], [0] * 200)
    Read(made.muse({"V1": values})).has(250, {"V1": values * 0.00488})


@pytest.mark.parametrize(
    ("time", "start"),
    [
        ({}, f"{START}.250"),
        ({"time": "RELATIVE", "head": 'value="2" unit="s"'}, "2021-03-04T13:00:02"),
    ],
)
def test_aecg_applies_scale_and_origin_and_skips_the_representative_beat(time, start):
    beat = ("REPRESENTATIVE_BEAT", made.sequence_set({"I": counts(1)[0]}))
    read = Read(made.aecg(beat, ("RHYTHM", made.sequence_set(named("V2 AVR", counts(2)), **time))))
    read.has(500, named("V2 aVR", counts(2) * 0.0025 + 0.1), start)
    assert len(read.all) == 1


def test_aecg_joins_a_lead_across_a_gap_and_leaves_out_leads_of_another_time():
    def part(name, values, seconds):
        return made.sequence_set({name: values}, f'value="{seconds}" unit="s"', "RELATIVE")

    values = counts(1)[0]
    sets = part("I", values[:500], 0) + part("V1", values[:500], 1) + part("I", values[500:], 3)
    expected = {"I": with_gap(values, 500, 1000) * 0.0025 + 0.1}
    Read(made.aecg(("RHYTHM", sets))).has(500, expected, "2021-03-04T13:00:00", "left out V1")


def test_aecg_with_a_control_character_and_codes_of_its_own():
    sets = made.sequence_set(named("ECG RESP", counts(2))).replace("MDC_ECG_LEAD_", "")
    text = (
        made.aecg(("RHYTHM", sets)).replace(SECRET, "&#x14;\1").replace("<digits>", "<digits>&#13;")
    )
    Read(text).has(500, {"channel 1": counts(2)[0] * 0.0025 + 0.1}, f"{START}.250")


def test_each_rhythm_series_is_a_recording():
    series = ("RHYTHM", made.sequence_set({"I": counts(1)[0]}))
    assert [c.about["record"] for c in Read(made.aecg(series, series)).all] == ["f-1", "f-2"]


@pytest.mark.parametrize(("syntax", "dtype"), [("", "<i2"), (".1", "<i2"), (".2", ">i2")])
def test_dicom_leaves_out_pressures_and_median_beats(syntax, dtype):
    channels = [("G-DB22", "Aortic pressure", "mm[Hg]"), *ECG_CHANNELS, ("9", "Lead V5", "mV")]
    data = made.dicom(
        made.dicom_group(channels, counts(4, 288), dtype),
        made.dicom_group(channels, counts(4, 2000), dtype, MultiplexGroupLabel="MEDIAN BEAT"),
        made.dicom_group(channels, counts(4), dtype),
        syntax="1.2.840.10008.1.2" + syntax,
    )
    values = (counts(4)[1:] * 5 + 10) * np.array([[0.001], [0.001], [1]])
    Read(data.replace(b"1.2.3\0", b"1.x.03")).has(240, named("I aVR V5", values))


def test_dicom_padding_is_no_signal():
    values = counts(2)
    values[:, 700:] = 32767
    group = made.dicom_group(ECG_CHANNELS, values)
    group.add_new("WaveformPaddingValue", "OW", b"\xff\x7f")
    expected = np.where(values == 32767, np.nan, values * 0.005 + 0.01)
    Read(made.dicom(group)).has(240, named("I aVR", expected))


def test_a_label_that_is_no_lead_is_not_passed_on():
    group = made.dicom_group([(SECRET, SECRET, "uV")], counts(1))
    text = made.muse({SECRET: counts(1)[0]})
    for data in (made.dicom(group, modality="ECG"), text):
        assert list(Read(data).leads) == ["channel 1"]


def plain(values):
    return [lead.astype("<i2").tobytes() for lead in values]


def packed(values, order):
    return [made.default_huffman([*v[:order], *np.diff(v, order)]) for v in values]


WHOLE, DEFAULT = [(1, 1500)] * 3, struct.pack("<H", 19999)
SCP_LEADS = named("I II III", counts(3) * 0.0025)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_scp_with_the_default_table(order):
    Read(made.scp(packed(counts(3), order), WHOLE, DEFAULT, order)).has(500, SCP_LEADS)


def test_scp_of_versions_1_and_3():
    Read(made.scp(plain(counts(3)), WHOLE, version=10)).has(500, SCP_LEADS)
    Read(made.scp(packed(counts(3), 1), WHOLE, None, 1, mode=2, version=30)).has(500, SCP_LEADS)


def test_scp_with_its_own_tables():
    def table(*entries):
        return struct.pack("<H", len(entries)) + b"".join(
            struct.pack("<BBBhI", *e) for e in entries
        )

    # 0 is 5, 10 is -7, 11 changes to the second table, whose numbers are of 12 bits.
    tables = b"\2\0" + table((1, 1, 1, 5, 0), (2, 2, 1, -7, 1), (2, 2, 0, 2, 3))
    bits = made.from_bits("0" + "10" + "11" + "000100000000" + "111111111110")
    data = made.scp([bits], [(1, 4)], tables + table((0, 12, 1, 0, 0)), codes=[2])
    Read(data).has(500, {"II": np.array([5, -7, 256, -2]) * 0.0025})


@pytest.mark.parametrize(
    ("span", "note"), [((0, 1500), None), ((1, 3000), "3000"), ((1, 9), "9"), ((1, 0), "0")]
)
def test_scp_trusts_its_samples_over_a_wrong_range(span, note):
    Read(made.scp(plain(counts(3)), [span] * 3)).has(500, SCP_LEADS, note=note)
    read = Read(made.scp(packed(counts(3), 2), [span] * 3, DEFAULT, 2))
    assert 1500 <= read.leads["II"].length < 1508
    assert_allclose(read.leads["II"].read(0, 1500), SCP_LEADS["II"])


def test_scp_with_more_bytes_in_a_lead_than_it_can_state():
    values = counts(3, 40_000)
    data = made.scp(plain(values), [(1, 40_000)] * 3)
    Read(data).has(500, named("I II III", values * 0.0025))


@pytest.mark.parametrize(
    ("stated", "note"), [(1500, None), (4500, None), (0, None), (9999, "9999")]
)
def test_ishne_trusts_its_length(stated, note):
    values = counts(3)
    values[1, 5:9] = -32768
    expected = named("X Y Z", np.where(values == -32768, np.nan, values * 0.0025))
    Read(made.ishne(values, stated=stated), "f.ecg").has(200, expected, note=note)


def test_ishne_with_a_wrong_offset_or_compressed():
    expected = named("X Y Z", counts(3) * 0.0025)
    Read(made.ishne(counts(3), offset=530)).has(200, expected)
    Read(gzip.compress(made.ishne(counts(3)))).has(200, expected)


def test_mfer_of_a_monitor():
    """Little-endian blocks of a pressure, an ECG with its own rate, an EEG and a status."""
    ecg = counts(1)[0]
    ecg[100:200] = -32768
    rows = np.hstack([np.ones((3, 125)), ecg.reshape(3, 500), np.ones((3, 250))])
    data = made.mfer(
        tag(1, b"\1") + tag(8, b"\x14") + tag(4, b"\x7d\0") + tag(6, b"\3\0") + tag(5, b"\4"),
        channel(0, tag(9, b"\x0a\xc0"), tag(0x0C, b"\1\xfd\x7d\0")),
        b"\x3f\1\x80" + tag(9, b"\2\0") + tag(4, b"\xf4\1") + tag(0x0B, b"\0\0\xf4\1") + b"\0\0",
        channel(2, tag(9, b"\x38\xc0")),
        channel(3, tag(0x0A, b"\4")),
        frame(rows, "<i2"),
    )
    Read(data).has(500, {"II": np.where(ecg == -32768, np.nan, ecg * 0.002)})


@pytest.mark.parametrize(("code", "dtype"), [(1, ">u2"), (2, ">i4"), (7, ">f4"), (8, ">f8")])
def test_mfer_types_offset_and_null(code, dtype):
    values, (offset, null) = counts(1)[0] + 20_000, np.array([[3], [7]], dtype)
    values[50] = 7
    tags = tag(9, b"\1") + tag(0x0A, bytes([code])) + tag(0x0D, offset.tobytes())
    data = made.mfer(tags, tag(0x12, null.tobytes()), frame(values, dtype))
    Read(data).has(250, {"I": np.where(values == 7, np.nan, (values + 3) * 0.002)})


@pytest.mark.parametrize("later", [tag(7, b"\x05\xdc"), tag(0x85, b"\7\xe5\3\4\x0d\x0e\x15")])
def test_mfer_frames_keep_their_times(later):
    values = counts(1)[0]
    frames = frame(values[:300]) + frame(values[300:1000]) + later + frame(values[1000:])
    read = Read(made.mfer(tag(9, b"\1"), frames, tag(8, b"\x09"), frame(values[:300])))
    read.has(250, {"I": with_gap(values, 1000, 500) * 0.002})
    assert len(read.all) == 1


def test_mfer_goes_by_the_label_of_a_channel_with_no_code():
    labelled = [channel(i, tag(9, b"\0\0" + text)) for i, text in enumerate([b"Resp", b"CM5"])]
    data = made.mfer(tag(5, b"\2"), *labelled, frame(counts(2).T))
    Read(data).has(250, {"CM5": counts(2)[1] * 0.002})


def test_mfer_with_a_change_of_rate_is_two_recordings():
    read = Read(made.mfer(frame(counts(1)), tag(0x0B, b"\0\0\xc8"), frame(counts(1))))
    assert [(c.leads[0].fs, c.about.get("start")) for c in read.all] == [(250, START), (200, None)]


def test_mfer_that_is_cut_short_and_has_no_preamble():
    data = made.mfer(tag(9, b"\1"), frame(counts(1)))[34:-1001]
    Read(data, "f.MWF").has(250, {"I": counts(1)[0, :1000] * 0.002}, note="cut short")


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


REFUSED = {
    "median beats": lambda: made.muse({"I": counts(1)[0]}, kinds=["Median"]),
    "version 1.05": lambda: made.philips("AAAA", XLI, "1.05"),
    "compression Huffman": lambda: made.philips("AAAA", XLI.replace("XLI", "Huffman")),
    "encoding Hex": lambda: made.philips("AAAA", 'dataencoding="Hex"'),
    "does not unpack": lambda: made.philips(made.xli(np.zeros((12, 9000), int)), XLI),
    "other than numbers": lambda: made.aecg(("RHYTHM", made.sequence_set({"I": [SECRET]}))),
    "200 levels": lambda: "<AnnotatedECG>" + "<a>" * 300,
    "no waveform": made.dicom,
    "deflated": lambda: made.dicom(syntax="1.2.840.10008.1.2.1.99"),
    "mu-law": lambda: made.dicom(
        made.dicom_group(ECG_CHANNELS, counts(2), "u1", WaveformSampleInterpretation="MB")
    ),
    "no ECG": lambda: made.dicom(made.dicom_group([("1", "Aorta", "mm[Hg]")], counts(1))),
    "bimodal": lambda: made.scp(plain(counts(3)), WHOLE, mode=1),
    "reference-beat subtraction": lambda: made.scp(plain(counts(3)), WHOLE, flags=5),
    "checksum": lambda: flipped(made.scp(packed(counts(3), 2), WHOLE, DEFAULT, 2), 900),
    "beat annotations": lambda: b"ANN  1.0" + bytes(600),
    "AHA compression": lambda: made.mfer(tag(0x0A, b"\x09"), frame(counts(1))),
    "with compression": lambda: made.mfer(tag(0x0E, b"\0\2"), frame(counts(1))),
    "62 days": lambda: made.mfer(frame(counts(1)), tag(7, b"\x7f" * 4), frame(counts(1))),
    "CardioSoft": lambda: "<CardiologyXML></CardiologyXML>",
    "Mortara": lambda: '<ECG ACQUISITION_TIME="20210304131415"/>',
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_is_not_decoded_is_refused_by_name(words):
    with pytest.raises(InputError, match=f"^f is .*{words}") as refusal:
        Read(REFUSED[words]())
    assert SECRET not in str(refusal.value)


@pytest.mark.parametrize("kind", ["ishne", "mfer", "mfer in one block"])
def test_ten_days_are_read_a_stretch_at_a_time(kind):
    length, end = 10 * 86400 * 250, np.arange(1000)
    blocks = tag(4, (length if "block" in kind else 1).to_bytes(4, "big"))
    opening = made.mfer(blocks)[:-1] + b"\x1e\x84" + (2 * length).to_bytes(4, "big")
    with open("days", "wb") as file:
        file.write(made.ishne(np.zeros((1, 0)), [6], fs=250) if kind == "ishne" else opening)
        file.seek(2 * (length - len(end)), 1)
        file.write(end.astype("<i2" if kind == "ishne" else ">i2").tobytes())
    tracemalloc.start()
    try:
        (lead,) = next(contents(Opened.file("days"), Hints())).leads
        last, peak = lead.read(length - len(end), length), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert lead.length == length and peak < 16 << 20
    assert_allclose(last, end * (0.0025 if kind == "ishne" else 0.002))


def test_the_real_scp_and_aecg_files_hold_the_same_samples(shared):
    scp, aecg = (Read((shared / "hospital" / f).read_bytes()) for f in ("scp.scp", "aecg.xml"))
    assert len(scp.leads) == 12
    scp.has(500, {name: x.samples for name, x in aecg.leads.items()}, "2002-11-22T09:10:00")


def test_the_real_philips_and_dicom_files_agree_with_their_libraries(shared):
    import pydicom
    import sierraecg

    file = shared / "hospital/philips-1.04.xml"
    expected = {x.label: x.samples[:5300] * 0.005 for x in sierraecg.read_file(str(file)).leads}
    Read(file.read_bytes()).has(500, expected, "2010-01-19T15:19:22")
    file = shared / "hospital/dicom.dcm"
    expected = named(TWELVE, pydicom.dcmread(file).waveform_array(0).T / 1000)
    Read(file.read_bytes()).has(1000, expected, "2020-01-01T12:00:00")


def test_no_identity_reaches_an_output(shared, sh):
    files = " ".join(str(shared / "hospital" / name) for name in REAL.split())
    printed = sh(f"mkdir in; cp {files} in; rr2dat in; afreport in --json") + sh.err
    printed += sh("afreport in/dicom.dcm --html page.html; cat page.html")
    assert printed.count("# afwfdb-rr") == 7
    assert SECRET not in printed and "1970-01" not in printed


def mutated(data, chance):
    """With a few bytes changed, dropped or repeated, most often near the start."""
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 8])):
        place = int(len(data) * chance.random() ** chance.choice([1, 4, 8]))
        size = chance.choice([1, 1, 2, 4, 64])
        fills = [chance.randbytes(size), bytes(size), b"\xff" * size, b"9" * size, b"\x7f"]
        fills += [b"", data[place : place + size] * 2, SECRET.encode()]
        data[place : place + size] = chance.choice(fills)
    return bytes(data[: chance.randrange(len(data))] if chance.random() < 0.1 else data)


def outcome(data, name):
    """All that is said of a file: its fields, leads and notes, or else the error."""
    try:
        read = Read(data, name)
    except InputError as error:
        assert name in str(error)
        return str(error)
    for lead in (lead for content in read.all for lead in content.leads):
        stop = min(lead.length, 20_000)
        assert len(lead.read(0, stop)) == stop and not np.isinf(lead.read(0, stop)).any()
    return f"{[(c.about, [lead.name for lead in c.leads]) for c in read.all]} {read.notes}"


@pytest.mark.parametrize("name", REAL.split())
def test_a_mutated_file_gives_a_result_or_a_clear_error(shared, name):
    data, chance = (shared / "hospital" / name).read_bytes(), random.Random(name)
    for _ in range(25):
        said = outcome(mutated(data, chance), name)
        assert SECRET not in said and "1970-01" not in said


@pytest.mark.parametrize(("file", "name"), [("ishne.ECG", "h.ecg"), ("dicom.dcm", "IM0001")])
def test_a_file_that_is_named_like_a_record_goes_by_its_content(sh, shared, file, name):
    Path("d").mkdir()
    Path("d", name).write_bytes((shared / "hospital" / file).read_bytes())
    wanted = rows(sh(f"rr2dat {shared}/hospital/{file}"))
    for given in (f"d/{name}", f"-r d/{name}", "-R d", "d"):
        assert rows(sh(f"WFDB=. rr2dat {given}")) == wanted
