"""The usual sheet of a 12-lead ECG: four columns of 2.5 s, over 10 s of lead II."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.signal import Signal
from afwfdb.formats.leads import FROM_I_AND_II
from afwfdb.reports import strips
from afwfdb.reports.strips import HEAD, MARGIN, SPEED, Row, Trace
from afwfdb.reports.summary import Report

SECONDS = 10
_LINES = (("I", "aVR", "V1", "V4"), ("II", "aVL", "V2", "V5"), ("III", "aVF", "V3", "V6"))
_COLUMN = SECONDS / len(_LINES[0])
_RHYTHM = "II"
_HEIGHT = 30  # mm, of a line
_GAP = 0.04  # seconds left blank between two columns


def twelve(leads: Sequence[Signal]) -> Mapping[str, Signal] | None:
    """The standard leads by name, if all are there or follow from I and II."""
    given = {lead.name.upper().split()[-1]: lead for lead in reversed(leads) if lead.name.strip()}
    names = [name for line in _LINES for name in line]
    found = {name: given[name.upper()] for name in names if name.upper() in given}
    if not found.keys() | FROM_I_AND_II.keys() >= set(names):
        return None
    one, two = found["I"], found["II"]
    if (one.fs, one.length, one.unit) == (two.fs, two.length, two.unit):
        found = {name: _mixed(one, two, weights) for name, weights in FROM_I_AND_II.items()} | found
    return found if len(found) == len(names) else None


def _mixed(one: Signal, two: Signal, weights: tuple[float, float]) -> Signal:
    def read(start: int, stop: int) -> Floats:
        return weights[0] * one.read(start, stop) + weights[1] * two.read(start, stop)

    return replace(one, read=read)


def laid_out(report: Report, leads: Mapping[str, Signal], start: float, stop: float) -> Row:
    """The sheet from `start`, in seconds. It ends at `stop` if that comes early."""
    stop = min(start + SECONDS, stop)
    gain = strips.gain(leads[_RHYTHM], [strips.read(leads[_RHYTHM], start, stop)[1]])
    column = _COLUMN if stop - start > SECONDS - _COLUMN / 2 else (stop - start) / len(_LINES[0])
    lines = [
        [(name, start + n * column, start + (n + 1) * column - _GAP) for n, name in enumerate(line)]
        for line in _LINES
    ]
    lines.append([(_RHYTHM, start, stop)])
    traces, bottom = [], HEAD + _HEIGHT * len(lines)
    for number, line in enumerate(lines):
        top = HEAD + _HEIGHT * number
        for name, first, last in line:
            seconds, values = strips.read(leads[name], first, min(last, stop))
            x = MARGIN + SPEED * (seconds - start)
            y = top + _HEIGHT / 2 - gain * (values - _level(values))  # it may reach the next line
            is_clipped = bool(np.any((y < HEAD) | (y > bottom)))
            left, is_calibrated = MARGIN + SPEED * (first - start) + 1, leads[name].unit == "mV"
            y = y.clip(HEAD, bottom)
            traces.append(Trace(name, x, y, top, _HEIGHT, is_calibrated, is_clipped, left))
    return strips.marked(report, start, stop, SECONDS, traces)


def _level(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else 0.0
