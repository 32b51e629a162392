"""The coefficient of variation test of Tateno and Glass (Med Biol Eng Comput 39:664, 2001).

In AF the standard deviation of RR, and of ΔRR, is a nearly constant share of the mean RR.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.running import running_sum
from afwfdb.core.series import RRSeries
from afwfdb.detectors.base import Context, Detector, check, check_window
from afwfdb.detectors.windows import ratio

STANDARD = {"rr": 0.24, "drr": 0.34}


@dataclass(frozen=True)
class Cv(Detector):
    """The score is the deviation from the standard coefficient in %; `threshold` is Rcv."""

    window: int = 100
    threshold: float = 35.0
    series: str = "drr"
    standard: float | None = None

    af_above: ClassVar[bool] = False

    def __post_init__(self) -> None:
        check_window(self.window)
        check(self.series in STANDARD, f"the series is rr or drr, not {self.series!r}")
        check(self.standard is None or self.standard > 0, "the standard must be over 0")

    @property
    def context(self) -> Context:
        return Context(self.window, before=1)

    def score(self, series: RRSeries) -> Floats:
        values = series.rr if self.series == "rr" else series.delta
        valid = np.ones(len(series), dtype=bool) if self.series == "rr" else series.joined
        count, total, squares, span = (
            running_sum(terms, self.window).astype(float)
            for terms in (valid, values, values * values, series.rr)
        )
        enough = (2 * count >= self.window) & (count > 1)
        variance = ratio(count * squares - total * total, count * (count - 1), enough)
        coefficient = np.sqrt(np.abs(variance)) / (span / self.window)
        deviation: Floats = np.abs(coefficient / (self.standard or STANDARD[self.series]) - 1)
        return 100 * deviation
