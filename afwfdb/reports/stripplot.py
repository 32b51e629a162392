"""afplot's ECG strip. The figure's size makes its millimetres true in a PDF or SVG."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from afwfdb.core.signal import Signal
from afwfdb.formats.native.printing import plain
from afwfdb.reports import strips, style
from afwfdb.reports.ectopy import SUPRAVENTRICULAR, VENTRICULAR, class_of
from afwfdb.reports.strips import HEAD, Row
from afwfdb.reports.summary import Report

_ROW = 10  # seconds
_BORDER, _TITLE, _TIME = 5, 9, 5  # mm around the figure, for its title, and above each row
_INCH = 25.4
_ECTOPIC: dict[str | None, str] = {VENTRICULAR: style.RED, SUPRAVENTRICULAR: "#007A58"}
_TALLEST = 10_000  # mm of rows; beyond that, only the first lead is drawn


def _paper(axes: Axes, row: Row, top: float) -> None:
    for step, colour, width in ((1, "#F6CFCF", 0.3), (5, "#E89C9C", 0.6)):
        lines: dict[str, Any] = {"colors": colour, "linewidth": width, "zorder": 1}
        axes.vlines(np.arange(0, row.width + 1, step), top + HEAD, top + row.height, **lines)
        axes.hlines(top + np.arange(HEAD, row.height + 1, step), 0, row.width, **lines)
    for ends, colour in ((row.af, style.SHADE), (row.unjudged, "#DDDDDD")):
        axes.broken_barh([(a, b - a) for a, b in ends], (top, HEAD), color=colour, linewidth=0)


def _marks(axes: Axes, row: Row, top: float) -> None:
    axes.text(0, top - 1, plain(row.time), size=8)
    axes.vlines([x for x, _ in row.beats], top + 3.2, top + HEAD, colors=style.BLUE, linewidth=1)
    for x, sign in (beat for beat in row.beats if beat[1]):
        colour = _ECTOPIC.get(class_of(sign), style.BLUE)
        axes.text(x, top + 2.7, sign, size=8, ha="center", weight="bold", color=colour)
    for x, length, is_pause in row.intervals:
        colour, size = (style.RED, 9) if is_pause else (style.INK, 7)
        axes.text(x, top + 4.2, length, size=size, ha="center", color=colour)


def _traces(axes: Axes, row: Row, top: float) -> None:
    for trace in row.traces:
        axes.plot(trace.x, top + trace.y, color="black", linewidth=0.7)
        if trace.is_calibrated:
            axes.plot(trace.pulse[:, 0], top + trace.pulse[:, 1], color="black", linewidth=0.7)
        name = plain(trace.name)
        axes.text(1, top + trace.top + trace.height - 1.2, name, size=8, weight="bold")


def strip(report: Report, leads: Sequence[Signal], start: float, stop: float, title: str) -> Figure:
    """The ECG between two times in seconds, with its beats and its rhythm."""
    rows = strips.rows(report, leads, start, stop, _ROW)
    if sum(row.height for row in rows) > _TALLEST:
        rows = strips.rows(report, leads[:1], start, stop, _ROW)
    tops = _TITLE + _TIME + np.cumsum([0, *(row.height + _TIME for row in rows)])
    width, height = rows[0].width + 2 * _BORDER, tops[-1] + _BORDER
    figure = style.Figure(figsize=(width / _INCH, height / _INCH))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-_BORDER, width - _BORDER), ylim=(height, 0))
    axes.set_axis_off()
    axes.text(0, _TITLE - 2, plain(title)[:110], size=11)
    key = f"{strips.scale(rows)}. Intervals are in ms. Amber is AF, and grey was not judged."
    axes.text(0, tops[-1], key, size=8)
    for row, top in zip(rows, tops.tolist(), strict=False):
        _paper(axes, row, top)
        _marks(axes, row, top)
        _traces(axes, row, top)
    return figure
