"""The two networks of `ecg`, their loss, and the fitting of their weights."""

from collections import deque
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from afwfdb.core.arrays import Ints
from afwfdb.core.errors import OutputError
from afwfdb.core.shapes import POINTS
from afwfdb.detectors import atria
from afwfdb.detectors.ecg import BOUND, interval_planes
from afwfdb.detectors.net import features
from afwfdb.formats.native import ecgmodel
from afwfdb.formats.native.ecgmodel import CORRECTION, NOISY, SHAPE_INPUTS, TRAITS, Member
from afwfdb.formats.native.model import Model
from afwfdb.networks.forward import Planes, forward
from afwfdb.networks.layers import CEILING, UNIT
from afwfdb.training.ecg.examples import Example, Examples
from afwfdb.training.net.corpus import IGNORE
from afwfdb.training.network import Network
from afwfdb.training.optimiser import optimise

# Kind, outputs, taps and dilation of each layer.
SHAPE_PLAN = (
    ("conv", 32, 3, 1),
    ("conv", 32, 3, 1),
    ("down", 48, 1, 1),
    ("down", 48, 1, 1),
    ("out", TRAITS, 1, 1),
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
_GAP = sum(taps // 2 * dilation for _, _, taps, dilation in RHYTHM_PLAN)  # between examples
_ROUND = 128  # lengths are multiples of this, since PyTorch is slow on each new one
_ECHO = 60  # batches after which each is used again, as making one takes longer than a step
_STRIPS, _PARTS = 54, 12  # in a batch
RATE, GENTLE_RATE = 0.003, 0.0005
_LABEL_NOISE = 0.03  # bounds the loss, so that a wrong label cannot pull without limit
_MODESTY = 0.002  # draws the correction toward 0, which is to say toward `net`
_STEADINESS = 3.0  # weight of the penalty on a probability that changes where the label does not
_ROUNDING = 0.15  # the most that rounding the activations may change the logits, on average
_UNAIDED = 0.3  # the share of examples without the logit of `net`, which leaves little to learn
_ALONE = 1.5  # weight of the loss of a beat's first trait, which must tell AF without the others


@dataclass(frozen=True, eq=False)
class Batch:
    """Examples end to end. `places` spreads their beats out, with gaps between the examples."""

    frames: Planes
    intervals: Planes
    logits: Planes
    places: Ints
    label: Any
    weight: Any
    noisy: Any


def _by_net(net: Model, examples: Sequence[Example]) -> list[tuple[Planes, Planes]]:
    """The planes of the intervals, and the logits of `net`, for the take of each example."""
    runs = [example.run() for example in examples]
    sizes = [-(-len(rr) // net.stride) * net.stride for rr, _ in runs]
    found: dict[int, tuple[Planes, Planes]] = {}
    for size in set(sizes):
        rows = [row for row, own in enumerate(sizes) if own == size]
        rr, joined = np.ones((len(rows), size)), np.zeros((len(rows), size), bool)
        counts = [len(runs[row][0]) for row in rows]
        for at, (row, count) in enumerate(zip(rows, counts, strict=True)):
            rr[at, :count], joined[at, :count] = runs[row]
        seen = features(rr, joined) * (np.arange(size) < np.array(counts)[:, None, None])
        logits = forward(net.layers, seen)[:, 0]
        for at, (row, count) in enumerate(zip(rows, counts, strict=True)):
            take = slice(len(examples[row].before), count - len(examples[row].after))
            logits[at] *= examples[row].is_aided
            planes = interval_planes(seen[at, :, :count], logits[at, :count])
            found[row] = planes[:, take], logits[at, take]
    return [found[row] for row in range(len(examples))]


def batch_of(net: Model, examples: Sequence[Example]) -> Batch:
    """What the networks are given, and what they should answer."""
    takes = [example.take for example in examples]
    counts = np.array([len(take.rr) for take in takes])
    which = np.repeat(np.arange(len(takes)), counts)
    apart = np.arange(len(which)) + which * atria.NEAR
    slopes, rr = np.zeros((apart[-1] + 1, POINTS), np.float32), np.ones(apart[-1] + 1)
    slopes[apart] = np.concatenate([take.slopes for take in takes])
    rr[apart] = np.concatenate([take.rr for take in takes])
    planes, logits = zip(*_by_net(net, examples), strict=True)
    rows = np.pad(apart, (0, -len(apart) % _ROUND))
    return Batch(
        atria.planes(slopes, rr).take(rows, axis=1).reshape(1, SHAPE_INPUTS, -1),
        np.hstack(planes),
        np.concatenate(logits) / UNIT,
        np.arange(len(which)) + (which + 1) * _GAP,
        torch.from_numpy(np.concatenate([take.label for take in takes])),
        torch.tensor((counts**-0.6 / (counts**0.4).sum())[which], dtype=torch.float32),
        torch.tensor(np.array([example.noisy for example in examples])[which], dtype=torch.float32),
    )


def _rhythm_planes(batch: Batch, traits: Any) -> Any:
    """The input of the second network."""
    scaled = (traits[:, : len(batch.places)] * UNIT).clip(-CEILING, CEILING)
    planes, length = torch.cat([torch.from_numpy(batch.intervals), scaled]), batch.places[-1] + 1
    spread = torch.zeros(len(planes), int(length + _GAP + -(length + _GAP) % _ROUND))
    return spread.index_copy(1, torch.from_numpy(batch.places), planes)[None]


def _error(logit: Any, label: Any) -> Any:
    chance = torch.sigmoid(torch.where(label == 1, logit, -logit))
    return -torch.log(_LABEL_NOISE + (1 - _LABEL_NOISE) * chance) * (label != IGNORE)


def _loss(shape: Network, rhythm: Network, batch: Batch) -> Any:
    traits = shape(batch.frames)[0]
    found = rhythm(_rhythm_planes(batch, functional.dropout(traits, 0.1)))[0][:, batch.places]
    correction, label = found[CORRECTION], batch.label
    logit = torch.from_numpy(batch.logits) + correction
    each = _error(logit, label) + _ALONE * _error(traits[0, : len(label)], label)
    each += _MODESTY * functional.smooth_l1_loss(correction, 0 * correction, reduction="none")
    each += 0.05 * functional.relu(correction.abs() - BOUND)
    noisy = torch.where(batch.noisy.isnan(), IGNORE, batch.noisy)
    each += 0.5 * _error(found[NOISY], noisy)
    is_steady = (label.diff() == 0) & torch.from_numpy(np.diff(batch.places) == 1)
    wobble = torch.sigmoid(logit).diff().abs() * is_steady
    return (each * batch.weight).sum() + _STEADINESS * (wobble * batch.weight[1:]).sum()


def check(member: Member, batch: Batch) -> str:
    """Compare what the exported layers give in NumPy and in PyTorch; say by how much."""
    shape, rhythm = Network.of(member.shape), Network.of(member.rhythm)
    with torch.no_grad():
        theirs = rhythm(_rhythm_planes(batch, shape(batch.frames)[0])).numpy()
    traits = torch.from_numpy(forward(member.shape, batch.frames)[0] / UNIT)
    ours = forward(member.rhythm, _rhythm_planes(batch, traits).numpy()) / UNIT
    error = np.abs(ours - theirs)[..., batch.places].mean()
    text = f"NumPy against PyTorch: the logits differ by {error:.3f} on average"
    if error > _ROUNDING:
        raise OutputError(f"the exported layers do not match the trained network. {text}")
    return text


def draw(net: Model, examples: Examples, seed: int, step: int) -> Batch:
    """The batch of a step."""
    random = np.random.default_rng([seed, step])
    drawn = (examples.draw(random, row >= _STRIPS) for row in range(_STRIPS + _PARTS))
    return batch_of(net, [replace(one, is_aided=random.random() > _UNAIDED) for one in drawn])


def fit(
    networks: tuple[Network, Network],
    batch_at: Callable[[int], Batch],
    steps: int,
    report: Callable[[str], object],
    rate: float,
) -> None:
    """Train the network of shapes and that of the rhythm, as one."""
    shape, rhythm = networks
    both = copy(shape)
    both.weights, both.biases = shape.weights + rhythm.weights, shape.biases + rhythm.biases
    recent: deque[Batch] = deque(maxlen=_ECHO)

    def loss_of(step: int) -> Any:
        if step % 2 and len(recent) == _ECHO:
            return _loss(shape, rhythm, recent[0])
        recent.append(batch_at(step))
        return _loss(shape, rhythm, recent[-1])

    optimise(both, loss_of, steps, report, rate)
