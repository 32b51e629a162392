"""Any file, compressed with gzip. It is expanded as it is read, within limits."""

from collections.abc import Iterable, Iterator
from itertools import chain

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.containers.expansion import check_expansion
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

_MAGIC = b"\x1f\x8b\x08"
_PIECE = 1 << 20
_WITH_HEADER = 31  # zlib's name for gzip


def matches(opened: Opened) -> bool:
    """Whether it starts as gzip does."""
    return opened.head(len(_MAGIC)) == _MAGIC


def read(opened: Opened, hints: Hints) -> Iterator[Opened]:
    """The file inside."""
    chunks = opened.chunks()
    ahead = _arrived(chunks, opened)
    # Expanding is far quicker than reading the result, so a trial finds a bomb early.
    for _ in _expanded(ahead, opened.name, is_whole=False):
        pass
    pieces = _expanded(chain(ahead, chunks), opened.name)
    inner = Opened(pieces, opened.name, opened.record, is_ready=opened.is_ready, is_expanded=True)
    if matches(inner):
        raise InputError(f"{opened.name} is compressed twice; pipe it through gunzip")
    yield inner


def _arrived(chunks: Iterator[bytes], opened: Opened) -> list[bytes]:
    """The chunks that come without a wait, as far as the limit on the ratio can matter."""
    ahead, room = [], limits.EXPANDED_BYTES // limits.EXPANSION
    for chunk in chunks:
        ahead.append(chunk)
        room -= len(chunk)
        if room < 0 or not opened.is_ready():
            break
    return ahead


def _expanded(chunks: Iterable[bytes], name: str, is_whole: bool = True) -> Iterator[bytes]:
    import zlib

    stream, packed, size = zlib.decompressobj(_WITH_HEADER), 0, 0
    for data in chunks:
        packed += len(data)
        while data := data.lstrip(b"\0") if stream.eof else data:  # padding may follow a member
            stream = zlib.decompressobj(_WITH_HEADER) if stream.eof else stream
            try:
                piece = stream.decompress(data, _PIECE)
            except zlib.error as error:
                raise InputError(f"{name} is damaged gzip: {error}") from None
            data = stream.unused_data if stream.eof else stream.unconsumed_tail
            size += len(piece)
            check_expansion(name, packed, size)
            if piece:
                yield piece
    if is_whole and not stream.eof:
        raise InputError(f"{name} is cut short: its gzip data have no end; try gunzip")
