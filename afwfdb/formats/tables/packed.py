"""Tables whose rows are messages or samples, each with any number of intervals, even none.

A Bluetooth strap sends a message each second, with the intervals that ended in it. An ECG logger
fills its RR column only at a beat. Such rows are rewritten as a row for each interval.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from afwfdb.formats import leads
from afwfdb.formats.hints import Hints
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.column import TIME, is_called, names_intervals, words_of
from afwfdb.formats.text import Block

_HEADER_LINES = 50
_SAMPLE_ROWS = 4096
_STRAY = 0.02  # share of the rows that may just be bad
_BRACKETED = re.compile(r"[\[({][^\])}\n]{0,400}[\])}]")
_LENGTHS = ((0.15, 5), (150, 5000))  # of an interval, in seconds and in milliseconds


def _are_intervals(words: Sequence[str]) -> bool:
    values = list(map(cells.number, words))
    return any(all(low <= value <= high for value in values) for low, high in _LENGTHS)


def _is_empty(cell: str) -> bool:
    bare = cell.strip(" [](){}")
    return not bare or cells.number(bare) == 0 or bool(cells.MISSING.fullmatch(bare))


@dataclass(frozen=True)
class Packing:
    """How rows hold their intervals.

    They stand in the cells at `places`, of `width` named ones, and if they `overflow`, in any
    further cells. A cell may list several, between `marks`.
    """

    separator: str
    header: int
    width: int
    places: tuple[int, ...]
    overflow: bool
    marks: str = " ;|/,"

    def split(self, text: str) -> list[list[str]]:
        """The cells of each line."""
        text = _BRACKETED.sub(lambda match: match[0].replace(self.separator, " "), cells.tidy(text))
        return cells.Dialect(self.separator).rows(text)

    def intervals(self, row: list[str]) -> list[str]:
        """The intervals of a row. What is no list of them stays as it is, to be judged later."""
        own = [row[place] for place in self.places if place < len(row)]
        filled = [c for c in own + row[self.width :] * self.overflow if c and not _is_empty(c)]
        words = re.findall(rf"[^\[\](){{}}'\s{self.marks}]+", " ".join(filled))
        return words if _are_intervals(words) else filled[:1]

    def unpacked(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """The text with a tab-separated row for each interval, under the names."""
        seen = 0
        for block in blocks:
            lines, origins = [], []
            for index, row in enumerate(self.split(block.text)):
                if seen + index == self.header:  # from the raw line, which may be a comment
                    row = _names(block.lines()[index], self.separator)
                    found = [row[self.places[0]]]
                else:
                    found = self.intervals(row) if seen + index > self.header else []
                for interval in found:
                    lines.append(self._line(row, interval))
                    origins.append(block.number(index) - block.line)
            seen += block.text.count("\n")
            if lines:
                yield Block(block.line, "".join(lines), origins)

    def _line(self, row: list[str], interval: str) -> str:
        row = (row + [""] * self.width)[: self.width]
        row[self.places[0]] = interval
        return "\t".join(c for place, c in enumerate(row) if place not in self.places[1:]) + "\n"


def _names(line: str, separator: str) -> list[str]:
    row = cells.Dialect(separator).rows(line[:2000].lstrip("#%/ ").rstrip(" \t,;|") + "\n")[0]
    return [cell.strip() for cell in row]


def _by_header(number: int, line: str, hints: Hints) -> tuple[Packing, list[str]] | None:
    """The packing and the names, if a line names an RR column among others."""
    separator = next((sign for sign in "\t;|," if sign in line.strip(" \t,;|")), None)
    if not separator or not re.search(r"[A-Za-z]{2}", line):
        return None
    names = _names(line, separator)
    places = [place for place, name in enumerate(names) if names_intervals(name)]
    if hints.column:
        places = [place for place in places if is_called(place, names[place], hints.column)]
    if len({words_of(names[place]).strip() for place in places}) != 1:
        return None
    return Packing(
        separator, number, len(names), tuple(places), places[-1] == len(names) - 1
    ), names


def packing_of(lines: Sequence[str], hints: Hints) -> Packing | None:
    """How the first lines of a table pack their intervals; None if there is one in each row."""
    headers = (_by_header(n, lines[n], hints) for n in reversed(range(len(lines[:_HEADER_LINES]))))
    if hints.wants_signal or hints.times or (found := next(filter(None, headers), None)) is None:
        return None
    packing, names = found
    wants_intervals = hints.column or hints.unit or hints.times is False
    if any(map(leads.says_ecg, names)) and not wants_intervals:
        return None
    return _borne_out(packing, names, lines[packing.header + 1 :][:_SAMPLE_ROWS])


def _borne_out(packing: Packing, names: Sequence[str], lines: Sequence[str]) -> Packing | None:
    """The packing, if the rows under the names need it."""
    rows = [row for row in packing.split("\n".join([*lines, ""])) if "".join(row).strip()]
    own = [row[packing.places[0]].strip() for row in rows if len(row) > packing.places[0]]
    # A comma that is decimal anywhere lists nothing, and cells that every row has are columns.
    if packing.separator != "," or any(map(_has_decimal_comma, own)):
        packing = replace(packing, marks=packing.marks.replace(",", ""))
    counts = [len(packing.intervals(row)) for row in rows]
    if not any(counts) or (len(set(counts)) < 2 and not re.search(r"[\[ ;|]", "".join(own))):
        return None
    return packing if "[" in "".join(own) or _is_uneven(counts, names) else None


def _has_decimal_comma(cell: str) -> bool:
    return "," in cell and not _are_intervals(cell.split(",")) and cells.number(cell) > 0


def _is_uneven(counts: list[int], names: Sequence[str]) -> bool:
    """Whether more rows have several intervals, or none, than a few bad lines would explain."""
    stray, empty = _STRAY * len(counts), counts.count(0)
    is_timed = any(TIME.search(words_of(name)) for name in names)
    is_sparse = 2 * empty > len(counts) or (is_timed and empty > max(stray, 2))
    return is_sparse or sum(count > 1 for count in counts) > stray
