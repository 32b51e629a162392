"""DICOM waveforms, parsed by pydicom: multiplex groups, each with its channels and one rate."""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pydicom
from numpy.typing import NDArray
from pydicom import Dataset

from afwfdb.core import limits
from afwfdb.core.notes import note
from afwfdb.formats.hospital.decoders import labels
from afwfdb.formats.hospital.decoders.assembly import Ecg, Stretch
from afwfdb.formats.hospital.decoders.samples import (
    NO_DATA,
    Scale,
    Unreadable,
    damaged,
    not_decoded,
    number,
)
from afwfdb.formats.leads import is_other, millivolts, says_ecg
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock

_DATES = ("Acquisition", "Content", "Study")  # best first
_WANTED = ["Modality", "SOPClassUID", "WaveformSequence", "AcquisitionDateTime"]
_WANTED += [event + part for event in _DATES for part in ("Date", "Time")]
_ECG_CLASSES = "1.2.840.10008.5.1.4.1.1.9.1."  # 12-lead, general, ambulatory and 32-bit
_DEFLATED = b"1.2.840.10008.1.2.1.99"  # pydicom would expand it without limit
_ITEMS = (b"\xfe\xff\x00\xe0", b"\xff\xfe\xe0\x00")  # what opens an item, in each byte order
_MOST_ITEMS = 200_000  # each takes pydicom a kilobyte
_TYPES = {"SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4"}
_COMPANDED = {"MB": "mu-law samples", "AB": "A-law samples"}
_LEAD_CODE = r"(?:5\.6\.3-9-|2:)([0-9]{1,3})"  # in the schemes SCPECG and MDC
_MEDIAN = r"(?i)median|averag|represent|template|dominant"
_ONE_BEAT = 2.0  # seconds; a group with no such label is a median beat if it is no longer


@contextmanager
def _silenced() -> Iterator[None]:
    """What pydicom raises, warns of or logs can quote the file."""
    logger = logging.getLogger("pydicom")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Unreadable:
        raise
    except Exception:
        raise damaged("its elements cannot be parsed") from None
    finally:
        logger.disabled = was_disabled


def ecgs(opened: Opened) -> list[Ecg]:
    """Its one recording, from all groups that are no median beats."""
    data = opened.data(limits.PACKED_BYTES)
    if _DEFLATED in data:
        raise not_decoded("the deflated transfer syntax")
    if sum(map(data.count, _ITEMS)) > _MOST_ITEMS:
        raise Unreadable(f"over the limit of {_MOST_ITEMS} items")
    with _silenced():
        whole = pydicom.dcmread(
            io.BytesIO(data), force=True, stop_before_pixels=True, specific_tags=_WANTED
        )
        if not whole.get("WaveformSequence"):
            raise Unreadable(
                "with no waveform: it holds a picture or a report, or is cut short; "
                "export the ECG as a DICOM waveform"
            )
        groups = [group for group in whole.WaveformSequence if not _is_median(group)]
        stretches = [lead for group in groups for lead in _leads(group, whole, opened.name)]
        return [Ecg(stretches, _start(whole))]


def _text(item: Dataset, keyword: str) -> str:
    return str(item.get(keyword) or "").strip()


def _coded(item: Dataset, keyword: str) -> tuple[str, str]:
    """The code in a sequence, and its meaning."""
    code = (item.get(keyword) or [Dataset()])[0]
    return _text(code, "CodeValue"), _text(code, "CodeMeaning")


def _start(whole: Dataset) -> Clock | None:
    texts = [_text(whole, f"{event}Date") + _text(whole, f"{event}Time") for event in _DATES]
    clocks = map(labels.timestamp, [_text(whole, "AcquisitionDateTime"), *texts])
    return next(filter(None, clocks), None)


def _frequency(group: Dataset) -> float:
    return number(group.get("SamplingFrequency"), "sampling frequency")


def _length(group: Dataset) -> int:
    return int(number(group.get("NumberOfWaveformSamples"), "number of samples"))


def _is_median(group: Dataset) -> bool:
    if re.search(_MEDIAN, label := _text(group, "MultiplexGroupLabel")):
        return True
    return "RHYTHM" not in label.upper() and 0 < _length(group) <= _ONE_BEAT * _frequency(group)


def _leads(group: Dataset, whole: Dataset, name: str) -> list[Stretch]:
    """The ECG leads among a group's channels."""
    channels = list(group.ChannelDefinitionSequence)
    is_ecg_file = _text(whole, "Modality") == "ECG" or _ECG_CLASSES in _text(whole, "SOPClassUID")
    chosen = [index for index, channel in enumerate(channels) if _is_ecg(channel, is_ecg_file)]
    if not chosen:
        return []
    dtype = _sample_type(group, is_little_endian=whole.original_encoding[1] is not False)
    counts, fs = _counts(group, dtype, len(channels), name), _frequency(group)
    padding = group.get("WaveformPaddingValue")
    missing = float(np.frombuffer(padding, dtype, 1)[0]) if padding else NO_DATA
    seconds = number(group.get("MultiplexGroupTimeOffset"), "time offset", 0) / 1000
    names = labels.lead_names(map(_lead, channels))
    return [
        Stretch(_scale(channels[i], missing).signal(names[i], fs, counts[:, i]), seconds)
        for i in chosen
    ]


def _lead(channel: Dataset) -> str:
    """Its name by its code, the code's meaning or its label; nothing if none is a lead's."""
    code, meaning = _coded(channel, "ChannelSourceSequence")
    match = re.fullmatch(_LEAD_CODE, code)
    coded = labels.LEAD_CODES.get(int(match[1]), "") if match else ""
    return coded or labels.known_lead(meaning) or labels.known_lead(_text(channel, "ChannelLabel"))


def _unit(channel: Dataset) -> float | None:
    """The millivolts in its unit: 0 if it states none, and None if that is no voltage."""
    code, meaning = _coded(channel, "ChannelSensitivityUnitsSequence")
    return millivolts(code) or millivolts(meaning) if code or meaning else 0


def _is_ecg(channel: Dataset, is_ecg_file: bool) -> bool:
    if _unit(channel) is None:
        return False
    code, meaning = _coded(channel, "ChannelSourceSequence")
    words = f"{meaning} {_text(channel, 'ChannelLabel')}"
    if _lead(channel) or says_ecg(words):
        return True
    is_other_signal = is_other(words) or "pressure" in words.lower()
    return not is_other_signal and (is_ecg_file or bool(re.fullmatch(_LEAD_CODE, code)))


def _sample_type(group: Dataset, is_little_endian: bool) -> np.dtype[Any]:
    bits = int(group.WaveformBitsAllocated)
    kind = _text(group, "WaveformSampleInterpretation") or "SS"
    if kind not in _TYPES:
        raise not_decoded(_COMPANDED.get(kind, f"samples of the kind {labels.quoted(kind)}"))
    dtype = np.dtype(("<" if is_little_endian else ">") + _TYPES[kind])
    if bits != 8 * dtype.itemsize:
        raise damaged("the size and the kind of its samples disagree")
    if not is_little_endian and bits != 16:
        raise not_decoded(f"big-endian samples of {bits} bits")
    return dtype


def _counts(group: Dataset, dtype: np.dtype[Any], channels: int, name: str) -> NDArray[Any]:
    """Samples × channels."""
    if group.NumberOfWaveformChannels != channels:
        raise damaged("it does not describe as many channels as it states")
    data, stated = group.WaveformData, _length(group)
    held = len(data) // (dtype.itemsize * channels)
    if held < stated:
        note(f"{name} has {held} of the {stated} samples it states; read as far as it goes")
    elif held > stated + 1:  # one can be the padding to an even length
        note(f"{name} has {held} samples, but states {stated}; the rest is left out")
    return np.frombuffer(data, dtype, min(held, stated) * channels).reshape(-1, channels)


def _scale(channel: Dataset, missing: float) -> Scale:
    unit = _unit(channel) or 0
    sensitivity = number(channel.get("ChannelSensitivity"), "sensitivity", 0)
    correction = number(channel.get("ChannelSensitivityCorrectionFactor"), "sensitivity", 1) or 1
    baseline = number(channel.get("ChannelBaseline"), "baseline", 0)
    return Scale(sensitivity * correction * unit, baseline * unit, missing)
