"""What the user says about a file."""

from dataclasses import dataclass
from typing import Literal

from afwfdb.core import limits
from afwfdb.core.errors import InputError, UsageError

Pace = Literal["whole", "aloud", "live if piped", "live"]


@dataclass(frozen=True)
class Hints:
    """What the user says about a file. What is None is inferred.

    Attributes
    ----------
    unit
        ``s``, ``ms`` or ``samples``.
    column
        The column to read: its name, or its number from 1.
    fs
        The sampling frequency. Without `unit`, it makes whole numbers sample counts.
    times
        Whether the column holds beat times (True) or intervals (False).
    qrs, signal
        Whether to find the beats in a signal, and in which: names, or numbers from 0, with commas.
    pace
        Whether an ECG in a table is read whole, whole with a note if it has to wait, or live.
    """

    unit: str | None = None
    column: str | None = None
    fs: float | None = None
    times: bool | None = None
    qrs: bool = False
    signal: str | None = None
    pace: Pace = "whole"

    def __post_init__(self) -> None:
        if self.unit not in (None, "s", "ms", "samples"):
            raise UsageError(f"--unit takes s, ms or samples, not {self.unit!r}")
        if self.unit == "samples" and not self.fs:
            raise UsageError("--unit samples needs the sampling frequency; give it with -F")

    @property
    def wants_signal(self) -> bool:
        """Whether the user says that the file holds an ECG."""
        return self.qrs or self.signal is not None

    def is_live_for(self, is_pipe: bool) -> bool:
        """Whether an ECG in a table is to be worked on as it arrives."""
        return self.pace == "live" or (self.pace == "live if piped" and is_pipe)

    def refuse_layout(self, name: str, kind: str) -> None:
        """For a file that leaves nothing to infer: an option without effect would mislead."""
        if self.unit or self.column or self.times is not None:
            raise UsageError(f"{name} is {kind}, which states its own layout and unit")

    def rate(self, stated: float | None, name: str) -> float:
        """The sampling frequency of an ECG, which the file or -F must give."""
        if stated and self.fs and abs(self.fs / stated - 1) > 0.01:
            raise InputError(f"{name} says {stated:g} Hz but -F says {self.fs:g}; leave out -F")
        fs = stated or self.fs
        if not fs:
            raise InputError(
                f"{name} holds an ECG, but not its sampling frequency; give it with -F"
            )
        if not limits.FREQUENCY[0] <= fs <= limits.FREQUENCY[1]:
            raise InputError(f"{name}: {fs:g} Hz is no usable sampling frequency")
        return fs

    def refuse_signal(self, name: str) -> None:
        """For a file of intervals."""
        if self.wants_signal:
            option = "--qrs" if self.qrs else "--signal"
            raise UsageError(f"{option} is for a record or an ECG, but {name} holds intervals")
