"""The file of --resume: a line of JSON for each input that was finished (docs/batches.md).

Lines are only appended, each in one piece, so a kill can spoil no more than the last. Of several
lines for an input, the last holds.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from afwfdb.core.errors import InputError, OutputError, reason
from afwfdb.formats.files import append_report, remove_drafts, write_atomic
from afwfdb.formats.native import documents

VERSION = 1
_KIND = "resume"


@dataclass(frozen=True)
class Finished:
    """The work on one input.

    Attributes
    ----------
    stamp
        Stands for all that the result depends on: its files, the options and the program.
    files
        The digest of each file that was written for it.
    results
        What else the command needs, as JSON can hold it.
    """

    input: str
    stamp: str
    files: Mapping[str, str | None] = field(default_factory=dict)
    results: Sequence[Mapping[str, object]] = ()


class Journal:
    """Only the place of each line is held in memory."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._places: dict[str, int] = {}
        self._is_torn = False
        try:
            if self._scan() > 2 * len(self._places):
                write_atomic(path, self._current())
                self._scan()
        except FileNotFoundError:
            pass
        except OSError as error:
            raise OutputError(f"cannot use {path} for --resume: {reason(error)}") from None
        remove_drafts([path])

    def _scan(self) -> int:
        """Find the lines that hold, and count all."""
        place = count = 0
        with open(self.path, "rb") as file:
            for line in file:
                with suppress(InputError):  # a torn line, or that of a later afwfdb: do it again
                    self._places[_parsed(line).input] = place
                place, count, self._is_torn = place + len(line), count + 1, line[-1:] != b"\n"
        return count

    def _current(self) -> Iterator[bytes]:
        return (self._line(place).rstrip() + b"\n" for place in self._places.values())

    def _line(self, place: int) -> bytes:
        with open(self.path, "rb") as file:
            file.seek(place)
            return file.readline()

    def find(self, name: str) -> Finished | None:
        """What an earlier run has finished for an input."""
        with suppress(KeyError, OSError, InputError):
            found = _parsed(self._line(self._places[name]))
            return found if found.input == name else None
        return None

    def add(self, finished: Finished) -> None:
        """Keep some work."""
        line = documents.dumps(_KIND, VERSION, vars(finished))
        append_report(self.path, b"", b"\n" * self._is_torn + line)
        self._is_torn = False


def _parsed(line: bytes) -> Finished:
    with documents.loading(line, _KIND, VERSION, "a line") as found:
        results = [dict(result) for result in found["results"]]
        return Finished(str(found["input"]), found["stamp"], dict(found["files"]), results)


def beside(output: str) -> str:
    """The hidden file that keeps the work for an output."""
    folder, name = os.path.split(output)
    return os.path.join(folder, f".{name}.resume")
