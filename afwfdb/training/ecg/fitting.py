"""The two networks of `ecg`, their loss, and the fitting of their weights."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import torch
from torch.nn import functional

from afwfdb.core.errors import OutputError
from afwfdb.formats.native import ecgmodel
from afwfdb.formats.native.ecgmodel import (
    ATRIAL,
    CLARITY,
    CORRECTION,
    NOISY,
    RHYTHM_INPUTS,
    SHAPE_INPUTS,
    TRAITS,
    Member,
)
from afwfdb.formats.native.model import FEATURES
from afwfdb.networks.forward import forward
from afwfdb.networks.layers import CEILING, UNIT
from afwfdb.training.ecg.batches import GAP, ROUND, Batch
from afwfdb.training.net.corpus import IGNORE
from afwfdb.training.network import Network
from afwfdb.training.optimiser import optimise

# Kind, outputs, taps and dilation of each layer.
SHAPE_PLAN = (
    ("conv", 32, 3, 1),
    ("conv", 32, 3, 1),
    ("down", 48, 1, 1),
    ("down", 48, 1, 1),
    ("out", TRAITS + 1, 1, 1),
)
RHYTHM_PLAN = (
    ("conv", 32, 3, 1),
    ("conv", 32, 3, 1),
    ("conv", 32, 3, 2),
    ("conv", 32, 3, 4),
    ("conv", 32, 3, 8),
    ("conv", 32, 3, 12),
    ("conv", 32, 3, 3),
    ("out", len(ecgmodel.OUTPUTS), 1, 1),
)
RATE, GENTLE_RATE = 0.003, 0.0005
_ECHO = 60  # batches that are read again together, as making one takes as long as a step
_READINGS, _TAUGHT_READINGS = 2, 3  # of each batch; asking the teachers makes it dearer still
_LABEL_NOISE = 0.03  # bounds the loss, so that a wrong label cannot pull without limit
_TEMPERATURE = 2.0  # softens the teachers' probabilities, so that how sure they are counts too
_DROPOUT = 0.1  # of the traits, unless teachers steady the network
_ROUNDING = 0.15  # the most that rounding the activations may change the logits, on average

# The weights of the losses, beside 1 for the logit of AF.
_BY_SHAPE, _BY_ONE_LEAD = 1.0, 0.5  # the first trait must tell AF alone, and in each lead
_NOISE, _JUNK = 0.5, 2.0  # the logit of noise, and the share of the weight that junk gets
_MODESTY = 0.002  # draws the logit of AF toward 0
_STEADINESS = 3.0  # against a probability that changes where the label does not


class Answers(NamedTuple):
    """Logits for each beat of a batch; then, for each view, a logit and its share of the weight."""

    af: Any
    atrial: Any
    noisy: Any
    by_view: Any
    share: Any


@dataclass(frozen=True)
class Pair:
    """A `Member` in PyTorch."""

    shape: Network
    rhythm: Network

    @classmethod
    def new(cls, seed: int) -> Pair:
        """With random weights."""
        return cls(
            Network(SHAPE_PLAN, SHAPE_INPUTS, seed), Network(RHYTHM_PLAN, RHYTHM_INPUTS, seed)
        )

    @classmethod
    def of(cls, member: Member) -> Pair:
        """To train further. A member of version 1 starts with the same weight for every lead."""
        *hidden, last = member.shape
        more = ((0, CLARITY + 1 - len(last.bias)), (0, 0))
        last = replace(last, weight=np.pad(last.weight, more), bias=np.pad(last.bias, more))
        return cls(Network.of([*hidden, last]), Network.of(member.rhythm))

    def member(self) -> Member:
        """In the integer form of a model file."""
        return Member(self.shape.layers(), self.rhythm.layers())

    def __call__(self, batch: Batch, dropout: float = 0.0) -> Answers:
        views = self.shape(batch.frames.astype(np.float32))[0, :, : len(batch.beat)]
        traits, share, breadth = _weighed(views, batch)
        planes = _rhythm_planes(batch, functional.dropout(traits, dropout), breadth)
        found = self.rhythm(planes)[0][:, batch.places]
        return Answers(found[CORRECTION], traits[ATRIAL], found[NOISY], views[ATRIAL], share)


def _weighed(views: Any, batch: Batch) -> tuple[Any, Any, Any]:
    """As `detectors.traits.weighed`: the traits of each beat, each view's share, the breadth."""
    beat, views = torch.from_numpy(batch.beat), views.clip(-CEILING / UNIT, CEILING / UNIT)

    def by_beat(values: Any) -> Any:
        return torch.zeros(*values.shape[:-1], len(batch.label)).index_add(-1, beat, values)

    weights = views[CLARITY].exp() * torch.from_numpy(batch.has_signal)
    share = weights / by_beat(weights).clamp(min=1e-12)[beat]
    return by_beat(share * views[:TRAITS]), share, by_beat(share * (1 - share)).detach()


def _rhythm_planes(batch: Batch, traits: Any, breadth: Any) -> Any:
    """The input of the second network."""
    intervals = torch.from_numpy(batch.intervals).float()
    intervals[FEATURES] = breadth * UNIT  # the aid follows the features of `net`
    planes, length = torch.cat([intervals, traits * UNIT]), int(batch.places[-1]) + 1 + GAP
    spread = torch.zeros(len(planes), length + -length % ROUND)
    return spread.index_copy(1, torch.from_numpy(batch.places), planes)[None]


def _error(logit: Any, label: Any) -> Any:
    chance = torch.sigmoid(torch.where(label == 1, logit, -logit))
    return -torch.log(_LABEL_NOISE + (1 - _LABEL_NOISE) * chance) * (label != IGNORE)


def _label_loss(said: Answers, batch: Batch) -> Any:
    label, weight, noisy = map(torch.from_numpy, (batch.label, batch.weight, batch.noisy))
    each = _error(said.af, label) + _BY_SHAPE * _error(said.atrial, label)
    each += _MODESTY * functional.smooth_l1_loss(said.af, 0 * said.af, reduction="none")
    each += _NOISE * _error(said.noisy, torch.where(noisy.isnan(), IGNORE, noisy))
    leads = torch.from_numpy(np.bincount(batch.beat)[batch.beat])
    by_view = _BY_ONE_LEAD * _error(said.by_view, label[batch.beat]) / leads
    by_view += _JUNK * said.share * torch.from_numpy(batch.is_junk)
    is_steady = (label.diff() == 0) & torch.from_numpy(np.diff(batch.places) == 1)
    wobble = _STEADINESS * torch.sigmoid(said.af).diff().abs() * is_steady
    return each @ weight + by_view @ weight[batch.beat] + wobble @ weight[1:]


def _teacher_loss(said: Answers, taught: Answers, batch: Batch) -> Any:
    def distance(logit: Any, wanted: Any) -> Any:
        chance = torch.sigmoid(wanted / _TEMPERATURE)
        return _TEMPERATURE**2 * functional.binary_cross_entropy_with_logits(
            logit / _TEMPERATURE, chance, reduction="none"
        )

    weight = torch.from_numpy(batch.weight)
    each = distance(said.af, taught.af) + distance(said.atrial, taught.atrial)
    each += _NOISE * distance(said.noisy, taught.noisy)
    by_view = (said.share - taught.share).square()
    return each @ weight + by_view @ weight[batch.beat]


def _mean_answers(teachers: Sequence[Pair], batch: Batch) -> Answers:
    with torch.no_grad():
        said = [teacher(batch) for teacher in teachers]
    return Answers(*(torch.stack(column).mean(0) for column in zip(*said, strict=True)))


def check(member: Member, batch: Batch) -> str:
    """Compare what the exported layers give in NumPy and in PyTorch; say by how much."""
    views = forward(member.shape, batch.frames.astype(np.float32))[0, :, : len(batch.beat)] / UNIT
    traits, _, breadth = _weighed(torch.from_numpy(views), batch)
    planes = np.rint(_rhythm_planes(batch, traits, breadth).numpy())
    ours = forward(member.rhythm, planes)[0, CORRECTION, batch.places] / UNIT
    error = np.abs(ours - _mean_answers([Pair.of(member)], batch).af.numpy()).mean()
    text = f"NumPy against PyTorch: the logits differ by {error:.3f} on average"
    if error > _ROUNDING:
        raise OutputError(f"the exported layers do not match the trained network. {text}")
    return text


def fit(
    pair: Pair,
    batch_at: Callable[[int], Batch],
    steps: int,
    report: Callable[[str], object],
    rate: float,
    teachers: Sequence[Pair] = (),
) -> None:
    """Train the two networks as one, on the labels and on the mean of any teachers."""
    readings = _TAUGHT_READINGS if teachers else _READINGS

    @lru_cache(maxsize=_ECHO)
    def lesson(number: int) -> tuple[Batch, Answers | None]:
        batch = batch_at(number)
        return batch, _mean_answers(teachers, batch) if teachers else None

    def loss_of(step: int) -> Any:
        batch, taught = lesson(step // (_ECHO * readings) * _ECHO + step % _ECHO)
        if taught is None:
            return _label_loss(pair(batch, _DROPOUT), batch)
        said = pair(batch)
        return _label_loss(said, batch) + _teacher_loss(said, taught, batch)

    optimise(pair.shape.with_weights_of(pair.rhythm), loss_of, steps, report, rate)
