"""A stretch of ECG laid out as on paper, in millimetres, for the page and for afplot to draw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import Spans
from afwfdb.reports import words
from afwfdb.reports.ectopy import typed_beats
from afwfdb.reports.summary import PAUSE, Report

SPEED = 25  # mm/s
GAIN = 10  # mm/mV
MARGIN = 10  # mm before the trace, for the calibration pulse
HEAD = 5  # mm above the traces, for the marks of the beats
MOST_LEADS = 2
WHOLE = 125  # seconds of a recording that is shown whole
PULSE: Floats = np.array([[1, 0], [2.5, 0], [2.5, -GAIN], [7.5, -GAIN], [7.5, 0], [9, 0]])  # 1 mV
_HEIGHTS = 15, 60  # mm, of one lead
_UNCALIBRATED = 15  # mm for the usual swing of a signal whose unit is unknown
_NAME = 5  # letters that fit in the margin
_HALF_LABEL = 4  # mm; an interval's length that would overhang a row goes in the next one's margin
_POINTS = 300  # a second, at most


@dataclass(frozen=True)
class Trace:
    """One lead in a row. `y` runs down from the row's top, and is NaN where there is no signal."""

    name: str
    x: Floats
    y: Floats
    top: float
    height: float
    is_calibrated: bool
    is_clipped: bool
    name_x: float = 1.0

    @property
    def pulse(self) -> Floats:
        """The corners of its calibration pulse."""
        return np.asarray(PULSE + np.array([0, self.top + self.height - 5]))


@dataclass(frozen=True)
class Row:
    """One line of a strip.

    Attributes
    ----------
    time
        When it starts, in words, and then the leads if their names do not fit beside them.
    beats
        The place of each, and its type unless that is ``N``.
    intervals
        The middle of each, its length in words, and whether it is a pause.
    af, unjudged
        The left and right ends of such stretches.
    """

    time: str
    width: float
    traces: Sequence[Trace]
    beats: Sequence[tuple[float, str]]
    intervals: Sequence[tuple[float, str, bool]]
    af: Floats
    unjudged: Floats

    @property
    def height(self) -> float:
        """Of the marks and all traces."""
        return self.traces[-1].top + self.traces[-1].height


def rows(
    report: Report, leads: Sequence[Signal], start: float, stop: float, each: int
) -> list[Row]:
    """The strip between two times in seconds, with `each` seconds to a row."""
    leads = leads[:MOST_LEADS]
    starts = np.arange(start, max(stop - 0.02, start + 1e-6), each).tolist()
    samples = [[read(lead, time, min(time + each, stop)) for lead in leads] for time in starts]
    gains = [gain(lead, [row[i][1] for row in samples]) for i, lead in enumerate(leads)]
    laid = []
    for time, found in zip(starts, samples, strict=True):
        traces: list[Trace] = []
        for lead, factor, (seconds, values) in zip(leads, gains, found, strict=True):
            top = traces[-1].top + traces[-1].height if traces else HEAD
            traces.append(_trace(lead, MARGIN + SPEED * (seconds - time), factor * values, top))
        laid.append(marked(report, time, min(time + each, stop), each, traces))
    return laid


def scale(laid: Sequence[Row]) -> str:
    """The scale of a strip, in words."""
    traces = [trace for row in laid for trace in row.traces]
    said = f"{GAIN} mm/mV"
    if not all(trace.is_calibrated for trace in traces):
        said = "amplitude not calibrated: the unit is unknown"
    return f"{SPEED} mm/s, {said}" + ", peaks clipped" * any(t.is_clipped for t in traces)


def read(lead: Signal, start: float, stop: float) -> tuple[Floats, Floats]:
    """Times and values. Of a fast signal, the lowest and highest of each few: no peak is lost."""
    first, last = (min(max(int(np.ceil(t * lead.fs)), 0), lead.length) for t in (start, stop))
    values = lead.read(first, last) if first < last else np.zeros(0)
    values = np.where(np.isfinite(values), values, np.nan)
    kept, size = np.arange(len(values)), int(2 * lead.fs / _POINTS)
    if size > 2:
        groups = values[: len(values) // size * size].reshape(-1, size)
        ends = np.sort([groups.argmin(1), groups.argmax(1)], axis=0) + kept[::size][: len(groups)]
        kept = ends.T.ravel()
    return (first + kept) / lead.fs, values[kept]


def gain(lead: Signal, stretches: Sequence[Floats]) -> float:
    """The mm for one unit of a lead, of which some stretches are to be drawn."""
    if lead.unit == "mV":
        return GAIN
    swings = [np.nanmax(part) - np.nanmin(part) for part in stretches if np.isfinite(part).any()]
    swing = float(np.median(swings)) if swings else 0
    return _UNCALIBRATED / swing if swing else 1


def _trace(lead: Signal, x: Floats, up: Floats, top: float) -> Trace:
    """Each row is as tall as its signal needs, and only shifted: never filtered or rescaled."""
    known = up[np.isfinite(up)] if np.isfinite(up).any() else np.zeros(1)
    height = float(np.clip(np.ceil((np.ptp(known) + 3) / 5) * 5, *_HEIGHTS))
    is_clipped = bool(np.ptp(known) > height)
    middle = np.median(known) if is_clipped else (known.min() + known.max()) / 2
    y = top + np.clip(height / 2 - (up - middle), 0, height)
    return Trace(lead.name, x, y, top, height, lead.unit == "mV", is_clipped)


def marked(report: Report, start: float, stop: float, each: int, traces: Sequence[Trace]) -> Row:
    """The row of some traces, with the beats and the rhythm above them."""
    fs, bounds = report.fs, (int(np.ceil(start * report.fs)), int(np.ceil(stop * report.fs)))

    def place(samples: object) -> Floats:
        return np.asarray(MARGIN + SPEED * (np.asarray(samples) / fs - start))

    def ends(spans: Spans) -> Floats:
        part = spans.within(*bounds)
        return place(np.stack([part.start, part.stop], axis=1)[part.length > 0])

    first, last = report.series.time.searchsorted(bounds)
    series, sound = report.series[first : last + 1], report.sound[first : last + 1]
    times, types = typed_beats(report, series)
    inside = (times >= bounds[0]) & (times < bounds[1])
    beats = zip(place(times[inside]).tolist(), types[inside].tolist(), strict=True)
    middles = place((series.onset + series.time) / 2)
    right = MARGIN + min(SPEED * (stop - start), SPEED * each - _HALF_LABEL)
    named = sound & (middles >= MARGIN - _HALF_LABEL) & (middles < right)
    intervals = zip(middles[named], series.seconds[named], strict=True)
    clock = (
        report.clock.at(start + 1e-6) if report.clock else words.exact(start).removesuffix(".000")
    )
    if any(len(trace.name) > _NAME for trace in traces):
        clock += ", " + " above ".join(trace.name[:40] for trace in traces)
        traces = [replace(trace, name="") for trace in traces]
    return Row(
        clock,
        MARGIN + SPEED * each,
        traces,
        [(x, "" if sign == "N" else sign) for x, sign in beats],
        [(x, f"{s:.2f} s" if s > PAUSE else f"{1000 * s:.0f}", s > PAUSE) for x, s in intervals],
        ends(report.episodes),
        ends(report.outside(report.analysed)),
    )
