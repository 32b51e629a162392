"""Examples laid end to end, as the networks of `ecg` take them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Bools, Ints
from afwfdb.core.decisions import States
from afwfdb.core.shapes import POINTS, Singles
from afwfdb.detectors import atria
from afwfdb.detectors.ecg import interval_planes
from afwfdb.detectors.net import features
from afwfdb.formats.native.ecgmodel import SHAPE_INPUTS
from afwfdb.networks.forward import Planes
from afwfdb.training.ecg.examples import Example, Examples

ROUND = 128  # lengths are multiples of this, since PyTorch is slow on each new one
GAP = 31  # empty places between examples: the reach of the network of the rhythm
_STRIPS, _PARTS = 54, 10  # in a batch
_BY_LENGTH = 0.4  # an example counts by this power of its number of beats


@dataclass(frozen=True, eq=False)
class Batch:
    """A *view* is one beat in one lead. Thousands of batches may be kept, so the types are small.

    Attributes
    ----------
    frames
        The input of the network of shapes: the views, and then some padding.
    beat, has_signal, is_junk
        For each view: the beat that it shows, and what its lead is like.
    intervals, label, weight, noisy
        For each beat: its `interval_planes` with no aid, and what should be said of it.
    places
        Where each beat lies once the examples are `GAP` apart.
    """

    frames: NDArray[np.int16]
    beat: Ints
    has_signal: Bools
    is_junk: Bools
    intervals: NDArray[np.int16]
    label: States
    weight: Singles
    noisy: Singles
    places: Ints


def _intervals(example: Example) -> Planes:
    rr, joined = example.run()
    planes = interval_planes(features(rr, joined), np.zeros(len(rr), np.float32))
    return planes[:, len(example.before) : len(rr) - len(example.after)]


def _frames(slopes: Sequence[Singles], rr: Sequence[NDArray[np.float64]]) -> Planes:
    """For some leads, each with its intervals. They are set apart, so that none is a neighbour."""
    which = np.repeat(np.arange(len(rr)), [len(own) for own in rr])
    apart = np.arange(len(which)) + which * atria.NEAR
    all_slopes, all_rr = np.zeros((apart[-1] + 1, POINTS), np.float32), np.ones(apart[-1] + 1)
    all_slopes[apart], all_rr[apart] = np.concatenate(slopes), np.concatenate(rr)
    rows = np.pad(apart, (0, -len(apart) % ROUND))
    return atria.planes(all_slopes, all_rr).take(rows, axis=1).reshape(1, SHAPE_INPUTS, -1)


def batch_of(examples: Sequence[Example]) -> Batch:
    """What the networks are given, and what they should answer."""
    takes = [example.take for example in examples]
    counts = np.array([len(take.rr) for take in takes])
    which, starts = np.repeat(np.arange(len(takes)), counts), counts.cumsum() - counts
    slopes, rr, beats, is_junk = [], [], [], []
    for take, start in zip(takes, starts, strict=True):
        for number, lead in enumerate(take.slopes, 1):
            slopes.append(lead)
            rr.append(take.rr)
            beats.append(start + np.arange(len(lead)))
            is_junk.append(np.full(len(lead), take.has_junk and number == len(take.slopes)))
    shares = counts**_BY_LENGTH / (counts**_BY_LENGTH).sum()
    return Batch(
        frames=_frames(slopes, rr).astype(np.int16),
        beat=np.concatenate(beats),
        has_signal=np.asarray(np.concatenate(slopes).any(1)),
        is_junk=np.concatenate(is_junk),
        intervals=np.hstack([_intervals(example) for example in examples]).astype(np.int16),
        label=np.concatenate([take.label for take in takes]),
        weight=(shares / counts)[which].astype(np.float32),
        noisy=np.array([example.noisy for example in examples], np.float32)[which],
        places=np.arange(len(which)) + (which + 1) * GAP,
    )


def draw(examples: Examples, seed: int, number: int) -> Batch:
    """The batch with some number."""
    random = np.random.default_rng([seed, number])
    return batch_of([examples.draw(random, row >= _STRIPS) for row in range(_STRIPS + _PARTS)])
