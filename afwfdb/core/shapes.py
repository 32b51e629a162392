"""The ECG around each beat, for the method that reads the atria."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]

POINTS, CENTRE = 48, 33  # how many slopes a beat has, and which lies on its complex
SPACING = 0.016  # seconds from one to the next


@dataclass(frozen=True, eq=False)
class Shapes:
    """One row for each beat.

    Attributes
    ----------
    slopes
        Beats × `POINTS`, in any unit; 0 where there is no signal.
    noisy
        The finder's logit that the lead is too noisy to classify. NaN if the beat is from a file,
        and so does not depend on the lead.
    every
        Beats × leads × `POINTS`: the same in each of the recording's leads, in their order, and in
        the lead's own unit. `slopes` are those of the lead that the beat was found in.
    """

    slopes: Singles
    noisy: Singles
    every: Singles

    @classmethod
    def join(cls, parts: Sequence[Shapes]) -> Shapes:
        """Consecutive parts, as one."""
        slopes, noisy = [part.slopes for part in parts], [part.noisy for part in parts]
        every = [part.every for part in parts]
        return cls(np.concatenate(slopes), np.concatenate(noisy), np.concatenate(every))

    def __getitem__(self, rows: slice) -> Shapes:
        return Shapes(self.slopes[rows], self.noisy[rows], self.every[rows])
