"""A user's own method: any function from intervals in seconds to a score for each."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Floats
from afwfdb.core.errors import AfwfdbError, UsageError
from afwfdb.core.series import RRSeries
from afwfdb.detectors.base import Context, Detector

Scorer = Callable[[Floats], Any]


def name_of(function: Scorer) -> str:
    """``module:function``, which no method of ours can be mistaken for."""
    named = function if hasattr(function, "__name__") else type(function)
    return f"{getattr(named, '__module__', '')}:{named.__name__}"


@dataclass(frozen=True)
class Custom(Detector):
    """AF is a score over the threshold. The function sees each run between two gaps whole."""

    function: Scorer
    name: str
    threshold: float = 0.5

    @property
    def context(self) -> Context:
        return Context(batch=limits.INTERVALS)

    def score(self, series: RRSeries) -> Floats:
        try:
            given = self.function(series.seconds)
        except AfwfdbError:
            raise
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            raise UsageError(
                f"the method {self.name} failed on {len(series)} intervals, at {last.filename}:"
                f"{last.lineno}: {type(error).__name__}: {error}"
            ) from error
        try:
            scores = np.asarray(given, dtype=np.float64)
        except (TypeError, ValueError):
            raise UsageError(f"the method {self.name} must return numbers") from None
        if scores.shape != (len(series),):
            found = "None" if given is None else f"the shape {scores.shape}"
            raise UsageError(
                f"the method {self.name} must return a score for each of the {len(series)} "
                f"intervals, not {found}; pad with NaN where it has none"
            )
        return scores.clip(-np.finfo(np.float32).max, np.finfo(np.float32).max)
