"""The detector of Petrėnas, Marozas and Sörnmo (Comput Biol Med 65:184, 2015).

We had a second-hand description, not the paper; it reproduces the published result on afdb.
The exponential averages are cut off where under 0.01% of their weight remains (512 beats), so
that live input and files agree exactly.
"""

from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.running import running_sum
from afwfdb.core.series import RRSeries
from afwfdb.detectors.base import Context, Detector, check, check_window
from afwfdb.detectors.windows import earlier, exponential_average, extended, median_of_three, memory


@dataclass(frozen=True)
class Petrenas(Detector):
    """`gamma` is the difference in seconds that counts, and `delta` the bound for bigeminy."""

    window: int = 8
    threshold: float = 0.725
    alpha: float = 0.02
    gamma: float = 0.03
    delta: float = 0.0002

    def __post_init__(self) -> None:
        check_window(self.window)
        check(0.002 <= self.alpha <= 1, "alpha must be from 0.002 to 1")
        check(self.gamma > 0 and self.delta >= 0, "gamma must be over 0, and delta not negative")

    @property
    def context(self) -> Context:
        reach = self._memory
        return Context(before=reach + self.window, after=reach, shortest=2 * self.window)

    @property
    def _memory(self) -> int:
        return memory(self.alpha, 1e-4)

    def score(self, series: RRSeries) -> Floats:
        joined = series.joined
        # Preprocessing: a median filter takes out lone ectopic beats.
        median = np.where(joined & earlier(joined, -1), median_of_three(series.rr), series.rr)
        # Irregularity, relative to the trend of RR.
        share = self._differing_pairs(median, joined, series.fs)
        irregularity = self._smooth(share) / self._smooth(series.seconds)
        # Bigeminy suppression: there the median filter leaves the sum of a window unchanged.
        excess = running_sum(median, self.window) / running_sum(series.rr, self.window) - 1
        bigeminy = self._smooth(self._from_start(excess * excess))
        # Fusion.
        return np.where(bigeminy >= self.delta, irregularity, bigeminy)

    def _differing_pairs(self, median: Ints, joined: Bools, fs: float) -> Floats:
        """M: the share of pairs in each window that differ by `gamma`, but for those at breaks."""
        least = int(np.ceil(self.gamma * fs - 1e-9))
        unbroken, median = joined[1:], median.astype(np.int32)
        differing, pairs = np.zeros((2, len(median) - self.window + 1), np.int32)
        # Row i of these counts the pairs of interval i with the `lag` intervals that follow it.
        ahead_differing, ahead = np.zeros((2, len(median)), np.int16)
        for lag in range(1, self.window):
            ahead[:-lag] += unbroken
            ahead_differing[:-lag] += unbroken & (np.abs(median[lag:] - median[:-lag]) >= least)
            rows = slice(self.window - 1 - lag, len(median) - lag)
            differing += ahead_differing[rows]
            pairs += ahead[rows]
            unbroken = unbroken[:-1] & joined[lag + 1 :]
        return self._from_start(differing / pairs.clip(1))

    def _from_start(self, values: Floats) -> Floats:
        """Give the intervals before the end of the first window its value."""
        return extended(values, self.window - 1, 0)

    def _smooth(self, values: Floats) -> Floats:
        """S: an exponential average, forward and then backward."""
        forward = exponential_average(values, self.alpha, self._memory)
        return exponential_average(forward[::-1], self.alpha, self._memory)[::-1]
