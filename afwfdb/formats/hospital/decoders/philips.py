"""Philips Sierra XML: all leads in one element, as a rule packed by XLI.

XLI stores each lead as second differences, high bytes before low bytes, packed by LZW. Only that
last step is left to sierraecg: its reader ignores the resolution, refuses plain samples, and has no
bound on what a damaged file expands to.
"""

import struct
from collections.abc import Iterator
from itertools import islice
from xml.etree.ElementTree import Element

import numpy as np

from afwfdb.core.arrays import Ints
from afwfdb.formats.hospital.decoders import document, labels, samples
from afwfdb.formats.hospital.decoders.assembly import MOST_LEADS, Ecg, Stretch
from afwfdb.formats.hospital.decoders.document import attribute, text_of
from afwfdb.formats.hospital.decoders.labels import LIMB_LEADS, TWELVE_LEADS, quoted
from afwfdb.formats.hospital.decoders.samples import Scale, damaged, not_decoded, number
from afwfdb.formats.peekable import Opened

_WANTED = """documentinfo documentversion dataacquisition signalcharacteristics samplingrate
resolution signalresolution signaloffset signalsigned bitspersample numberchannelsallocated
waveforms parsedwaveforms"""
_VERSIONS = ("1.03", "1.04", "1.04.01", "1.04.02")
_WAVEFORMS = "waveforms/parsedwaveforms"
_MOST_SAMPLES = 2_000_000  # in all leads; a resting ECG has 66,000
_CHUNK = struct.Struct("<I2xh")  # before each lead of XLI: its bytes, and its first difference
_LZW_BITS = 10
_BIAS = 64  # added to each stored difference


def ecgs(opened: Opened) -> list[Ecg]:
    """Its one recording."""
    root = document.parse(opened, _WANTED)
    version = text_of(root, "documentinfo/documentversion")
    if version not in _VERSIONS:
        raise not_decoded(f"the document version {quoted(version)}")
    if not text_of(root, _WAVEFORMS):
        return []
    fs = number(_setting(root, "samplespersecond", "samplingrate"), "sampling frequency")
    length = round(number(_setting(root, "durationperchannel"), "duration") * fs / 1000)
    names = _names(root)
    if not 0 < length * len(names) <= _MOST_SAMPLES:
        raise damaged("its duration or its number of leads is impossible")
    gain = number(_setting(root, "resolution", "signalresolution"), "resolution", 0) / 1000
    scale = Scale(gain, -gain * number(_setting(root, "signaloffset"), "offset", 0))
    leads = zip(names, _counts(root, names, length), strict=True)
    date, time = (attribute(root, "dataacquisition", part) for part in ("date", "time"))
    stretches = [Stretch(scale.signal(name, fs, counts)) for name, counts in leads]
    return [Ecg(stretches, labels.timestamp(f"{date} {time}"))]


def _setting(root: Element, *names: str) -> str:
    """What the waveforms say of themselves (1.04), or else what the acquisition says (1.03)."""
    own = [attribute(root, _WAVEFORMS, name) for name in names]
    general = [text_of(root, f"dataacquisition/signalcharacteristics/{name}") for name in names]
    return next(filter(None, own + general), "")


def _names(root: Element) -> list[str]:
    listed = _setting(root, "leadlabels").split()
    unlisted = number(_setting(root, "numberchannelsallocated"), "number of leads", 0)
    count = number(_setting(root, "numberofleads"), "number of leads", len(listed) or unlisted)
    if not 0 < count <= MOST_LEADS:
        raise damaged("its number of leads is impossible")
    if not listed and count < len(TWELVE_LEADS):
        raise not_decoded("fewer than 12 leads and no names for them")
    return labels.lead_names([*(listed or TWELVE_LEADS), *[""] * int(count)][: int(count)])


def _counts(root: Element, names: list[str], length: int) -> Ints:
    """Leads × samples."""
    text, encoding = text_of(root, _WAVEFORMS), _setting(root, "dataencoding")
    flag = _setting(root, "compressflag").lower()
    method = _setting(root, "compression", "compressmethod") or ("XLI" if flag == "true" else "")
    is_packed = flag != "false" and method.lower() not in ("", "none", "uncompressed")
    if is_packed and method.upper() != "XLI":
        raise not_decoded(f"the compression {quoted(method)}")
    if encoding == "Plain":
        values = np.nan_to_num(samples.from_digits(text)).clip(-1e9, 1e9).astype(np.int64)
    elif encoding != "Base64":
        raise not_decoded(f"the data encoding {quoted(encoding)}")
    elif is_packed:
        leads = list(islice(_unpacked(samples.from_base64(text), length), len(names)))
        if len(leads) < len(names) or len(set(map(len, leads))) > 1:
            raise damaged("it has fewer leads than it states, or they differ in length")
        return _without_residuals(np.array(leads), names)
    else:
        values = _words(root, samples.from_base64(text))
    if len(values) % length or len(values) < length * len(names):
        raise damaged("it has not as many samples as it states")
    return values.reshape(-1, length)[: len(names)]


def _words(root: Element, data: bytes) -> Ints:
    bits = _setting(root, "bitspersample", "nbitspersample")
    if not 8 < number(bits, "sample size", 16) <= 16:
        raise not_decoded(f"samples of {quoted(bits)} bits")
    dtype = "<u2" if _setting(root, "signalsigned").lower() == "false" else "<i2"
    return np.frombuffer(data, dtype, len(data) // 2).astype(np.int64)


def _unpacked(data: bytes, length: int) -> Iterator[Ints]:
    """Each lead of XLI data, which should have about `length` samples."""
    from sierraecg.lzw import LzwDecoder

    place = 0
    while place + _CHUNK.size <= len(data):
        size, first = _CHUNK.unpack_from(data, place)
        place += _CHUNK.size + size
        decoder = LzwDecoder(data[place - size : place], bits=_LZW_BITS)
        try:
            plain = bytes(islice(iter(decoder.read, -1), 3 * length))
        except IndexError:  # a code that stands for nothing
            plain = b""
        if not max(length, 6) <= len(plain) < 3 * length:  # two bytes to a sample
            raise damaged("a lead does not unpack to the length that it states")
        whole = plain + bytes(len(plain) % 2)  # a last 0 may be left off
        high, low = np.frombuffer(whole, np.uint8).reshape(2, -1)
        words = high.view(np.int8).astype(np.int64) * 256 + low
        yield samples.from_differences(np.hstack([words[:2], -first, _BIAS - words[2:-1]]), 2)


def _without_residuals(leads: Ints, names: list[str]) -> Ints:
    """XLI stores III, aVR, aVL and aVF as how far they are from what I and II predict."""
    if tuple(names[: len(LIMB_LEADS)]) == LIMB_LEADS:
        one, two = leads[:2]
        leads[2] = three = two - one - leads[2]
        leads[3] = -leads[3] - (one + two) // 2
        leads[4] = (one - three) // 2 - leads[4]
        leads[5] = (two + three) // 2 - leads[5]
    elif set(names) & set(LIMB_LEADS[2:]):
        raise not_decoded("packed limb leads in an unusual order")
    return leads
