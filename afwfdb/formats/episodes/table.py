"""Reads the rows of an episode table. What their times mean depends on the recording."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from afwfdb.core.errors import InputError
from afwfdb.formats.content import Content
from afwfdb.formats.episodes.moments import Moment, thousands_mark
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

EXTENSIONS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".csv.gz", ".tsv.gz")
_LABELS = {"AFIB": "AFIB", "AF": "AFIB", "AFL": "AFL", "N": "N", "UNK": "UNK"}
_COLUMNS = ("start", "end", "label", "record", "fingerprint")
_OF_BEATS = re.compile(r"\b(rri?|ibi|nni?|intervals?|hr|bpm|hrv|value|steps)\b")
_MOST_ROWS, _LEADING_LINES = 2_000_000, 8
_SECONDS = re.compile(r"[ _]?[(\[]?\b(s|sec|seconds)[)\]]?$|_(s|sec|seconds|time)$| time$")


@dataclass(frozen=True)
class Row:
    """One labelled stretch. `record` and `fingerprint` are empty if the table has none."""

    line: int
    start: Moment
    end: Moment
    label: str
    record: str
    fingerprint: str


@dataclass(frozen=True)
class _Heading:
    line: int
    separator: str
    names: Sequence[str]


def _heading(lines: Sequence[str]) -> _Heading | None:
    """The first line that names a start and an end. A title, or Excel's ``sep=;``, may be above."""
    for number, line in enumerate(lines[:_LEADING_LINES], 1):
        for separator in ",;\t|":
            cells = line[:2000].lower().split(separator)
            names = [_SECONDS.sub("", cell.strip(" \"'\r#")).strip() for cell in cells]
            if "start" in names and "end" in names:
                return _Heading(number, separator, names)
    return None


def matches(opened: Opened) -> bool:
    """Whether text has a start and an end, and no column of beats or of measurements."""
    heading = _heading(list(islice(opened.lines(), _LEADING_LINES)))
    if heading is None or _OF_BEATS.search(" ".join(heading.names).replace("_", " ")):
        return False
    return "label" in heading.names or set(heading.names) <= {*_COLUMNS, "duration", ""}


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """It holds no recording."""
    raise InputError(
        f"{opened.name} is an episode table, with no beats; afreport and afscore take it, and so "
        "does --review"
    )


def among_sheets(texts: Sequence[str], workbook: Opened) -> Opened:
    """The text of a workbook's sheet of episodes, or else of its first."""
    tables = [text for text in texts if _heading(text.split("\n", _LEADING_LINES))]
    if len(tables) > 1:
        raise InputError(f"{workbook.name} has episodes on several sheets; keep one")
    return Opened.of_text(tables or texts[:1], workbook.name, workbook.record)


def rows_of(opened: Opened) -> list[Row]:
    """All the rows of a table in text."""
    lines = list(islice(opened.lines(), _MOST_ROWS + 1))
    if len(lines) > _MOST_ROWS:
        raise InputError(f"{opened.name} has over {_MOST_ROWS} rows: it is no episode table")
    heading = _heading(lines)
    if heading is None:
        raise InputError(
            f"{opened.name} is no episode table: its first line must name the columns, as in "
            "start,end,label"
        )
    if twice := [name for name in _COLUMNS if heading.names.count(name) > 1]:
        raise InputError(f"{opened.name} has two columns named {twice[0]}")
    reader = csv.reader(lines[heading.line :], delimiter=heading.separator, skipinitialspace=True)
    try:
        numbered = [(heading.line + reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{opened.name}, line {heading.line + reader.line_num}: {error}") from None
    filled = [(line, cells) for line, cells in numbered if "".join(cells).strip()]
    _refuse_other_labels(opened.name, heading, [cells for _, cells in filled])
    places = [heading.names.index(name) for name in ("start", "end")]
    times = [cells[place] for _, cells in filled for place in places if place < len(cells)]
    mark = thousands_mark(times, heading.separator, opened.name)
    return [_row(opened.name, heading, line, cells, mark) for line, cells in filled]


def _refuse_other_labels(name: str, heading: _Heading, rows: Sequence[list[str]]) -> None:
    """With no column `label` every row is AF, which must not befall labels by another name."""
    for place, column in enumerate(heading.names if "label" not in heading.names else ()):
        values = {cells[place].strip().lstrip("(").upper() for cells in rows if place < len(cells)}
        if column not in _COLUMNS and values & {"N", "AFL", "UNK"}:
            raise InputError(f"{name}: column {column!r} seems to hold the labels; name it label")


def _row(name: str, heading: _Heading, line: int, cells: list[str], mark: str) -> Row:
    where = f"{name}, line {line}"
    if "".join(cells[len(heading.names) :]).strip():
        raise InputError(f"{where} has more cells than the heading; are there decimal commas?")
    by_name = dict(zip(heading.names, (cell.strip() for cell in cells), strict=False))
    label = by_name.get("label", "" if "label" in heading.names else "AF")
    if (known := _LABELS.get(label.lstrip("(").upper())) is None:
        raise InputError(f"{where}: {label[:40]!r} is no label; write AFIB, AF, AFL, N or UNK")
    start, end = (_moment(by_name.get(column, ""), mark, where) for column in ("start", "end"))
    record = unicodedata.normalize("NFC", by_name.get("record", "").removeprefix("'"))
    return Row(line, start, end, known, record, by_name.get("fingerprint", ""))


def _moment(cell: str, mark: str, where: str) -> Moment:
    if (moment := Moment.parse(cell[:80], mark)) is None:
        raise InputError(
            f"{where}: {cell[:40]!r} is no time; write seconds, 1:02:03.5, s1000, [14:30:00] or "
            "2026-01-31 14:30:00"
        )
    return moment
