"""The ECG of an Apple Watch, from the folder ``electrocardiograms`` of a Health export.

A dozen lines of ``key,value`` stand above one column of microvolts. Keys, words and decimal signs
follow the phone's language, so the lines are known by their values. The first two hold the
wearer's name and date of birth, and are never looked at.
"""

import re
from collections.abc import Iterator
from itertools import islice

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.layout import clock_at
from afwfdb.formats.text import skipping

_MOST_LINES = 20
_FIELD = re.compile(r'[^,;\t\d]+[,;\t]"?(.*?)"?[,;\t]*')
_MICROVOLTS = re.compile(r"[uµμ]V|мкВ|微伏|マイクロボルト|micro\w+|mikro\w+", re.IGNORECASE)
_RATE = re.compile(r"\D*(\d{3}(?:[.,]\d+)?) ?[^\d\s.,:/-]\D*|\D+ (\d{3}(?:[.,]\d+)?)")
_SAMPLES = re.compile(r'[-+"]*[.,]?\d[-+\d.,;"\seE]*')
_ONE_NUMBER = re.compile(r'"[^"]*"|[-+]?[\d ]*[.,]?\d*(?:[eE][-+]?\d+)?')
_RATES = (490, 530)  # Hz


def _fields(opened: Opened) -> list[str]:
    """The value of each line above the first sample; none unless the text starts with a field."""
    values: list[str] = []
    for line in islice(opened.lines(), _MOST_LINES):
        line = cells.with_micro(cells.tidy(line[:500])).strip()
        field = _FIELD.fullmatch(line)
        if field is None and (line.strip(",;") or not values):
            return values if _SAMPLES.fullmatch(line) else []
        values.append(field[1].strip() if field else "")
    return []


def _rate(values: list[str]) -> float | None:
    found = [cells.number(m[1] or m[2]) for m in map(_RATE.fullmatch, values[2:]) if m]
    return next((fs for fs in found if _RATES[0] < fs < _RATES[1]), None)


def matches(opened: Opened) -> bool:
    """Whether the fields give the rate of a watch, and name one or end in microvolts."""
    values = _fields(opened)
    is_watch = any(re.fullmatch(r"Watch\d+,\d+", value) for value in values)
    return bool(_rate(values)) and (is_watch or any(map(_MICROVOLTS.fullmatch, values[-4:])))


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its one lead."""
    from afwfdb.formats import leads
    from afwfdb.formats.tables.waveform import Channel, Waveform

    hints.refuse_layout(opened.name, "an Apple Watch ECG")
    leads.choose(["I"], ["uV"], hints.signal, opened.name)
    values = _fields(opened)
    stamps = [stamp for stamp in map(cells.stamp, values[2:]) if stamp and stamp.dated]
    start = clock_at(stamps[-1].seconds + stamps[-1].zone, True) if stamps else None
    dialect = _dialect(list(islice(opened.lines(), len(values), len(values) + _MOST_LINES)))
    waveform = Waveform(dialect, [Channel(0, "I", "uV")], _rate(values))
    found = waveform.read(skipping(opened.blocks(), len(values)), opened.name, hints)
    yield Content(opened.about(start), leads=found)


def _dialect(rows: list[str]) -> cells.Dialect:
    """One column, whose comma is decimal, unless someone has added columns of their own."""
    rows = [cells.tidy(row).strip(" \t,;") for row in rows]
    added = [row for row in rows if not _ONE_NUMBER.fullmatch(row)]
    if 2 * len(added) <= len(rows):
        return cells.Dialect(cells.ONE_COLUMN)
    return cells.Dialect(next((sign for sign in "\t;" if sign in added[0]), ","))
