"""What the typer is shown: parts of tapes, as other recorders and hearts might have given them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Bools, Floats, Strings
from afwfdb.core.shapes import Singles
from afwfdb.ecg import outlines, timing
from afwfdb.ecg.outlines import Sight
from afwfdb.ecg.timing import Timing
from afwfdb.ecg.waves import RATE
from afwfdb.training.ecg.filters import Treatment
from afwfdb.training.ecg.scenes import one_of
from afwfdb.training.finder.strips import Random, spread
from afwfdb.training.net.rhythms import drift
from eval.typer.building import Builder
from eval.typer.corpus import Tape
from eval.typer.labels import NOT_V

BUILT = "built"
# How often each kind is drawn. One of PTB-XL has a dozen beats, and the others hundreds.
_SHARES = {"svdb": 14, BUILT: 11, "aftdb": 2, "ptbxl ectopy": 32, "ptbxl AF": 18, "ptbxl other": 25}
_LONGEST, _KEPT = 330, 110  # beats that are looked at, and the middle ones of them that are kept
_LEADS = (1, 1, 1, 2, 2, 2, 2, 2, 3, 6)
_NOISE = 0.004, 0.2  # its least and most, where usual complexes are 1 steep
_EARLY = (
    -0.08
)  # a logarithm; deep in a long run an S is no earlier than its neighbours, and may be N
_TREATED, _MIXED, _JUNK, _FAULTY = 0.35, 0.5, 0.06, 0.12  # shares of the examples


@dataclass(frozen=True, eq=False)
class Example:
    """Inputs × beats of the `timing`; leads × inputs × beats of the `shapes`; and the labels."""

    timing: NDArray[np.int16]
    shapes: NDArray[np.int16]
    shows: Bools
    labels: Strings


def example_of(tape: Tape, rows: slice = slice(None)) -> Example:
    """Some beats of a tape, as `typer.chances` sees them."""
    when = Timing.of(tape.seconds)
    planes, lateness = when.planes(), timing.lateness(when.against_wide)
    seen = [outlines.outline(lead.astype(float), tape.points) for lead in tape.slopes]
    shapes = np.array([Sight.of(lead, lateness).planes(planes)[:, rows] for lead in seen])
    shows = np.array([outlines.shows(lead)[rows] for lead in seen])
    is_on_time = np.minimum(when.against_late, when.change) > _EARLY
    labels = np.where((tape.labels == "S") & is_on_time, NOT_V, tape.labels)[rows]
    return Example(planes[:, rows].astype(np.int16), shapes.astype(np.int16), shows, labels)


def _part(random: Random, tape: Tape, count: int, lead_count: int) -> Tape:
    """So many beats, preferably with ectopy, in some leads and at another pace."""
    starts = random.integers(max(len(tape.points) - count, 0) + 1, size=random.integers(1, 4))
    start = max(starts, key=lambda at: np.sum(tape.labels[at : at + count] != "N"))
    rows, pace = slice(start, start + count), random.lognormal(0, 0.1)
    points = tape.points[rows]
    low = max(int(points[0]) - RATE, 0)
    slopes = tape.slopes[:, low : int(points[-1]) + RATE]
    mixing = np.eye(len(slopes))[random.permutation(len(slopes))[:lead_count]]
    if random.random() < _MIXED:
        mixing += random.normal(0, 0.6 / len(slopes) ** 0.5, mixing.shape)
    axis = np.arange(slopes.shape[1])
    played = [np.interp(np.arange(0, len(axis), pace), axis, lead) for lead in mixing @ slopes]
    seconds = tape.seconds[rows] * random.lognormal(0, 0.12) / pace
    return Tape(np.array(played, np.float32), (points - low) / pace, seconds, tape.labels[rows])


def _noise(random: Random, noise: Singles, length: int) -> Floats:
    """In bursts, more often than not."""
    cut = noise.take(np.arange(length) + random.integers(len(noise)), mode="wrap").astype(float)
    swell = drift(random, length, spread(random, 0.5, 10) * RATE).clip(max=2)
    return np.asarray(cut * np.exp(random.uniform(0, 1.3) * swell) * spread(random, *_NOISE))


def _with_faults(random: Random, tape: Tape) -> Tape:
    """With a few marks where there is no beat, and a few beats missed."""
    rows = np.flatnonzero((random.random(len(tape.points)) < 0.03) & (tape.seconds > 0.55))
    early = random.uniform(0.22, tape.seconds[rows] - 0.22)
    points = np.insert(tape.points, rows, tape.points[rows] - early * RATE)
    seconds = tape.seconds.copy()
    seconds[rows] = early
    seconds = np.insert(seconds, rows, tape.seconds[rows] - early)
    kept = np.flatnonzero(random.random(len(points)) > 0.01 * (np.arange(len(points)) > 0))
    seconds = np.add.reduceat(seconds[: kept[-1] + 1], np.append(0, kept[:-1] + 1))
    return Tape(tape.slopes, points[kept], seconds, np.insert(tape.labels, rows, "Q")[kept])


def _recorded(random: Random, tape: Tape, noise: Singles, is_built: bool) -> Tape:
    """With noise and filters, and with marks that are a little off."""
    length = tape.slopes.shape[1]
    leads = [
        lead + _noise(random, noise, length) if is_built or random.random() < 0.5 else lead
        for lead in tape.slopes
    ]
    if random.random() < _JUNK:
        leads.append(_noise(random, noise, length))
    if random.random() < _TREATED:
        treatment = Treatment.drawn(random)
        leads = [treatment.of_trace(random, lead.astype(float)) for lead in leads]
    jitter = random.normal(random.normal(0, 0.8), spread(random, 0.03, 0.35), len(tape.points))
    tape = replace(tape, slopes=np.array(leads, np.float32), points=tape.points + jitter)
    return _with_faults(random, tape) if random.random() < _FAULTY else tape


class Examples:
    """Draws examples from some tapes."""

    def __init__(self, tapes: Sequence[Tape], noise: Singles) -> None:
        self.kinds = {kind: [tape for tape in tapes if tape.kind == kind] for kind in _SHARES}
        self.builder, self.noise = Builder(tapes), noise

    def draw(self, random: Random) -> Example:
        """One at random."""
        shares = np.array(list(_SHARES.values()))
        kind = str(random.choice(list(_SHARES), p=shares / shares.sum()))
        count = _LONGEST if random.random() < 0.75 else int(spread(random, 8, _KEPT))
        if kind == BUILT:
            tape = self.builder.tape(random, count, one_of(random, _LEADS))
        else:
            tape = _part(random, one_of(random, self.kinds[kind]), count, one_of(random, _LEADS))
        tape = _recorded(random, tape, self.noise, kind == BUILT)
        start = max(len(tape.points) - _KEPT, 0) // 2
        return example_of(tape, slice(start, start + _KEPT))
