"""Any file, compressed with gzip. It is expanded as it is read, within limits."""

from collections.abc import Iterator

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.files import too_large
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

_MAGIC = b"\x1f\x8b\x08"
_PIECE = 1 << 20


def matches(opened: Opened) -> bool:
    """Whether it starts as gzip does."""
    return opened.head(len(_MAGIC)) == _MAGIC


def read(opened: Opened, hints: Hints) -> Iterator[Opened]:
    """The file inside."""
    inner = Opened(_expanded(opened), opened.name, opened.record, is_ready=opened.is_ready)
    if matches(inner):
        raise InputError(f"{opened.name} is compressed twice; pipe it through gunzip")
    yield inner


def _expanded(opened: Opened) -> Iterator[bytes]:
    import zlib

    stream, packed, size = zlib.decompressobj(31), 0, 0
    for data in opened.chunks():
        packed += len(data)
        while data := data.lstrip(b"\0") if stream.eof else data:  # padding may follow a member
            stream = zlib.decompressobj(31) if stream.eof else stream
            try:
                piece = stream.decompress(data, _PIECE)
            except zlib.error as error:
                raise InputError(f"{opened.name} is damaged gzip: {error}") from None
            data, size = (
                stream.unused_data if stream.eof else stream.unconsumed_tail,
                size + len(piece),
            )
            if size > limits.EXPANDED_BYTES:
                raise too_large(f"{opened.name}, once expanded,", limits.EXPANDED_BYTES)
            if size > max(limits.DOCUMENT_BYTES, limits.EXPANSION * packed):
                raise InputError(
                    f"{opened.name} expands to over the limit of {limits.EXPANSION} times its size"
                )
            if piece:
                yield piece
    if not stream.eof:
        raise InputError(f"{opened.name} is cut short: its gzip data have no end; try gunzip")
