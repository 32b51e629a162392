"""Fits one network to the labels and to the mean of several teachers, so that no seed decides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch.nn import functional

from afwfdb.core.decisions import States
from afwfdb.formats.native.model import Model
from afwfdb.training.net.corpus import IGNORE, Tape
from afwfdb.training.net.examples import Example, Examples, crop, pick
from afwfdb.training.net.fitting import LEARNING_RATE, batch_at, label_loss
from afwfdb.training.net.teachers import Mistakes
from afwfdb.training.network import Network
from afwfdb.training.optimiser import optimise

TEMPERATURE = 2.0  # softens the probabilities, so that how sure the teachers are counts too
READINGS = 4  # of each batch: asking the teachers costs more than a step does
_FALSE_AF, _MISSED_AF, _BLENDS = 10, 2, 8  # weights, beside those of `Examples.kinds`


class Lessons(Examples):
    """The usual examples, the teachers' mistakes, and blends that only the teachers can label."""

    def __init__(self, tapes: Sequence[Tape], teachers: Sequence[Model]) -> None:
        super().__init__(tapes)
        self.mistakes = [Mistakes.of(teachers, tape) for tape in self.tapes]
        # A record counts by the square root of its mistakes, so that a few cannot fill the batches.
        self.false_odds = np.cumsum([len(found.false_af) ** 0.5 for found in self.mistakes])
        self.missed_odds = np.cumsum([len(found.missed_af) ** 0.5 for found in self.mistakes])
        self.usual = [kind for _, kind in self.kinds if kind != self.real]
        self.kinds += [
            (_FALSE_AF * bool(self.false_odds[-1]), self.false_af),
            (_MISSED_AF * bool(self.missed_odds[-1]), self.missed_af),
            (_BLENDS, self.blend),
        ]

    def false_af(self, rng: Generator, n: int) -> Example:
        """A stretch that the teachers took for AF."""
        found = self.mistakes[pick(rng, self.false_odds)]
        return crop(rng, found.tape, found.false_af, n)

    def missed_af(self, rng: Generator, n: int) -> Example:
        """A stretch of AF that they missed."""
        found = self.mistakes[pick(rng, self.missed_odds)]
        return crop(rng, found.tape, found.missed_af, n)

    def blend(self, rng: Generator, n: int) -> Example:
        """A rhythm between two others. Seeds differ most on what none of them has seen."""
        kinds = self.real, self.usual[rng.integers(len(self.usual))]
        one, other = (np.resize(kind(rng, n)[0], n) for kind in kinds)
        share = rng.uniform(0.2, 0.8)
        return one**share * other ** (1 - share), np.full(n, IGNORE, np.int8)


@dataclass(frozen=True)
class _Taught:
    """A batch, with the teachers' mean logits. Thousands are kept, so the types are small."""

    planes: NDArray[np.int16]
    labels: States
    logits: NDArray[np.float16]


def _teacher_loss(logit: Any, taught: Any, present: Any) -> Any:
    wanted = torch.sigmoid(taught / TEMPERATURE)
    each = functional.binary_cross_entropy_with_logits(
        logit / TEMPERATURE, wanted, reduction="none"
    )
    return TEMPERATURE**2 * (each * present).mean()


def distil(
    lessons: Lessons,
    teachers: Sequence[Model],
    steps: int,
    seed: int,
    report: Callable[[str], object],
) -> Network:
    """Train a network that starts as the first teacher."""
    network, batches = Network.of(teachers[0].layers), dict[int, _Taught]()
    asked = [Network.of(teacher.layers) for teacher in teachers]

    def taught(number: int) -> _Taught:
        planes, labels = batch_at(lessons, seed, number)
        with torch.no_grad():
            logits = np.mean([teacher(planes)[:, 0].numpy() for teacher in asked], axis=0)
        return _Taught(planes.astype(np.int16), labels, logits.astype(np.float16))

    def loss_of(step: int) -> Any:
        number = step % -(-steps // READINGS)
        if number not in batches:
            batches[number] = taught(number)
        batch = batches[number]
        logit = network(batch.planes.astype(np.float32))[:, 0]
        present = torch.from_numpy(batch.planes[:, 0] > 0)  # the first feature is 0 in padding
        from_teachers = _teacher_loss(logit, torch.from_numpy(batch.logits).float(), present)
        return label_loss(logit, torch.from_numpy(batch.labels)) + from_teachers

    optimise(network, loss_of, steps, report, LEARNING_RATE)
    return network
