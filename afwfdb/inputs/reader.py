"""The one way in: from a name to its recordings."""

from collections.abc import Iterable, Iterator

from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.series import RRSeries
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.registry import MARKED, contents, format_of, unwrapped
from afwfdb.inputs import names, path
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.recording import collect as collect
from afwfdb.inputs.source import Source


def recordings(
    name: str, source: Source | None = None, on_path: bool = False
) -> Iterator[Recording]:
    """Each recording that a name stands for. With `on_path`, it comes from -r or -R."""
    source = source or Source()
    for inner in (None if on_path else names.in_folder(name, source)) or [name]:
        found = names.resolve(inner, on_path, source.is_annotated)
        if isinstance(found, str):
            yield source.of_record(found)
        else:
            with path.dropping(found[0]):
                shown = None if found[0] == "-" else found[0]
                yield from recordings_in(Opened.file(found[1], shown), source)


def recordings_in(opened: Opened, source: Source) -> Iterator[Recording]:
    """Each recording in a file that is no part of a WFDB record."""
    if source.is_annotated:
        option = "--annotator" if source.annotator else "--rhythm"
        raise UsageError(f"{option} is for a record with annotation files, not for {opened.name}")
    for content in contents(opened, source.hints):
        yield source.of_content(content, opened.name)


def parse_records(
    chunks: Iterable[bytes], name: str, hints: Hints, record: str | None = None
) -> Iterator[Iterator[RRSeries]]:
    """The pieces of each recording in some bytes. `record` names one that has no name."""
    for content in contents(Opened(chunks, name, record), hints):
        yield Source().of_content(content, name).pieces()


def scores_in(opened: Opened) -> Iterator[Decisions]:
    """Each record of the output of ``afdetect --scores``, but for those with no intervals."""
    count = 0
    for recording in recordings_in(opened, Source()) if is_stream(opened) else ():
        if recording.decisions is not None:
            count += 1
            yield recording.decisions
        elif "method" not in recording.intervals.about:
            count = 0
            break
    if not count:
        raise InputError(f"{opened.name} has no scores; it should come from afdetect --scores")


def is_stream(opened: Opened) -> bool:
    """Whether a file is an RR stream, with or without scores."""
    from afwfdb.formats.native import rrfile

    return format_of(opened, MARKED) is None and rrfile.matches(opened)


def read_scores(name: str) -> Iterator[Decisions]:
    """`scores_in` a file or standard input."""
    return scores_in(unwrapped(Opened.file(name)))
