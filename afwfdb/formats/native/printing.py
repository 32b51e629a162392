"""Tables of text: aligned for people, or tab-separated for programs."""

import re
from collections.abc import Sequence

Row = list[str]

PROSE = ("Doubts", "Reason")  # the headings of columns that hold phrases
_NUMBER = re.compile(r"-|[-+]?(?:[0-9.:]+(?:e[-+]?[0-9]+)?|inf)")


def number(value: float | None, decimals: int = 2) -> str:
    """A count as it is, a measure with so many decimals, and ``-`` for what is undefined."""
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) else f"{round(value, decimals) + 0.0:.{decimals}f}"


def plain(text: str) -> str:
    """Users' text with nothing left in it that moves a cursor or splits a row."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def aligned(rows: Sequence[Row], left: int = 1) -> str:
    """Columns two spaces apart. The first `left`, and those of prose, are flush left."""
    cells = [[plain(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    sides = [
        str.ljust if place < left or name in PROSE else str.rjust
        for place, name in enumerate(rows[0] if rows else ())
    ]
    lines = (
        "  ".join(side(cell, width) for side, cell, width in zip(sides, row, widths, strict=True))
        for row in cells
    )
    return "".join(line.rstrip() + "\n" for line in lines)


def _tsv_cell(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text."""
    text = plain(text)
    return (
        "'" + text if text.lstrip()[:1] in tuple('=+-@"') and not _NUMBER.fullmatch(text) else text
    )


def tsv(rows: Sequence[Row]) -> str:
    """Tab-separated values."""
    return "".join("\t".join(map(_tsv_cell, row)) + "\n" for row in rows)
