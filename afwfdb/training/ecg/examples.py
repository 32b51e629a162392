"""Training examples: strips on their own, and parts of long runs, real or built."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from afwfdb.core.arrays import Bools, Floats
from afwfdb.core.decisions import States
from afwfdb.core.shapes import Singles
from afwfdb.detectors.ecg import SHORTEST
from afwfdb.ecg.waves import RATE
from afwfdb.training.ecg import scenes
from afwfdb.training.ecg.corpus import NOISY_KIND, Case
from afwfdb.training.ecg.parts import Parts
from afwfdb.training.ecg.recorder import Take, record
from afwfdb.training.ecg.scenes import Scene, one_of
from afwfdb.training.finder.strips import Random, spread
from afwfdb.training.net import examples as intervals
from afwfdb.training.net import rhythms
from afwfdb.training.net.corpus import OWN

STRIP, PART, RUN = 64, 80, 320  # the most intervals in a strip, in a part, and in its run

# How often each kind of case is drawn: as a strip, and as a part of a run.
_SHARES = {
    "cinc2017 A": (13, 11),
    "cinc2017 N": (8, 3),
    "cinc2017 O": (24, 13),
    NOISY_KIND: (4, 0),
    "ptbxl AF": (24, 10),
    "ptbxl irregular": (20, 6),
    "ptbxl sinus": (8, 2),
    "ptbxl paced": (3, 1.5),
    "ptbxl other": (4, 1),
    "ptbxl flutter": (0.8, 0.6),
    "aftdb": (3, 11),
    "svdb": (8, 32),
    "cinc2014": (3, 8),
    "cinc2014 AF": (1, 3),
    OWN: (25, 50),
    f"{OWN} AF": (15, 30),
}
_BUILT = (0.3, 0.5)  # the share of built examples, likewise
_LEADS = ((1, 1, 1, 2, 2, 3, 4, 8), (1, 1, 2))  # how many leads a real example has, likewise
Material = tuple[Parts, intervals.Examples]
Rhythm = Callable[[Random, int], tuple[Floats, States]]


@dataclass(frozen=True, eq=False)
class Example:
    """A take, with the intervals of its run before and after it, which have no shapes.

    `noisy` is whether labellers called it too noisy to classify; NaN if that is not known.
    """

    take: Take
    before: Floats
    after: Floats
    noisy: float = np.nan

    def run(self) -> tuple[Floats, Bools]:
        """The intervals of the whole run, and which follow the one before."""
        rr = np.concatenate([self.before, self.take.rr, self.after])
        joined = np.ones(len(rr), bool)
        joined[len(self.before) + 1 : len(rr) - len(self.after)] = self.take.joined[1:]
        joined[0] = False
        return rr, joined


def _rhythms(drawn: intervals.Examples) -> list[tuple[float, Rhythm, str]]:
    """The weight of each kind of intervals, and what the atria do in it outside AF."""

    def like_af(random: Random, n: int) -> tuple[Floats, States]:
        rr = drawn.plain_af(random, n)[0]
        return rr * max(spread(random, 0.5, 0.9) / rr.mean(), 1), np.zeros(n, np.int8)

    def steady_af(random: Random, n: int) -> tuple[Floats, States]:
        rr, label = drawn.plain_af(random, n)
        return rhythms.with_spread(rr, random.uniform(0.05, 0.12)), label

    return [
        (18, drawn.real, "sinus"),
        (9, drawn.real_ectopy, "sinus"),
        (2, drawn.real_ectopy_in_af, "sinus"),
        (18, drawn.paroxysms, "sinus"),
        (8, drawn.plain_af, "sinus"),
        (6, drawn.af_with_ectopy, "sinus"),
        (2, steady_af, "sinus"),
        (3, drawn.paced_af, "paced"),
        (2, drawn.paced, "paced"),
        (12, drawn.ectopy, "sinus"),
        (1, drawn.ectopy, "dissociated"),
        (2, drawn.fast_ectopy, "sinus"),
        (3, drawn.sinus_arrhythmia, "sinus"),
        (2, drawn.block, "sinus"),
        (1, drawn.tachycardia, "sinus"),
        (4, drawn.flutter, "flutter"),
        (5, like_af, "disorderly"),
        (2, like_af, "multifocal"),
    ]


def _pick(random: Random, weights: Sequence[float]) -> int:
    odds = np.cumsum(weights)
    return int(odds.searchsorted(random.random() * odds[-1]))


def _scenes(random: Random, case: Case, rows: slice, count: int) -> list[Scene]:
    """Some beats of a case, in up to `count` of its leads. Some are mixed with another lead.

    As the finder does, it marks the beats in one lead for all.
    """
    chosen = random.permutation(len(case.traces))[:count]
    points = case.points[chosen[0], rows]
    low = max(int(points.min()) - RATE, 0)
    traces = case.traces[:, low : max(int(points.max()), low) + RATE]
    found = []
    for lead in chosen:
        trace, other = traces[lead].astype(float), random.integers(len(traces))
        if other != lead and random.random() < 0.4:
            trace += random.uniform(-0.6, 0.6) * traces[other]
        found.append(Scene(trace if len(trace) else np.zeros(1), points - low, case.label[rows]))
    return found


class Examples:
    """Draws examples from some cases. With `material`, it also lays parts on intervals."""

    def __init__(
        self, cases: Sequence[Case], noise: Singles, material: Material | None = None
    ) -> None:
        self.noise, self.material = noise, material
        self.kinds: dict[str, list[Case]] = defaultdict(list)
        for case in cases:
            if case.noisy == 1 or case.label.max() >= 0:
                self.kinds[case.kind].append(case)

    def draw(self, random: Random, is_long: bool) -> Example:
        """A strip, or a part of a long run."""
        count = PART if is_long else int(min(spread(random, SHORTEST, 3 * STRIP), STRIP))
        if self.material and random.random() < _BUILT[is_long]:
            return self._built(random, self.material, count if is_long else min(count, 40), is_long)
        example = self._real(random, count, is_long)
        if is_long and random.random() < 0.25:
            return _spliced(random, example, self._real(random, count, is_long))
        return example

    def _real(self, random: Random, count: int, is_long: bool) -> Example:
        kinds = list(self.kinds)
        kind = kinds[_pick(random, [_SHARES[kind][is_long] for kind in kinds])]
        case = one_of(random, self.kinds[kind])
        rr, pace = case.series.seconds.clip(max=10), random.lognormal(0, 0.1)
        starts = random.integers(max(len(rr) - count, 0) + 1, size=random.integers(1, 6))
        start = max(starts, key=lambda at: np.abs(np.diff(rr[at : at + count])).sum())
        rows, rr = slice(start, start + count), rr / pace
        joined = case.series.joined[rows]
        leads = _scenes(random, case, rows, one_of(random, _LEADS[is_long]))
        take = record(random, leads, rr[rows], joined, self.noise, pace)
        if is_long:
            return _in_run(random, take, rr, rows)
        is_known = len(take.rr) > len(rr) / 2 if case.noisy else not take.is_spoilt
        return Example(take, rr[:0], rr[:0], case.noisy if is_known else np.nan)

    def _built(self, random: Random, material: Material, count: int, is_long: bool) -> Example:
        parts, kinds = material[0], _rhythms(material[1])
        _, rhythm, how = kinds[_pick(random, [row[0] for row in kinds])]
        rr, label = rhythm(random, RUN)
        rr = (rr + random.normal(0, spread(random, 0.001, 0.005), len(rr))).clip(0.22, 10)
        start = int(random.integers(max(len(rr) - count, 0) + 1))
        rows = slice(start, start + count)
        scene = scenes.build(random, parts, rr[rows], label[rows], how)
        take = record(random, [scene], rr[rows], np.ones(len(scene.points), bool), self.noise)
        return Example(take, rr[: start * is_long], rr[rows.stop :] if is_long else rr[:0])


def _in_run(random: Random, take: Take, rr: Floats, rows: slice) -> Example:
    """A take among the other intervals of its case. A strip is repeated to make a run."""
    before = int(random.integers(RUN - PART))
    around = rr.take(np.arange(rows.start - before, rows.start), mode="wrap")
    stop = min(rows.stop, len(rr))
    if 10 < len(take.rr) < STRIP and stop == len(rr):
        again = np.arange(len(take.rr) * (STRIP // len(take.rr))) % len(take.rr)
        joined = take.joined[again] | (again == 0)
        slopes, label = take.slopes[:, again], take.label[again]
        take = replace(take, rr=take.rr[again], joined=joined, slopes=slopes, label=label)
    return Example(take, around, rr.take(np.arange(RUN - PART - before) + stop, mode="wrap"))


def _spliced(random: Random, one: Example, other: Example) -> Example:
    """The start of one, and then the end of the other."""
    first, second = one.take, other.take
    stop = int(random.uniform(0.3, 0.7) * len(first.rr)) + 1
    start = int(random.uniform(0.3, 0.7) * len(second.rr))
    leads = min(len(take.slopes) - take.has_junk for take in (first, second))
    take = Take(
        rr=np.append(first.rr[:stop], second.rr[start:]),
        joined=np.append(first.joined[:stop], second.joined[start:]),
        slopes=np.hstack([first.slopes[:leads, :stop], second.slopes[:leads, start:]]),
        label=np.append(first.label[:stop], second.label[start:]),
        is_spoilt=True,
    )
    return Example(take, one.before, other.after)
