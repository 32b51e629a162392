"""What the columns of a sample mean. Where two readings are likely, it asks for an option."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from afwfdb.errors import InputError
from afwfdb.formats import rhythmstream
from afwfdb.formats.codes import BEATS, MNEMONICS
from afwfdb.formats.rrtext import Hints, cells
from afwfdb.formats.rrtext.sample import Sample
from afwfdb.formats.times import Clock
from afwfdb.values import Floats

SECONDS = (0.2, 3.0)  # a median interval in this range is in seconds
# Whole numbers under 450 may as well be samples at 360 Hz or less, or heart rates.
MILLISECONDS = (450, 3000)
EPOCH = 1e8  # seconds from which a time counts from 1970
_EXACT, _COARSE = 0.1, 1.5  # seconds by which a time column may disagree with the intervals

_INTERVAL = re.compile(r"\b(r ?ri?s?|ibis?|n ?ni?|p ?pi?|inter ?beat|r to r)(intervals?|ms)?\b")
_WEAKLY_INTERVAL = re.compile(r"\binterval")
_DERIVED = re.compile(r"\b(mean|avg|sd|std|delta|diff|count|index|flag|status|quality|error)\b|Δ")
_RATE = re.compile(r"\b(hr|bpm|heart ?rate|pulse|puls|herzfrequenz)\b|^rate\b")
_TIME = re.compile(r"\b(t|time|timestamp|elapsed|zeit|sample|samples|since|date|offset)\b")
_UNITS = {
    "ms": re.compile(r"\b(\w*rr|ibi)?(ms|msec|millis|milli ?seconds?)\b"),
    "s": re.compile(r"\b(s|sec|secs|seconds?)\b"),
    "samples": re.compile(r"\bsamples?\b"),
}
_RDANN_X = re.compile(r"\s*(?:[\d.]{1,20}\s+){3}\S{1,20}(?:\s+-?\d{1,4}){3}(?:\s.*)?")


@dataclass(frozen=True)
class Timeline:
    """A column of times. `scale` is seconds per unit, or None for clock readings."""

    column: int
    scale: float | None
    tolerance: float = _EXACT
    marks_start: bool = False

    @property
    def is_exact(self) -> bool:
        """Whether it gives the time of the beat, rather than of a message about it."""
        return self.tolerance == _EXACT

    def seconds(self, column: Sequence[str]) -> Floats:
        """Its cells in seconds, NaN where unreadable."""
        return cells.stamps(column) if self.scale is None else cells.numbers(column) * self.scale


@dataclass(frozen=True)
class Layout:
    """How to read every row. With no `intervals` column, the timeline holds the beats.

    `origin` is the reading of the timeline at sample 0, and `start` the clock then.
    """

    intervals: int | None
    unit: str
    timeline: Timeline | None
    types: int | None = None
    labels: int | None = None  # the column of rdann's rhythm labels
    skip_first: bool = False
    maybe_grouped: bool = False  # "1.061" reads alike as s and as ms, and "653" may follow
    origin: float = 0.0
    start: Clock | None = None


def unit_seconds(unit: str, fs: float | None) -> float:
    """The seconds in one of a unit."""
    return 1 / fs if unit == "samples" and fs else {"s": 1, "ms": 0.001}[unit]


def lengths(column: Sequence[str], unit: str, maybe_grouped: bool) -> Floats:
    """Intervals in their unit. In milliseconds, ``1,061`` and ``1.061`` mean 1061."""
    values = cells.numbers(column)
    if unit == "ms":
        rows = [
            i
            for i in np.flatnonzero(values < 20).tolist()
            if cells.GROUPED.fullmatch(column[i].strip())
        ]
        values[rows] *= 1000
    elif maybe_grouped:
        rows = [
            i
            for i in np.flatnonzero(values >= 200).tolist()
            if re.fullmatch(r"\d{3}", column[i].strip())
        ]
        values[rows] /= 1000
    return values


@dataclass(frozen=True)
class _Column:
    index: int
    name: str
    cells: Sequence[str]

    @cached_property
    def words(self) -> str:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=RR)(?=In)", " ", self.name[:200])
        return re.sub(r"[\W\d_]+", " ", spaced).lower().replace("δ", " Δ ")

    @cached_property
    def is_clock(self) -> bool:
        return 2 * sum(cells.stamp(cell) is not None for cell in self.cells) > len(self.cells)

    @cached_property
    def values(self) -> Floats:
        return cells.stamps(self.cells) if self.is_clock else cells.numbers(self.cells)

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
    def looks_like_times(self) -> bool:
        """Whether it grows by steps that could be intervals. Two rising values prove nothing."""
        if len(self.known) < 4 and not (_TIME.search(self.words) or self.known[0] == 0):
            return self.is_clock
        return self.is_clock or self.step >= (30 if self.is_whole else SECONDS[0])

    @property
    def label(self) -> str:
        return f"{self.index + 1} ({self.name[:40]})" if self.name else str(self.index + 1)


class _Inference:
    """The steps from a sample to its layout."""

    def __init__(self, sample: Sample, name: str, hints: Hints) -> None:
        self.sample, self.name, self.hints = sample, name, hints
        pairs = enumerate(zip(sample.names, sample.columns, strict=True))
        self.all = [_Column(index, title, column) for index, (title, column) in pairs]
        self.numeric = [column for column in self.all if column.is_numeric]

    def layout(self) -> Layout:
        if self.hints.column is None and (layout := self._rdann()):
            return layout
        column = self._named_by_user() if self.hints.column else self._choose()
        types = self._types(column)
        named = bool(_INTERVAL.search(column.words)) and not _TIME.search(column.words)
        if self.hints.times or (self.hints.times is None and column.looks_like_times and not named):
            self._refuse_lost_intervals(column)
            unit = "s" if column.is_clock else self._unit(column, column.step, "steps")
            scale = None if column.is_clock else unit_seconds(unit, self.hints.fs)
            return self._anchored(Layout(None, unit, Timeline(column.index, scale), types), 0)
        if column.is_clock:
            raise InputError(f"{self.name}: column {column.label} holds clock times, not intervals")
        texts = [cell.strip() for cell in column.cells]
        grouped = [bool(cells.GROUPED.fullmatch(text)) for text in texts]
        mixed = any(grouped) and all(
            g or (len(t) == 3 and t.isdecimal()) for g, t in zip(grouped, texts, strict=True)
        )
        is_ms = (mixed and not all(grouped)) or self._stated_unit(column) == "ms"
        typical = float(np.nanmedian(lengths(texts, "ms" if is_ms else "s", False)))
        unit = self._unit(column, typical, "values", is_ms)
        seconds = lengths(texts, unit, False) * unit_seconds(unit, self.hints.fs)
        timeline = self._timeline(column, seconds)
        layout = Layout(column.index, unit, timeline, types)
        layout = replace(layout, maybe_grouped=all(grouped) and not self._stated_unit(column))
        if timeline is None:
            return layout
        layout = self._anchored(layout, 0 if timeline.marks_start else float(seconds[0]))
        # The first line of ann2rr runs from the start of the record, not from a beat.
        first = timeline.seconds(self.all[timeline.column].cells[:1])[0]
        from_zero = abs(first - (0 if timeline.marks_start else seconds[0])) < 0.001
        bare = self.sample.line == 1 and all(c.is_numeric or self._is_types(c) for c in self.all)
        like_ann2rr = types is not None or timeline.marks_start == (timeline.column < column.index)
        is_ann2rr = bare and like_ann2rr and self.sample.dialect.separator == "\t"
        return replace(layout, skip_first=bool(is_ann2rr and from_zero))

    def _refuse_lost_intervals(self, times: _Column) -> None:
        """Time stamps beside an empty RR column are not the times of beats."""
        if self.hints.times or self.hints.column:
            return
        for column in self.all:
            is_other = column is not times or re.search(r"[,;\t]", column.name)
            if (
                is_other
                and _INTERVAL.search(column.words)
                and not (column.is_numeric and column is not times)
            ):
                raise InputError(
                    f"{self.name}: its RR column has no numbers; if column {times.index + 1} "
                    "holds the times of the beats, say --times"
                )

    def _rdann(self) -> Layout | None:
        lines, fs = self.sample.lines, self.hints.fs
        if all(map(_RDANN_X.fullmatch, lines)) and len(self.all) > 3 and not self.all[3].is_numeric:
            return Layout(None, "s", Timeline(0, 1), types=3, labels=7)
        matches = [rhythmstream.LINE.fullmatch(line) for line in lines]
        if not all(match and ":" in match["time"] for match in matches) or self.all[2:3] == []:
            return None
        if not any(cell in BEATS for cell in self.all[2].cells):
            raise InputError(f"{self.name} lists annotations, but no beats")
        if fs:
            return Layout(None, "samples", Timeline(1, 1 / fs), types=2, labels=6)
        if not self.all[0].is_clock:
            raise InputError(f"{self.name} has no elapsed times; use rdann -e, or give -F")
        return Layout(None, "s", Timeline(0, None), types=2, labels=6)

    def _ask(self, what: str, columns: Sequence[_Column]) -> InputError:
        listed = ", ".join(column.label for column in columns[:12])
        return InputError(f"{self.name}: {what}; choose with --column from: {listed}")

    def _named_by_user(self) -> _Column:
        wanted = (self.hints.column or "").strip().casefold()
        found = [c for c in self.numeric if wanted == str(c.index + 1)]
        found = found or [c for c in self.numeric if wanted == c.name.casefold()]
        found = found or [
            c for c in self.numeric if re.match(rf"{re.escape(wanted)}\b", c.name.casefold())
        ]
        if len(found) != 1:
            raise self._ask(
                f"no single column of numbers is called {self.hints.column!r}", self.numeric
            )
        return found[0]

    def _choose(self) -> _Column:
        usable = [c for c in self.numeric if not c.is_counter] or self.numeric
        measures = [c for c in usable if not (c.is_clock or _DERIVED.search(c.words))]
        for pattern in (_INTERVAL, _WEAKLY_INTERVAL) if not self.hints.times else ():
            named = [column for column in measures if pattern.search(column.words)]
            named = [column for column in named if not column.looks_like_times] or named
            if len(named) > 1:
                raise self._ask("several columns are named like RR intervals", named)
            if named:
                return named[0]
        times = [column for column in usable if column.looks_like_times]
        # A column of small whole numbers is a flag or a code.
        others = [c for c in usable if c not in times and not (c.is_whole and c.known.max() < 20)]
        rates = [column for column in others if _RATE.search(column.words)]
        others = [] if self.hints.times else [column for column in others if column not in rates]
        if len(usable) == 1 and not rates:
            return usable[0]
        if rates and not others and not self.hints.times:
            raise InputError(
                f"{self.name}: column {rates[0].label} holds heart rates, which are averaged and "
                "cannot show AF; export RR intervals, or name their column with --column"
            )
        if len(times) == 1 and not others:
            return times[0]
        if times:  # the steps of a time column tell which of the others holds the intervals
            others = [c for c in others if self._follows_a_clock(c, times)]
        if len(others) == 1:
            return others[0]
        raise self._ask("cannot tell which column holds the intervals", self.numeric)

    def _follows_a_clock(self, column: _Column, times: Sequence[_Column]) -> bool:
        typical = float(np.median(column.known))
        scale = 1 if typical <= SECONDS[1] else 1 / (self.hints.fs or 1000)
        fits = [_fit(time, column.values * scale, scale) for time in times]
        is_plausible = MILLISECONDS[0] <= typical <= MILLISECONDS[1]
        return any(fit and (fit.is_exact or is_plausible) for fit in fits)

    def _stated_unit(self, column: _Column) -> str | None:
        words = f"{column.words} {self.sample.suffix or ''}"
        return self.hints.unit or next((u for u, p in _UNITS.items() if p.search(words)), None)

    def _unit(self, column: _Column, typical: float, what: str, is_ms: bool = False) -> str:
        """The unit of a column whose usual interval is `typical`."""
        unit, fs = self._stated_unit(column), self.hints.fs
        said = f"{self.name}: the {what} in column {column.label} are around {typical:g}"
        if unit == "samples" and not fs:
            raise InputError(f"{said} samples; give their frequency with -F")
        if unit is None and not is_ms and column.is_whole and fs:
            unit = "samples"
        if unit is not None:
            if not 0.1 <= typical * unit_seconds(unit, fs) <= 10:
                raise InputError(
                    f"{said}, which is no RR interval in {unit}; say --unit or --column"
                )
            return unit
        if SECONDS[0] <= typical <= SECONDS[1] and not column.is_counter:
            return "s"
        if (MILLISECONDS[0] if column.is_whole else 250) <= typical <= MILLISECONDS[1]:
            return "ms"
        rates = ", or heart rates, which cannot show AF" if 20 <= typical <= 250 else ""
        raise InputError(
            f"{said}: they may be sample counts (give -F), milliseconds or seconds "
            f"(say --unit){rates}"
        )

    def _timeline(self, intervals: _Column, seconds: Floats) -> Timeline | None:
        scale = float(np.nanmax(seconds) / (np.nanmax(intervals.values) or 1))
        others = [column for column in self.numeric if column is not intervals]
        others = [c for c in others if not c.is_counter or _TIME.search(c.words)]
        fits = [fit for column in others if (fit := _fit(column, seconds, scale))]
        return min(fits, key=lambda fit: fit.tolerance, default=None)

    @staticmethod
    def _is_types(column: _Column) -> bool:
        signs = [cell.strip() for cell in column.cells]
        is_beat = [len(sign) == 1 and sign in BEATS for sign in signs]
        return all(sign in MNEMONICS or not sign for sign in signs) and 2 * sum(is_beat) > len(
            signs
        )

    def _types(self, beside: _Column) -> int | None:
        """Of two columns of types, as from ``ann2rr -W -w``, the later is the ending beat's."""
        found = [column.index for column in self.all if self._is_types(column)]
        return next(
            (index for index in found if index > beside.index), found[-1] if found else None
        )

    def _anchored(self, layout: Layout, first_interval: float) -> Layout:
        """Elapsed times keep their zero. Clock times count from the first beat."""
        assert layout.timeline is not None
        column = self.all[layout.timeline.column]
        first = float(np.nan_to_num(layout.timeline.seconds(column.cells[:1])[0] - first_interval))
        stamp = cells.stamp(column.cells[0])
        is_elapsed = first < EPOCH and not (stamp and stamp.of_day)
        layout = replace(layout, origin=min(first, 0) if is_elapsed else first)
        if not is_elapsed:
            return replace(
                layout, start=_clock(first + (stamp.zone if stamp else 0), first >= EPOCH)
            )
        if (title := cells.number(column.name)) >= EPOCH:  # Empatica's first cell
            return replace(layout, start=_clock(title + layout.origin, True))
        for other in self.numeric:
            if (stamp := cells.stamp(other.cells[0])) and stamp.dated:
                seconds = stamp.seconds + stamp.zone - first + layout.origin
                return replace(layout, start=_clock(seconds, True))
        return layout


def _clock(seconds: float, dated: bool) -> Clock | None:
    try:
        return Clock(datetime(1970, 1, 1) + timedelta(seconds=round(seconds, 3)), dated)
    except OverflowError:
        return None


def _fit(column: _Column, seconds: Floats, own_scale: float) -> Timeline | None:
    """How a column keeps time with some intervals, if it does."""
    steps = np.diff(column.values)
    if column.is_clock:
        steps = np.where(steps < -cells.DAY / 2, steps + cells.DAY, steps)
    scales = [None] if column.is_clock else [1, 1e-3, own_scale, 1e-6, 1e-9, 60]
    if not len(steps) or np.mean(steps >= 0) < 0.85:
        return None
    shares = {
        Timeline(column.index, scale, _EXACT, marks_start): np.mean(
            np.abs(steps * (scale or 1) - rr) < 0.0051
        )
        for scale in scales
        for marks_start, rr in ((False, seconds[1:]), (True, seconds[:-1]))
    }
    best = max(shares, key=lambda timeline: shares[timeline])
    if shares[best] >= 0.4 and not (best.scale in (1, None) and column.is_whole):
        return best
    for scale in scales if column.is_clock or _TIME.search(column.words) or column.step else ():
        # A dropout in the sample must not hide that the other rows keep pace.
        usual = steps * (scale or 1) - seconds[1:] <= _COARSE
        if (
            usual.mean() > 0.5
            and 0.7 < steps[usual].sum() * (scale or 1) / seconds[1:][usual].sum() < 1.4
        ):
            return Timeline(column.index, scale, _COARSE)
    return None


def infer(sample: Sample, name: str, hints: Hints) -> Layout:
    """The layout of a table."""
    inference = _Inference(sample, name, hints)
    if not inference.numeric:
        raise InputError(f"{name} has no column of numbers")
    with np.errstate(all="ignore"):
        return inference.layout()
