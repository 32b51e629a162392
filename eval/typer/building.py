"""Real beats laid on simulated rhythms."""

from collections.abc import Sequence

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Ints, Strings
from afwfdb.ecg.waves import RATE
from afwfdb.training.ecg.parts import OFFSETS, between
from afwfdb.training.ecg.scenes import Scene, one_of
from afwfdb.training.finder.strips import Random, spread
from afwfdb.training.net.rhythms import drift
from eval.typer import rhythms
from eval.typer.corpus import Tape

_P_WAVE, _VENTRICLES = between(-36, -11, 3), between(-8, 52, 3)
_WIDE = between(-12, 54, 4)
_CLEAR = 0.62  # seconds on each side of a beat, so that no neighbour lies in it
_BLOCKS = 0.3  # the share of tapes in which conduction changes
_NEARBY = 12  # beats whose median is the usual one


def _cut(tape: Tape, leads: Ints, rows: Ints) -> Floats:
    """Leads × beats × `OFFSETS`."""
    places, axis = tape.points[rows, None] + OFFSETS, np.arange(tape.slopes.shape[1])
    low, high = max(int(places.min()), 0), int(places.max()) + 2
    return np.array([np.interp(places, axis[low:high], tape.slopes[n, low:high]) for n in leads])


def _clear(tape: Tape, sign: str) -> Ints:
    """The beats of a type that no other beat follows closely."""
    return np.flatnonzero((tape.labels[:-1] == sign) & (tape.seconds[1:] > _CLEAR))


def _blocked(random: Random, seconds: Floats, signs: Strings) -> Bools:
    """Which sinus beats have a bundle branch block or pre-excitation that comes and goes."""
    if random.random() > _BLOCKS:
        return np.zeros(len(signs), bool)
    turns = drift(random, len(signs), spread(random, 1, 30)) + random.normal(0, 0.7)
    return np.asarray((turns > 0) & (signs == "N") & (seconds > 0.85 * np.median(seconds)))


class Builder:
    """Makes tapes from the beats of others."""

    def __init__(self, tapes: Sequence[Tape]) -> None:
        self.usual = [tape for tape in tapes if len(_clear(tape, "N")) > 3]
        self.ventricular = [tape for tape in tapes if len(_clear(tape, "V"))]

    def _wide(self, random: Random, own: Tape, leads: Ints) -> Floats:
        """A ventricular beat in each lead: the patient's own, if there is one."""
        tape = own if len(_clear(own, "V")) else one_of(random, self.ventricular)
        row = random.choice(_clear(tape, "V"), 1)
        return np.asarray(_cut(tape, leads % len(tape.slopes), row)[:, 0] * _WIDE)

    def _other(self, random: Random, usual: Floats, leads: Ints) -> Floats:
        """A usual beat that is conducted in another way: it is mixed with another person's."""
        tape = one_of(random, self.usual)
        rows = _clear(tape, "N")[:_NEARBY]
        other = np.median(_cut(tape, leads % len(tape.slopes), rows), axis=1)
        other = np.roll(other, random.integers(4), axis=1)
        return np.asarray(random.uniform(0, 0.9) * usual + random.uniform(0.5, 1.3) * other)

    def tape(self, random: Random, count: int, lead_count: int) -> Tape:
        """With so many beats, and up to so many leads."""
        has_own = random.random() < 0.5
        donor = one_of(random, self.ventricular if has_own else self.usual)
        donor = donor if len(_clear(donor, "N")) else one_of(random, self.usual)
        leads, rows = random.permutation(len(donor.slopes))[:lead_count], _clear(donor, "N")
        start = random.integers(max(len(rows) - _NEARBY, 0) + 1)
        usual = np.median(_cut(donor, leads, rows[start : start + _NEARBY]), axis=1)
        is_af = random.random() < 0.2
        seconds, signs = rhythms.drawn(random, count, is_af)
        points = RATE * (seconds.cumsum() + 0.5)
        foci = [self._wide(random, donor, leads) for _ in range(random.integers(1, 3))]
        focus, sooner = random.integers(len(foci), size=count), int(random.integers(-2, 6))
        stretch, slopes, conducted = seconds.clip(0.3, 1) ** 0.3, [], signs != "V"
        is_blocked = _blocked(random, seconds, signs) & (not is_af)
        blocked = self._other(random, usual, leads)
        for lead, beat in enumerate(usual):
            scene = Scene(np.zeros(int(points[-1]) + RATE), points, np.zeros(0, np.int8))
            for shape, chosen in (beat, conducted & ~is_blocked), (blocked[lead], is_blocked):
                scene.stamp(random, shape * _VENTRICLES, points[chosen], stretch[chosen])
            scene.stamp(random, beat * _P_WAVE, points[(signs == "N") & (not is_af)])
            other = np.roll(beat * _P_WAVE, sooner) * random.uniform(-1.1, 1.1)
            scene.stamp(random, other, points[signs == "S"])
            for number, shapes in enumerate(foci):
                size = spread(random, 0.7, 1.4)
                scene.stamp(random, size * shapes[lead], points[(signs == "V") & (focus == number)])
            slopes.append(scene.trace)
        return Tape(np.array(slopes, np.float32), points, np.append(np.nan, seconds[1:]), signs)
