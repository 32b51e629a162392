"""What one column of a sample looks like, by its name and by its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.layout import COARSE, EXACT, Timeline

SECONDS = (0.2, 3.0)  # a median interval in this range is in seconds
# Whole numbers under 450 may as well be samples at 360 Hz or less, or heart rates.
MILLISECONDS = (450, 3000)
_ENOUGH = 200  # cells to know the form of a column by
_ROUNDING = 0.0051  # seconds by which times with two decimals may be off

INTERVAL = re.compile(r"\b(r ?ri?s?|ibis?|n ?ni?|p ?pi?|inter ?beat|r to r)(intervals?|ms|data)?\b")
WEAKLY_INTERVAL = re.compile(r"\binterval")
DERIVED = re.compile(r"\b(mean|avg|sd|std|delta|diff|count|index|flag|status|quality|error)\b|Δ")
RATE = re.compile(r"\b(hr|bpm|heart ?rate|pulse|puls|herzfrequenz)\b|^rate\b")
TIME = re.compile(r"\b(t|time|timestamp|elapsed|zeit|sample|samples|since|date|offset)\b")
UNITS = {
    "ms": re.compile(r"\b(\w*rr|ibi)?(ms|msec|millis|milli ?seconds?)\b"),
    "s": re.compile(r"\b(s|sec|secs|seconds?)\b"),
    "samples": re.compile(r"\bsamples?\b"),
}
UNIT_ONLY = re.compile(
    r"[(\[]?(?:ms(?:ecs?)?|s|secs?|seconds|min(?:ute)?s?|hours|bpm|samples|h?h:mm:ss\S*|-|"
    r"(?:[muµμ]|milli|micro)?V(?:olts?)?)?[)\]]?",
    re.IGNORECASE,
)
_IN_GROUPS = re.compile(r"\s*(?:(?:0|[1-9]\d{0,2}(?:[.,]\d{3})*)\s*)?")
# Measures of variability, by their letters and digits alone.
_SUMMARY = re.compile(
    r"sdnn|sdann|sdsd|sdrr|rmssd|p?(nn|rr)[25]0|(mean|avg?|average|median)(nn|rr|ibi)|lfhf|"
    r"(nn|rri?|ibi)(mean|avg|average|median)|^sd[12]$|^(v?lf|hf)(power|ms2?|nu)?$"
)


def words_of(name: str) -> str:
    """A column's name as words in lower case."""
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=RR)(?=[A-Z][a-z])|(?<=IBI)(?=[A-Z][a-z])", " ", name[:200]
    )
    return re.sub(r"[\W\d_]+", " ", spaced).lower().replace("δ", " Δ ")


def is_summary(name: str) -> bool:
    """Whether a column is named like a measure over many intervals, such as SDNN."""
    return bool(_SUMMARY.search(re.sub(r"[\W_]", "", name[:200].lower())))


def names_intervals(name: str) -> bool:
    """Whether a column is named like the intervals themselves."""
    words = words_of(name)
    return bool(INTERVAL.search(words)) and not (DERIVED.search(words) or is_summary(name))


@dataclass(frozen=True, eq=False)
class Column:
    """A column, with its place from 0 and the name above it."""

    index: int
    name: str
    cells: Sequence[str]

    @cached_property
    def words(self) -> str:
        return words_of(self.name)

    @cached_property
    def is_clock(self) -> bool:
        first = self.cells[:_ENOUGH]
        return 2 * sum(cells.stamp(cell) is not None for cell in first) > len(first)

    @cached_property
    def values(self) -> Floats:
        return self.timeline(None if self.is_clock else 1).seconds(self.cells)

    @cached_property
    def is_grouped(self) -> bool:
        """Whether it holds times with thousands marks: ``422``, ``1,203``, ``1,881``."""
        first = self.cells[:_ENOUGH]
        is_unlike = sum(not _IN_GROUPS.fullmatch(cell) for cell in first) > len(first) // 20
        if is_unlike or not re.search("[.,]", "".join(self.cells)):
            return False
        # Which reading rises more often? If both do, a name with ms decides.
        plain, grouped = (
            np.sum(np.diff(read(self.cells)) > 0) for read in (cells.numbers, cells.ungrouped)
        )
        is_better = grouped > plain or (grouped == plain and UNITS["ms"].search(self.words))
        return bool(is_better and grouped >= 0.85 * max(len(self.cells) - 1, 3))

    def timeline(
        self, scale: float | None, tolerance: float = EXACT, marks_start: bool = False
    ) -> Timeline:
        """It as a column of times."""
        return Timeline(self.index, scale, tolerance, marks_start, self.is_grouped)

    @cached_property
    def known(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def is_numeric(self) -> bool:
        return 2 * len(self.known) > len(self.cells)

    @property
    def is_whole(self) -> bool:
        return bool(np.all(self.known % 1 == 0))

    @cached_property
    def step(self) -> float:
        """The usual increase from row to row of a column that grows; else 0."""
        steps = np.diff(self.known)
        return float(np.median(steps)) if len(steps) and np.mean(steps > 0) >= 0.85 else 0.0

    @property
    def is_counter(self) -> bool:
        return self.is_whole and self.step == 1 and not self.is_clock

    @property
    def is_code(self) -> bool:
        """Whether it holds only small whole numbers, as a flag does."""
        return self.is_whole and bool(self.known.max() < 20)

    @property
    def is_measure(self) -> bool:
        """Whether it could measure each beat, rather than be a clock or sum many up."""
        return not (self.is_clock or DERIVED.search(self.words) or is_summary(self.name))

    @property
    def looks_like_times(self) -> bool:
        """Whether it grows by steps that could be intervals, and further than intervals would."""
        if self.is_clock or self.step < (30 if self.is_whole else SECONDS[0]):
            return self.is_clock
        first, last = self.known[0], self.known[-1]
        is_far = last > (MILLISECONDS if self.is_whole else SECONDS)[1] or last > 2 * first
        return bool(TIME.search(self.words) or first == 0 or (len(self.known) > 3 and is_far))

    @property
    def label(self) -> str:
        return f"{self.index + 1} ({self.name[:40]})" if self.name else str(self.index + 1)


def ask(name: str, what: str, columns: Sequence[Column]) -> InputError:
    """The error that has the user choose among some columns."""
    listed = ", ".join(column.label for column in columns[:12])
    return InputError(f"{name}: {what}; choose with --column from: {listed}")


def is_called(index: int, name: str, wanted: str) -> bool:
    """Whether --column could mean this one, by its number from 1 or the start of its name."""
    wanted = wanted.strip().casefold()
    return wanted == str(index + 1) or bool(
        re.match(rf"{re.escape(wanted)}(\b|$)", name.casefold())
    )


def named_column(columns: Sequence[Column], wanted: str, name: str) -> Column:
    """The column that --column means."""
    exact = wanted.strip().casefold()
    found = [c for c in columns if exact == str(c.index + 1)]
    found = found or [c for c in columns if exact == c.name.casefold()]
    found = found or [c for c in columns if is_called(c.index, c.name, wanted)]
    if len(found) != 1:
        raise ask(name, f"no single column of numbers is called {wanted!r}", columns)
    return found[0]


def fit_timeline(column: Column, seconds: Floats, own_scale: float) -> Timeline | None:
    """How a column keeps time with some intervals, if it does."""
    steps = np.diff(column.values)
    if column.is_clock:
        steps = np.where(steps < -cells.DAY / 2, steps + cells.DAY, steps)
    scales = [None] if column.is_clock else [1, 1e-3, own_scale, 1e-6, 1e-9, 60]
    if not len(steps) or np.mean(steps >= 0) < 0.85:
        return None
    return _exact_fit(column, steps, seconds, scales) or _coarse_fit(column, steps, seconds, scales)


def _exact_fit(
    column: Column, steps: Floats, seconds: Floats, scales: Sequence[float | None]
) -> Timeline | None:
    """Its steps are the intervals, be it those that end in each row or those that start there."""
    shares = {
        column.timeline(scale, EXACT, marks_start): np.mean(
            np.abs(steps * (scale or 1) - rr) < _ROUNDING
        )
        for scale in scales
        for marks_start, rr in ((False, seconds[1:]), (True, seconds[:-1]))
    }
    best = max(shares, key=lambda timeline: shares[timeline])
    is_whole_seconds = best.scale in (1, None) and column.is_whole
    return best if shares[best] >= 0.4 and not is_whole_seconds else None


def _coarse_fit(
    column: Column, steps: Floats, seconds: Floats, scales: Sequence[float | None]
) -> Timeline | None:
    """Its steps add up to about as much as the intervals, as the stamps of messages do."""
    for scale in scales if column.is_clock or TIME.search(column.words) or column.step else ():
        # A dropout in the sample must not hide that the other rows keep pace.
        usual = steps * (scale or 1) - seconds[1:] <= COARSE
        if (
            usual.mean() > 0.5
            and 0.7 < steps[usual].sum() * (scale or 1) / seconds[1:][usual].sum() < 1.4
        ):
            return column.timeline(scale, COARSE)
    return None
