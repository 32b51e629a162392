"""Scores a detector on held-out tapes, and on hard sets made from them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from afwfdb.analysis.driver import run_detector
from afwfdb.analysis.episodes import to_rhythm
from afwfdb.core.arrays import Floats
from afwfdb.core.decisions import States
from afwfdb.core.notes import listen
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import RRSeries
from afwfdb.detectors.base import Detector
from afwfdb.detectors.petrenas import Petrenas
from afwfdb.formats.native.printing import Row, number
from afwfdb.scoring.compare import Comparison
from afwfdb.scoring.protocol import Protocol
from afwfdb.scoring.tally import Tally
from afwfdb.training.net import faults
from afwfdb.training.net.corpus import OWN, Tape
from afwfdb.training.net.examples import Example, Examples, crop

_LABELS = np.array(["N", "AFIB", "?"])  # IGNORE is -1
_SIMULATED = {  # a method of `Examples`, and its set
    "paroxysms": "paroxysms",
    "af_with_ectopy": "AF with ectopy",
    "paced_af": "AF with pacing",
    "paced": "pacing, no AF",
    "ectopy": "ectopy",
    "fast_ectopy": "fast rhythm with PVCs",
    "atrial_runs": "atrial runs",
    "sinus_arrhythmia": "sinus arrhythmia",
    "young_sinus": "young sinus rhythm",
    "erratic_sinus": "erratic sinus rhythm",
    "flutter": "flutter",
    "block": "block",
    "tachycardia": "tachycardia",
    "jittery_tachycardia": "jittery tachycardia",
}
_FIGURES = ("Se", "Sp", "F1", "Episodes")
_ALL = "All patients"
_STRETCH = 1000  # intervals
_STRIP_SECONDS = 30


def _tape(group: str, rr: Floats, label: States) -> Tape:
    series = RRSeries.from_seconds(rr.clip(0.001))
    return Tape(group, replace(series, rhythm=_LABELS[label]))


def _stretches(rng: Generator, tape: Tape, place: str, count: int) -> Iterator[Example]:
    rows = tape.places[place]
    for _ in range(min(count, len(rows) * 16 // _STRETCH)):
        yield crop(rng, tape, rows, _STRETCH)


def _made_from(rng: Generator, tape: Tape) -> Iterator[Tape]:
    for state, name in ((0, "dense ectopy, no AF"), (1, "dense ectopy in AF")):
        if (chosen := tape.ectopic & (tape.label == state)).sum() >= 200:
            yield Tape(name, replace(tape.series, rhythm=_LABELS[np.where(chosen, state, -1)]))
    for rr, label in _stretches(rng, tape, "ectopy", 5):
        if not np.any(label == 1):
            fast = faults.as_recorded(rng, rr * rng.uniform(0.36, 0.5) / rr.mean())
            yield _tape("ectopy sped up past 120/min", fast, label)
    for rr, label in _stretches(rng, tape, "any", 15):
        yield _tape(f"{tape.group} as a pulse wave", *faults.as_pulse(rng, rr, label))
    if tape.group == "ltafdb":
        noisy = faults.with_errors(rng, tape.seconds, tape.label, 0.02, 0.02)
        yield _tape("2% missed, 2% false", *noisy)
        for start in rng.integers(len(tape.label), size=60):
            seconds = tape.seconds[start : start + 200]
            count = int(np.cumsum(seconds).searchsorted(_STRIP_SECONDS)) + 1
            yield _tape("30 s strips", seconds[:count], tape.label[start : start + count])


def hard_sets(tapes: Sequence[Tape], seed: int = 1) -> Iterator[Tape]:
    """Sets that try one weakness each: parts of the tapes, altered tapes, and simulations."""
    rng, audited = np.random.default_rng(seed), [t for t in tapes if t.group != "ltafdb qrs"]
    for tape in audited:
        yield from _made_from(rng, tape)
    examples = Examples(audited)
    for kind, name in _SIMULATED.items():
        for _ in range(150):
            rr, label = getattr(examples, kind)(rng, _STRETCH)
            yield _tape(f"simulated {name}", faults.as_recorded(rng, rr), label)


def _tallies(detector: Detector, tape: Tape) -> tuple[Tally, Tally]:
    """By beat and by episode. A user's labels are taken as they are."""
    series, label = tape.series, tape.truth if tape.group == OWN else tape.label
    rows = np.flatnonzero(np.diff(label, prepend=9))
    starts = series.onset[rows] + (rows > 0)
    reference = Rhythm(starts, _LABELS[label[rows]], series.fs, int(series.time[-1]))
    with listen(id):
        test = to_rhythm(run_detector([series], detector))
    beats, episodes = (
        Comparison(reference, test, Protocol(by, start="0")).tally(series)
        for by in ("beat", "episode")
    )
    return beats, episodes


def summed(detector: Detector, tapes: Sequence[Tape], key: str) -> dict[str, tuple[Tally, Tally]]:
    """The tallies for each value of an attribute of the tapes."""
    groups: dict[str, list[tuple[Tally, Tally]]] = {}
    for tape in tapes:
        groups.setdefault(getattr(tape, key), []).append(_tallies(detector, tape))
    return {name: _sum(pairs) for name, pairs in groups.items()}


def _sum(pairs: Iterable[tuple[Tally, Tally]]) -> tuple[Tally, Tally]:
    beats, episodes = zip(*pairs, strict=True)
    return Tally.sum(beats), Tally.sum(episodes)


def _cells(beats: Tally, episodes: Tally) -> Row:
    figures = [beats.statistics[key.lower()] for key in _FIGURES[:3]]
    return [*map(number, figures), number(episodes.counts["tpp"] + episodes.counts["fp"])]


def _table(
    key: str,
    ours: dict[str, tuple[Tally, Tally]],
    theirs: dict[str, tuple[Tally, Tally]],
    name: str,
) -> list[Row]:
    rows = [[key, "Beats", "RefEpisodes", *_FIGURES, *(name + figure for figure in _FIGURES)]]
    for group, (beats, episodes) in ours.items():
        size = sum(beats.counts[count] for count in ("tp", "fn", "fp", "tn"))
        sizes = map(number, (size, episodes.counts["tp"] + episodes.counts["fn"]))
        rows.append([group, *sizes, *_cells(beats, episodes), *_cells(*theirs[group])])
    return rows


def by_set(tapes: Sequence[Tape], detector: Detector) -> list[Row]:
    """A row for each group of tapes, beside `petrenas`, which was trained on none of them."""
    ours, theirs = (summed(each, tapes, "group") for each in (detector, Petrenas()))
    return _table("Set", ours, theirs, "Petrenas")


def by_patient(
    tapes: Sequence[Tape], new: Detector, other: Detector, name: str
) -> tuple[list[Row], list[str]]:
    """A row for each patient and one for all, beside the model called `name`; and warnings."""
    ours, theirs = (summed(each, tapes, "patient") for each in (new, other))
    for found in (ours, theirs):
        found[_ALL] = _sum(found.values())
    counts, other_counts = ours[_ALL][0].counts, theirs[_ALL][0].counts
    wrong, other_wrong = (c["fn"] + c["fp"] for c in (counts, other_counts))
    f1, other_f1 = (found[_ALL][0].statistics["f1"] or 0 for found in (ours, theirs))
    warnings = []
    if wrong > other_wrong or f1 < other_f1:
        warnings.append(
            f"the new model is worse than the {name.lower()} one on the held-out patients: F1 "
            f"{f1:.2f} against {other_f1:.2f}, and {wrong} beats wrong against {other_wrong}"
        )
    for what, keys in (("AF", ("tp", "fn")), ("other rhythm", ("tn", "fp"))):
        if not sum(counts[key] for key in keys):
            warnings.append(f"the held-out patients have no {what}; try another --hold-out")
    return _table("Patient", ours, theirs, name), warnings
