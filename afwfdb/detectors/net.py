"""A small convolutional network that gives each interval a probability of AF (docs/model.md).

It sees the lengths of the intervals and where the breaks are. The types of beats count for one
thing alone: a long run of ventricular ones is not AF.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Bools, Floats, Ints, Strings
from afwfdb.core.series import RRSeries
from afwfdb.detectors.base import Context, Detector, check
from afwfdb.detectors.decoding import in_runs, probabilities
from afwfdb.detectors.windows import earlier
from afwfdb.formats.native.model import FEATURES, Episodes, Model, shipped_model
from afwfdb.formats.wfdb.codes import VENTRICULAR, among
from afwfdb.networks.forward import Planes, forward, outputs
from afwfdb.networks.layers import UNIT

SHORTEST = 12  # intervals: 30 seconds at 25 beats/min
BLOCK = 15  # intervals that are decided together under a delay
_PAST = 273  # and those before them that count: with a delay of 32, five strides in all
_BATCH = 16  # blocks at a time, to stay in the processor's cache
_LOOK_BACK = 3  # of `features`


def features(seconds: NDArray[np.floating[Any]], joined: Bools) -> Planes:
    """The network's input, times `UNIT`. No difference is taken across a break."""
    rr = np.clip(seconds, 0.15, 4.0).astype(np.float32)
    level = np.log(rr)
    follows = [joined]
    for _ in range(_LOOK_BACK - 1):
        follows.append(joined & earlier(follows[-1]))

    def change(values: Any, lag: int) -> Any:
        return (values - earlier(level, lag)) * follows[lag - 1]

    def squash(values: Any, scale: float) -> Any:
        return 2 * values / (np.abs(values) + np.float32(scale))

    one, two, three = (change(level, lag) for lag in (1, 2, 3))
    pair = np.log(rr + earlier(rr))
    planes = [
        np.ones_like(level),  # tells intervals from padding
        ~joined,
        2 * level + np.float32(0.6),
        squash(one, 0.03),
        squash(one, 0.15),
        squash(one, 0.75),
        squash(np.abs(one), 0.05),
        squash(two, 0.15),
        squash(np.abs(two), 0.05),  # small in bigeminy
        squash(np.abs(three), 0.05),  # small in trigeminy
        squash(np.abs(change(pair - np.float32(np.log(2)), 2)), 0.05),  # at a compensatory pause
        squash(np.abs(change(pair, 2)), 0.05),  # at an interpolated or false beat
    ]
    assert len(planes) == FEATURES
    return np.rint(np.stack(planes, axis=-2, dtype=np.float32) * UNIT)


def ventricular_runs(model: Model, types: Strings) -> Bools:
    """Which beats the model takes for a long ventricular run. Each row is a stretch on its own."""
    return in_runs(among(types.ravel(), VENTRICULAR).reshape(types.shape), model.ventricular_run)


def _stretches(model: Model, planes: Planes, series: RRSeries, rows: Ints, goes_on: bool) -> Floats:
    """The probabilities for some stretches of one length, each seen as a run of its own."""
    planes, barred = planes[:, rows].swapaxes(0, 1), ventricular_runs(model, series.beat[rows])
    count, _, length = planes.shape
    padding = np.zeros((count, FEATURES, -length % model.stride), np.float32)
    logits = forward(model.layers, np.concatenate([planes, padding], axis=2))[:, 0, :length]
    rr = series.rr[rows]
    return probabilities(logits.astype(np.int64), rr, series.fs, model.rule, goes_on, barred)


def _in_blocks(model: Model, planes: Planes, series: RRSeries, delay: int) -> Floats:
    """The probabilities of each `BLOCK`, from a stretch that ends `delay` intervals after it."""
    alike = defaultdict(list)
    for start in range(0, len(series), BLOCK):
        first, stop = max(start - _PAST, 0), start + BLOCK + delay
        alike[start - first, min(stop, len(series)) - first, stop <= len(series)].append(first)
    found = np.empty(len(series))
    for (past, length, goes_on), firsts in alike.items():
        for at in range(0, len(firsts), _BATCH):
            rows = np.add.outer(firsts[at : at + _BATCH], np.arange(length))
            whole = _stretches(model, planes, series, rows, goes_on)
            found[rows[:, past : past + BLOCK]] = whole[:, past : past + BLOCK]
    return found


@dataclass(frozen=True)
class Net(Detector):
    """AF when the network's probability is over the threshold, by default the model's own.

    With `delay`, it decides a `BLOCK` of intervals as soon as so many more have followed.
    """

    model: Model = field(default_factory=shipped_model)
    threshold: float | None = None
    delay: int | None = None

    def __post_init__(self) -> None:
        check(0 <= self.cutoff <= 1, "the threshold of net is a probability, from 0 to 1")

    @property
    def context(self) -> Context:
        rule = self.model.rule
        reach = max(self.model.reach, self.model.ventricular_run) + rule.reach
        if self.delay is None or self.delay >= reach:
            stride = self.model.stride
            return Context(before=reach + _LOOK_BACK, after=reach, shortest=SHORTEST, stride=stride)
        return Context(
            before=_PAST + _LOOK_BACK,
            after=int(self.delay),
            shortest=SHORTEST,
            stride=BLOCK,
            block=BLOCK,
            hold=rule.shortest if isinstance(rule, Episodes) else 0,
        )

    @property
    def cutoff(self) -> float:
        return self.model.threshold if self.threshold is None else self.threshold

    def score(self, series: RRSeries) -> Floats:
        model, context = self.model, self.context
        planes = features(series.seconds, series.joined)
        if context.block > 1:
            return _in_blocks(model, planes, series, context.after)
        logits = outputs(model.layers, planes).astype(np.int64)
        barred = ventricular_runs(model, series.beat[None])
        found: Floats = probabilities(
            logits, series.rr[None], series.fs, model.rule, False, barred
        )[0]
        return found
