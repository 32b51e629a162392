"""What the columns of a sample mean. Where two readings are likely, it asks for an option."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.formats.hints import Hints
from afwfdb.formats.tables import cells, summaries
from afwfdb.formats.tables.column import (
    INTERVAL,
    MILLISECONDS,
    RATE,
    SECONDS,
    TIME,
    UNITS,
    WEAKLY_INTERVAL,
    Column,
    ask,
    fit_timeline,
    named_column,
)
from afwfdb.formats.tables.flags import flags_among
from afwfdb.formats.tables.layout import EPOCH, Layout, Timeline, clock_at, lengths, unit_seconds
from afwfdb.formats.tables.sample import Sample
from afwfdb.formats.wfdb.codes import BEATS, MNEMONICS


def _unit_by_size(column: Column, typical: float, said: str) -> str:
    if SECONDS[0] <= typical <= SECONDS[1] and not column.is_counter:
        return "s"
    if (MILLISECONDS[0] if column.is_whole else 250) <= typical <= MILLISECONDS[1]:
        return "ms"
    rates = ", or heart rates, which cannot show AF" if 20 <= typical <= 250 else ""
    raise InputError(
        f"{said}: they may be sample counts (give -F), milliseconds or seconds (say --unit){rates}"
    )


class Inference:
    """The steps from a sample to its layout."""

    def __init__(self, sample: Sample, name: str, hints: Hints) -> None:
        self.sample, self.name, self.hints = sample, name, hints
        self.all = sample.all_columns()
        self.numeric = [column for column in self.all if column.is_numeric]

    def column(self) -> Column:
        """The column of the intervals, or of the beat times."""
        if self.hints.column:
            return named_column(self.numeric, self.hints.column, self.name)
        usable = [column for column in self.numeric if not column.is_counter] or self.numeric
        named = None if self.hints.times else self._named_like_intervals(usable)
        return named or self._by_values(usable)

    def layout(self, column: Column) -> Layout:
        """How to read the rows, given that column."""
        is_times = self.hints.times
        if is_times is None:
            named = INTERVAL.search(column.words) and not TIME.search(column.words)
            is_times = column.looks_like_times and not named
        return self._of_beat_times(column) if is_times else self._of_intervals(column)

    def _of_beat_times(self, column: Column) -> Layout:
        self._refuse_lost_intervals(column)
        self._refuse_a_log(column)
        unit = "s" if column.is_clock else self._unit(column, column.step, "steps")
        scale = None if column.is_clock else unit_seconds(unit, self.hints.fs)
        return self._anchored(Layout(None, unit, column.timeline(scale), self._types(column)), 0)

    def _of_intervals(self, column: Column) -> Layout:
        if column.is_clock:
            raise InputError(f"{self.name}: column {column.label} holds clock times, not intervals")
        texts = [cell.strip() for cell in column.cells]
        ungrouped = [text for text in texts if not cells.GROUPED.fullmatch(text)]
        unit = self._interval_unit(column, texts, ungrouped)
        seconds = lengths(texts, unit, False) * unit_seconds(unit, self.hints.fs)
        timeline, types = self._timeline(column, seconds), self._types(column)
        flags = flags_among({c.index: c.words for c in self.all if c is not column})
        maybe_grouped = not (ungrouped or self._stated_unit(column))
        layout = Layout(
            column.index, unit, timeline, types, maybe_grouped=maybe_grouped, flags=flags
        )
        if timeline is None:
            if self.hints.times is None and not self.hints.column:
                summaries.refuse_by_values(self.all, column, seconds, self.name)
            return layout
        lead = 0 if timeline.marks_start else float(seconds[0])
        # The first line of ann2rr runs from the start of the record, not from a beat.
        from_zero = abs(timeline.seconds(self.all[timeline.column].cells[:1])[0] - lead) < 0.001
        skip_first = bool(from_zero) and self._is_ann2rr(column, timeline)
        return replace(self._anchored(layout, lead), skip_first=skip_first)

    def _interval_unit(self, column: Column, texts: list[str], ungrouped: list[str]) -> str:
        # "1,061" among "983" and the like marks thousands.
        are_hundreds = all(re.fullmatch(r"\d{3}", text) for text in ungrouped)
        is_mixed = 0 < len(ungrouped) < len(texts) and are_hundreds
        is_ms = is_mixed or self._stated_unit(column) == "ms"
        typical = float(np.nanmedian(lengths(texts, "ms" if is_ms else "s", False)))
        return self._unit(column, typical, "values", is_ms)

    def _is_ann2rr(self, intervals: Column, timeline: Timeline) -> bool:
        """It prints tabs and no names; a start stands before the interval, and an end after it."""
        is_bare = self.sample.line == 1 and all(c.is_numeric or self._is_types(c) for c in self.all)
        in_order = timeline.marks_start == (timeline.column < intervals.index)
        return is_bare and in_order and self.sample.dialect.separator == "\t"

    def _refuse_lost_intervals(self, times: Column) -> None:
        """Time stamps beside an empty RR column are not the times of beats."""
        if self.hints.times or self.hints.column:
            return
        for column in self.all:
            is_other = column is not times or re.search(r"[,;\t]", column.name)
            if (
                is_other
                and INTERVAL.search(column.words)
                and not (column.is_numeric and column is not times)
            ):
                raise InputError(
                    f"{self.name}: its RR column has no numbers; if column {times.index + 1} "
                    "holds the times of the beats, say --times"
                )

    def _refuse_a_log(self, times: Column) -> None:
        """The stamps of a logger that writes other measures at a fixed rate are not beats."""
        if self.hints.times or self.hints.column or self._types(times) is not None:
            return
        others = [c for c in self.numeric if not (c is times or c.looks_like_times or c.is_counter)]
        if others and len(times.known) > 8 and np.ptp(np.diff(times.known)) < 1e-3 * times.step:
            raise ask(
                self.name, "its rows come at a fixed rate, so they are no beats", self.numeric
            )

    def _named_like_intervals(self, usable: list[Column]) -> Column | None:
        measures = [column for column in usable if column.is_measure]
        for pattern in (INTERVAL, WEAKLY_INTERVAL):
            named = [column for column in measures if pattern.search(column.words)]
            named = [column for column in named if not column.looks_like_times] or named
            if len(named) > 1:
                raise ask(self.name, "several columns are named like RR intervals", named)
            if named:
                return named[0]
        return None

    def _left_over(self, usable: list[Column]) -> list[Column]:
        """The columns that are neither times, flags nor heart rates."""
        others = [c for c in usable if not (c.looks_like_times or c.is_code)]
        rates = [column for column in others if RATE.search(column.words)]
        if rates and rates == others:
            raise InputError(
                f"{self.name}: column {rates[0].label} holds heart rates, which are averaged and "
                "cannot show AF; export RR intervals, or name their column with --column"
            )
        return [column for column in others if column not in rates]

    def _by_values(self, usable: list[Column]) -> Column:
        times = [column for column in usable if column.looks_like_times]
        others = [] if self.hints.times else self._left_over(usable)
        if len(usable) == 1:
            return usable[0]
        found = others or times
        if times and others:  # the steps of a time column tell which holds the intervals
            found = [column for column in others if self._follows_a_clock(column, times)]
        if len(found) != 1:
            raise ask(self.name, "cannot tell which column holds the intervals", self.numeric)
        return found[0]

    def _follows_a_clock(self, column: Column, times: Sequence[Column]) -> bool:
        typical = float(np.median(column.known))
        scale = 1 if typical <= SECONDS[1] else 1 / (self.hints.fs or 1000)
        fits = [fit_timeline(time, column.values * scale, scale) for time in times]
        is_plausible = MILLISECONDS[0] <= typical <= MILLISECONDS[1]
        return any(fit and (fit.is_exact or is_plausible) for fit in fits)

    def _stated_unit(self, column: Column) -> str | None:
        words = f"{column.words} {self.sample.suffix or ''}"
        return self.hints.unit or next((u for u, p in UNITS.items() if p.search(words)), None)

    def _unit(self, column: Column, typical: float, what: str, is_ms: bool = False) -> str:
        """The unit of a column whose usual interval is `typical`."""
        unit, fs = self._stated_unit(column), self.hints.fs
        said = f"{self.name}: the {what} in column {column.label} are around {typical:g}"
        if unit == "samples" and not fs:
            raise InputError(f"{said} samples; give their frequency with -F")
        if unit is None and not is_ms and column.is_whole and fs:
            unit = "samples"
        if unit is None:
            return _unit_by_size(column, typical, said)
        if not 0.1 <= typical * unit_seconds(unit, fs) <= 10:
            raise InputError(f"{said}, which is no RR interval in {unit}; say --unit or --column")
        return unit

    def _timeline(self, intervals: Column, seconds: Floats) -> Timeline | None:
        scale = float(np.nanmax(seconds) / (np.nanmax(intervals.values) or 1))
        others = [column for column in self.numeric if column is not intervals]
        others = [c for c in others if not c.is_counter or TIME.search(c.words)]
        fits = [fit for column in others if (fit := fit_timeline(column, seconds, scale))]
        return min(fits, key=lambda fit: fit.tolerance, default=None)

    @staticmethod
    def _is_types(column: Column) -> bool:
        signs = [cell.strip() for cell in column.cells]
        is_beat = [len(sign) == 1 and sign in BEATS for sign in signs]
        return all(sign in MNEMONICS or not sign for sign in signs) and 2 * sum(is_beat) > len(
            signs
        )

    def _types(self, beside: Column) -> int | None:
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
                layout, start=clock_at(first + (stamp.zone if stamp else 0), first >= EPOCH)
            )
        if (title := cells.number(column.name)) >= EPOCH:  # Empatica's first cell
            return replace(layout, start=clock_at(title + layout.origin, True))
        for other in self.numeric:
            if (stamp := cells.stamp(other.cells[0])) and stamp.dated:
                seconds = stamp.seconds + stamp.zone - first + layout.origin
                return replace(layout, start=clock_at(seconds, True))
        return layout
