"""One record: its header, annotations, beats and rhythms."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import TEXT_FS, RRSeries
from afwfdb.formats.files import read_bytes
from afwfdb.formats.wfdb import convert, header, mit
from afwfdb.formats.wfdb.header import Header
from afwfdb.inputs import path

if TYPE_CHECKING:
    from afwfdb.formats.devices.edf import Edf
    from afwfdb.inputs.episodes import EpisodeTable

T = TypeVar("T")

USUAL_ANNOTATORS = ("atr", "qrs", "ecg")
_LATE = 60.0  # seconds past the header's length from which beats deserve a note


def load(name: str, parse: Callable[[bytes, str], T], limit: int) -> T | None:
    """Find a file on the WFDB path and parse it; None if there is none."""
    found = path.locate(name)
    if found is None:
        return None
    place, local = found
    with path.dropping(place):
        return parse(read_bytes(local, limit), place)


class Record:
    """The files of a record, each read when first needed.

    `name` may be that of one of its files (``100.atr``). `fs` serves where no file states one.
    """

    def __init__(self, name: str, fs: float | None = None) -> None:
        self.name, self.named_annotator = _split_name(path.record_name(name))
        self._given_fs = fs
        self._read: dict[str, mit.Annotations | None] = {}
        self._files: dict[str, str] = {}

    @cached_property
    def _hea(self) -> Header | None:
        if header.is_edf(self.name):
            return None
        return load(f"{self.name}.hea", header.parse, limits.DOCUMENT_BYTES)

    @cached_property
    def edf(self) -> str | None:
        """The name of the EDF or BDF file that stands for the header and signals, if one does."""
        if header.is_edf(self.name):
            return self.name
        files = (self.name + extension for extension in header.EDF if self._hea is None)
        return next(filter(path.locate, files), None)

    @cached_property
    def edf_file(self) -> Edf | None:
        """That file, opened."""
        if self.edf is None or (found := path.locate(self.edf)) is None:
            return None
        from afwfdb.formats.devices.edf import Edf

        with path.dropping(found[0]):
            return Edf.open(found[1], found[0])

    @cached_property
    def header(self) -> Header:
        """The header, from ``NAME.hea`` or an EDF file; an empty one if there is neither."""
        return self._hea or (Header() if self.edf_file is None else self.edf_file.header)

    def _stems(self) -> Iterator[str]:
        yield from path.stems(self.name)
        if self.edf not in (None, self.name):
            yield str(self.edf)

    def _load(self, annotator: str, stems: Iterable[str]) -> None:
        for file in (f"{stem}.{annotator}" for stem in stems):
            if (found := load(file, mit.decode, limits.ANNOTATION_BYTES)) is not None:
                self._read[annotator], self._files[annotator] = convert.in_order(found, file), file
                return
        self._read[annotator] = self._of_table(annotator) if "." in annotator else None

    def _of_table(self, name: str) -> mit.Annotations | None:
        """An episode table in the place of an annotator."""
        from afwfdb.inputs.episodes import EpisodeTable

        if (table := EpisodeTable.find(name)) is None:
            return None
        self._files[name] = name
        return convert.from_rhythm(self.labels_in(table))

    def labels_in(self, table: EpisodeTable, is_alone: bool = False) -> Rhythm:
        """Its rhythm by a table: ``N`` outside the rows. One for another record may be refused."""
        from afwfdb.inputs.episodes import Subject

        fs = self.header.fs or self._given_fs or TEXT_FS
        subject = Subject(self.name, fs, self.header.clock, self._seconds() or math.inf)
        rows = table.rows_named(self.name)
        if is_alone:
            table.check_alone(self.name, rows)
        if table.rows and not rows:
            note(f"{table.name} has no row for some records, which are taken to have no AF")
        return table.marks(rows, subject, "N")

    def _seconds(self) -> float:
        """How long it lasts, or 0. Its annotations may go on after the length in its header."""
        if not (self.header.length and self.header.fs):
            return 0
        found = (self.find(annotator) for annotator in USUAL_ANNOTATORS)
        ends = [one.time[-1] / self.frequency(one) for one in found if one is not None and len(one)]
        return float(max([self.header.length / self.header.fs, *ends]))

    def length_at(self, fs: float) -> int:
        """The length in its header, in samples at `fs`; 0 if there is none."""
        return round((self.header.length or 0) * fs / (self.header.fs or fs))

    def find(self, annotator: str) -> mit.Annotations | None:
        """An annotator's annotations in order of time, or None if it has no file."""
        if annotator not in self._read:
            self._load(annotator, self._stems())
        return self._read[annotator]

    def annotations(self, annotator: str) -> mit.Annotations:
        """An annotator's annotations, which must exist."""
        found = self.find(annotator)
        if found is None:
            raise InputError(path.not_found(f"{self.name}.{annotator}") + self._beside(annotator))
        return found

    def output_annotations(self, annotator: str) -> mit.Annotations:
        """Like `annotations`, but also looks where ``afdetect -o`` puts a far record's output."""
        if self.find(annotator) is None:
            tried = list(self._stems())
            self._load(annotator, (s for s in path.output_stems(self.name) if s not in tried))
        found = self.find(annotator)
        if found is None:
            hint = f"; afdetect -o {annotator} writes it, in a folder that must be on the path"
            is_ours = annotator != "atr" and "." not in annotator
            raise InputError(self._missing(annotator) + hint * is_ours)
        files = (f"{stem}.{annotator}" for stem in path.output_stems(self.name))
        if (
            header.is_edf(self.name)
            and len({os.path.realpath(f[1]) for f in map(path.locate, files) if f}) > 1
        ):
            note(f"{self.name} has several files of {annotator}; reading {self._files[annotator]}")
        return found

    def _missing(self, annotator: str) -> str:
        if "." in annotator:  # it is meant as an episode table
            return path.not_found(annotator)
        return path.not_found(f"{self.name}.{annotator}") + self._others(annotator)

    def _others(self, annotator: str) -> str:
        others = [name for name in path.annotators(self.name) if name != annotator]
        return f"; annotators of this record: {', '.join(others)}" if others else ""

    def _beside(self, annotator: str) -> str:
        hint = "; --qrs finds the beats in its signals" if self.has_signals() else ""
        return self._others(annotator) + hint

    def has_signals(self) -> bool:
        """Whether there are signals to find beats in. No signal file is fetched to know it."""
        folder = os.path.dirname(self.name)
        files = [os.path.join(folder, file) for file in self.header.signal_files]
        remote = path.is_url(self.name) or any(map(path.is_url, path.search_path()))
        return bool(
            self.edf_file or self.header.segments or any(remote or path.locate(f) for f in files)
        )

    def frequency(self, found: mit.Annotations | None = None) -> float:
        """The frequency of some annotations' times, or of the record. It is never guessed."""
        stated = (found is not None and found.resolution) or self.header.fs
        if self._given_fs and self.header.fs and self._given_fs != self.header.fs:
            raise InputError(
                f"{self.name}: its header says {self.header.fs:g} Hz but -F says "
                f"{self._given_fs:g}; leave out -F, or mend the header"
            )
        fs = stated or self._given_fs
        if not fs:
            raise InputError(
                f"{self.name}: no header or time-resolution note states its sampling frequency; "
                "give it with -F"
            )
        return fs

    def rhythm(self, annotator: str) -> Rhythm:
        """An annotator's rhythm labels."""
        found = self.find(annotator)
        if found is None:
            raise InputError(self._missing(annotator))
        return convert.to_rhythm(found, self.frequency(found))

    def has_beats(self, annotator: str) -> bool:
        """Whether this annotator exists and marks beats."""
        found = self.find(annotator)
        return found is not None and convert.has_beats(found)

    def beats(self, annotator: str) -> RRSeries:
        """The unlabelled intervals between an annotator's beats."""
        found, file = self.annotations(annotator), self._files[annotator]
        if not convert.has_beats(found):
            raise InputError(f"{file} has no beats{self._beside(annotator)}")
        series = convert.to_series(found, self.frequency(found), file)
        if self.header.length and self.header.fs:
            end = (self.header.length / self.header.fs + _LATE) * series.fs
            if late := len(series) - int(series.time.searchsorted(int(end))):
                note(f"{file}: {counted(late, 'beat')} far past the end in its header; kept")
        return self.described(series, {"annotator": annotator})

    def described(self, series: RRSeries, source: dict[str, str]) -> RRSeries:
        """The series with this record's name and clock, and the source of its beats."""
        about = {"record": self.name, **source}
        if self.header.fs and self.header.fs != series.fs:
            about["header-fs"] = f"{self.header.fs:.12g}"
        if self.header.clock:
            about["start"] = str(self.header.clock)
        return replace(series, about=about)


def _split_name(name: str) -> tuple[str, str | None]:
    """The record and annotator in a name such as ``100.atr``. A record's own name may have dots."""
    stem, extension = os.path.splitext(name)
    if header.is_edf(name):
        return name, None
    if extension.lower() in (".hea", ".dat"):
        return stem, None
    is_file = extension[1:] in USUAL_ANNOTATORS or (
        extension and not path.locate(f"{name}.hea") and path.locate(name)
    )
    return (stem, extension[1:]) if is_file else (name, None)
