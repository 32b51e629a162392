"""GE MUSE XML: a median and a rhythm waveform, each with its leads in Base64."""

import re
import zlib
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from afwfdb.core.notes import note
from afwfdb.formats.hospital.decoders import document, labels
from afwfdb.formats.hospital.decoders.assembly import Ecg, Stretch
from afwfdb.formats.hospital.decoders.document import text_of
from afwfdb.formats.hospital.decoders.samples import (
    Scale,
    damaged,
    from_base64,
    not_decoded,
    number,
)
from afwfdb.formats.leads import FROM_I_AND_II, millivolts
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock

_WANTED = """TestDemographics AcquisitionDate AcquisitionTime Waveform WaveformType SampleType
SampleBase SampleExponent LeadData LeadID LeadTimeOffset LeadSampleSize LeadSampleCountTotal
LeadAmplitudeUnitsPerBit LeadAmplitudeUnits LeadDataCRC32 WaveFormData"""


def ecgs(opened: Opened) -> list[Ecg]:
    """Each rhythm waveform."""
    root = document.parse(opened, _WANTED)
    return [
        Ecg(_with_limb_leads(_leads(waveform, opened.name)), _start(root))
        for waveform in root.findall("Waveform")
        if text_of(waveform, "WaveformType").lower() in ("rhythm", "")
    ]


def _start(root: Element) -> Clock | None:
    date, time = (
        [int(part) for part in re.findall(r"[0-9]{1,4}", text_of(root, f"TestDemographics/{tag}"))]
        for tag in ("AcquisitionDate", "AcquisitionTime")
    )
    is_year_last = len(date) == 3 and date[2] > 31  # month-day-year is the rule
    return labels.clock_of([date[2], *date[:2]] if is_year_last else date, [*time, 0][:3])


def _leads(waveform: Element, name: str) -> list[Stretch]:
    kind = text_of(waveform, "SampleType")
    if kind and not kind.upper().startswith("CONTINUOUS"):
        raise not_decoded("a SampleType other than continuous samples")
    exponent = number(text_of(waveform, "SampleExponent"), "SampleExponent", 0)
    if abs(exponent) > 9:
        raise damaged("its sampling frequency is impossible")
    fs = number(text_of(waveform, "SampleBase"), "sampling frequency") * 10**exponent
    stored = waveform.findall("LeadData")
    names = labels.lead_names(text_of(lead, "LeadID") for lead in stored)
    found, doubtful = [], []
    for lead, lead_name in zip(stored, names, strict=True):
        data = from_base64(text_of(lead, "WaveFormData"))
        width = number(text_of(lead, "LeadSampleSize"), "LeadSampleSize", 2)
        if width not in (2, 4):
            raise not_decoded(f"samples of {width:g} bytes")
        counts = np.frombuffer(data, f"<i{width:.0f}", len(data) // int(width))
        if len(data) % width:
            raise damaged(f"lead {lead_name} ends in the middle of a sample")
        if not _is_as_stated(lead, data, len(counts)):
            doubtful.append(lead_name)
        milliseconds = number(text_of(lead, "LeadTimeOffset"), "LeadTimeOffset", 0)
        found.append(Stretch(_scale(lead).signal(lead_name, fs, counts), milliseconds / 1000))
    if doubtful:
        note(f"{name} may be damaged: the checksum or length of {', '.join(doubtful)} is wrong")
    return found


def _is_as_stated(lead: Element, data: bytes, count: int) -> bool:
    has_sum = text_of(lead, "LeadDataCRC32") in ("", "0", str(zlib.crc32(data)))
    return has_sum and text_of(lead, "LeadSampleCountTotal") in ("", str(count))


def _scale(lead: Element) -> Scale:
    per_count = number(text_of(lead, "LeadAmplitudeUnitsPerBit"), "scale", 0)
    return Scale(per_count * (millivolts(text_of(lead, "LeadAmplitudeUnits")) or 0))


def _with_limb_leads(stored: list[Stretch]) -> list[Stretch]:
    """The stored leads, and after II those that follow from I and II."""
    by_name = {lead.signal.name: lead for lead in stored}
    if not {"I", "II"} <= by_name.keys():
        return stored
    one, two = by_name["I"], by_name["II"]
    if len({(lead.seconds, lead.signal.length, lead.signal.unit) for lead in (one, two)}) > 1:
        return stored

    def derived(name: str) -> Stretch:
        a, b = FROM_I_AND_II[name]
        signal = replace(
            two.signal,
            name=name,
            read=lambda *span: a * one.signal.read(*span) + b * two.signal.read(*span),
        )
        return Stretch(signal, two.seconds)

    after = stored.index(two) + 1
    return [
        *stored[:after],
        *(derived(n) for n in FROM_I_AND_II if n not in by_name),
        *stored[after:],
    ]
