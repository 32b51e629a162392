"""A digest of all the files that an input is read from, which tells whether one has changed."""

import os
from collections.abc import Iterable, Iterator
from hashlib import sha256

from afwfdb.core.errors import AfwfdbError
from afwfdb.core.notes import listen
from afwfdb.inputs import names, path
from afwfdb.inputs.record import USUAL_ANNOTATORS, Record

_CHUNK = 1 << 20


def digest_of(file: str) -> str | None:
    """The SHA-256 of a regular file; None for anything else, or if it cannot be read."""
    if not os.path.isfile(file):
        return None
    digest = sha256()
    try:
        with open(file, "rb") as opened:
            while chunk := opened.read(_CHUNK):
                digest.update(chunk)
    except OSError:
        return None
    return digest.hexdigest()


def _signal_files(record: Record) -> Iterator[str]:
    folder = os.path.dirname(record.name)
    yield record.edf or f"{record.name}.hea"
    yield from (os.path.join(folder, file) for file in record.header.signal_files)


def _record_files(record: Record, annotators: Iterable[str]) -> Iterator[str]:
    """Also those that are absent, since one that appears may be read."""
    yield from _signal_files(record)
    for segment in record.header.segments:
        yield from _signal_files(Record(os.path.join(os.path.dirname(record.name), segment)))
    stems = [*path.output_stems(record.name), *filter(None, [record.edf])]
    for annotator in filter(None, (*USUAL_ANNOTATORS, record.named_annotator, *annotators)):
        yield from (f"{stem}.{annotator}" for stem in stems)


def stamp_of(name: str, on_path: bool, annotators: Iterable[str] = ()) -> str | None:
    """None if an input cannot be read twice, as a pipe cannot, or cannot be read at all."""
    annotators = list(annotators)
    try:
        with listen(lambda _: None):
            found = names.resolve(name, on_path, bool(annotators))
            if not isinstance(found, str):
                return digest_of(found[1])
            places = map(path.locate, _record_files(Record(found), annotators))
            digests = [place and digest_of(place[1]) for place in places]
    except AfwfdbError:
        return None
    return sha256(repr(digests).encode()).hexdigest()
