"""The two networks of the typer, their loss, and the fitting of their weights."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch

from afwfdb.formats.native.typer import (
    GROUPS,
    LEAD_INPUTS,
    TIMING_INPUTS,
    TRAITS,
    TYPES,
    TyperModel,
)
from afwfdb.networks.layers import CEILING, UNIT
from afwfdb.training.network import Network
from afwfdb.training.optimiser import optimise
from eval.typer.examples import Example
from eval.typer.labels import RIGHT

# Kind, outputs, taps and dilation of each layer.
_SHAPE_PLAN = (("conv", 64, 1, 1), ("conv", 64, 1, 1), ("out", GROUPS * (1 + TRAITS), 1, 1))
_RHYTHM_PLAN = (*(("conv", 32, 3, step) for step in (1, 1, 2, 4, 1)), ("out", len(TYPES), 1, 1))
_GAP = 9  # empty places between examples: the reach of the second network
_BATCH, _RATE = 48, 0.004
_ROUND = 512  # lengths are multiples of this, since PyTorch is slow on each new one
_LABEL_NOISE = 0.003  # bounds the loss, so that a wrong label cannot pull without limit
_SIGNS = np.array(sorted(RIGHT))
_IS_RIGHT = np.array([[kind in RIGHT[sign] for sign in _SIGNS] for kind in TYPES])


def _traits(shape: Network, batch: Sequence[Example], starts: Sequence[int], count: int) -> Any:
    """As `typer._over_leads`. A *view* is one beat in one lead."""
    views = np.hstack([lead for example in batch for lead in example.shapes])
    shows = np.concatenate([example.shows.ravel() for example in batch])
    own = zip(starts, (example.shows.shape for example in batch), strict=True)
    beat = torch.from_numpy(np.concatenate([at + np.indices(size)[1].ravel() for at, size in own]))
    padded = np.pad(views, ((0, 0), (0, -len(shows) % _ROUND))).astype(np.float32)
    found = shape(padded[None])[0, :, : len(shows)].clip(-CEILING / UNIT, CEILING / UNIT)
    groups = found.reshape(GROUPS, 1 + TRAITS, -1)
    weight = groups[:, :1].exp() * torch.from_numpy(shows)
    sums = torch.zeros(GROUPS, TRAITS, count).index_add(2, beat, weight * groups[:, 1:])
    total = torch.zeros(GROUPS, 1, count).index_add(2, beat, weight)
    return (sums / total.clamp(min=1e-12)).reshape(-1, count)


def _loss(shape: Network, rhythm: Network, batch: Sequence[Example]) -> Any:
    """Of some examples, which are laid `_GAP` apart."""
    sizes = np.array([len(example.labels) for example in batch])
    starts = (sizes + _GAP).cumsum() - sizes
    places = np.concatenate([at + np.arange(size) for at, size in zip(starts, sizes, strict=True)])
    count = -(-(int(places[-1]) + 1 + _GAP) // _ROUND) * _ROUND
    timing = np.zeros((TIMING_INPUTS, count), np.float32)
    timing[:, places] = np.hstack([example.timing for example in batch])
    traits = _traits(shape, batch, starts.tolist(), count)
    logits = rhythm(torch.cat([torch.from_numpy(timing), traits * UNIT])[None])[0][:, places]
    labels = np.concatenate([example.labels for example in batch])
    right = (logits.softmax(0) * torch.from_numpy(_IS_RIGHT[:, _SIGNS.searchsorted(labels)])).sum(0)
    return -torch.log(right + _LABEL_NOISE).mean()


def fitted(
    pool: Sequence[Example], steps: int, seed: int, report: Callable[[str], object]
) -> TyperModel:
    """The networks, with nothing about their training."""
    shape = Network(_SHAPE_PLAN, LEAD_INPUTS + TIMING_INPUTS, seed)
    rhythm = Network(_RHYTHM_PLAN, TIMING_INPUTS + GROUPS * TRAITS, seed)
    random = np.random.default_rng(seed)

    def loss_of(_: int) -> Any:
        return _loss(shape, rhythm, [pool[n] for n in random.integers(len(pool), size=_BATCH)])

    optimise(shape.with_weights_of(rhythm), loss_of, steps, report, _RATE)
    return TyperModel(shape.layers(), rhythm.layers(), {})
