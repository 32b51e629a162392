"""Notices a wrong sampling rate by the beats that it gives, and finds the rates that would fit."""

from dataclasses import dataclass, replace

import numpy as np

from afwfdb.core.signal import Signal
from afwfdb.ecg.finder import Found, scan
from afwfdb.formats.native.finder import shipped_finder

_COMMON = (60, 100, 125, 128, 130, 200, 250, 256, 300, 360, 400, 500, 512, 1000, 1024, 2000, 4000)

# Heart rates, in beats/min.
_RESTING = 50, 110  # a sampling rate fits if it gives one of these
_USUAL = 40, 150  # these raise no doubt
_POSSIBLE = 25, 220  # these are doubted only if another sampling rate gives a far clearer ECG

_CLEAR, _CLEARER = -2.0, 2.0  # the finder's logit of noise: at a rate that fits, and far less
_MOSTLY, _WHOLLY = 0.5, 0.9  # readable shares: that raises no doubt, and that of a rate that fits
_FEWEST = 4  # intervals that make a heart rate
_SHORTEST, _EXCERPT = 3, 15  # seconds that are tried at each rate
_OTHER = 1.5  # the factor from which a rate is another one


@dataclass(frozen=True)
class Impression:
    """How a signal reads at a sampling rate. The heart rate is NaN if there are too few beats."""

    fs: float
    heart_rate: float
    readable: float
    noisy: float

    @classmethod
    def of(cls, found: Found, fs: float) -> "Impression":
        """That of one piece."""
        if len(found.beats) <= _FEWEST:
            return cls(fs, np.nan, 0, np.inf)
        heart_rate = 60 * fs / float(np.median(np.diff(found.beats)))
        lost = int(np.diff(found.unreadable).sum()) / (found.stop - found.start)
        return cls(fs, heart_rate, 1 - lost, float(found.noisy.mean()))

    def shows(self, heart_rates: tuple[int, int], readable: float = _MOSTLY) -> bool:
        """Whether so much is readable, with a heart rate between two."""
        return self.readable >= readable and heart_rates[0] <= self.heart_rate <= heart_rates[1]


def _tried(signal: Signal, fs: float) -> Impression:
    """The middle of a signal, as if it were sampled at `fs`."""
    length = min(int(_EXCERPT * fs), signal.length)
    first = (signal.length - length) // 2
    excerpt = replace(
        signal, fs=fs, length=length, read=lambda a, b: signal.read(first + a, first + b)
    )
    return Impression.of(next(scan([excerpt], shipped_finder())), fs)


def _fitting(signal: Signal) -> list[Impression]:
    others = (fs for fs in _COMMON if not 1 / _OTHER < fs / signal.fs < _OTHER)
    tried = (_tried(signal, fs) for fs in others if signal.length >= _SHORTEST * fs)
    return [found for found in tried if found.shows(_RESTING, _WHOLLY) and found.noisy < _CLEAR]


def _advice(fitting: list[Impression]) -> str:
    *others, last = (f"{found.fs:g}" for found in fitting)
    rates = f"{', '.join(others)} or {last}" if others else last
    ends = dict.fromkeys(f"{found.heart_rate:.0f}" for found in (fitting[0], fitting[-1]))
    return f"{rates} Hz would fit, and give {' to '.join(ends)} beats/min"


def advice_for(signal: Signal) -> str:
    """For a signal whose rate no ECG can have, the end of a message; empty if no rate fits."""
    fitting = _fitting(signal)
    return f"; the sampling rate may be wrong: {_advice(fitting)}" if fitting else ""


def doubt(signal: Signal, piece: Found) -> str | None:
    """Why its rate may be wrong, from a piece of what was found in it."""
    whole = Impression.of(piece, signal.fs)
    if whole.shows(_USUAL):
        return None
    own = _tried(signal, signal.fs)
    if own.shows(_USUAL):
        return None
    fitting = _fitting(signal)
    if own.shows(_POSSIBLE) and not any(f.noisy < own.noisy - _CLEARER for f in fitting):
        return None
    has_beats = whole.readable >= _MOSTLY
    if not fitting and (not has_beats or whole.shows(_POSSIBLE)):
        return None
    gives = f"{whole.heart_rate:.0f} beats/min" if has_beats else "little that is readable"
    said = f"the sampling rate may be wrong: {signal.fs:g} Hz gives {gives}"
    return f"{said}; {_advice(fitting)}" if fitting else said
