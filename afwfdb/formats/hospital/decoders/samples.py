"""From the numbers that a file stores to millivolts."""

import binascii
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.signal import Signal

NO_DATA = -32768  # what a 16-bit recorder stores while a lead is off
_LARGEST = 1e12  # a number beyond it is damage, and its square could overflow


class Unreadable(Exception):
    """Why a file cannot be read, in words that follow "NAME is an ISHNE file"."""


def damaged(what: str) -> Unreadable:
    """For a file that breaks the rules of its format."""
    return Unreadable(f"that is damaged or cut short: {what}")


def not_decoded(variant: str) -> Unreadable:
    """For a sound file of a kind that is not read."""
    return Unreadable(f"with {variant}, which afwfdb does not decode; export it in another form")


@dataclass(frozen=True)
class Scale:
    """What a count means.

    Attributes
    ----------
    gain
        Millivolts for a count; 0 if the file does not say, and the counts are then kept.
    offset
        Millivolts at a count of 0.
    missing
        The count that stands for no signal.
    """

    gain: float
    offset: float = 0
    missing: float | None = NO_DATA

    def __post_init__(self) -> None:
        if not abs(self.gain) + abs(self.offset) < _LARGEST:
            raise damaged("the scale of a lead is impossible")

    @property
    def unit(self) -> str | None:
        """That of what `apply` gives."""
        return "mV" if self.gain else None

    def apply(self, counts: NDArray[Any]) -> Floats:
        """The values of some counts, with NaN where there is no signal."""
        with np.errstate(invalid="ignore"):
            values: Floats = counts.astype(np.float64)
            values[(values == self.missing) | ~(np.abs(values) < _LARGEST)] = np.nan
        return values * self.gain + self.offset if self.gain else values

    def signal(self, name: str, fs: float, counts: NDArray[Any]) -> Signal:
        """The lead of counts that are in memory."""
        return Signal(
            name, fs, len(counts), lambda start, stop: self.apply(counts[start:stop]), self.unit
        )


def number(text: object, what: str, default: float | None = None) -> float:
    """The number that a field holds. `what` names the field for the error."""
    written = "" if text is None else str(text).strip()
    if not written and default is not None:
        return default
    try:
        value = float(written.replace(",", "."))
    except ValueError:
        value = np.nan
    if not abs(value) < _LARGEST:
        raise damaged(f"its {what} is missing or no number")
    return value


def from_base64(text: str) -> bytes:
    """The bytes of a waveform in Base64."""
    bare = re.sub(r"\s+", "", text)
    if not re.fullmatch(r"[A-Za-z0-9+/]*={0,2}", bare) or len(bare.rstrip("=")) % 4 == 1:
        raise damaged("a waveform is not valid Base64")
    return binascii.a2b_base64(bare + "==")


def from_digits(text: str) -> NDArray[np.float32]:
    """The counts of a waveform that is written out, with spaces between them."""
    try:
        with np.errstate(over="ignore"):
            return np.fromiter((float(word[0]) for word in re.finditer(r"\S+", text)), np.float32)
    except ValueError:
        raise damaged("a waveform holds something other than numbers") from None


def from_differences(stored: Ints, order: int) -> Ints:
    """Counts from `order` counts and then their differences of that order, in 16-bit arithmetic."""
    values = stored.copy()
    if order == 2 and len(values) > 1:
        values[1] -= 2 * values[0]
    for _ in range(order):
        values = values.cumsum()
    return values.astype(np.int16).astype(np.int64)
