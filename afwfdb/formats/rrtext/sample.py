"""The first rows of a text: its separator, where its data start, and its column names."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from afwfdb.errors import InputError
from afwfdb.formats.rrtext import cells
from afwfdb.formats.rrtext.cells import BLANKS, ONE_COLUMN, Dialect
from afwfdb.formats.text import Block

ROWS = 32  # of one shape make a sample
_MOST_LINES = 10_000
_MOST_COLUMNS = 1000
_SHAPES = (
    (re.compile(r"[-+]?\d+(?:[.,]\d+)*"), "0"),
    (re.compile(r"[^\d\s,;|:]+"), "a"),
    (re.compile(r" +"), " "),
    (re.compile(r"a(?: a)+"), "a"),
)
_ONE_NUMBER = re.compile(r"[-+]?\d+(?:[., ]\d{3})*(?:[.,]\d+)?")
_UNIT_ONLY = re.compile(r"[(\[]?(?:ms|msec|s|sec|bpm|samples|hh:mm:ss\S*|-)?[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Sample:
    """The first data rows by column, the names above them, and the line on which they start."""

    dialect: Dialect
    columns: list[Sequence[str]]
    names: list[str]
    line: int
    lines: list[str]
    suffix: str | None  # the unit that follows the numbers themselves


def _shape(line: str) -> str:
    line = line.strip()[:2000]
    for pattern, sign in _SHAPES:
        line = pattern.sub(sign, line)
    return line


def opening(blocks: Iterator[Block]) -> tuple[list[str], Iterator[Block]]:
    """The lines up to the 32nd of one shape, and all the text again."""
    seen, lines = [], []
    shapes: Counter[str] = Counter()
    for block in blocks:
        seen.append(block)
        for line in block.lines():
            lines.append(line)
            shape = _shape(cells.tidy(line))
            shapes[shape] += "0" in shape
            if shapes[shape] == ROWS or len(lines) == _MOST_LINES:
                return lines, chain(seen, blocks)
    return lines, iter(seen)


def _counts_up(lines: list[str]) -> bool:
    """Whether each line starts with the number after that of the line before."""
    leads = [re.split(r"[, ]", line) for line in lines]
    if len(lines) < 3 or not all(len(lead) == 2 and lead[0].isdecimal() for lead in leads):
        return False
    return all(int(lead[0]) == int(leads[0][0]) + row for row, lead in enumerate(leads))


def _separator(lines: list[str], name: str, column: str | None, times: bool | None) -> str:
    """Chosen from typical data lines. A comma may also be decimal, or mark thousands."""
    lines = [line.strip(" \t,;|") for line in lines]
    bare = [line.strip('"') if line.count('"') == 2 else line for line in lines]
    for separator in "\t;|":
        if all(separator in line for line in lines):
            ragged = separator == "\t" and all(re.search(r"\d  +\S", line) for line in lines)
            return BLANKS if ragged else separator
    if all(len(line) < 40 and _ONE_NUMBER.fullmatch(line) for line in bare):
        mark = "," if "," in lines[0] else BLANKS
        tails = [re.split("[, ]", line)[-1] for line in bare]
        if bare != lines or times or any(tail.startswith("0") for tail in tails):
            return ONE_COLUMN
        if not _counts_up(bare):
            is_pair = all(re.fullmatch(r"\d{3,}[, ]\d{3,4}|0[, ]\d+", line) for line in bare[1:])
            leads = [cells.number(re.split("[, ]", line)[0]) for line in bare]
            is_timed = is_pair and len(bare) > 2 and leads == sorted(set(leads))
            return (
                mark if is_timed or ((column or "").isdecimal() and column != "1") else ONE_COLUMN
            )
        if mark == "," and column is None and {len(tail) for tail in tails} == {3}:
            raise InputError(
                f"{name}: {bare[0]!r} may be a row number and an interval (say --column 2), "
                "or a beat time with a decimal comma (say --times)"
            )
        return mark
    words = [word for line in lines for word in line.split()]
    with_comma = [word for word in words if "," in word]
    is_decimal = all(re.fullmatch(r"[-+]?[\d:]+,\d+", word[:60]) for word in with_comma)
    if with_comma and not (is_decimal and len(words) >= 2 * len(lines)):
        return ","
    return BLANKS if len(words) > len(lines) else ONE_COLUMN


def _measured(row: Sequence[str]) -> frozenset[int]:
    """Which cells hold a number or a clock time."""
    places = enumerate(row[:_MOST_COLUMNS])
    return frozenset(i for i, c in places if not math.isnan(cells.number(c)) or cells.stamp(c))


def _names(preamble: list[str], dialect: Dialect, width: int) -> list[str]:
    """The column names: the last line above the data that has enough cells, with a row of units."""
    units = [""] * width
    for line in [line for line in preamble if re.search(r"\w", line)][:-4:-1]:
        line = line[:20_000].strip(" ").lstrip("#%/ ")
        if dialect.separator == BLANKS:
            wide = re.split(r"\s{2,}|\t", line.strip())
            line = re.sub(r"(?<=\S) (?=[(\[]|interval)", "\xa0", line, flags=re.IGNORECASE)
            row = wide if len(wide) == width else re.findall(r'"[^"]*"|[^ \t]+', line)
        else:
            row = Dialect(dialect.separator).rows(line + "\n")[0]
        row = [cell.replace("\xa0", " ").strip(' \t"') for cell in row]
        if len(row) < width or (dialect.separator == BLANKS and len(row) > width):
            continue
        if all(_UNIT_ONLY.fullmatch(cell) for cell in row) and not any(units):
            units = row
            continue
        return [f"{cell} {unit}".strip() for cell, unit in zip(row[:width], units, strict=False)]
    return units[:width]


def take(raw: list[str], name: str, column: str | None, times: bool | None) -> Sample:
    """Find the table in the `opening` lines."""
    lines = cells.tidy("\n".join(raw)).split("\n")
    shapes = [_shape(line) for line in lines]
    counts = Counter(shape for shape in reversed(shapes) if "0" in shape)
    if counts:
        commonest = counts.most_common(1)[0][0]
        typical = [line for line, shape in zip(lines, shapes, strict=True) if shape == commonest]
        suffixes = [match[1].lower() for match in map(cells.UNIT_SUFFIX.search, typical) if match]
        suffix = suffixes[0] if len(suffixes) == len(typical) else None
        bare = [cells.UNIT_SUFFIX.sub("", line) if suffix else line for line in typical]
        dialect = Dialect(_separator(bare, name, column, times), suffix is not None)
        rows = dialect.rows("\n".join(lines) + "\n", _MOST_COLUMNS)
        measured = list(map(_measured, rows))
        usual = Counter(m for m, shape in zip(measured, shapes, strict=True) if shape == commonest)
        if wanted := usual.most_common(1)[0][0]:
            data = [index for index, found in enumerate(measured) if found >= wanted]
            # A lone number above a table of several columns is a title.
            while len(rows[data[0]]) == 1 < len(rows[data[len(data) // 2]]):
                del data[0]
            columns = cells.transposed([rows[index] for index in data], 1)
            while not any(cell.strip() for cell in columns[-1]):
                columns.pop()
            width = len(rows[data[0]]) if dialect.separator == BLANKS else len(columns)
            names = _names(raw[: data[0]], dialect, width) + [""] * len(columns)
            return Sample(dialect, columns, names[: len(columns)], data[0] + 1, typical, suffix)
    raise InputError(f"{name} has no intervals: no column of numbers in its first {len(raw)} lines")
