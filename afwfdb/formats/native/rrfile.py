"""A file of RR streams, with or without scores, as one of the formats."""

from collections.abc import Iterator
from itertools import chain, groupby
from operator import itemgetter

from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import InputError
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.native import rrstream
from afwfdb.formats.peekable import Opened

_OPENING_COMMENTS = 10_000


def matches(opened: Opened) -> bool:
    """Whether a stream's header comes before the first line of data."""
    number = 0
    for number, line in enumerate(map(str.strip, opened.lines()), 1):
        is_stream = (line + " ").startswith(rrstream.MAGIC)
        if is_stream or line[:1] not in ("", "#") or number > _OPENING_COMMENTS:
            return is_stream
    raise InputError(f"{opened.name} {'has no data' if number else 'is empty'}")


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Each record of the stream."""
    hints.refuse_layout(opened.name, "an RR stream")
    hints.refuse_signal(opened.name)
    for _, numbered in groupby(rrstream.parse(opened.blocks(), opened.name), key=itemgetter(0)):
        pieces = (piece for _, piece in numbered)
        first = next(pieces)
        about = (first.series if isinstance(first, Decisions) else first).about
        yield Content(about, chain([first], pieces))
