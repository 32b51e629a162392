"""HL7 aECG: series of sequence sets, each with one sequence of times and some of leads."""

import re
from xml.etree.ElementTree import Element

from afwfdb.core.notes import note
from afwfdb.formats.hospital.decoders import document, labels
from afwfdb.formats.hospital.decoders.assembly import Ecg, Stretch
from afwfdb.formats.hospital.decoders.document import attribute, text_of
from afwfdb.formats.hospital.decoders.samples import (
    Scale,
    damaged,
    from_digits,
    not_decoded,
    number,
)
from afwfdb.formats.leads import is_other, millivolts
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock

# Representative beats lie under "derivation", or in a series that is named so.
_WANTED = """effectiveTime low center component series code sequenceSet sequence value head
increment origin scale digits"""
_NO_RHYTHM = r"(?i)beat|median|averag"
_SECONDS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0}


def ecgs(opened: Opened) -> list[Ecg]:
    """Each rhythm series."""
    root = document.parse(opened, _WANTED)
    return [
        _series(series, _effective_time(series) or _effective_time(root), opened.name)
        for series in root.findall("component/series")
        if not re.search(_NO_RHYTHM, _code(series))
    ]


def _code(element: Element) -> str:
    return attribute(element, "code", "code").upper()


def _is_time(sequence: Element) -> bool:
    return _code(sequence).startswith("TIME") or sequence.find("value/increment") is not None


def _is_lead(sequence: Element) -> bool:
    """By its code, or as a voltage that is not named as something else."""
    code, unit = _code(sequence), attribute(sequence, "value/scale", "unit")
    is_named = "LEAD" in code or labels.known_lead(code)
    return bool(is_named or (millivolts(unit) and not is_other(code)))


def _effective_time(element: Element) -> Clock | None:
    paths = ("effectiveTime/low", "effectiveTime/center", "effectiveTime")
    return next(
        filter(None, (labels.timestamp(attribute(element, p, "value")) for p in paths)), None
    )


def _series(series: Element, start: Clock | None, name: str) -> Ecg:
    stretches: list[Stretch] = []
    for group in series.findall("component/sequenceSet"):
        sequences = group.findall("component/sequence")
        time = next(filter(_is_time, sequences), None)
        if time is None:
            raise damaged("its leads have no times")
        seconds, fs = 0.0, _frequency(time)
        if head := labels.timestamp(attribute(time, "value/head", "value")):
            start = start if start and stretches else head
            seconds = (head.start - start.start).total_seconds()
        elif _code(time) == "TIME_RELATIVE":
            seconds = _seconds(time, "value/head", 0)
        leads = [s for s in sequences if not _is_time(s) and _is_lead(s)]
        signals = [
            _scale(lead).signal(lead_name, fs, from_digits(_digits(lead)))
            for lead, lead_name in zip(leads, labels.lead_names(map(_code, leads)), strict=True)
        ]
        if len({signal.length for signal in signals if signal.length}) > 1:
            note(f"{name}: its leads differ in length, so some may lack samples")
        stretches += [Stretch(signal, seconds) for signal in signals]
    return Ecg(stretches, start)


def _seconds(time: Element, path: str, default: float | None = None) -> float:
    unit = attribute(time, path, "unit")
    if unit not in _SECONDS:
        raise not_decoded(f"times in the unit {labels.quoted(unit)}")
    return number(attribute(time, path, "value"), "time of a sample", default) * _SECONDS[unit]


def _frequency(time: Element) -> float:
    if time.find("value/digits") is not None:
        raise not_decoded("a listed time for each sample")
    step = _seconds(time, "value/increment")
    return round(1 / step, 6) if step > 1e-9 else 0


def _digits(lead: Element) -> str:
    digits = lead.find("value/digits")
    if digits is None or digits.get("compression") or digits.get("representation") == "B64":
        raise not_decoded("samples that are encoded or lie in another file")
    return text_of(lead, "value/digits")


def _scale(lead: Element) -> Scale:
    def in_millivolts(path: str) -> float:
        unit = attribute(lead, path, "unit") or attribute(lead, "value/scale", "unit")
        return number(attribute(lead, path, "value"), "scale", 0) * (millivolts(unit) or 0)

    return Scale(in_millivolts("value/scale"), in_millivolts("value/origin"))
