"""Excel's workbooks, ``.xlsx`` and ``.xls``, read by python-calamine. Each sheet is a table."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import chain, count
from typing import Any

from afwfdb.core import limits
from afwfdb.core.errors import AfwfdbError, InputError
from afwfdb.core.notes import note
from afwfdb.formats.containers import zipped
from afwfdb.formats.content import Content
from afwfdb.formats.files import through_library, too_large
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

_OLE = b"\xd0\xcf\x11\xe0"


def matches(opened: Opened) -> bool:
    """Whether it is a zip file that holds a workbook, or an older Office file."""
    head = opened.head(4)
    return head == _OLE or (head in zipped.MARKS and zipped.is_workbook(opened))


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """A recording for each sheet that holds one. The other sheets get a note."""
    from afwfdb.formats.episodes import table as episodes
    from afwfdb.formats.tables.reading import read_table

    found, refusals, texts = [], [], sheets(opened)
    for sheet, text in texts.items():
        name = f"{opened.name}, sheet {sheet}" if len(texts) > 1 else opened.name
        table = Opened.of_text([text], name, opened.record)
        try:
            if episodes.matches(table):
                episodes.read(table, hints)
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
    yield from _as_parts(found) if len(found) > 1 else [found[0][1]]


def _as_parts(found: list[tuple[str, Content]]) -> Iterator[Content]:
    """Each named after its sheet. ``night 1`` and ``night_1`` must not share a name, or a file."""

    def key(content: Content, label: str) -> str:
        return content.as_part(label).about["record"].casefold()

    own, taken = {key(content, sheet) for sheet, content in found}, set[str]()
    for sheet, content in found:
        label = sheet
        if key(content, sheet) in taken:
            numbered = (f"{sheet}-{number}" for number in count(2))
            label = next(other for other in numbered if key(content, other) not in own | taken)
        taken.add(key(content, label))
        yield content.as_part(label)


def sheets(opened: Opened) -> dict[str, str]:
    """The text of each sheet that is not empty. The cells of only one are held at a time."""
    from afwfdb.formats.containers.sheetsize import check_cells, check_xlsx

    path, _kept = opened.file_path()
    if opened.head(4) != _OLE:
        check_xlsx(path, opened.name)
    elif os.path.getsize(path) > limits.PACKED_BYTES:
        raise too_large(opened.name, limits.PACKED_BYTES)
    texts, cells = {}, 0
    with through_library(f"{opened.name} is a damaged spreadsheet"), open(path, "rb") as file:
        from python_calamine import CalamineWorkbook

        book = CalamineWorkbook.from_filelike(file)
        for title in book.sheet_names:
            sheet = book.get_sheet_by_name(title)
            if sheet.end is not None:
                cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
                check_cells(cells, opened.name)
                texts[title] = "".join(_lines(sheet))
            del sheet
    return {title: text for title, text in texts.items() if text.strip()}


def _lines(sheet: Any) -> Iterator[str]:
    """Its rows as text. The library leaves out empty columns on the left, which --column counts."""
    for row in sheet.iter_rows():
        yield "\n" if row.count("") == len(row) else _line(row, sheet.end[1] + 1)


def _line(row: Sequence[object], width: int) -> str:
    texts = ("" if value == "" else _cell(value) for value in row)
    return "\t".join(chain([""] * (width - len(row)), texts)).rstrip("\t") + "\n"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}" if abs(value) < 1e15 else f"{value:.0f}"
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f}"
    return " ".join(str(value).replace("\0", "").split())
