"""The beats in the text of ``rdann``, whose first two columns show its frequency."""

import re

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.formats.hints import Hints
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.layout import Layout, Timeline
from afwfdb.formats.tables.rowrate import simplest
from afwfdb.formats.tables.sample import Sample
from afwfdb.formats.wfdb import rhythmstream
from afwfdb.formats.wfdb.codes import BEATS

_IN_SECONDS = re.compile(r"\s*(?:[\d.]{1,20}\s+){3}\S{1,20}(?:\s+-?\d{1,4}){3}(?:\s.*)?")  # -x
_ROUNDING = 0.00051  # seconds


def layout(sample: Sample, name: str, hints: Hints) -> Layout | None:
    """The layout of a sample, if it comes from rdann."""
    columns = sample.all_columns()
    if all(map(_IN_SECONDS.fullmatch, sample.lines)) and columns[3:] and not columns[3].is_numeric:
        return Layout(None, "s", Timeline(0, 1), types=3, labels=7)
    matches = [rhythmstream.LINE.fullmatch(line) for line in sample.lines]
    rows = [match for match in matches if match and ":" in match["time"]]
    if len(rows) < len(matches) or not columns[2:]:
        return None
    if set(BEATS).isdisjoint(columns[2].cells):
        raise InputError(
            f"{name} lists annotations, but no beats; rhythm labels go to afreport or afscore"
        )
    return _by_frequency(rows, name, hints)


def _by_frequency(rows: list[re.Match[str]], name: str, hints: Hints) -> Layout:
    """Beats at their samples, if the times show one frequency; else at their times."""
    seconds = cells.stamps([row["time"].strip("[]").split()[0] for row in rows])
    samples, rounding = np.array([float(row["sample"]) for row in rows]), _ROUNDING
    if is_clock_time := rows[0]["time"].startswith("["):
        seconds, samples = (seconds - seconds[0]) % cells.DAY, samples - samples[0]
        rounding *= 2
    exact = _frequencies(seconds, samples, rounding, 0)
    # With a finer time resolution than the header's, the samples are rounded and the times are not.
    loose = _frequencies(seconds, samples, rounding, 0.5 + 0.5 * is_clock_time)
    if hints.fs and loose and not loose[0] / 1.01 < hints.fs < loose[1] * 1.01:
        hints.rate(simplest(*loose), name)
    if fs := hints.fs or _only(exact):
        return Layout(None, "samples", Timeline(1, 1 / fs), types=2, labels=6, fs=fs)
    if is_clock_time:
        raise InputError(f"{name} has no elapsed times; use rdann -e, or give -F")
    return Layout(None, "s", Timeline(0, None), types=2, labels=6, header_fs=_only(loose))


def _frequencies(
    seconds: Floats, samples: Floats, rounding: float, slack: float
) -> tuple[float, float] | None:
    """The lowest and highest frequency at which these samples fall at these times."""
    late = seconds > 2 * rounding
    low = np.max((samples[late] - slack) / (seconds[late] + rounding), initial=limits.FREQUENCY[0])
    high = np.min((samples[late] + slack) / (seconds[late] - rounding), initial=limits.FREQUENCY[1])
    return (float(low), float(high)) if low <= high else None


def _only(bounds: tuple[float, float] | None) -> float | None:
    """The frequency between bounds that leave no choice of a whole number."""
    return simplest(*bounds) if bounds and int(bounds[1]) - int(bounds[0]) <= 1 else None
