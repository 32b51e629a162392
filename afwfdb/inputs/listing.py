"""The WFDB records and the other recordings that a folder or an archive holds."""

import os
import posixpath
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from afwfdb.core.errors import AfwfdbError, InputError
from afwfdb.core.notes import counted, listen, note
from afwfdb.formats import registry
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened, record_of_file
from afwfdb.formats.unusable.paperwork import is_paperwork, is_summary_of_health
from afwfdb.formats.wfdb import header
from afwfdb.inputs import archives, folders, path

_TRIAL_LINES = 5000  # of a table, to tell a recording from notes or a list of subjects
_FEWEST = 20  # intervals; a few numbers in some notes are no recording


@dataclass(frozen=True)
class Folder:
    """One folder, without those inside it. All names that it gives start with its own."""

    name: str

    @cached_property
    def entries(self) -> list[str]:
        """The names of all that is in it and is not hidden; none if it is no folder."""
        with suppress(OSError):
            found = sorted(e for e in os.listdir(path.on_disk(self.name)) if e[0] != ".")
            return [entry for entry in found if not is_summary_of_health(entry, found)]
        return []

    @property
    def has_list(self) -> bool:
        """Whether a ``RECORDS`` file says what it holds."""
        return "RECORDS" in self.entries

    @cached_property
    def headers(self) -> list[str]:
        """The base names of its WFDB headers."""
        return [entry for entry in self.entries if entry.endswith(".hea")]

    @cached_property
    def files(self) -> list[str]:
        """Its files that may each be a recording, and belong to no header."""
        stems = {file.removesuffix(".hea") for file in self.headers}
        taken = stems | set(folders.named_by(path.on_disk(self.name), self.headers))
        free = (
            posixpath.join(self.name, entry)
            for entry in self.entries
            if not (is_paperwork(entry) or entry in taken or entry.rpartition(".")[0] in stems)
        )
        return [
            name
            for name in free
            if os.path.isfile(self._local(name))
            and not folders.is_annotation_file(self._local(name))
        ]

    def _local(self, name: str) -> str:
        return os.path.join(path.on_disk(self.name), posixpath.basename(name))

    def records(self) -> list[str]:
        """Its WFDB records. The annotations of one of its `files` make none."""
        if self.has_list:
            return [_confined(name, self.name) for name in path.record_list(self.name)]
        taken = {posixpath.basename(file) for file in self.files}
        taken |= set(map(record_of_file, self.files))
        found = folders.own_records(path.on_disk(self.name)) - taken
        return [posixpath.join(self.name, record) for record in sorted(found)]

    def walk(self, is_deep: bool) -> Iterator["Folder"]:
        """It and the folders inside; unless `is_deep`, none under one that has recordings."""
        yield self
        if self.has_list or (not is_deep and (self.headers or self.files)):
            return
        for name in (posixpath.join(self.name, entry) for entry in self.entries):
            if os.path.isdir(self._local(name)) and not os.path.islink(self._local(name)):
                yield from Folder(name).walk(is_deep)


def _confined(record: str, folder: str) -> str:
    """A list in an archive may name only what is in that archive."""
    if path.is_url(record) or not posixpath.normpath(record).startswith(posixpath.normpath(folder)):
        raise InputError(f"{folder}/RECORDS names {record}, which lies outside; unpack it first")
    return record


def in_archive(name: str, annotated: bool, hints: Hints) -> tuple[list[str], list[str]]:
    """The records and the other files at any depth of an archive, or of a folder in one."""
    levels = list(Folder(name).walk(is_deep=True))
    records = [record for level in levels for record in level.records()]
    files = [file for level in levels if not level.has_list for file in level.files]
    if any(level.headers or level.has_list for level in levels):
        files = beside_records(name, files, annotated, hints)
    return records, files


def beside_records(folder: str, files: list[str], annotated: bool, hints: Hints) -> list[str]:
    """Those of the files in a database that are recordings too. The rest get a note.

    If annotators are wanted (`annotated`), only an EDF file can serve.
    """
    kept = [f for f in files if header.is_edf(f) or (not annotated and _is_recording(f, hints))]
    if strays := sorted(set(files) - set(kept)):
        note(
            f"{folder}: left out {counted(len(strays), 'other file')}, such as "
            f"{posixpath.basename(strays[0])}; name such a file by itself to read it"
        )
    return kept


def _is_recording(name: str, hints: Hints) -> bool:
    """Whether a file is a device's, or else begins like a recording when it is read."""
    if archives.fault_of(path.from_here(name)) or os.path.isdir(path.on_disk(name)):
        return True
    try:
        with listen(lambda _: None):
            opened = registry.unwrapped(Opened.file(path.on_disk(name), name))
            family = registry.format_of(opened).__package__.rpartition(".")[2]
            if family == "tables":
                lines = (f"{line}\n" for line in islice(opened.lines(), _TRIAL_LINES))
                opened = Opened.of_text(lines, name, None)
            elif family not in ("containers", "unusable"):
                return True
            first = next(registry.contents(opened, hints))
            return bool(first.leads) or sum(map(len, first.pieces)) >= _FEWEST
    except (AfwfdbError, StopIteration):
        return False
