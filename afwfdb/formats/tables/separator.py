"""What separates the cells of a table. A comma may also be decimal, or mark thousands."""

import math
import re

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.formats import leads
from afwfdb.formats.hints import Hints
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.cells import BLANKS, ONE_COLUMN
from afwfdb.formats.tables.column import RATE, TIME, UNIT_ONLY, names_intervals, words_of

_ONE_NUMBER = re.compile(r"[-+]?\d+(?:[., ]\d{3})*(?:[.,]\d+)?")
_PAIR = re.compile(r"(\d+(?:\.\d+)?)[, ](\d+(?:\.\d+)?)")
_BESIDE_QUOTES = re.compile(r'\d,"[-+]?\d[\d.,]*"|"\d[\d.,]*",[-+]?\d')  # such as 9,"1,194"
_MOSTLY = 0.85  # of the rows, since a log loses some
_TICKS = (3, 100)  # steps of a logger's clock that are no intervals, in s or in ms


def choose(typical: list[str], above: list[str], below: list[str], name: str, hints: Hints) -> str:
    """The separator of some `typical` data lines, given the other lines above and below."""
    lines = [line.strip(" \t,;|") for line in typical]
    if plain := _plain(lines):
        return plain
    if any(map(_BESIDE_QUOTES.search, above + below)) or _is_named(above, lines):
        return ","
    return _of_short_lines(lines, name, hints) or _comma_or_blanks(lines)


def _of_short_lines(lines: list[str], name: str, hints: Hints) -> str | None:
    """For lines that could each be one number."""
    bare = [line.strip('"') if line.count('"') == 2 else line for line in lines]
    if all(len(line) < 40 and _ONE_NUMBER.fullmatch(line) for line in bare):
        if _is_two_columns(lines, name, hints):
            return "," if "," in lines[0] else BLANKS
        if not any(math.isnan(cells.number(line)) for line in bare):
            return ONE_COLUMN
    return None


def _plain(lines: list[str]) -> str | None:
    """A separator that can mean nothing else. Tabs among runs of spaces only align."""
    found = next((sign for sign in "\t;|" if all(sign in line for line in lines)), None)
    is_ragged = found == "\t" and all(re.search(r"\d  +\S", line) for line in lines)
    return BLANKS if is_ragged else found


def _comma_or_blanks(lines: list[str]) -> str:
    words = [word[:60] for line in lines for word in line.split()]
    with_comma = [word for word in words if "," in word]
    is_decimal = all(re.fullmatch(r"[-+]?[\d:]+,\d+", word) for word in with_comma)
    # In "2020-01-01 23:59:41,812" the comma separates, unless another number follows.
    ends_in_clock = ":" in words[-1] and "," in words[-1]
    if with_comma and (ends_in_clock or not is_decimal or len(words) < 2 * len(lines)):
        return ","
    return BLANKS if len(words) > len(lines) else ONE_COLUMN


def _is_named(above: list[str], lines: list[str]) -> bool:
    """Whether a line such as ``time,ecg`` shows that the commas of ``4,215`` separate columns."""
    commas = {line.count(",") for line in lines}
    if any('"' in line for line in lines) or commas == {0}:
        return False
    worded = [line for line in above if "," in line and re.search(r"[^\W\d]", line)]
    return any(commas == {line.count(",")} and _is_header(line) for line in worded[-2:])


def _is_header(line: str) -> bool:
    """Whether it lists names, unlike ``RR, ms`` or ``Subject 1, RR``."""
    names = [name.strip(" \"'") for name in line.split(",")]
    if any(len(name.split()) > 3 or (name and UNIT_ONLY.fullmatch(name)) for name in names):
        return False
    words = " | ".join(map(words_of, names))
    is_known = any(map(leads.is_lead, names)) or TIME.search(words) or RATE.search(words)
    return bool(len(names) > 2 or is_known or (names_intervals(names[1]) and ", " not in line))


def _is_two_columns(lines: list[str], name: str, hints: Hints) -> bool:
    """Whether lines such as ``1,061``, ``7,812`` or ``1061 2144`` hold two numbers or one."""
    pairs = [pair.groups() for pair in map(_PAIR.fullmatch, lines) if pair]
    if hints.times or len(pairs) < len(lines):
        return False
    if (hints.column or "").isdecimal() and hints.column != "1":
        return True
    return _by_values(pairs, lines[0], name, hints)


def _by_values(pairs: list[tuple[str, ...]], line: str, name: str, hints: Hints) -> bool:
    """The same, by the values before and after the mark; `line` is the first."""
    heads, tails = zip(*pairs, strict=True)
    if any(re.match(r"0\d", tail) for tail in tails):  # only decimals start so
        return False
    first, second = np.array(pairs, dtype=float).T
    if _counts_rows(first):
        _refuse_doubt(line, tails, name, hints)
        return True
    if "." in "".join(heads):
        return bool(" " in line or _rises(first) or first.min() < 1)
    return _ticks(first, hints) or _are_two_measures(first, second, " " in line)


def _refuse_doubt(line: str, tails: tuple[str, ...], name: str, hints: Hints) -> None:
    if "," in line and not (hints.column or hints.wants_signal) and set(map(len, tails)) == {3}:
        raise InputError(
            f"{name}: {line!r} may be a row number and an interval (say --column 2), "
            "or a beat time with a decimal comma (say --times)"
        )


def _rises(values: Floats) -> bool:
    return len(values) > 3 and bool(np.all(np.diff(values) > 0))


def _counts_rows(values: Floats) -> bool:
    steps = np.diff(values)
    return len(values) > 2 and bool(steps.min() > 0 and np.mean(steps == 1) > _MOSTLY)


def _ticks(values: Floats, hints: Hints) -> bool:
    """Whether they rise evenly, as a logger's clock does from one sample to the next."""
    if len(values) < 8 or not _rises(values):
        return False
    steps = np.diff(values)
    usual = np.median(steps)
    is_even = np.mean(np.abs(steps - usual) <= max(1, usual / 4)) > _MOSTLY
    return bool(is_even and (hints.wants_signal or _TICKS[0] <= usual < _TICKS[1]))


def _are_two_measures(first: Floats, second: Floats, is_spaced: bool) -> bool:
    """Whether milliseconds stand beside another number, a heart rate or a time."""
    is_rate = len(second) > 7 and np.all((second >= 30) & (second <= 220))
    is_time = _rises(second) or (_rises(first) and second.min() >= 200)
    later = first[1:] if len(first) > 1 else first  # a time may start at 0
    return bool(later.min() >= 100 and (is_spaced or is_rate or is_time))
