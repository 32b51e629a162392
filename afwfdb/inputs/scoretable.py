"""Another program's scores, from a plain table of times and scores, with their reference."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Floats, Strings, repeated
from afwfdb.core.decisions import UNKNOWN, Decisions
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.rhythm import UNLABELLED
from afwfdb.core.series import TEXT_FS, RRSeries
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells
from afwfdb.formats.wfdb import convert
from afwfdb.inputs.episodes import is_same_record
from afwfdb.inputs.record import Record

_NAMES = {
    "time": r"t|times?|sec|seconds|time_?s|time_seconds|time \(s\)",
    "sample": r"samples?",
    "score": r"scores?|p|prob|probability|p_?af|af_?prob\w*",
    "label": r"labels?|rhythm|truth|reference",
    "record": r"records?",
}
_LABELS = {"AF": "AFIB", "1": "AFIB", "TRUE": "AFIB", "0": "N", "FALSE": "N", "": UNLABELLED}
_BLANK = re.compile(r"[\s,;]*$|#(?![A-Z/0]+[!?]?[,;\t])")  # a comment too, but not #DIV/0!
_HEADING = re.compile(r"(?i)(?=.*\b(times?|samples?)\b).*\bscores?\b")
_LATE = 60  # seconds past the end of a record from which times must be in another unit
_WANTED = "a table needs the columns time, in seconds, and score"


def _columns(opened: Opened) -> dict[str, Sequence[str]]:
    """The cells under each of `_NAMES`. With no heading, two columns are the time and the score."""
    blocks = (cells.tidy(block.text) for block in opened.blocks())
    lines = [line for text in blocks for line in text.split("\n") if not _BLANK.match(line)]
    lines = lines[next((n for n, line in enumerate(lines[:8]) if _HEADING.match(line[:500])), 0) :]
    if not lines:
        raise InputError(f"{opened.name} has no scores; it should come from afdetect --scores")
    sign = next((sign for sign in "\t;," if sign in lines[0]), cells.BLANKS)
    rows = cells.Dialect(sign).rows("\n".join(lines) + "\n")
    heading = [cell.strip(" \"'").lower() for cell in rows[0]]
    if len(heading) == 2 and not np.isnan(cells.number(heading[0])):
        heading, rows = ["time", "score"], [heading, *rows]
    if odd := [row for row in rows[1:] if len(row) > len(heading)]:
        raise InputError(f"{opened.name}: the row at {odd[0][0][:20]} has too many cells")
    found = cells.transposed(rows[1:], len(heading)) if rows[1:] else [[]] * len(heading)
    columns = {
        key: found[place]
        for key, pattern in _NAMES.items()
        for place in reversed(range(len(heading)))
        if re.fullmatch(pattern, heading[place])
    }
    if len(heading) == 2 and "score" not in columns and len(columns) == 1:
        columns["score"] = found[1]
    if "score" not in columns or not {"time", "sample"} & set(columns):
        raise InputError(
            f"{opened.name} has no scores; it should come from afdetect --scores, or {_WANTED}"
        )
    return columns


def _numbers(column: Sequence[str], name: str, what: str) -> Floats:
    values = cells.numbers(column)
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        cell = column[row].strip()
        if what != "score" or (cell and not cells.MISSING.fullmatch(cell)):
            raise InputError(f"{name}: {cell[:20]!r} in row {row + 1} is no {what}")
    return values


def _labels(column: Sequence[str]) -> Strings:
    texts = (cell.strip(' "(').upper().removesuffix(".0") for cell in column)
    return np.array([_LABELS.get(text, text) for text in texts], dtype=str)


@dataclass(frozen=True)
class ScoreTable:
    """How to read one: its `record` unless it names them, their `reference`, and the side of AF."""

    record: str | None = None
    reference: str | None = None
    af_below: bool = False

    def records(self, opened: Opened) -> Iterator[Decisions]:
        """The rows of each record. A row counts as one beat at its time."""
        columns, name = _columns(opened), opened.name
        if not (self.reference or "label" in columns):
            raise UsageError(
                f"{name} has no column label; name the reference with -r RECORD -a ANN"
            )
        if self.reference and not (self.record or "record" in columns):
            raise UsageError(f"{name} has no column record; name its record with -r")
        unit = "time" if "time" in columns else "sample"
        times, scores = (_numbers(columns[key], name, key) for key in (unit, "score"))
        labels = _labels(columns["label"]) if "label" in columns else repeated("?", len(times))
        groups = defaultdict(list)
        for row, own in enumerate(columns.get("record") or [self.record or "-"] * len(times)):
            groups[own.strip(' "')].append(row)
        for own, rows in groups.items():
            if self.record is None or is_same_record(own, self.record):
                order = np.array(rows)[times[rows].argsort(kind="stable")]
                series = self._series(name, self.record or own, times[order], unit, labels[order])
                state = np.full(len(rows), UNKNOWN, np.int8)
                yield Decisions(series, scores[order], state, np.zeros(len(rows), bool))

    def _series(self, name: str, own: str, times: Floats, unit: str, labels: Strings) -> RRSeries:
        record = Record(own)
        rhythm = record.rhythm(self.reference) if self.reference else None
        fs = TEXT_FS if rhythm is None else rhythm.fs
        seconds = times if unit == "time" else times / ((rhythm and record.header.fs) or fs)
        length = (
            max(record.length_at(fs), rhythm.end) / fs if rhythm and record.header.length else 0
        )
        if seconds[0] < 0 or seconds[-1] > (length + _LATE if length else limits.SAMPLE / fs):
            raise InputError(f"{name} has times outside {own}; {_WANTED}, or sample and score")
        time = np.rint(seconds * fs).astype(np.int64)
        about = {"record": own, "method": "table", "af": "below" if self.af_below else "above"}
        rr = np.diff(time, prepend=time[0] - 1)
        series = RRSeries(time, rr, repeated("N", len(time)), labels, fs, about=about)
        if rhythm is None:
            return series
        return convert.labelled(replace(series, rhythm=repeated(UNLABELLED, len(time))), rhythm)
