"""The recordings that a command line names, and running a task on each."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from afwfdb.cli import options
from afwfdb.cli.arguments import Arguments
from afwfdb.cli.shell import Shell
from afwfdb.core.failures import survived
from afwfdb.core.series import RRSeries
from afwfdb.formats.peekable import Opened
from afwfdb.inputs import names
from afwfdb.inputs.reader import recordings
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source

if TYPE_CHECKING:  # a command that has no review starts sooner without it
    from afwfdb.analysis.review import Review

T = TypeVar("T")
_READ_SIGNALS = ("ecg", "finder")  # the methods that read a signal beside the beats of a file


def source(args: Arguments) -> Source:
    """How the options say to read a recording."""
    if args.get("--annotator"):
        why = "finds beats in a signal, and -a reads them from a file"
        options.refuse(args, ("--qrs", "--finder"), why)
        if args.get("--method") not in _READ_SIGNALS:
            options.refuse(args, ("--signal",), why)
    times = True if args.get("--times") else False if args.get("--intervals") else None
    if times:
        options.refuse(args, ("--intervals",), "contradicts --times")
    return Source(
        args.get("--annotator"),
        args.get("--rhythm"),
        options.frequency(args),
        bool(args.get("--qrs")),
        args.get("--signal"),
        options.span(args),
        args.get("--unit"),
        args.get("--column"),
        times,
        finder=args.get("--finder"),
    )


@dataclass(frozen=True)
class Named:
    """The names of -r, -R or the plain arguments, and how to read them.

    Those of -r, -R, a folder, -j or --scheduler are a batch. Other names are read in turn, and
    their results come as they are made. Either way, a bad recording does not stop the others.
    """

    names: list[str]
    source: Source
    on_path: bool
    is_batch: bool

    @classmethod
    def by(cls, args: Arguments, labels: bool = True) -> "Named":
        """What a command line names. With `labels` false, reference rhythms are not needed."""
        how = replace(source(args), labels=labels)
        if records := options.records(args):
            return cls(records, how, on_path=True, is_batch=True)
        given = options.text_files(args)
        folders = [names.in_folder(name, how) for name in given]
        found = [n for name, inner in zip(given, folders, strict=True) for n in inner or [name]]
        is_spread = args.get("--scheduler") or (args.get("--jobs") and len(found) > 1)
        if "-" in found:
            options.refuse(args, ("--scheduler",), "is for records and files, not for a pipe")
        return cls(
            found, how, on_path=False, is_batch="-" not in found and bool(is_spread or any(folders))
        )

    def records(self) -> list[str]:
        """What their recordings will be called."""
        return [
            names.record_of(name, self.on_path, self.source.is_annotated) for name in self.names
        ]

    def review(self, name: str) -> "Review":
        """The episode table of --review, which must be for these recordings."""
        from afwfdb.analysis.review import Review
        from afwfdb.inputs.episodes import EpisodeTable

        table = EpisodeTable.find(name) or EpisodeTable.of(Opened.file(name))
        if len(self.names) > 1:
            table.check_batch(self.records())
        return Review(table, alone=len(self.names) == 1)

    def work(self, task: Callable[[Recording], Iterable[T]]) -> Callable[[str], list[T]]:
        """What a batch does for one name: gather all that a task yields for its recordings."""
        return partial(_gathered, task, self.source, self.on_path)

    def each(
        self, task: Callable[[Recording], Iterable[T]], args: Arguments, shell: Shell
    ) -> Iterator[T]:
        """All that a task yields for each recording, in order. In a batch it must be picklable."""
        if self.is_batch:
            for results in shell.each(self.work(task), self.names, args):
                yield from results
        else:
            for name in self.names:
                yield from _results(task, self.source, self.on_path, name)


def _results(
    task: Callable[[Recording], Iterable[T]], source: Source, on_path: bool, name: str
) -> Iterator[T]:
    with survived(name):
        for recording in recordings(name, source, on_path):
            with survived(name, recording.name):
                yield from task(recording)


def _gathered(
    task: Callable[[Recording], Iterable[T]], source: Source, on_path: bool, name: str
) -> list[T]:
    return list(_results(task, source, on_path, name))


def intervals(recording: Recording) -> list[RRSeries]:
    """The task that gives a recording's intervals whole."""
    return [recording.intervals]
