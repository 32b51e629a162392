"""Simulated rhythms that the training databases lack. All intervals are in seconds."""

import numpy as np
from numpy.random import Generator

from afwfdb.core.arrays import Bools, Floats, Ints

_STEADY_PACING = 10  # paced beats in a row


def log_uniform(rng: Generator, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return float(low * (high / low) ** rng.random())


def drift(rng: Generator, n: int, beats: float) -> Floats:
    """Smooth noise of about unit size that changes over so many beats."""
    knots = rng.standard_normal(int(n / beats) + 3)
    return np.interp(np.arange(n) / beats + rng.random(), np.arange(len(knots)), knots)


def alternation(rng: Generator, n: int, on: tuple[float, float], off: tuple[float, float]) -> Bools:
    """Stretches of True and False, each with a length around one drawn from the given range."""
    typical = np.array([log_uniform(rng, *off), log_uniform(rng, *on)])
    state = (np.arange(2 * n // int(typical.sum()) + 8) + rng.integers(2)) % 2
    lengths = (typical[state] * rng.lognormal(0, 0.7, len(state))).clip(
        np.array([off[0], on[0]])[state]
    )
    stretches = np.repeat(state == 1, lengths.astype(int))
    return np.resize(stretches[int(rng.random() * int(lengths[0])) :], n)


def sinus(rng: Generator, n: int, breathing: float) -> Floats:
    """Sinus rhythm. `breathing` is the size of the respiratory arrhythmia, as a share of RR."""
    mean = rng.uniform(0.7, 1.4) if breathing > 0.05 else log_uniform(rng, 0.45, 1.4)
    breath = max(rng.uniform(2.8, 7.0) / mean, 2.8)
    phase = np.cumsum(2 * np.pi / breath * np.exp(rng.uniform(0.03, 0.3) * drift(rng, n, breath)))
    wave = np.sin(phase) + rng.uniform(-0.1, 0.45) * np.sin(2 * phase + rng.normal(0, 0.8))
    depth = breathing * np.exp(rng.uniform(0.1, 0.5) * drift(rng, n, breath * rng.uniform(1, 6)))
    slow = rng.uniform(0.005, 0.025 + 0.4 * breathing) * drift(rng, n, rng.uniform(3, 8))
    trend = rng.uniform(0.01, 0.1) * drift(rng, n, rng.uniform(20, 150))
    noise = rng.uniform(0.1, 1) * (0.006 + 0.2 * depth) * rng.standard_normal(n)
    rr: Floats = mean * np.exp((depth * wave).clip(-0.35, 0.35) + slow + trend + noise)
    return rr


def young_sinus(rng: Generator, n: int) -> Floats:
    """The sinus arrhythmia of the young at rest: deep, and as uneven as their breaths."""
    mean = rng.uniform(0.7, 1.35)
    breath = max(rng.uniform(2.8, 6.0) / mean, 2.5)  # in beats
    breaths = breath * rng.lognormal(0, rng.uniform(0.05, 0.3), n)
    phase = np.interp(np.arange(n), np.cumsum(breaths) - breaths[0], np.arange(n))
    # The heart slows within a beat or two of breathing out, and speeds up more gently.
    wave = np.interp(phase % 1, [0, rng.uniform(0.15, 0.55), 1], [-1, 1, -1])
    wave = np.tanh(wave * rng.uniform(0.5, 2.5))
    depth = rng.lognormal(0, rng.uniform(0.1, 0.5), n)[phase.astype(int)]
    swing = rng.uniform(0.04, 0.15)
    level = swing * wave / wave.std() * depth
    level += swing * rng.uniform(0.1, 0.7) * drift(rng, n, rng.uniform(3, 7))
    level += swing * rng.uniform(0.1, 0.6) * rng.standard_normal(n)
    # Vagal tone comes and goes, and a faster heart varies less.
    tone = (1 + rng.uniform(0, 0.5) * drift(rng, n, rng.uniform(10, 80))).clip(0.2, 1.3)
    rr: Floats = mean * np.exp((level * tone).clip(-0.35, 0.35) + 0.25 * (tone - 1))
    return rr


def with_deeper_breaths(rng: Generator, rr: Floats) -> Floats:
    """A real sinus rhythm, slowed, with its quick swings magnified to those of the young."""
    level = np.log(rr)
    trend = np.convolve(np.pad(level, 7, "edge"), np.ones(15) / 15, "valid")
    quick = level - trend
    gain = np.clip(rng.uniform(0.03, 0.1) / (np.median(np.abs(quick)) + 1e-3), 1, 5)
    level = trend - trend.mean() + 0.35 * np.tanh(gain * quick / 0.35)
    deeper: Floats = rng.uniform(0.75, 1.25) * np.exp(level)
    return deeper


def with_spread(rr: Floats, spread: float) -> Floats:
    """The same pattern, with this standard deviation of its logarithm."""
    level = np.log(rr)
    scaled: Floats = np.exp(level.mean() + (level - level.mean()) * spread / (level.std() + 1e-3))
    return scaled


def fibrillation(rng: Generator, n: int) -> Floats:
    """AF: a refractory period and a random wait, through one or two pathways."""
    shape = log_uniform(rng, 1.5, 12)
    wait = (rng.gamma(shape, size=n) - shape) / shape**0.5
    if rng.random() < 0.3:
        wait = 0.6 * wait + 1.6 * ((rng.random(n) < (share := rng.uniform(0.2, 0.7))) - share)
    rr: Floats = log_uniform(rng, 0.42, 1.3) * (1 + rng.uniform(0.13, 0.28) * wait).clip(0.45)
    return (rr * np.exp(0.05 * drift(rng, n, 60))).clip(0.24)


def flutter(rng: Generator, n: int) -> Floats:
    """Flutter or atrial tachycardia: a steady atrial cycle, with fixed or varying AV block."""
    cycle = (rng.uniform(0.19, 0.28) if rng.random() < 0.8 else rng.uniform(0.28, 0.4)) * np.exp(
        0.01 * drift(rng, n, 50)
    )
    choices = [(2,), (4,), (2, 4), (2, 3), (2, 3, 4), (3, 4), (3, 4, 5), (4, 6), (2, 4, 6)]
    ratios = choices[rng.integers(len(choices))]
    drawn = rng.choice(ratios, n, p=rng.dirichlet(np.ones(len(ratios))))
    block = drawn[np.cumsum(rng.random(n) < log_uniform(rng, 0.1, 1)) % n]
    # The AV node conducts more slowly after a short cycle.
    delay = rng.uniform(0, 0.07) * 2 / block + rng.normal(0, rng.uniform(0.001, 0.008), n)
    rr: Floats = block * cycle + delay - np.roll(delay, 1)
    return rr


def with_block(rng: Generator, rr: Floats) -> Floats:
    """Dropped beats, as in second-degree AV or sinoatrial block, or sinus pauses."""
    n = len(rr)
    spacing = rng.integers(1, 6) + rng.poisson(log_uniform(rng, 0.1, 10), n)
    rows = np.cumsum(spacing)
    rows = rows[rows < n - 1]
    result = rr.copy()
    kind = rng.integers(3)
    if kind == 0:  # Wenckebach: the pause is short of two cycles, and the next cycle is long
        lag = rng.uniform(0.05, 0.3) * rng.uniform(0.7, 1.3, len(rows))
        result[rows + 1] *= 1 + 0.6 * lag
        result[rows] = rr[rows] * (2 - lag)
    elif kind == 1:
        result[rows] *= 2
    else:
        result[rows] *= rng.uniform(1.4, 3) * rng.lognormal(0, rng.uniform(0.02, 0.2), len(rows))
    return result


def _ectopic_rows(rng: Generator, n: int, densest: float) -> tuple[Ints, Ints, Bools]:
    """The ectopic beats, the event of each, and whether it ends its event."""
    between = rng.geometric(log_uniform(rng, 0.04, densest), n)
    # Repeating the last spacing gives bigeminy and trigeminy.
    between = between[
        np.cumsum(rng.random(n) < np.where(rng.random() < 0.5, 1, rng.uniform(0.1, 1))) % n
    ]
    if densest > 0.5:
        patterned = rng.random(n) < rng.choice([0, 0.5, 0.9], p=[0.5, 0.25, 0.25])
        between = np.where(patterned, rng.integers(1, 4), between)
    if rng.random() < 0.3:  # in bursts
        between += (rng.random(n) < rng.uniform(0.05, 0.3)) * rng.geometric(0.06, n)
    size = rng.geometric(rng.choice([1, 0.9, 0.7, 0.4], p=[0.35, 0.3, 0.25, 0.1]), n)
    end = np.cumsum(between + size)
    events = int(end.searchsorted(n - 1))
    event = np.repeat(np.arange(events), size[:events])
    to_go = np.cumsum(size[:events])[event] - np.arange(len(event))
    return end[event] - to_go, event, to_go == 1


def with_ectopy(rng: Generator, rr: Floats, in_af: bool = False) -> Floats:
    """Premature beats from up to three foci: single, in patterns and in runs."""
    rows, event, is_last = _ectopic_rows(
        rng, len(rr), (0.3, 0.7)[rng.integers(2)] if in_af else 0.9
    )
    foci = rng.integers(1, 4)
    focus = rng.choice(foci, len(rr), p=rng.dirichlet(np.ones(foci)))[event]
    ventricular = (in_af | (rng.random(foci) < 0.5))[focus]
    mean = float(rr.mean())
    coupling = (rng.uniform(0.45, 0.85, foci) * mean**0.7 * 0.8**0.3).clip(0.28, 0.88 * mean)[focus]
    coupling *= rng.lognormal(0, log_uniform(rng, 0.015, 0.09 if in_af else 0.16), len(rows))
    if not in_af:  # the coupling wanders, and follows the cycle before
        coupling *= np.exp(rng.uniform(0, 0.08) * drift(rng, len(rr), rng.uniform(10, 100)))[rows]
        coupling *= (rr[rows - 1] / mean) ** rng.random()
    in_run = np.diff(event, prepend=-1) == 0
    coupling[in_run] *= rng.uniform(0.75, 1.05)
    result = rr.copy()
    result[rows] = np.minimum(coupling, rr[rows])
    last, after = rows[is_last], rows[is_last] + 1
    early = rr[last] - result[last]
    if in_af:
        result[after] += rng.uniform(0, 0.25) * mean + rng.uniform(0, 0.7) * early
        return result
    # A ventricular beat leaves the sinus node alone; an atrial one resets it.
    reset = rng.uniform(0, 0.35) * rr[after] * rng.uniform(rng.random(), 1, len(last))
    result[after] += np.where(ventricular[is_last] & ~in_run[is_last], early, reset)
    # Neither pause is exact, and the sinus node then takes a beat or two to settle.
    unrest = log_uniform(rng, 0.005, 0.09)
    result[after] *= rng.lognormal(0, unrest, len(after))
    result[(after + 1) % len(rr)] *= rng.lognormal(rng.normal(0, 0.03), unrest / 2, len(after))
    if rng.random() < 0.3:  # interpolated beats have no pause
        squeezed = (rng.random(len(last)) < rng.random()) & (early > 0.33) & ~in_run[is_last]
        rows, late = after[squeezed], rng.uniform(0, 0.15) * rng.uniform(0.5, 1, squeezed.sum())
        result[rows] = early[squeezed] + late
        result[(rows + 1) % len(rr)] -= np.minimum(late, 0.2 * result[(rows + 1) % len(rr)])
    return result


def tachycardia(rng: Generator, n: int) -> Floats:
    """A fast and regular rhythm, so that rate alone never means AF."""
    level = rng.uniform(0.01, 0.08) * drift(rng, n, rng.uniform(20, 200))
    level += rng.uniform(0, 0.012) * drift(rng, n, 3) + rng.normal(0, rng.uniform(0.002, 0.012), n)
    return rng.uniform(0.29, 0.55) * np.exp(level)


def with_jitter(rng: Generator, rr: Floats) -> Floats:
    """A regular rhythm whose intervals stray by a sample or two of a slow recorder."""
    n, tails = len(rr), rng.uniform(2, 12)
    of_marks = np.diff(rng.standard_t(tails, n + 1)) / 2**0.5
    shares = np.sqrt(rng.dirichlet(np.full(3, 0.6)))
    stray = shares @ np.array([of_marks, rng.standard_t(tails, n), drift(rng, n, 2)])
    stray += rng.uniform(-0.2, 0.5) * np.abs(stray)  # more often long than short, as in AF
    fs = (100, 125, 128, 200, 250)[rng.integers(5)]
    time = np.cumsum(rr + rng.uniform(0.006, 0.02) * stray.clip(-2.5, 3))
    samples: Floats = np.diff(np.rint(time * fs), prepend=0)
    return samples / fs


def with_atrial_runs(rng: Generator, rr: Floats) -> Floats:
    """Atrial beats and short runs of them, from foci that fire at no fixed coupling."""
    n = len(rr)
    early = alternation(rng, n, on=(1, 3), off=(1, 9)) & (rng.random(n) < rng.uniform(0.7, 1))
    in_run, follows = early & np.roll(early, 1), ~early & np.roll(early, 1)
    coupling = rng.uniform(0.55, 0.8) * rng.lognormal(0, log_uniform(rng, 0.04, 0.17), n)
    share = np.where(early, coupling.clip(max=0.95), 1)
    share[in_run] *= rng.uniform(0.8, 1.05)
    share[follows] *= 1 + rng.uniform(0, 0.35) * rng.uniform(rng.random(), 1, follows.sum())
    return (rr * share).clip(0.27)


def with_parasystole(rng: Generator, rr: Floats) -> Floats:
    """A ventricular focus with a pace of its own fires whenever the ventricles have recovered."""
    sinus_beats = np.cumsum(rr)
    cycle = rng.uniform(1.2, 4) * rr.mean() * rng.lognormal(0, log_uniform(rng, 0.01, 0.4), len(rr))
    focus = np.cumsum(cycle)
    recovery = min(rng.uniform(0.32, 0.55), 0.75 * float(rr.min()))
    beats = [0.0]
    for time in np.sort(np.append(sinus_beats, focus[focus < sinus_beats[-1]])).tolist():
        if time - beats[-1] > recovery:
            beats.append(time)
    return np.resize(np.diff(beats), len(rr))


def with_ventricular_beats(rng: Generator, rr: Floats) -> Floats:
    """Scattered ventricular beats in a fast rhythm, where they can only be a little early."""
    rows, event, is_last = _ectopic_rows(rng, len(rr), 0.35)
    earliest = rng.uniform(0.55, 0.85)
    share = rng.uniform(earliest, min(earliest + log_uniform(rng, 0.03, 0.4), 0.97), len(rows))
    result = rr.copy()
    result[rows] = np.minimum((share * rr[rows]).clip(0.22), rr[rows])
    gained = np.bincount(event, rr[rows] - result[rows])
    after = rows[is_last] + 1
    # The pause is full, or absent, or of any length.
    repaid = (1, 1, 0, rng.uniform(0, rng.uniform(0.2, 2), len(after)))[rng.integers(4)]
    result[after] += repaid * (gained % rr[after])
    # The mark of a wide complex strays.
    stray = rng.normal(0, log_uniform(rng, 0.002, 0.02), len(rows))
    result[rows] += stray
    result[rows + 1] -= stray
    return result


def with_pacing(rng: Generator, rr: Floats) -> tuple[Floats, Bools]:
    """A demand pacemaker cuts long intervals short. Also returns where it paces steadily."""
    n = len(rr)
    escape = np.full(n, rng.uniform(0.62, 1.15))
    rr = rr * escape / np.quantile(rr, rng.uniform(0.3, 0.95))
    if rng.random() < 0.3:  # its rate follows the patient's activity
        escape *= np.exp(rng.uniform(0.01, 0.08) * drift(rng, n, rng.uniform(15, 100)))
    paced = rr >= escape
    if rng.random() < 0.4:  # it waits longer after a sensed beat
        escape *= 1 + rng.uniform(0.02, 0.2) * ~np.roll(paced, 1)
    steady = np.convolve(paced, np.ones(_STEADY_PACING))[:n] >= _STEADY_PACING
    return np.minimum(rr, escape), np.convolve(steady, np.ones(_STEADY_PACING))[-n:] > 0
