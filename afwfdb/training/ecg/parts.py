"""Real ECGs taken apart: complexes, P waves, fibrillatory waves and noise, to build others from."""

from collections.abc import Sequence

import numpy as np

from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.shapes import Singles
from afwfdb.ecg.waves import RATE
from afwfdb.formats.wfdb.codes import among
from afwfdb.training.ecg.corpus import Case, trace
from afwfdb.training.finder.noise import Noises
from afwfdb.training.finder.strips import Random, waves_of

OFFSETS = np.arange(-45, 70)  # the points of a part, from the centre of its complex
_ZERO = -int(OFFSETS[0])
_BEATS = 40  # of a case, at most
_NOISE_SAMPLES = 8000


def between(start: float, stop: float, ramp: float) -> Floats:
    """1 between two offsets, and fading outside them."""
    inside: Floats = (np.minimum(OFFSETS - start, stop - OFFSETS) / ramp + 1).clip(0, 1)
    return inside


def _onset(beat: Floats) -> int:
    """The offset at which a complex starts."""
    steep = np.abs(beat[_ZERO - 14 : _ZERO - 4]) > 0.1 * np.abs(beat[_ZERO - 6 : _ZERO + 7]).max()
    calm = np.flatnonzero(~steep[1:] & ~steep[:-1])
    return int(calm[-1]) - 14 if len(calm) else -14


def _rest(slopes: Floats, rows: Ints, beat: Floats) -> Singles:
    """A trace less its usual beat, with the complexes cut out."""
    rest, kept = slopes.copy(), np.zeros(len(slopes), bool)
    np.subtract.at(rest, rows, np.broadcast_to(beat, rows.shape))
    kept[rows[0, _ZERO] : rows[-1, _ZERO]] = True
    kept[rows[:, _ZERO - 10 : _ZERO + 14]] = False
    return rest[kept].astype(np.float32)


def noise_of(noises: Noises, random: Random, count: int) -> Singles:
    """The slopes of pieces of noise, end to end, each with a deviation of 1."""
    pieces = (trace(waves_of(noises.added(random, _NOISE_SAMPLES)))[50:-50] for _ in range(count))
    return np.concatenate([piece / (piece.std() + 1e-6) for piece in pieces], dtype=np.float32)


class Parts:
    """Each part is in slopes, on the scale of its own lead's complexes.

    Attributes
    ----------
    complexes
        Usual complexes with their T waves, each with the interval that it had, in seconds.
    wide
        Ventricular beats.
    p_waves
        Each ends at offset 0, where its complex began.
    fibrillation, calm
        What is left of AF, and of a regular rhythm, without the usual beat.
    """

    def __init__(self, cases: Sequence[Case], random: Random) -> None:
        self.complexes: list[tuple[Floats, float]] = []
        self.wide: list[Floats] = []
        self.p_waves: list[Floats] = []
        self.fibrillation: list[Singles] = []
        self.calm: list[Singles] = []
        for case in cases:
            count = len(case.traces)
            for lead in range(count) if case.is_af else random.permutation(count)[:3]:
                self._take_usual(case, int(lead))
                self._take_ventricular(case, int(lead), random)

    def _take_usual(self, case: Case, lead: int) -> None:
        points, seconds = case.points[lead, :_BEATS], case.series.seconds[:_BEATS]
        slopes = np.pad(case.traces[lead, : int(points[-1]) + RATE].astype(float), RATE)
        rows = (np.rint(points).astype(np.int64)[:, None] + RATE + OFFSETS).clip(0, len(slopes) - 1)
        usual = float(np.median(seconds))
        is_regular = np.abs(np.diff(np.log(seconds))).max() < 0.12 and not case.label.any()
        if len(points) < 8 or not (case.is_af or is_regular):
            return
        beat = np.median(slopes[rows], axis=0)
        onset, end = _onset(beat), RATE * min(0.48 * usual**0.5, max(usual - 0.26, 0.7 * usual))
        ventricles = beat * between(onset + 1, end - 4, 3)
        if np.abs(ventricles).max() < 0.7:  # the beats are too unlike to have a usual one
            return
        self.complexes.append((ventricles, usual))
        if case.is_af:
            self.fibrillation.append(_rest(slopes, rows, ventricles))
        elif usual > 0.72:
            atria = beat * between(onset - 26, onset - 3, 3)
            self.p_waves.append(np.roll(atria, -onset))
            self.calm.append(_rest(slopes, rows, ventricles + atria))

    def _take_ventricular(self, case: Case, lead: int, random: Random) -> None:
        is_alone = among(case.series.beat[:-1], "V") & (case.series.seconds[1:] > 0.75)
        for point in random.permutation(case.points[lead, :-1][is_alone])[:12]:
            beat = case.traces[lead].take(round(point) + OFFSETS, mode="clip")
            self.wide.append(beat * between(-11, 50, 4))
