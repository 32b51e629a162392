"""--resume: runs a task on the inputs that no earlier run has finished."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from itertools import compress
from pathlib import Path
from typing import Generic, TypeVar

import afwfdb
from afwfdb.batch.journal import Finished, Journal
from afwfdb.batch.outcome import Finish
from afwfdb.cli.arguments import Arguments
from afwfdb.cli.reading import Named
from afwfdb.cli.shell import Shell
from afwfdb.core.errors import OutputError, UsageError
from afwfdb.core.notes import counted
from afwfdb.detectors import plugin_of
from afwfdb.inputs import path
from afwfdb.inputs.stamps import digest_of, stamp_of

T = TypeVar("T")

_NO_EFFECT = ("FILE", "--record", "--records", "--jobs", "--scheduler", "--resume")
_ANNOTATORS = ("--annotator", "--beats-from", "--reference", "--rhythm")
_FILES = ("--model", "--templates", "--finder", "--review", *_ANNOTATORS)


def _signature(args: Arguments, is_many: bool) -> str:
    """A digest of the options, the files that they name, and this program with its models."""
    options = sorted((key, value) for key, value in args.items() if key not in _NO_EFFECT)
    named = [args[option] for option in _FILES if args.get(option)]
    named += [setting.partition("=")[2] for setting in args.get("--set") or ()]
    files = [(path.locate(name) or (name, name))[1] if "." in name else name for name in named]
    plugin = plugin_of(args["--method"])
    files += [plugin.file] if plugin and plugin.file else []
    package = Path(afwfdb.__file__).parent
    files += [*named, *map(str, sorted([*package.rglob("*.py"), *package.glob("data/*")]))]
    return sha256(ascii((options, is_many, list(map(digest_of, files)))).encode()).hexdigest()


@dataclass(frozen=True)
class _Stamper:
    signature: str
    on_path: bool
    annotators: Sequence[str]

    def __call__(self, name: str) -> str | None:
        stamp = stamp_of(name, self.on_path, self.annotators)
        return stamp and sha256((self.signature + stamp).encode()).hexdigest()


def _stamped(stamper: _Stamper, task: Callable[[str], T], name: str) -> tuple[str | None, T]:
    """The stamp comes first, so that a file which changes during the work is done again."""
    return stamper(name), task(name)


def _finished(finish: Finish[T], name: str, stamped: tuple[str | None, T]) -> tuple[str | None, T]:
    stamp, value = stamped
    return stamp, finish(name, value)


@dataclass(frozen=True)
class Fresh(Generic[T]):
    """What a task has just made of an input. With no `stamp`, it is not to be kept."""

    input: str
    value: T | None
    stamp: str | None


class Resumption:
    """The inputs of a command, and the journal at `place` of those that are done."""

    def __init__(self, place: str, named: Named, args: Arguments, shell: Shell) -> None:
        if "-" in named.names:
            raise UsageError("--resume is for records and files, not for a pipe")
        annotators = [name for name in map(args.get, _ANNOTATORS) if name and "." not in name]
        signature = _signature(args, len(named.names) > 1)
        self._stamper = _Stamper(signature, named.on_path, annotators)
        self._journal, self._names, self._args, self._shell = (
            Journal(place),
            named.names,
            args,
            shell,
        )
        self._is_done = list(map(self._holds, named.names))
        self.to_do = [
            name for name, done in zip(named.names, self._is_done, strict=True) if not done
        ]
        if kept := len(named.names) - len(self.to_do):
            shell.say(f"kept the work on {kept} of {counted(len(named.names), 'input')}")

    def _holds(self, name: str) -> bool:
        found = self._journal.find(name)
        if found is None or found.stamp != self._stamper(name):
            return False
        return all(digest_of(file) == digest for file, digest in found.files.items())

    def kept_files(self) -> Iterator[str]:
        """The files of the inputs that are done."""
        for name in compress(self._names, self._is_done):
            if (found := self._journal.find(name)) is not None:
                yield from found.files

    def each(
        self, task: Callable[[str], T], finish: Finish[T] | None = None
    ) -> Iterator[Finished | Fresh[T]]:
        """For each input in turn, what was kept or what the task and `finish` make of it."""
        work = partial(_stamped, self._stamper, task)
        last = None if finish is None else partial(_finished, finish)
        outcomes = self._shell.outcomes(work, self.to_do, self._args, last)
        for name, is_done in zip(self._names, self._is_done, strict=True):
            if not is_done:
                outcome = next(outcomes)
                stamp, value = outcome.value or (None, None)
                yield Fresh(name, value, None if outcome.survived else stamp)
            elif (found := self._journal.find(name)) is not None:
                yield found
            else:
                raise OutputError(f"{self._journal.path} was changed during this run; run it again")
        next(outcomes, None)  # which says how many failed

    def keep(
        self, fresh: Fresh[T], files: Sequence[str], results: Sequence[Mapping[str, object]] = ()
    ) -> None:
        """Note that an input is done, once its `files` are written."""
        if fresh.stamp is not None:
            digests = {os.path.normpath(file): digest_of(file) for file in files}
            self._journal.add(Finished(fresh.input, fresh.stamp, digests, results))
