"""The size of an ``.xlsx`` workbook, before the library allocates for it.

The library holds the whole rectangle around a sheet's values, and ends the process if that does
not fit. Cells that have only a style cost nothing.
"""

import re
from collections.abc import Iterator
from typing import Any

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.containers import zipped
from afwfdb.formats.containers.expansion import refuse_bomb
from afwfdb.formats.files import too_large

_CELL, _ROW = rb"<(?:\w{1,20}:)?c(?=[\s>/])", rb"<(?:\w{1,20}:)?row(?=[\s>/])"
_PLACE = rb"""[^<>]*?\sr\s*=\s*["']"""
_FILLED = rb"[^<>]*(?<!/)>(?!\s*</)"  # the rest of a tag that is not closed at once
_FILLED_CELL = re.compile(_CELL + _PLACE + rb"([A-Za-z]{1,9})(\d{1,12})" + _FILLED)
_NUMBERED_ROW = re.compile(_ROW + _PLACE + rb"(\d{1,12})")
_UNPLACED_CELL = re.compile(_CELL + rb"(?!" + _PLACE + rb"[A-Za-z])")


def check_cells(cells: int, name: str) -> None:
    """Refuse a workbook whose sheets span so many cells together."""
    if cells > limits.CELLS:
        raise InputError(f"{name} has values that span over the limit of {limits.CELLS} cells")


def check_xlsx(path: str, name: str) -> None:
    """Refuse a workbook that would not fit the limits once expanded."""
    with zipped.open_zip(path, name) as archive:
        members = archive.infolist()
        _check_bytes(archive, name)
        cells = 0
        for member in members:
            cells += _span(archive.read(member))
            check_cells(cells, name)


def _check_bytes(archive: Any, name: str) -> None:
    """By expanding it: the library does not stop at the stated sizes, which may be false."""
    size, packed = 0, sum(member.compress_size for member in archive.infolist())
    for member in archive.infolist():
        if why := zipped.obstacle(member):
            raise InputError(f"{name} {why}")
        member.file_size = limits.PACKED_BYTES + 2 * zipped.PIECE
        for piece in _pieces(archive, member):
            size += len(piece)
            refuse_bomb(name, packed, size)
            if size > limits.PACKED_BYTES:
                raise too_large(f"{name}, once expanded,", limits.PACKED_BYTES)


def _pieces(archive: Any, member: Any) -> Iterator[bytes]:
    with archive.open(member) as file:
        while piece := file.read(zipped.PIECE):
            yield piece


def _span(sheet: bytes) -> int:
    """The cells from A1 to the last row and the last column that have a value."""
    if b"sheetData" not in sheet:
        return 0
    rows = columns = 0
    for part in _parts(sheet):
        if places := _FILLED_CELL.findall(part):
            letters, numbers = map(set, zip(*places, strict=True))
            columns = max(columns, *map(_column, letters))
            rows = max(rows, *map(int, numbers))
    if _UNPLACED_CELL.search(sheet):  # each follows the cell before it, so take the worst case
        numbers = {match[1] for match in _NUMBERED_ROW.finditer(sheet)}
        widths = [len(_UNPLACED_CELL.findall(row)) for row in re.split(_ROW, sheet)]
        rows = max([rows, *map(int, numbers)]) + len(widths) - len(numbers)
        columns += max(widths)
    return rows * columns


def _parts(sheet: bytes) -> Iterator[bytes]:
    """The sheet in parts that end with a row, so that few matches are held at a time."""
    start = 0
    while start < len(sheet):
        stop = sheet.find(b"row>", start + zipped.PIECE)
        stop = len(sheet) if stop < 0 else stop
        yield sheet[start:stop]
        start = stop


def _column(letters: bytes) -> int:
    """The number of a column: 1 for A, 27 for AA."""
    digits = (letter - ord("A") + 1 for letter in reversed(letters.upper()))
    return sum(digit * 26**place for place, digit in enumerate(digits))
