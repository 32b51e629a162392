"""ECG strips as inline SVG, in tenths of a millimetre."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from afwfdb.core.signal import Signal
from afwfdb.reports import strips
from afwfdb.reports.ectopy import class_of
from afwfdb.reports.html.markup import text
from afwfdb.reports.strips import HEAD, MARGIN, Row, Trace
from afwfdb.reports.summary import Report

ROW = 7  # seconds that fit across A4 and Letter


def _path(trace: Trace) -> str:
    """Steps between rounded places, so that no error adds up."""
    known = np.isfinite(trace.y)
    points = np.rint(10 * np.stack([trace.x, np.where(known, trace.y, 0)], axis=1)).astype(int)
    cuts = np.flatnonzero(np.diff(known, prepend=False, append=False)).tolist()
    parts = []
    for first, stop in list(pairwise(cuts))[::2]:
        steps = " ".join(map(str, np.diff(points[first:stop], axis=0).ravel().tolist())) or "0 0"
        parts.append(f"M{points[first, 0]} {points[first, 1]}l{steps.replace(' -', '-')}")
    return "".join(parts)


def _grid(width: int, height: int, step: int, kind: str) -> str:
    """The lines are the dashes of two thick strokes, which stay sharp in a PDF."""
    top, thick = 10 * HEAD, 1 if step == 10 else 2
    strokes = (
        (f"M{-thick / 2:g} {(top + height) / 2:g}h{width + thick}", height - top),
        (f"M{width / 2:g} {top - thick / 2:g}v{height - top + thick}", width),
    )
    dashes = f'stroke-dasharray="{thick} {step - thick}"'
    return "".join(
        f'<path class="{kind}" d="{d}" stroke-width="{w}" {dashes}/>' for d, w in strokes
    )


def _marks(row: Row) -> Iterator[str]:
    for kind, ends in (("shade", row.af), ("lost", row.unjudged)):
        for left, right in 10 * ends:
            yield f'<path class="{kind}" d="M{left:.0f} 0H{right:.0f}v{10 * HEAD}H{left:.0f}z"/>'
    ticks = "".join(f"M{10 * x:.0f} 32v18" for x, _ in row.beats)
    yield f'<path class="beats" d="{ticks}"/>' * bool(ticks)
    for x, sign in row.beats:
        kind = f"type {class_of(sign) or ''}".strip()
        yield f'<text class="{kind}" x="{10 * x:.0f}" y="27">{text(sign)}</text>' * bool(sign)
    for x, length, is_pause in row.intervals:
        kind = "alarm" if is_pause else "rr"
        yield f'<text class="{kind}" x="{10 * x:.0f}" y="42">{length}</text>'


def _traces(row: Row) -> Iterator[str]:
    for trace in row.traces:
        if trace.is_calibrated and trace.name_x < 2 * MARGIN:
            corners = "L".join(f"{x:.0f} {y:.0f}" for x, y in 10 * trace.pulse)
            yield f'<path class="trace" d="M{corners}"/>'
        yield f'<path class="trace" d="{_path(trace)}"/>'
        is_in_margin = trace.name_x < MARGIN
        down = 10 * (trace.top + trace.height) - 12 if is_in_margin else 10 * trace.top + 40
        place = f'x="{10 * trace.name_x:.0f}" y="{down:.0f}"'
        yield f'<text class="lead" {place}>{text(trace.name)}</text>'


def _row(row: Row) -> str:
    width, height = round(10 * row.width), round(10 * row.height)
    grid = _grid(width, height, 10, "fine") + _grid(width, height, 50, "bold")
    return (
        f'<div class="row"><time>{text(row.time)}</time>'
        f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="ECG from {text(row.time)}">'
        f"{grid}{''.join([*_marks(row), *_traces(row)])}</svg></div>"
    )


def sheet(row: Row) -> str:
    """A 12-lead sheet, under its scale."""
    caption = f"<figcaption><b>12 leads</b><span>{strips.scale([row])}</span></figcaption>"
    return f'<figure class="strip sheet">{caption}\n{_row(row)}</figure>'


def strip(report: Report, leads: Sequence[Signal], start: float, stop: float, title: str) -> str:
    """The ECG between two times in seconds, under its title and scale."""
    rows = strips.rows(report, leads, start, stop, ROW)
    caption = f"<figcaption><b>{text(title)}</b><span>{strips.scale(rows)}</span></figcaption>"
    kind = "strip long" if len(rows) > 3 else "strip"
    return "\n".join([f'<figure class="{kind}">{caption}', *map(_row, rows), "</figure>"])
