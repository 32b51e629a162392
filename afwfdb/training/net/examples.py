"""Training examples: crops of real records, simulated rhythms, and mixtures of both."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.decisions import States
from afwfdb.core.errors import InputError
from afwfdb.detectors.net import SHORTEST, features
from afwfdb.networks.forward import Planes
from afwfdb.training.net import faults, rhythms
from afwfdb.training.net.corpus import IGNORE, OWN, Tape
from afwfdb.training.net.rhythms import alternation, log_uniform

PAD = 64  # the detector pads a run to a multiple of this
_PLACES = ("any", "any", "change", "irregular", "irregular", "lively")
_LEAST = 1000  # intervals
_PULSE = 0.12  # the share of examples that are made to look like a pulse wave
Example = tuple[Floats, States]

# How often each source is drawn, among those present. Within one, every record counts the same.
GROUPS = {"ltafdb": 52, "ltafdb qrs": 14, "nsr2db": 13, "svdb": 15, "ltdb": 6, OWN: 50}


def pick(rng: Generator, cumulative_odds: Floats) -> int:
    """The number of a choice, drawn by its odds."""
    return int(cumulative_odds.searchsorted(rng.random() * cumulative_odds[-1]))


def _cut(rng: Generator, rr: Floats, n: int) -> Floats:
    return rr.take(np.arange(n) + rng.integers(max(len(rr) - n, 1)), mode="wrap")


def crop(rng: Generator, tape: Tape, rows: Ints, n: int) -> Example:
    """At most `n` intervals of a tape, around one of some rows."""
    start = np.clip(rng.choice(rows) - rng.integers(n), 0, max(len(tape.label) - n, 0))
    return tape.seconds[start : start + n], tape.label[start : start + n]


def _labelled(rr: Floats, af: bool | Bools) -> Example:
    return rr, np.broadcast_to(af, rr.shape).astype(np.int8)


def _sources(parts: list[Floats], what: str) -> list[Floats]:
    """The parts that are long enough to cut from; failing those, the short ones end to end."""
    if (count := sum(map(len, parts))) < _LEAST:
        raise InputError(
            f"training needs {_LEAST} intervals of {what}, and the patients that are not held out "
            f"have {count} that it can use; see --hold-out"
        )
    return [part for part in parts if len(part) >= _LEAST] or [np.concatenate(parts)]


class Examples:
    """Draws examples from some tapes. Each method gives about `n` intervals of one kind."""

    def __init__(self, tapes: Sequence[Tape]) -> None:
        self.tapes = [tape for tape in tapes if len(tape.places["any"])]
        sizes = Counter(tape.group for tape in self.tapes)
        self.odds = np.cumsum([GROUPS[tape.group] / sizes[tape.group] for tape in self.tapes])
        # A record counts by the square root of its ectopy, so that a few cannot fill the batches.
        self.ectopy_odds = {
            place: np.cumsum([len(tape.places[place]) ** 0.5 for tape in self.tapes])
            for place in ("ectopy", "ectopy in AF")
        }
        audited = [tape for tape in self.tapes if tape.group != "ltafdb qrs"]
        self.af_sources = _sources([tape.af for tape in audited], "AF")
        self.other_sources = _sources([tape.other for tape in audited], "other rhythms")
        healthy = [tape.other for tape in audited if tape.group == "nsr2db"]
        self.sinus_sources = healthy or self.other_sources
        self.kinds: list[tuple[float, Callable[[Generator, int], Example]]] = [
            (50, self.real),
            (10 * bool(self.ectopy_odds["ectopy"][-1]), self.real_ectopy),
            (3 * bool(self.ectopy_odds["ectopy in AF"][-1]), self.real_ectopy_in_af),
            (16, self.paroxysms),
            (10, self.plain_af),
            (8, self.af_with_ectopy),
            (3, self.paced_af),
            (2, self.paced),
            (4, self.fast_ectopy),
            (14, self.ectopy),
            (4, self.atrial_runs),
            (6, self.sinus_arrhythmia),
            (7, self.young_sinus),
            (3, self.erratic_sinus),
            (3, self.flutter),
            (2, self.block),
            (2, self.tachycardia),
            (3, self.jittery_tachycardia),
        ]

    def real(self, rng: Generator, n: int) -> Example:
        """A stretch of a record, often at a change of rhythm or where non-AF is irregular."""
        tape = self.tapes[pick(rng, self.odds)]
        rows = tape.places[_PLACES[rng.integers(len(_PLACES))]]
        return crop(rng, tape, rows if len(rows) else tape.places["any"], n)

    def real_ectopy(self, rng: Generator, n: int, place: str = "ectopy") -> Example:
        """A stretch of a record with dense ectopy outside AF."""
        tape = self.tapes[pick(rng, self.ectopy_odds[place])]
        return crop(rng, tape, tape.places[place], n)

    def real_ectopy_in_af(self, rng: Generator, n: int) -> Example:
        """The same in AF."""
        return self.real_ectopy(rng, n, "ectopy in AF")

    def plain_af(self, rng: Generator, n: int) -> Example:
        """Real AF, made more or less irregular; now and then simulated AF."""
        if rng.random() < 0.15:
            return _labelled(rhythms.fibrillation(rng, n), True)
        rr = _cut(rng, self.af_sources[rng.integers(len(self.af_sources))], n)
        mean = rr.mean() if rng.random() < 0.7 else log_uniform(rng, 0.36, 1.3)
        rr = mean * (rr / rr.mean()) ** rng.uniform(0.65, 1.25)
        return _labelled(rr[::-1] if rng.random() < 0.3 else rr, True)

    def af_with_ectopy(self, rng: Generator, n: int) -> Example:
        """AF with many ventricular beats."""
        return _labelled(rhythms.with_ectopy(rng, self.plain_af(rng, n)[0], in_af=True), True)

    def paced_af(self, rng: Generator, n: int) -> Example:
        """AF under a demand pacemaker. Steady pacing hides the rhythm, and has no label."""
        af = rhythms.with_spread(self._any_af(rng, n), rng.uniform(0.2, 0.32))
        rr, paced = rhythms.with_pacing(rng, af)
        return rr, np.where(paced, IGNORE, 1).astype(np.int8)

    def paced(self, rng: Generator, n: int) -> Example:
        """Sinus rhythm and premature beats under a demand pacemaker."""
        rr = self.ectopy(rng, n)[0] if rng.random() < 0.7 else self._sinus(rng, n)
        return _labelled(rhythms.with_pacing(rng, rr)[0], False)

    def fast_ectopy(self, rng: Generator, n: int) -> Example:
        """A nearly regular rhythm of 110 to 180 a minute, with scattered ventricular beats."""
        rr = rhythms.tachycardia(rng, n) if rng.random() < 0.6 else self._sinus(rng, n)
        rr = rr * rng.uniform(0.33, 0.55) / rr.mean()
        rr *= rng.lognormal(0, log_uniform(rng, 0.004, 0.04), n)
        return _labelled(rhythms.with_ventricular_beats(rng, rr), False)

    def _any_af(self, rng: Generator, n: int) -> Floats:
        return (self.plain_af if rng.random() < 0.8 else self.af_with_ectopy)(rng, n)[0]

    def _sinus(self, rng: Generator, n: int) -> Floats:
        if rng.random() < 0.5:
            return rhythms.sinus(rng, n, log_uniform(rng, 0.005, 0.08))
        return _cut(rng, self.other_sources[rng.integers(len(self.other_sources))], n)

    def ectopy(self, rng: Generator, n: int) -> Example:
        """Sinus rhythm with frequent premature beats."""
        add = rhythms.with_ectopy if rng.random() < 0.88 else rhythms.with_parasystole
        return _labelled(add(rng, self._sinus(rng, n)), False)

    def atrial_runs(self, rng: Generator, n: int) -> Example:
        """Sinus rhythm with dense, disorderly atrial ectopy."""
        return _labelled(rhythms.with_atrial_runs(rng, self._sinus(rng, n)), False)

    def jittery_tachycardia(self, rng: Generator, n: int) -> Example:
        """Regular tachycardia, imprecisely measured."""
        rr = rhythms.tachycardia(rng, n) * rng.uniform(0.85, 1)
        return _labelled(rhythms.with_jitter(rng, rr), False)

    def young_sinus(self, rng: Generator, n: int) -> Example:
        """The sinus arrhythmia of the young, of whom the databases hold few."""
        if rng.random() < 0.5:
            return _labelled(rhythms.young_sinus(rng, n), False)
        source = self.sinus_sources[rng.integers(len(self.sinus_sources))]
        at_rest = max((_cut(rng, source, n) for _ in range(4)), key=np.mean)
        return _labelled(rhythms.with_deeper_breaths(rng, at_rest), False)

    def tachycardia(self, rng: Generator, n: int) -> Example:
        """Regular tachycardia, throughout or in bouts."""
        bouts = alternation(rng, n, on=(6, 600), off=(8, 400)) | (rng.random() < 0.5)
        return _labelled(np.where(bouts, rhythms.tachycardia(rng, n), self._sinus(rng, n)), False)

    def sinus_arrhythmia(self, rng: Generator, n: int) -> Example:
        """Strong respiratory arrhythmia, or real non-AF with its variability magnified."""
        if rng.random() < 0.5:
            return _labelled(rhythms.sinus(rng, n, rng.uniform(0.04, 0.2)), False)
        level = np.log(_cut(rng, self.other_sources[rng.integers(len(self.other_sources))], n))
        swing = level - np.median(level)
        return _labelled(np.exp(level + rng.uniform(0.1, 0.3) * np.tanh(swing / 0.12)), False)

    def erratic_sinus(self, rng: Generator, n: int) -> Example:
        """Sinus rhythm with changes as disorderly as those of AF, but far smaller."""
        unrest = rhythms.with_spread(self._any_af(rng, n), rng.uniform(0.01, 0.04))
        rr = rhythms.sinus(rng, n, log_uniform(rng, 0.005, 0.05))
        return _labelled(rr * (unrest / unrest.mean()) ** rng.choice([-1, 1]), False)

    def flutter(self, rng: Generator, n: int) -> Example:
        """Atrial flutter, which is not AF."""
        return _labelled(rhythms.flutter(rng, n), False)

    def block(self, rng: Generator, n: int) -> Example:
        """Sinus rhythm with dropped beats or pauses."""
        return _labelled(rhythms.with_block(rng, self._sinus(rng, n)), False)

    def paroxysms(self, rng: Generator, n: int) -> Example:
        """Episodes of AF, many of them short, in another rhythm."""
        af = self._any_af(rng, n)
        around = (self.ectopy, self.ectopy, self.ectopy, self.flutter, self.sinus_arrhythmia)
        choice = rng.integers(2 * len(around))
        other = around[choice](rng, n)[0] if choice < len(around) else self._sinus(rng, n)
        if rng.random() < 0.6:  # AF is usually the faster of the two
            af = af * max(other.mean() * rng.uniform(0.55, 1.05), 0.38) / af.mean()
        is_af = alternation(rng, n, on=(8, 300), off=(8, 400))
        return _labelled(np.where(is_af, af, other), is_af)

    def draw(self, rng: Generator, n: int) -> tuple[Floats, Bools, States]:
        """At most `n` intervals of any kind as a recorder might give them, `joined`, and labels."""
        odds = np.cumsum([weight for weight, _ in self.kinds])
        kind = self.kinds[pick(rng, odds)][1]
        rr, label = kind(rng, n + n // 4 + 8)
        if kind != self.flutter:
            breathes = kind in (self.sinus_arrhythmia, self.young_sinus)
            mean, fastest = rr.mean(), 0.45 if breathes else 0.34
            rr = rr * np.clip(rng.lognormal(0, 0.13), min(fastest / mean, 1), max(1.6 / mean, 1))
            if rng.random() < 0.3:
                rr = rr * np.exp(0.07 * rhythms.drift(rng, len(rr), rng.uniform(40, 300)))
        if rng.random() < 0.25:
            rr, label = faults.with_noise(rng, rr, label)
        if rng.random() < _PULSE:
            rr, label = faults.as_pulse(rng, rr, label)
        else:
            rr = faults.as_recorded(rng, rr)
        kept = np.arange(len(rr))
        if rng.random() < 0.08:  # a wearable drops intervals
            kept = np.flatnonzero(~alternation(rng, len(rr), on=(1, 4), off=(4, 80)))
        kept = kept[:n]
        return rr[kept], np.diff(kept, prepend=-2) == 1, label[kept]

    def batch(self, rng: Generator, size: int, length: int) -> tuple[Planes, States]:
        """Features and labels. As in the detector, each example is padded with zeros."""
        rr, joined = np.ones((size, length), np.float32), np.zeros((size, length), dtype=bool)
        labels, present = np.full((size, length), IGNORE, np.int8), joined.copy()
        for row in range(size):
            drawn = self.draw(rng, length - int(rng.integers(min(length - SHORTEST, PAD))))
            count = len(drawn[0])
            rr[row, :count], joined[row, :count], labels[row, :count] = drawn
            present[row, :count] = True
        return features(rr, joined) * present[:, None], labels
