"""The Kolmogorov–Smirnov test of Tateno and Glass (Med Biol Eng Comput 39:664, 2001).

The intervals centred on each beat are compared with the template of AF at the same mean rate.
A window that is *not* significantly different is AF.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.running import running_sum
from afwfdb.core.series import RRSeries
from afwfdb.detectors.base import Context, Detector, check, check_window
from afwfdb.formats.native.templates import (
    CLASSES,
    SERIES,
    Templates,
    microseconds,
    rate_class,
    shipped_templates,
)

_CELLS = 1 << 16  # values sorted at a time, to stay in the processor's cache
_PROBE = 8  # `screen` measures every so many windows first


@dataclass(frozen=True)
class Ks(Detector):
    """The score is the p-value; `threshold` is the paper's Pc and `window` its Nseg."""

    window: int = 100
    threshold: float = 0.01
    series: str = "drr"
    pvc_guard: bool = False
    step: int = 1
    templates: Templates = field(default_factory=shipped_templates)

    def __post_init__(self) -> None:
        check_window(self.window)
        check(1 <= self.step <= self.window, "the step must be from 1 to the window")
        check(0 <= self.threshold <= 1, "the threshold of ks is a probability, from 0 to 1")
        check(self.series in SERIES, f"the series is rr or drr, not {self.series!r}")

    @property
    def context(self) -> Context:
        return Context(self.window, self.step, before=1)

    def score(self, series: RRSeries) -> Floats:
        test = Comparison(self, series)
        starts = np.arange(0, len(test.count), self.step)
        return self._guarded(series, test.p_value(starts, test.distance(starts)))

    def screen(self, series: RRSeries) -> Floats:
        """Skip the windows that a measured neighbour shows to be far from their template.

        Moving a full window by one interval changes D by at most 1/Nseg.
        """
        if self.step > 1:
            return self.score(series)
        test = Comparison(self, series)
        starts = np.arange(len(test.count))
        probes = np.minimum(starts[::_PROBE] + _PROBE // 2, starts[-1])
        least = test.distance(probes) - (_PROBE // 2 + 0.01) / self.window
        is_far = (test.p_value(probes, least) < self.threshold) & (
            test.count[probes] == self.window
        )
        alike = test.template == np.repeat(test.template[probes], _PROBE)[: len(starts)]
        skip = np.repeat(is_far, _PROBE)[: len(starts)] & alike & (test.count == self.window)
        p, rest = np.zeros(len(starts)), starts[~skip]
        p[rest] = test.p_value(rest, test.distance(rest))
        return self._guarded(series, p)

    def _guarded(self, series: RRSeries, p: Floats) -> Floats:
        return p * ~has_shoulder(series, self.window)[:: self.step] if self.pvc_guard else p


class Comparison:
    """The windows of a series against their templates. A window is named by its first row."""

    def __init__(self, ks: Ks, series: RRSeries) -> None:
        self.window = ks.window
        self.standards = ks.templates.distributions[ks.series]
        values = series.rr if ks.series == "rr" else series.delta
        valid = np.ones(len(series), dtype=bool) if ks.series == "rr" else series.joined
        # Each value becomes its rank among the distinct ones; a missing one ranks last.
        distinct, rank = _ranks(values)
        self.levels = microseconds(distinct, series.fs)
        rank = np.where(valid, rank, len(distinct))
        self.ranks = sliding_window_view(rank.astype(np.int32), ks.window)
        self.count = running_sum(valid, ks.window)
        classes = rate_class(running_sum(series.rr, ks.window), ks.window, series.fs)
        self.template = ks.templates.nearest(ks.series)[classes.clip(0, CLASSES - 1)]

    def distance(self, starts: Ints) -> Floats:
        """D: the greatest distance between the two cumulative distributions."""
        distance = np.empty(len(starts))
        template = self.template[starts]
        position = np.arange(self.window + 1)[:, None]
        batch = max(_CELLS // self.window, 1)
        for index in np.flatnonzero(np.bincount(template)):
            standard = self.standards[index]
            below, up_to = (
                standard.cumulative[standard.values.searchsorted(self.levels, side)]
                for side in ("left", "right")
            )
            below, up_to = np.append(below, -np.inf), np.append(up_to, np.inf)
            members = np.flatnonzero(template == index)
            for rows in np.split(members, range(batch, len(members), batch)):
                ordered = np.sort(self.ranks[starts[rows]], axis=1).T.astype(np.intp, order="C")
                count = self.count[starts[rows]]
                share = position / (self.window if count.min() == self.window else count.clip(1))
                over = (share[1:] - up_to.take(ordered, mode="clip")).max(axis=0)
                under = (below.take(ordered, mode="clip") - share[:-1]).max(axis=0)
                distance[rows] = np.maximum(over, under)
        return distance

    def p_value(self, starts: Ints, distance: Floats) -> Floats:
        """p = Q(λ). A window that lacks over half its values to breaks is not judged."""
        n1 = np.array([standard.size for standard in self.standards])[self.template[starts]]
        n2 = self.count[starts].clip(1)
        root = np.sqrt(n1 * n2 / (n1 + n2))
        p = kolmogorov((root + 0.12 + 0.11 / root) * distance)
        return np.where(2 * self.count[starts] >= self.window, p, np.nan)


def _ranks(values: Ints) -> tuple[Ints, Ints]:
    """The distinct values, and the place of each among them; by counting, if they are close."""
    low = values.min()
    if values.max() - low > _CELLS:
        return np.unique(values, return_inverse=True)
    present = np.bincount(values - low) > 0
    return np.flatnonzero(present) + low, (np.cumsum(present) - 1)[values - low]


def kolmogorov(statistic: Floats) -> Floats:
    """Q(λ) = 2 Σ (−1)^(j−1) exp(−2j²λ²), without the start-up time of scipy.

    Under λ = 1 that sum converges slowly, and we use its Jacobi transform.
    """
    statistic = statistic.clip(0.1, 18)
    q = np.exp(-2 * statistic * statistic)
    q3 = q * q * q
    q8 = q3 * q3 * q * q
    p: Floats = 2 * q * (1 - q3 + q8 - q8 * q3 * q3 * q)
    near = statistic < 1
    small = statistic[near]
    terms = sum(np.exp(-((odd * np.pi / small) ** 2) / 8) for odd in (1, 3, 5))
    p[near] = 1 - np.sqrt(2 * np.pi) / small * terms
    return p


def has_shoulder(series: RRSeries, window: int) -> Bools:
    """The guard against frequent PVCs: a shoulder at 400–600 ms in the distribution of RR.

    The paper gives no height or width, so these are ours. For an edge at 450, 500, 550 or 600 ms,
    at least 10% of the intervals lie from 400 ms up to it, at most 2% in the next 100 ms, and at
    least half beyond those.
    """
    ms = series.rr * 1000 / series.fs
    under = {edge: running_sum(ms < edge, window) for edge in range(400, 701, 50)}
    found = np.zeros(len(under[400]), dtype=bool)
    for edge in (450, 500, 550, 600):
        high = 10 * (under[edge] - under[400]) >= window
        flat = 50 * (under[edge + 100] - under[edge]) <= window
        found |= high & flat & (2 * under[edge + 100] <= window)
    return found
