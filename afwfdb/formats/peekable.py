"""A file or pipe whose start can be looked at before anyone reads it."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count

from afwfdb.core import system
from afwfdb.formats.files import too_large
from afwfdb.formats.text import Block, blocks, display_name, read_chunks

_PATIENCE = 0.25  # seconds of waiting, in all, that show a pipe to be live


def record_of_file(name: str) -> str:
    """A file lends its recording its own name, less the folder, any ``.gz`` and the extension."""
    base = name.rpartition("/")[2]
    base = base[:-3] if base.lower().endswith(".gz") and base[3:] else base
    return base.rpartition(".")[0] or base


class Opened:
    """Input that is read once, as bytes or as text, however much was looked at before.

    Attributes
    ----------
    name
        How messages call it.
    record
        The name that it lends to a recording that has none.
    path
        Where it lies, if it is a file that can be read again.
    is_ready
        Whether more can be read without a wait.
    is_expanded
        Whether it came out of gzip.
    is_pipe
        Whether it is standard input, or another file that can be read only once.
    """

    def __init__(
        self,
        chunks: Iterable[bytes],
        name: str,
        record: str | None = None,
        path: str | None = None,
        is_ready: Callable[[], bool] = lambda: True,
        is_expanded: bool = False,
    ) -> None:
        self.name, self.record, self.path, self.is_ready = name, record, path, is_ready
        self.is_expanded, self.is_pipe = is_expanded, False
        self._copy: tuple[str, object] | None = None
        self._chunks = iter(chunks)
        self._seen: list[bytes] = []
        self._text: Iterator[Block] | None = None
        self._seen_text: list[Block] = []

    @classmethod
    def file(cls, path: str, name: str | None = None) -> Opened:
        """A file, or standard input for ``-``."""
        name, descriptors = name or display_name(path), list[int]()
        patience = _PATIENCE

        def is_ready() -> bool:
            nonlocal patience
            since = time.monotonic()
            try:
                return bool(system.readable(descriptors, max(patience, 0)))
            finally:
                patience -= time.monotonic() - since

        opened = cls(
            read_chunks(path, descriptors.append),
            name,
            None if path == "-" else record_of_file(name),
            path if path != "-" and os.path.isfile(path) else None,
            is_ready,
        )
        opened.is_pipe = opened.path is None
        return opened

    @classmethod
    def of_text(cls, parts: Iterable[str], name: str, record: str | None) -> Opened:
        """Text that another format was turned into."""
        return cls((part.encode(errors="replace") for part in parts), name, record)

    @property
    def extension(self) -> str:
        """The end of its name in lower case, such as ``.csv``."""
        return os.path.splitext(self.name)[1].lower()

    def about(self, start: object = None) -> dict[str, str]:
        """The fields of a stream's header for a recording in it that starts at a clock time."""
        fields = {"record": self.record, "start": start}
        return {key: str(value) for key, value in fields.items() if value}

    def head(self, size: int) -> bytes:
        """The first bytes. Ask before looking at any text."""
        while sum(map(len, self._seen)) < size and (chunk := next(self._chunks, None)) is not None:
            self._seen.append(chunk)
        return b"".join(chunk[:size] for chunk in self._seen)[:size]

    def chunks(self) -> Iterator[bytes]:
        """All the bytes, as they arrive."""
        return chain(self._seen, self._chunks)

    def data(self, limit: int) -> bytes:
        """All the bytes at once, if they are at most `limit`."""
        data = bytearray()
        for chunk in self.chunks():
            data += chunk
            if len(data) > limit:
                raise too_large(self.name, limit)
        return bytes(data)

    def file_path(self) -> tuple[str, object]:
        """A path to read it at in any order, and what must be kept for as long as that is used."""
        if self.path is not None:
            return self.path, None
        if self._copy is None:
            from afwfdb.formats.spool import Spool

            spool = Spool("u1", self.name, on_disk=True)
            for chunk in self.chunks():
                spool.add(memoryview(chunk))
            self._copy = spool.path(), spool
        return self._copy

    def lines(self) -> Iterator[str]:
        """The lines from the first, for a look. Those that are taken stay in memory."""
        for index in count():
            if index == len(self._seen_text):
                if (block := next(self._rest(), None)) is None:
                    return
                self._seen_text.append(block)
            text, start = self._seen_text[index].text, 0
            while (end := text.find("\n", start)) >= 0:
                yield text[start:end]
                start = end + 1

    def blocks(self) -> Iterator[Block]:
        """All the text, as it arrives."""
        return chain(self._seen_text, self._rest())

    def _rest(self) -> Iterator[Block]:
        if self._text is None:
            self._text = blocks(self.chunks(), self.name)
        return self._text
