"""The layers of `net`, its loss, and the fitting of its weights."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from afwfdb.core.decisions import States
from afwfdb.formats.native.model import FEATURES
from afwfdb.networks.forward import Planes
from afwfdb.networks.layers import Layer
from afwfdb.training.net.corpus import IGNORE
from afwfdb.training.net.examples import Examples
from afwfdb.training.network import Network
from afwfdb.training.optimiser import optimise

# Kind, outputs, taps, dilation. A "conv" with as many inputs as outputs adds its input.
PLAN = (
    ("conv", 32, 5, 1),
    ("conv", 32, 3, 1),
    ("conv", 32, 3, 2),
    ("down", 48, 1, 1),
    ("conv", 48, 3, 1),
    ("conv", 48, 3, 2),
    ("conv", 48, 3, 1),
    ("down", 48, 1, 1),
    ("conv", 48, 3, 1),
    ("conv", 48, 3, 2),
    ("down", 48, 1, 1),
    ("conv", 48, 3, 1),
    ("conv", 48, 3, 2),
    ("up", 48, 1, 1),
    ("conv", 48, 3, 1),
    ("up", 48, 1, 1),
    ("conv", 48, 3, 2),
    ("conv", 48, 3, 1),
    ("up", 32, 1, 1),
    ("conv", 32, 3, 2),
    ("out", 1, 1, 1),
)
BEATS_PER_STEP = 16384
_MOST_EXAMPLES = 96  # in a step
# Of the examples of each step, in turn. Short ones let a step see more patients; long ones fill
# the network's whole view.
LENGTHS = (512, 1024, 512, 320, 512, 1024, 512, 192, 512, 1024, 512, 320, 512, 1024, 512, 64)
LEARNING_RATE, ADAPTING_RATE = 0.002, 0.0005
MODESTY = 0.002  # label smoothing: keeps logits within about ±6
LABEL_NOISE = 0.005  # bounds the loss, so that a wrong label cannot pull without limit
STEADINESS = 3.0  # weight of the penalty on a probability that changes where the label does not


def batch_at(examples: Examples, seed: int, step: int) -> tuple[Planes, States]:
    """The features and labels of a step."""
    length = LENGTHS[step % len(LENGTHS)]
    size = min(BEATS_PER_STEP // length, _MOST_EXAMPLES)
    return examples.batch(np.random.default_rng([seed, step]), size, length)


def label_loss(logit: Any, label: Any) -> Any:
    """How far some logits are from their labels."""
    known = label != IGNORE
    margin = torch.where(label == 1, logit, -logit)
    each = -torch.log(LABEL_NOISE + (1 - LABEL_NOISE) * torch.sigmoid(margin))
    each = each + MODESTY * (functional.softplus(margin) + functional.softplus(-margin))
    wobble = torch.sigmoid(logit).diff().abs() * (label.diff() == 0)
    return ((each * known).sum() + STEADINESS * wobble.sum()) / label.numel()


def fit(
    examples: Examples,
    steps: int,
    seed: int,
    report: Callable[[str], object],
    start: Sequence[Layer] | None = None,
) -> Network:
    """Train a new network, or adapt that of the layers in `start`."""
    network = Network.of(start) if start else Network(PLAN, FEATURES, seed)

    def loss_of(step: int) -> Any:
        planes, labels = batch_at(examples, seed, step)
        return label_loss(network(planes)[:, 0], torch.from_numpy(labels))

    optimise(network, loss_of, steps, report, ADAPTING_RATE if start else LEARNING_RATE)
    return network
