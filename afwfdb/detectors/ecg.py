"""The probability of AF from the intervals and the waveform together (docs/ecg.md).

It blends the logit of `net`, which has the long context, with what the shapes of the beats nearby
show in every lead. `net`'s own rule then makes whole episodes.
"""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.running import running_sum
from afwfdb.core.series import RRSeries
from afwfdb.core.shapes import Shapes, Singles
from afwfdb.detectors import traits
from afwfdb.detectors.base import Context, Detector, check
from afwfdb.detectors.decoding import probabilities
from afwfdb.detectors.net import SHORTEST as NET_SHORTEST
from afwfdb.detectors.net import Net, features, ventricular_runs
from afwfdb.formats.native.ecgmodel import ATRIAL, CORRECTION, NOISY, EcgModel, shipped_ecg_model
from afwfdb.formats.native.model import Episodes
from afwfdb.networks.forward import Planes, outputs
from afwfdb.networks.layers import CEILING, UNIT

SHORTEST = 4  # intervals
BOUND = 10  # of the change to the logit of `net`
HORIZON = 128  # intervals on each side that count as the context that `net` had
_ATRIAL_SPAN, _NOISE_SPAN = 4, 48  # intervals on each side over which these are averaged
_STRIP = 64  # intervals; in a shorter run, an episode needs less evidence
_BATCH = 1 << 14


def _counts(length: int, span: int) -> Ints:
    """How many rows lie within `span` of each."""
    before = np.minimum(np.arange(length), span)
    counts: Ints = before + 1 + before[::-1]
    return counts


def _means(values: Ints, span: int) -> Floats:
    """The mean of the values within `span` of each."""
    means: Floats = running_sum(np.pad(values, span), 2 * span + 1) / _counts(len(values), span)
    return means


def interval_planes(seen: Planes, aid: Planes) -> Planes:
    """What `net` has `seen` of a run, an aid, and how much context each interval has.

    The aid is the breadth of the leads' evidence; in version 1, a third of the logit of `net`.
    """
    context = np.sqrt(_counts(len(aid), HORIZON) / (2 * HORIZON + 1))
    return np.vstack([seen, np.rint([aid, (3 * context - 1.5) * UNIT])], dtype=np.float32)


def _read(model: EcgModel, shapes: Shapes) -> Singles:
    """Leads × beats × slopes: what a model reads."""
    return shapes.every.swapaxes(0, 1) if model.weighs_leads else shapes.slopes[None]


def _traits(
    model: EcgModel, shapes: Shapes, seconds: Floats, logits: Planes
) -> list[tuple[Planes, Planes]]:
    """For each member, its traits × beats, and its aid."""
    leads = _read(model, shapes)
    found = np.stack([traits.of_lead(model.members, lead, seconds) for lead in leads], axis=1)
    if model.weighs_leads:
        return [traits.weighed(by_lead, np.asarray(leads.any(2))) for by_lead in found]
    return [(by_lead[0], logits.clip(-CEILING, CEILING) / 3) for by_lead in found]


@dataclass(frozen=True)
class Evidence:
    """For each interval of a run, times `UNIT`: the logit of `net`, and the members' means.

    `atrial` is the first trait of a beat, which is the logit of AF by its shape alone.
    """

    net: Ints
    correction: Ints
    atrial: Ints
    noisy: Ints

    @classmethod
    def of(cls, model: EcgModel, series: RRSeries, shapes: Shapes) -> "Evidence":
        """Run the networks."""
        seen, margin = features(series.seconds, series.joined), model.reach
        logits = outputs(model.net.layers, seen)[0]
        sums, atrial = np.zeros((2, len(series)), np.int64), np.zeros(len(series), np.int64)
        inputs = _traits(model, shapes, series.seconds, logits)
        for member, (own, aid) in zip(model.members, inputs, strict=True):
            padded = np.pad(
                np.vstack([interval_planes(seen, aid), own]), ((0, 0), (margin, margin))
            )
            sums += outputs(member.rhythm, padded)[:, margin:][:, : len(series)].astype(np.int64)
            atrial += own[ATRIAL].astype(np.int64)
        means, atrial = sums // len(model.members), atrial // len(model.members)
        return cls(logits.astype(np.int64), means[CORRECTION], atrial, means[NOISY])

    def noise(self, shapes: Shapes, leads: Ints | int = 1) -> Floats:
        """The mean logit of noise around each beat; -inf if the beat is from a file.

        The finder saw one lead. Where more `leads` are read, it cannot overrule the others.
        """
        finder = np.rint(np.nan_to_num(shapes.noisy) * UNIT).astype(np.int64)
        finder = np.where(np.greater(leads, 1), np.minimum(finder, self.noisy), finder)
        mean = _means(self.noisy + finder, _NOISE_SPAN) / (2 * UNIT)
        return np.where(np.isnan(shapes.noisy), -np.inf, mean)


@dataclass(frozen=True)
class Ecg(Detector):
    """AF when the probability is over the threshold. The series must have its `shapes`."""

    reads_shapes: ClassVar[bool] = True
    model: EcgModel = field(default_factory=shipped_ecg_model)
    threshold: float = 0.5

    def __post_init__(self) -> None:
        check(0 <= self.threshold <= 1, "the threshold of ecg is a probability, from 0 to 1")

    @property
    def context(self) -> Context:
        net = Net(self.model.net).context
        more = self.model.reach + max(HORIZON, _NOISE_SPAN + traits.MARGIN)
        before, after = net.before + more, net.after + more
        return Context(1, 1, before, after, SHORTEST, net.stride, batch=_BATCH)

    def score(self, series: RRSeries) -> Floats:
        assert series.shapes is not None
        return self.weigh(series, series.shapes, Evidence.of(self.model, series, series.shapes))

    def weigh(self, series: RRSeries, shapes: Shapes, evidence: Evidence) -> Floats:
        """The probabilities that some evidence comes to; NaN where noise forbids any."""
        model, leads = self.model, _read(self.model, shapes).any(2).sum(0)
        has_signal = leads > 0
        terms = evidence.net, evidence.correction, _means(evidence.atrial, _ATRIAL_SPAN)
        is_strip = model.on_strips and len(series) < HORIZON
        offset, *weights = model.on_strips if is_strip else (model.offset, *model.weights)
        blend = sum(weight * term for weight, term in zip(weights, terms, strict=True))
        change = np.rint(blend + offset * UNIT).astype(np.int64) - evidence.net
        logits = evidence.net + has_signal * change.clip(-BOUND * UNIT, BOUND * UNIT)
        rule = model.net.rule
        if isinstance(rule, Episodes) and len(series) < _STRIP:  # too few beats to add up to much
            rule = replace(rule, episode_evidence=rule.episode_evidence * len(series) / _STRIP)
        barred = ventricular_runs(model.net, series.beat[None])
        found: Floats = probabilities(
            logits[None], series.rr[None], series.fs, rule, False, barred
        )[0]
        found[evidence.noise(shapes, leads) > model.noise_limit] = np.nan
        if len(series) < NET_SHORTEST and has_signal.sum() < SHORTEST:
            found[:] = np.nan
        return found
