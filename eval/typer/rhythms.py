"""Simulated orders of beats, for what the labelled ECGs lack: runs, pauses and slow rhythms."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from afwfdb.core.arrays import Floats, Strings
from afwfdb.training.finder.strips import Random, spread

Beats = Iterator[tuple[float, str]]  # the interval before each, in seconds, and its type
_SHORTEST = 0.27  # seconds


def _sinus(random: Random, usual: float) -> Iterator[float]:
    """Intervals that swing with the breath, and drift."""
    depth, period, level = spread(random, 0.005, 0.13), random.uniform(3, 9), 0.0
    for beat in range(1 << 30):
        level = 0.98 * level + random.normal(0, 0.012)
        swing = depth * (np.sin(2 * np.pi * beat / period) + 0.3 * random.normal())
        yield usual * float(np.exp(level + swing))


def _ectopy(random: Random, signs: str) -> Beats:
    """Sinus rhythm with early beats of some types: single, in patterns, and in runs."""
    usual = spread(random, 0.5, 1.4)
    sinus, longest = _sinus(random, usual), random.choice([1, 1, 2, 4, 15, 60])
    between = spread(random, 1, 25)
    couplings = {"S": random.uniform(0.45, 0.85), "V": random.uniform(0.45, 1.0)}
    cycles = {"S": spread(random, 0.3, 0.7 * usual), "V": spread(random, 0.3, min(usual, 0.9))}
    while True:
        for _ in range(random.geometric(1 / between) - 1):
            yield next(sinus), "N"
        sign, size = str(random.choice(list(signs))), int(spread(random, 1, longest + 1))
        early = usual * couplings[sign] * random.lognormal(0, 0.04)
        yield early, sign
        for _ in range(size - 1):
            yield cycles[sign] * random.lognormal(0, 0.05), sign
        is_compensated = sign == "V" and size == 1
        yield (2 * usual - early if is_compensated else usual * random.uniform(1, 1.3)), "N"


def _sick_sinus(random: Random) -> Beats:
    """A very slow sinus node, and an atrial focus that takes over after most of its beats."""
    slow, cycle, size = spread(random, 1.2, 2.4), spread(random, 0.45, 0.9), spread(random, 1, 6)
    unrest = spread(random, 0.015, 0.07)
    while True:
        for _ in range(random.geometric(0.8)):
            yield slow * (random.lognormal(0, 0.1) + random.exponential(0.1)), "N"
        for _ in range(random.geometric(1 / size)):
            yield cycle * random.lognormal(0, unrest), "S"


def _block(random: Random) -> Beats:
    """Sinus rhythm in which some beats drop out. Those that are left are not early."""
    sinus, share = _sinus(random, spread(random, 0.6, 1.1)), spread(random, 0.02, 0.3)
    is_halved = False
    while True:
        is_halved ^= random.random() < 0.02
        yield next(sinus) + (next(sinus) if is_halved or random.random() < share else 0), "N"


def _fibrillation(random: Random) -> Beats:
    """With ventricular beats, and sometimes runs of them."""
    mean, unrest = spread(random, 0.4, 1.2), random.uniform(0.12, 0.3)
    share, again = spread(random, 0.005, 0.25), random.choice([0, 0.2, 0.6, 0.9])
    while True:
        yield mean * random.lognormal(0, unrest), "N"
        if random.random() < share:
            for _ in range(random.geometric(1 - again)):
                yield min(mean, 0.55) * random.lognormal(0, 0.15), "V"


def drawn(random: Random, count: int, is_af: bool) -> tuple[Floats, Strings]:
    """The intervals and types of some beats."""
    kinds = [_ectopy(random, signs) for signs in ("S", "V", "V", "SV", "SV")]
    kinds += [_sick_sinus(random), _block(random)]
    beats = _fibrillation(random) if is_af else kinds[random.integers(len(kinds))]
    seconds, signs = zip(*islice(beats, count), strict=True)
    return np.array(seconds).clip(_SHORTEST), np.array(signs)
