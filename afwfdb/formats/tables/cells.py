"""Lines to cells, and cells to numbers and clock times."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest
from operator import methodcaller

import numpy as np

from afwfdb.core.arrays import Floats

BLANKS = " "  # as a separator, any run of white space
ONE_COLUMN = "\n"
DAY = 86400
_LARGEST = 1e19  # nanoseconds since 1970 are under this
_HELD = "\ue000"  # stands for a separator inside quotes

_SHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]{3,8}[!?])"  # such as #DIV/0!: a bad cell, and no remark
MISSING = re.compile(
    rf"{_SHEET_ERROR}|[-+]?(?:nan|inf|infinity|n/?a|null|none|-+|\?)", re.IGNORECASE
)
_REMARK = re.compile(
    rf"^[ \t\"]*(?!{_SHEET_ERROR})(?:#|%|//).*|[ \t](?!{_SHEET_ERROR})#[ A-Za-z].*", re.MULTILINE
)
_QUOTED = re.compile(r'"([^"\n]*)"')
_GROUP_SPACE = re.compile(r"(?<=\d)['’\xa0\u202f\u2009](?=\d{3})")
_ODD_SIGNS = str.maketrans(
    "\xa0\u202f\u2009\u3000−，；٫．－", "    -,;..-", "\u200b\u200e\u200f\u061c"
)
_DATE_GAP = re.compile(
    r"(?<=\d[-/.]\d\d) (?=\d\d?:)|(?<=[-/.]\d{4}) (?=\d\d?:)|(?<=\d) (?=[AP]M\b)"
)
_ZONE_GAP = re.compile(r"(?<=:\d\d) (?=[-+]\d\d:?\d\d\b|UTC\b)")
_RDANN_CLOCK = re.compile(r"^\[[^\]\n]{1,40}\]", re.MULTILINE)
UNIT_SUFFIX = re.compile(r"(?<=\d) ?(ms|msec|s|sec)\b", re.IGNORECASE)

GROUPED = re.compile(r"[1-9]\d?[., ]\d{3}")
_GROUPS = re.compile(r"[-+]?(?!\d{3} \d{3}$)\d{1,3}([., ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CLOCK = re.compile(
    r"(?:(?P<y>\d{4})[-/](?P<mo>\d\d?)[-/](?P<d>\d\d?)[T ]"
    r"|(?P<date>\d\d?[-/.]\d\d?[-/.]\d{2,4})[T ])?"
    r"(?:(?P<h>\d{1,6}):)?(?P<m>\d{1,6}):(?P<s>\d\d?(?:[.,]\d{1,9})?)"
    r"(?:[T ]?(?P<half>[AP]M))?[T ]?(?:Z|UTC|(?P<zh>[-+]\d\d):?(?P<zm>\d\d))?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WORDED_DATES = (  # 15-Jan-2020 and Jan 15, 2020, before a time
    re.compile(r"(?P<d>\d\d?)\.?[-/ ]?(?P<mo>[^\W\d]{3,9})\.?[-/ ]?(?P<y>\d{4}|\d\d),?[T :]"),
    re.compile(r"(?P<mo>[^\W\d]{3,9})\.?[-/ ](?P<d>\d\d?),?[-/ ](?P<y>\d{4}),?[T ]"),
)
# What µV becomes when it is written in one encoding and read in another.
_GARBLED_MICRO = re.compile(r"(?:Âµ|Î¼|ƒÊ|¦Ì|¥ì|£g|ï¿½|[æì?]|\ufffd+|[µμ] )V|㎶")
_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,6})?", re.ASCII)


def tidy(text: str) -> str:
    """Text without remarks and typographic spaces. The lines stay in number."""
    if not text.isascii():
        text = text.translate({0xFF10 + digit: str(digit) for digit in range(10)})
    if not text.isascii() or "'" in text:
        text = _GROUP_SPACE.sub("", text).translate(_ODD_SIGNS)
    return _REMARK.sub("", text) if "#" in text or "%" in text or "//" in text else text


def with_micro(text: str) -> str:
    """A line of names or units, with ``µV`` for whatever an encoding has made of that."""
    return _GARBLED_MICRO.sub("µV", text)


@dataclass(frozen=True)
class Dialect:
    """How the lines of a table are cut into cells."""

    separator: str
    unit_suffix: bool = False

    def rows(self, text: str, width: int = -1) -> list[list[str]]:
        """The cells of each line of `tidy` text. Any beyond `width` stay together as one."""
        separator = self.separator
        if self.unit_suffix:
            text = UNIT_SUFFIX.sub("", text)
        if separator == BLANKS and ":" in text:
            text = _RDANN_CLOCK.sub("[]", _ZONE_GAP.sub("T", _DATE_GAP.sub("T", text)))
        if '"' in text:
            text = _QUOTED.sub(lambda match: match[1].replace(separator, _HELD), text)
        lines = text.split("\n")[:-1]
        if separator == ONE_COLUMN:
            lines = list(map(methodcaller("strip", " \t,;|"), lines))
        rows = list(
            map(methodcaller("split", None if separator == BLANKS else separator, width), lines)
        )
        if _HELD in text:
            return [[cell.replace(_HELD, separator) for cell in row] for row in rows]
        return rows


def transposed(rows: Sequence[Sequence[str]], width: int) -> list[Sequence[str]]:
    """At least `width` columns; a short row has empty cells."""
    found: list[Sequence[str]] = list(zip_longest(*rows, fillvalue=""))
    return found + [[""] * len(rows)] * (width - len(found))


def number(cell: str) -> float:
    """The value of a cell with a decimal point or comma, perhaps in groups of three; or NaN."""
    cell = cell.strip().removeprefix("'")
    if len(cell) > 40:
        return math.nan
    if (groups := _GROUPS.fullmatch(cell)) and (
        groups[1] == " " or not cell[groups.end(1) :].isdigit()
    ):
        cell = cell.replace(groups[1], "")
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return math.nan
    return value if abs(value) < _LARGEST else math.nan


def numbers(cells: Sequence[str]) -> Floats:
    """`number` of each cell, at array speed when all are plain."""
    try:
        values = np.array("\n".join(cells).replace(",", ".").split("\n"), dtype=np.float64)
    except ValueError:
        return np.array([number(cell) for cell in cells])
    short = np.fromiter(map(len, map(str.strip, cells)), np.int64, len(cells)) <= 40
    return np.where(short & (np.abs(values) < _LARGEST), values, np.nan)


def ungrouped(cells: Sequence[str]) -> Floats:
    """The values of cells in which a point or comma can only mark thousands."""
    return numbers([re.sub(r"[.,](?=\d{3}\b)", "", cell) for cell in cells])


@dataclass(frozen=True)
class Stamp:
    """A clock reading: seconds since 1970 (UTC) if `dated`, else since midnight or the start."""

    seconds: float
    dated: bool
    of_day: bool
    zone: int  # seconds east of UTC


def stamp(cell: str) -> Stamp | None:
    """Read ``5:48.9``, ``23:57:01``, ``15-Jan-2020 23:57`` or ``2020-01-01 23:57:01 +0100``.

    A date such as 01/02/2020 could be read two ways, so only its time of day is used.
    """
    cell = cell.strip().strip("'[]")
    match = _CLOCK.fullmatch(cell) or _CLOCK.fullmatch(_in_figures(cell))
    if match is None:
        return None
    seconds = _time_of(match)
    if not match["y"]:
        is_of_day = match["date"] or match["half"] or int(match["h"] or 0)
        return Stamp(seconds, False, bool(is_of_day), 0)
    try:
        days = (date(int(match["y"]), int(match["mo"]), int(match["d"])) - date(1970, 1, 1)).days
    except ValueError:
        return None
    zone = 3600 * int(match["zh"]) + 60 * int(match["zh"][0] + match["zm"]) if match["zh"] else 0
    return Stamp(seconds + DAY * days - zone, True, True, zone)


def _in_figures(cell: str) -> str:
    """A month's name as its number. A foreign name or a short year leaves the date unknown."""
    match = _WORDED_DATES[0].match(cell) or _WORDED_DATES[1].match(cell)
    if match is None:
        return cell
    month, time = match["mo"][:3].lower(), cell[match.end() :].lstrip()
    if month not in _MONTHS or len(match["y"]) < 4:
        return f"0/0/00 {time}"
    return f"{match['y']}-{_MONTHS.index(month) + 1}-{match['d']} {time}"


def _time_of(match: re.Match[str]) -> float:
    """The seconds on the clock. After a date, two numbers are hours and minutes."""
    hours, minutes, seconds = int(match["h"] or 0), int(match["m"]), number(match["s"])
    if match["h"] is None and (match["y"] or match["date"]):
        hours, minutes, seconds = minutes, int(seconds), 0.0
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"] == "PM")
    return seconds + 3600 * hours + 60 * minutes


def stamps(cells: Sequence[str]) -> Floats:
    """The seconds of each cell's `stamp`, or NaN."""
    if all(map(_ISO.fullmatch, cells)):
        with suppress(ValueError):
            return np.array(cells, dtype="datetime64[us]").astype(np.int64) / 1e6
    return np.array([found.seconds if (found := stamp(cell)) else np.nan for cell in cells])
