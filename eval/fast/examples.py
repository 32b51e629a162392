"""The windows that the rule is fitted on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator

from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.signal import Signal
from afwfdb.ecg import fastwide
from afwfdb.ecg.beats import find_beats
from afwfdb.ecg.texture import WINDOW, texture
from afwfdb.ecg.waves import Waves, block_samples
from afwfdb.formats.native.fastrule import BEATS
from eval.fast import corpus
from eval.fast.changes import as_fast_af, changed
from eval.fast.corpus import UNSURE, Lead

_COPIES = {"cudb": 24, "nstdb": 6, "cinc2017 noisy": 3, "aftdb": 3, "ptbxl2 flutter": 3}
_PLAIN = 0.06  # the share that is kept of the windows with beats which the screen would pass over
_FEWEST_BEATS = 6


@dataclass(frozen=True, eq=False)
class Examples:
    """For each window its features by name, its class and its patient's fold."""

    features: dict[str, Floats]
    classes: Ints
    folds: Ints


def waves_of(lead: Lead) -> Waves:
    """All of a lead."""
    blocks = -(-len(lead.samples) // block_samples(lead.fs))
    return Waves.read(Signal.of(lead.samples, lead.fs), 0, blocks)


def fast_af(rng: Generator, leads: Sequence[Lead]) -> Iterator[Lead]:
    """Half the leads of each ECG with a bundle branch block, as fast AF."""
    blocked = (lead for lead in leads if lead.group == "ptbxl2 block")
    for _, of_record in groupby(blocked, lambda lead: lead.record):
        own = list(of_record)
        if len(beats := find_beats(own[0].samples, own[0].fs)) >= _FEWEST_BEATS:
            yield from (as_fast_af(rng, lead, beats) for lead in own if rng.random() < 0.5)


def _windows(rng: Generator, lead: Lead) -> Examples | None:
    """Every other window that is all of one class."""
    block = block_samples(lead.fs)
    if len(lead.samples) < WINDOW * block:
        return None
    seen, classes = waves_of(lead), sliding_window_view(lead.classes, WINDOW * block)[::block]
    kind, first = classes.min(1), np.arange(len(classes))
    is_kept = (kind == classes.max(1)) & (kind != UNSURE) & (first % 2 == rng.integers(2))
    is_kept &= ~fastwide.lack_signal(seen)[first]
    is_busy = fastwide.window_fill(seen)[first] > fastwide.BUSY
    is_kept &= (kind != BEATS) | is_busy | (rng.random(len(first)) < _PLAIN)
    if not is_kept.any():
        return None
    features = texture(seen, first[is_kept]).named()
    return Examples(features, kind[is_kept].astype(np.int64), np.full(is_kept.sum(), lead.fold))


def examples(rng: Generator, leads: Sequence[Lead]) -> Examples:
    """Those of each lead as it is, and of changed copies."""
    noises = [lead for lead in leads if lead.group == "nstdb"]
    parts: list[Examples] = []
    for lead in leads:
        copies = _COPIES.get(lead.group, int(rng.random() < 0.5))
        versions = [lead, *(changed(rng, lead, noises) for _ in range(copies))]
        parts += filter(None, (_windows(rng, version) for version in versions))
    return Examples(
        {name: np.vstack([part.features[name] for part in parts]) for name in parts[0].features},
        np.concatenate([part.classes for part in parts]),
        np.concatenate([part.folds for part in parts]),
    )


def all_examples() -> Examples:
    """Those of every fold."""
    random, leads = np.random.default_rng(0), corpus.leads()
    return examples(random, [*leads, *fast_af(random, leads)])
