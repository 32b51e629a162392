"""Excel's workbooks, ``.xlsx`` and ``.xls``, read by python-calamine. Each sheet is a table."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from afwfdb.core import limits
from afwfdb.core.errors import AfwfdbError, InputError
from afwfdb.core.notes import note
from afwfdb.formats.content import Content
from afwfdb.formats.files import through_library, too_large
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.unusable.binary import refuse_archive

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL = rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["']"""
_ROW = rb"""<(?:\w+:)?row\s[^>]*?\br=["'](\d{1,12})["']"""


def matches(opened: Opened) -> bool:
    """Whether it is a zip archive, as ``.xlsx`` is, or an older Office file."""
    return opened.head(4) in (_ZIP, _OLE)


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """A recording for each sheet that holds one. The other sheets get a note."""
    from afwfdb.formats.tables.reading import read_table

    found, refusals, sheets = [], [], _sheets(opened)
    for sheet, text in sheets.items():
        name = f"{opened.name}, sheet {sheet}" if len(sheets) > 1 else opened.name
        table = Opened.of_text([text], name, opened.record)
        try:
            content = read_table(table.blocks(), table, hints)
            found.append((sheet, replace(content, pieces=list(content.pieces))))
        except AfwfdbError as error:
            refusals.append((len(text), error))
    if not found:
        raise max(
            refusals,
            key=lambda refusal: refusal[0],
            default=(0, InputError(f"{opened.name} is empty")),
        )[1]
    for _, refusal in refusals:
        note(f"left out {refusal}")
    for sheet, content in found:
        yield content.as_part(sheet) if len(found) > 1 else content


def _sheets(opened: Opened) -> dict[str, str]:
    """The text of each sheet that is not empty."""
    is_zip = opened.head(4) == _ZIP
    path, _kept = opened.file_path()
    with through_library(f"{opened.name} is a damaged spreadsheet or archive"):
        if is_zip:
            _check_archive(path, opened.name)
        elif os.path.getsize(path) > limits.PACKED_BYTES:
            raise too_large(opened.name, limits.PACKED_BYTES)
        from python_calamine import CalamineWorkbook

        with open(path, "rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        rows = {
            n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in book.sheet_names
        }
    texts = {sheet: "".join(map(_line, cells)) for sheet, cells in rows.items()}
    return {sheet: text for sheet, text in texts.items() if text.strip()}


def _check_archive(path: str, name: str) -> None:
    """Refuse what is no workbook, or would not fit the limits once expanded."""
    import zipfile

    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            refuse_archive(archive.namelist(), name)
        room = limits.PACKED_BYTES
        for member in archive.infolist():
            member.file_size = room + 2  # the stated size may be false
            with archive.open(member) as file:
                data = file.read(room + 1)
            if (room := room - len(data)) < 0:
                raise too_large(f"{name}, once expanded,", limits.PACKED_BYTES)
            if _span(data) > limits.CELLS:
                raise InputError(
                    f"{name} has a sheet that spans over the limit of {limits.CELLS} cells"
                )


def _span(sheet: bytes) -> int:
    """The cells in the rectangle up to the last row and column, all of which would be held."""
    rows = max((int(match[1]) for match in re.finditer(_ROW, sheet)), default=1)
    last = b"A"
    for match in re.finditer(_CELL, sheet):
        rows, letters = max(rows, int(match[2])), match[1].upper()
        last = letters if (len(letters), letters) > (len(last), last) else last
    return rows * sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))


def _line(row: Sequence[object]) -> str:
    return "\t".join(map(_cell, row)).rstrip("\t") + "\n"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}" if abs(value) < 1e15 else f"{value:.0f}"
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f}"
    return " ".join(str(value).replace("\0", "").split())
