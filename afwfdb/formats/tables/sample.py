"""The first rows of a text: where its data start, and its column names."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from afwfdb.core.errors import InputError
from afwfdb.formats.hints import Hints
from afwfdb.formats.tables import cells, separator
from afwfdb.formats.tables.cells import BLANKS, Dialect
from afwfdb.formats.tables.column import UNIT_ONLY, UNITS, Column, words_of
from afwfdb.formats.text import Block

ROWS = 32  # of one shape make a sample
_AHEAD, _AHEAD_CHARACTERS = 1 << 15, 8 << 20
_MOST_LINES = 10_000
_NAME_LINES = 6  # different lines above the data that may hold the names; a log puts messages there
_LONGEST_NAME = 5  # words
_MOST_COLUMNS = 1000
_SHAPES = (
    (re.compile(r"[-+]?\d+(?:[.,]\d+)*"), "0"),
    (re.compile(r"[^\d\s,;|:]+"), "a"),
    (re.compile(r" +"), " "),
    (re.compile(r"a(?: a)+"), "a"),
)
_BRACKETED_UNIT = re.compile(r"(?:\S+ ){0,4}\S*(?:[(\[]\w+[)\]]|_m?s)")
_UNIT_WORD = re.compile("|".join(unit.pattern for unit in UNITS.values()))


@dataclass(frozen=True)
class Sample:
    """The first data rows by column, the names above them, and the line on which they start."""

    dialect: Dialect
    columns: list[Sequence[str]]
    names: list[str]
    line: int
    lines: list[str]
    suffix: str | None  # the unit that follows the numbers themselves
    above: list[str]  # the lines before the data
    is_prose: bool  # whether the names are those of a comment or a title

    def all_columns(self) -> list[Column]:
        """Its columns with their names."""
        pairs = enumerate(zip(self.names, self.columns, strict=True))
        return [Column(index, name, column) for index, (name, column) in pairs]


def _shape(line: str) -> str:
    line = line.strip()[:2000]
    for pattern, sign in _SHAPES:
        line = pattern.sub(sign, line)
    return line


@dataclass(frozen=True)
class Opening:
    """The start of a text, and all of it again in `blocks`.

    `lines` run up to the 32nd of one shape, and decide the layout. `ahead` are those and as many
    more as came without a wait; if there was a wait, the text `is_live`.
    """

    lines: list[str]
    ahead: list[str]
    is_live: bool
    blocks: Iterator[Block]


def opening(blocks: Iterator[Block], is_ready: Callable[[], bool]) -> Opening:
    """Look at the start of a text."""
    seen, ahead = [], list[str]()
    shapes: Counter[str] = Counter()
    count, is_enough, is_live = 0, False, False
    for block in blocks:
        seen.append(block)
        ahead += block.text.split("\n", _AHEAD)[:-1]
        while not is_enough and count < len(ahead):
            shape = _shape(cells.tidy(ahead[count]))
            shapes[shape] += "0" in shape
            count += 1
            is_enough = shapes[shape] == ROWS or count == _MOST_LINES
        is_full = len(ahead) >= _AHEAD or sum(len(b.text) for b in seen[-64:]) > _AHEAD_CHARACTERS
        if is_enough and (is_full or (is_live := not is_ready())):
            break
    return Opening(ahead[:count], ahead[:_AHEAD], is_live, chain(seen, blocks))


def first_lines(blocks: Iterator[Block], count: int) -> tuple[list[str], Iterator[Block]]:
    """So many lines, however long they take to arrive, and all the text again."""
    seen, lines = [], list[str]()
    while len(lines) < count and (block := next(blocks, None)) is not None:
        seen.append(block)
        lines += block.text.split("\n", count)[:-1]
    return lines[:count], chain(seen, blocks)


def _measured(row: Sequence[str]) -> frozenset[int]:
    """Which cells hold a number or a clock time."""
    places = enumerate(row[:_MOST_COLUMNS])
    return frozenset(i for i, c in places if not math.isnan(cells.number(c)) or cells.stamp(c))


def _is_bad_row(row: Sequence[str], wanted: frozenset[int]) -> bool:
    """Whether a line above the data is a row with a bad cell, rather than names or a title."""
    good = _measured(row) & wanted
    if len(row) <= max(wanted) or good == wanted:
        return False
    bad = [row[index].strip() for index in wanted - good]
    if not good:
        return all(map(cells.MISSING.fullmatch, bad))
    return all(not cell or cells.MISSING.fullmatch(cell) or re.search(r"\d", cell) for cell in bad)


def _names(preamble: list[str], dialect: Dialect, width: int) -> tuple[list[str], bool]:
    """The column names: the last line above the data that has enough cells, with a row of units.

    With them comes whether they are prose.
    """
    units = [""] * width
    worded = dict.fromkeys(line for line in reversed(preamble) if re.search(r"\w", line))
    for line in list(worded)[:_NAME_LINES]:
        row = _header_cells(line, dialect, width)
        if not row:
            continue
        if all(map(UNIT_ONLY.fullmatch, row)) and not any(units):
            units = row
            continue
        is_comment = line.lstrip().startswith(("#", "%", "//"))
        is_prose = is_comment or (width == 1 and len(row[0].split()) > _LONGEST_NAME)
        row = list(map(_without_unit, row)) if is_prose else row
        return [" ".join(pair).strip() for pair in zip(row, units, strict=True)], is_prose
    return units, False


def _header_cells(line: str, dialect: Dialect, width: int) -> list[str]:
    """A cell for each column, or none if the line does not fit them."""
    line = cells.with_micro(line[:20_000]).strip(" ").lstrip("#%/ ")
    if dialect.separator == BLANKS:
        wide = re.split(r"\s{2,}|\t", line.strip())
        line = re.sub(r"(?<=\S) (?=[(\[]|interval)", "\xa0", line, flags=re.IGNORECASE)
        row = wide if len(wide) == width else re.findall(r'"[^"]*"|[^ \t]+', line)
    else:
        row = Dialect(dialect.separator).rows(line + "\n")[0][:width]
    return [cell.replace("\xa0", " ").strip(" \t\"'") for cell in row] if len(row) == width else []


def _without_unit(prose: str) -> str:
    """Words in a comment set no unit. One that is a column's name, ``# RR (ms)``, does."""
    if _BRACKETED_UNIT.fullmatch(prose[:200]):
        return prose
    return " ".join(word for word in prose.split() if not _UNIT_WORD.search(words_of(word)))


def take(raw: list[str], name: str, hints: Hints) -> Sample:
    """Find the table in the `opening` lines."""
    lines = cells.tidy("\n".join(raw)).split("\n")
    places = _typical(lines)
    nothing = f"{name} has no intervals: no column of numbers in its first {len(raw)} lines"
    if not places:
        raise InputError(nothing)
    typical = [lines[place] for place in places]
    suffix = _suffix(typical)
    bare = [cells.UNIT_SUFFIX.sub("", line) for line in typical] if suffix else typical
    sign = separator.choose(bare, lines[: places[0]], lines[places[0] :], name, hints)
    dialect = Dialect(sign, suffix is not None)
    rows = dialect.rows("\n".join(lines) + "\n", _MOST_COLUMNS)
    wanted = Counter(_measured(rows[place]) for place in places).most_common(1)[0][0]
    if not wanted:
        raise InputError(nothing)
    start, data = _data_rows(rows, wanted)
    columns = cells.transposed(data, 1)
    while not "".join(columns[-1]).strip():
        columns.pop()
    names, is_prose = _names(raw[:start], dialect, len(data[0] if sign == BLANKS else columns))
    names = (names + [""] * len(columns))[: len(columns)]
    return Sample(dialect, columns, names, start + 1, typical, suffix, raw[:start], is_prose)


def _typical(lines: list[str]) -> list[int]:
    """The places of the lines of the commonest shape that has a number."""
    shapes = list(map(_shape, lines))
    commonest = Counter(shape for shape in reversed(shapes) if "0" in shape).most_common(1)
    return [place for place, shape in enumerate(shapes) if commonest and shape == commonest[0][0]]


def _suffix(lines: list[str]) -> str | None:
    """The unit that follows a number on every line."""
    suffixes = [match[1].lower() for match in map(cells.UNIT_SUFFIX.search, lines) if match]
    return suffixes[0] if len(suffixes) == len(lines) else None


def _data_rows(rows: list[list[str]], wanted: frozenset[int]) -> tuple[int, list[list[str]]]:
    """Where the data start, and the rows that have numbers in all the `wanted` cells."""
    places = [place for place, row in enumerate(rows) if _measured(row) >= wanted]
    # A lone number above a table of several columns is a title.
    while len(rows[places[0]]) == 1 < len(rows[places[len(places) // 2]]):
        del places[0]
    start = places[0]
    while start and _is_bad_row(rows[start - 1], wanted):
        start -= 1
    return start, [rows[place] for place in places]
