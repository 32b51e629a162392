"""Opening a zip file within the limits, be it an archive or a workbook."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.containers.expansion import check_expansion, refuse_bomb
from afwfdb.formats.files import through_library
from afwfdb.formats.peekable import Opened

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

MARKS = (b"PK\x03\x04", b"PK\x05\x06")  # of the first member, or of the end of an empty archive
PIECE = 1 << 20  # bytes that are expanded at a time
_ENTRY_BYTES = 400  # ample for one entry of the list of members
_STORED, _DEFLATED = 0, 8  # zipfile expands other methods without a bound on memory
_ENCRYPTED = 1  # a bit of a member's flags


def _too_many(name: str) -> InputError:
    return InputError(f"{name} has over the limit of {limits.MEMBERS} files; unpack it first")


class _Bounded(io.BufferedReader):
    """zipfile takes the list of members in one read, and would parse one of any length."""

    def __init__(self, path: str, name: str) -> None:
        super().__init__(io.FileIO(path))
        self._shown = name

    def read(self, size: int | None = -1) -> bytes:
        if (size or 0) > max(limits.MEMBERS * _ENTRY_BYTES, PIECE):
            raise _too_many(self._shown)
        return super().read(size)


@contextmanager
def open_zip(path: str, name: str) -> Iterator[ZipFile]:
    """The file at `path`, which messages call `name`."""
    from zipfile import ZipFile

    with (
        through_library(f"{name} is a damaged spreadsheet or archive"),
        _Bounded(path, name) as file,
        ZipFile(file) as archive,
    ):
        if len(archive.infolist()) > limits.MEMBERS:
            raise _too_many(name)
        yield archive


def is_workbook(opened: Opened) -> bool:
    """Whether a zip file is one of Excel's workbooks."""
    with open_zip(opened.file_path()[0], opened.name) as archive:
        return "xl/workbook.xml" in archive.namelist()


def check_sizes(members: list[ZipInfo], path: str, name: str) -> None:
    """Refuse by the stated sizes, before anything is expanded. zipfile reads no further."""
    check_expansion(name, os.path.getsize(path), sum(member.file_size for member in members))
    dense = [m.file_size for m in members if m.file_size > limits.EXPANSION * m.compress_size]
    refuse_bomb(name, 0, sum(dense))  # other members must not make up for these


def obstacle(member: ZipInfo) -> str | None:
    """Why a member cannot be expanded, if so."""
    from zipfile import compressor_names  # type: ignore[attr-defined]

    if member.flag_bits & _ENCRYPTED:
        return "is encrypted; unpack it first"
    if member.compress_type not in (_STORED, _DEFLATED):
        method = compressor_names.get(member.compress_type, f"method {member.compress_type}")
        return f"is compressed with {method}; unpack it first"
    return None
