"""Withings' ``signal.csv``: a row for each recording, with all its microvolts in one cell."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from afwfdb.core.errors import InputError
from afwfdb.core.notes import note
from afwfdb.core.signal import Signal
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.layout import clock_at

_NEEDED = {"signal", "frequency"}
_TITLES = 8  # lines that a spreadsheet may have put above the names


def _header(opened: Opened) -> tuple[int, cells.Dialect, list[str]] | None:
    """The line that names the columns, how it is cut, and the names."""
    for number, line in enumerate(islice(opened.lines(), _TITLES), 1):
        dialect = cells.Dialect(max(",;\t", key=line[:2000].count))
        names = [name.strip().lower() for name in dialect.rows(line[:2000] + "\n")[0]]
        if set(names) >= _NEEDED and {"wearposition", "duration"} & set(names):
            return number, dialect, names
    return None


def matches(opened: Opened) -> bool:
    """Whether one of the first lines names its columns."""
    return _header(opened) is not None


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Each ECG. Of several, each is named after the file and its row."""
    from afwfdb.formats import leads

    hints.refuse_layout(opened.name, "a Withings export")
    leads.choose(["I"], ["uV"], hints.signal, opened.name)
    rows = _rows(opened)
    first = list(islice(rows, 2))
    count = 0
    for number, (line, row) in enumerate(chain(first, rows), 1):
        where, kind = f"{opened.name}: line {line}", row.get("type", "ECG")
        if not (leads.says_ecg(kind) or hints.wants_signal):
            note(f"{where} holds no ECG but {kind[:30]!r}; left out, unless you say --qrs")
            continue
        content, count = _recording(row, opened, where, hints), count + 1
        yield content.as_part(number) if len(first) > 1 else content
    if not count:
        raise InputError(f"{opened.name} is a Withings export with no ECG in it")


def _rows(opened: Opened) -> Iterator[tuple[int, dict[str, str]]]:
    header = _header(opened)
    assert header is not None
    last, dialect, names = header
    for block in opened.blocks():
        for number, line in enumerate(block.lines(), block.line):
            if number > last and line.strip(" ,;\t"):
                if line.count('"') % 2:
                    raise InputError(f"{opened.name}: line {number} is cut short")
                yield number, dict(zip(names, dialect.rows(line + "\n")[0], strict=False))


def _recording(row: dict[str, str], opened: Opened, where: str, hints: Hints) -> Content:
    samples = cells.numbers(row.get("signal", "").strip(" [],").split(","))
    stated = cells.number(row.get("frequency", ""))
    if len(samples) < 2 or np.isnan(samples).mean() > 0.1:
        raise InputError(f"{where} has no list of samples in its column signal")
    signal = Signal.of(samples / 1000, hints.rate(stated if stated > 0 else None, where), "I", "mV")
    stamp = cells.stamp(row.get("date", ""))
    start = clock_at(stamp.seconds + stamp.zone, True) if stamp and stamp.dated else None
    return Content(opened.about(start), leads=[signal])
