"""Episode tables on their recordings: whose rows they are, and which samples they mean."""

from __future__ import annotations

import math
import os
import posixpath
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note
from afwfdb.core.rhythm import UNLABELLED, Rhythm
from afwfdb.formats.containers import workbook
from afwfdb.formats.episodes import table
from afwfdb.formats.episodes.table import Row
from afwfdb.formats.peekable import Opened, record_of_file
from afwfdb.formats.registry import MARKED, format_of, unwrapped
from afwfdb.formats.wfdb.times import Clock, elapsed
from afwfdb.inputs import path
from afwfdb.inputs.fingerprint import Fingerprint

_SLACK = 1.0  # seconds by which rounded times may lie outside their recording
Stretch = tuple[float, float]  # a start and an end, in seconds


@dataclass(frozen=True)
class Subject:
    """The recording that a table is to be about. `seconds` is its length, if that is known."""

    name: str
    fs: float
    clock: Clock | None = None
    seconds: float = math.inf
    header_fs: float | None = None
    fingerprint: Fingerprint = field(default_factory=Fingerprint)


def _folded(record: str) -> str:
    return unicodedata.normalize("NFC", record).casefold()


def _key(record: str) -> str:
    """What all names of a record share. A spreadsheet turns 04043 into 4043."""
    base = posixpath.basename(_folded(record))
    return base.partition(".")[0].lstrip("0") or base


def is_same_record(one: str, other: str) -> bool:
    """Whether two names differ only in case, an extension, or leading folders that one lacks."""
    (*above, base), (*others_above, others_base) = (
        posixpath.normpath(_folded(name)).split("/") for name in (one, other)
    )
    bases = ({name.lstrip("0"), record_of_file(name).lstrip("0")} for name in (base, others_base))
    own, others = bases
    is_named_so = base.lstrip("0") in others or others_base.lstrip("0") in own
    return is_named_so and all(
        a == b for a, b in zip(above[::-1], others_above[::-1], strict=False)
    )


@dataclass(frozen=True, eq=False)
class EpisodeTable:
    """The rows of the file `name`."""

    name: str
    rows: Sequence[Row]

    @classmethod
    def of(cls, opened: Opened) -> EpisodeTable:
        """Read a text file or a workbook."""
        return cls(opened.name, table.rows_of(_as_text(unwrapped(opened))))

    @classmethod
    def if_any(cls, opened: Opened) -> EpisodeTable | None:
        """The table in a file, if that is what it holds."""
        if format_of(opened, MARKED) is workbook:
            opened = _as_text(opened)
        elif format_of(opened) is not table:
            return None
        return cls(opened.name, table.rows_of(opened)) if table.matches(opened) else None

    @classmethod
    def find(cls, name: str) -> EpisodeTable | None:
        """The table that stands in the place of an annotator, if a file has that name."""
        if not name.lower().endswith(table.EXTENSIONS):
            return None
        is_here = os.path.isfile(path.from_here(name))
        found = (name, path.from_here(name)) if is_here else path.locate(name)
        if found is None:
            return None
        status = os.stat(found[1])
        return _read_once(*found, (status.st_ino, status.st_mtime_ns, status.st_size))

    @cached_property
    def records(self) -> list[str]:
        """Those that it names."""
        return [name for name in dict.fromkeys(row.record for row in self.rows) if name]

    @cached_property
    def _by_key(self) -> dict[str, list[Row]]:
        groups = defaultdict(list)
        for row in self.rows:
            groups[_key(row.record)].append(row)
        if self.records and "" in groups:
            raise InputError(f"{self.name}, line {groups[''][0].line} names no record")
        return groups

    def rows_named(self, record: str) -> Sequence[Row]:
        """The rows that name a record; all, if the table or the recording has no name."""
        if not self.records or (record == "-" and len(self.records) == 1):
            return self.rows
        alike = self._by_key.get(_key(record), [])
        exact = [row for row in alike if row.record == record]
        rows = exact or [row for row in alike if is_same_record(row.record, record)]
        if len(names := list(dict.fromkeys(row.record for row in rows))) > 1:
            raise InputError(f"{self.name}: {record} may be {' or '.join(names)}; name it in full")
        return rows

    def rows_of(self, subject: Subject) -> Sequence[Row]:
        """A recording's rows. A fingerprint overrules a name, either way."""
        rows = self.rows_named(subject.name)
        if not rows and len(self.records) == 1:
            is_renamed = subject.fingerprint.agrees(self.rows[0].fingerprint)
            return self.rows if is_renamed else []
        if False in map(subject.fingerprint.agrees, {row.fingerprint for row in rows}):
            raise InputError(
                f"{self.name} was saved for another recording than {subject.name}: its "
                "fingerprint differs"
            )
        return rows

    def _refusal(self, records: Iterable[str]) -> InputError:
        """The error for recordings of which none is in the table."""
        own, wanted = (_listed(list(names)) for names in (self.records, records))
        return InputError(f"{self.name} is for another recording: {own}, not {wanted}")

    def check_batch(self, records: Sequence[str]) -> None:
        """Refuse, before any work, a table that cannot be for several recordings."""
        if self.rows and not self.records:
            raise InputError(f"{self.name} needs a column record to cover several recordings")
        used = {row.record for record in records for row in self.rows_named(record)}
        if self.rows and not used:
            raise self._refusal(records)
        self._note_others(used)

    def check_alone(self, record: str, rows: Sequence[Row]) -> None:
        """For the only recording and its rows: refuse a table of one other, or note the others."""
        if rows:
            self._note_others({row.record for row in rows})
        elif len(self.records) == 1:
            raise self._refusal([record])

    def _note_others(self, used: Container[str]) -> None:
        """Say which records' rows were not used: one may be misspelt."""
        if unused := [name for name in self.records if name not in used]:
            note(f"{self.name}: left out the rows of {_listed(unused)}, not among the recordings")

    def marks(self, rows: Sequence[Row], subject: Subject, rest: str = UNLABELLED) -> Rhythm:
        """The labels of some rows from time 0, with `rest` between them. A later row wins."""
        seconds = np.array(self._stretches(rows, subject)).reshape(-1, 2).clip(0, subject.seconds)
        ends = np.floor(seconds * subject.fs + 0.5).clip(0, limits.SAMPLE).astype(np.int64)
        times = np.unique(np.append(0, ends))
        labels = np.full(len(times), rest, "U4")
        for row, (first, stop) in zip(rows, times.searchsorted(ends).tolist(), strict=True):
            labels[first:stop] = row.label
        kept = np.append(True, labels[1:] != labels[:-1]) & (times < limits.SAMPLE)
        return Rhythm(times[kept], labels[kept], subject.fs, int(times[times < limits.SAMPLE][-1]))

    def _stretches(self, rows: Sequence[Row], subject: Subject) -> list[Stretch]:
        """As elapsed times if all rows can be, and else by the clock."""
        try:
            found = self._placed(rows, subject, by_clock=False)
        except InputError:
            if subject.clock is None or all(row.start.of_day is None for row in rows):
                raise
            return self._placed(rows, subject, by_clock=True)
        if subject.clock and all(row.start.of_day is not None for row in rows):
            try:
                other = self._placed(rows, subject, by_clock=True)
            except InputError:
                return found
            if other != found:
                note(f"{self.name}: its times are read as elapsed; write [14:30:00] for the clock")
        return found

    def _placed(self, rows: Sequence[Row], subject: Subject, by_clock: bool) -> list[Stretch]:
        placed = []
        for row in rows:
            where = f"{self.name}, line {row.line}"
            start, end = _seconds(row, subject, by_clock)
            if start is None or end is None:
                raise InputError(f"{where} has a clock time, but {_called(subject)} has no clock")
            if end < start:
                raise InputError(f"{where} ends before it starts")
            if start > subject.seconds + _SLACK or end < 0 or math.isinf(start):
                known = math.isfinite(subject.seconds)
                lasts = f", which lasts {elapsed(int(subject.seconds), 1)[:-4]}" if known else ""
                raise InputError(
                    f"{where} lies outside {_called(subject)}{lasts}; is the table for another "
                    "recording, or in another unit than seconds?"
                )
            placed.append((start, end))
        return placed


def _as_text(opened: Opened) -> Opened:
    if not workbook.matches(opened):
        return opened
    return table.among_sheets(list(workbook.sheets(opened).values()), opened)


def _seconds(row: Row, subject: Subject, by_clock: bool) -> tuple[float | None, float | None]:
    found, latest = [], 0.0
    for moment in (row.start, row.end):
        seconds = moment.elapsed(subject.header_fs or subject.fs)
        if subject.clock and moment.of_day is not None and (by_clock or seconds is None):
            seconds = moment.by_clock(subject.clock, latest)
        found.append(seconds)
        latest = seconds if seconds and math.isfinite(seconds) else 0.0
    return found[0], found[1]


def _called(subject: Subject) -> str:
    return "the recording" if subject.name == "-" else subject.name


def _listed(names: Sequence[str], most: int = 3) -> str:
    more = f" and {counted(len(names) - most, 'other')}" if len(names) > most else ""
    return ", ".join(names[:most]) + more


@lru_cache(maxsize=4)
def _read_once(name: str, local: str, _version: tuple[int, int, int]) -> EpisodeTable:
    """A batch asks for the same table for each of its records."""
    return EpisodeTable.of(Opened.file(local, name))
