"""Fits the rule's one hidden layer, by L-BFGS on the cross-entropy."""

import numpy as np
from scipy.optimize import minimize

from afwfdb.core.arrays import Floats
from afwfdb.formats.native.fastrule import CLASSES, FastRule
from eval.fast.examples import Examples

_HIDDEN = 12
_DECAY = 1e-4  # on the squares of the weights: cudb has few patients
_STEPS = 200


def _layers(weights: Floats, inputs: int) -> tuple[Floats, Floats, Floats, Floats]:
    ends = np.cumsum([inputs * _HIDDEN, _HIDDEN, _HIDDEN * len(CLASSES)])
    first, hidden_bias, second, output_bias = np.split(weights, ends)
    return first.reshape(inputs, _HIDDEN), hidden_bias, second.reshape(_HIDDEN, -1), output_bias


def _loss(weights: Floats, features: Floats, wanted: Floats) -> tuple[float, Floats]:
    """With its gradient. Both arrays have a column for each window."""
    first, hidden_bias, second, output_bias = _layers(weights.astype(features.dtype), len(features))
    hidden = np.tanh(first.T @ features + hidden_bias[:, None])
    odds = np.exp(second.T @ hidden + output_bias[:, None])
    chances, count = odds / odds.sum(0), features.shape[1]
    error = (chances - wanted) / count
    back = (second @ error) * (1 - hidden * hidden)
    slopes = features @ back.T, back.sum(1), hidden @ error.T, error.sum(1)
    loss = -np.log((chances * wanted).sum(0)).mean(dtype=float) + _DECAY * weights @ weights
    return float(loss), np.concatenate([part.ravel() for part in slopes]) + 2 * _DECAY * weights


def fitted(examples: Examples, held_out: int | None = None) -> FastRule:
    """The rule from all the folds but one, or from all."""
    rows = examples.folds != held_out
    raw = np.hstack(list(examples.features.values()))[rows]
    mean, size, inputs = raw.mean(0), raw.std(0), raw.shape[1]
    features = np.ascontiguousarray(((raw - mean) / size).T, np.float32)
    wanted = np.equal.outer(CLASSES, examples.classes[rows]).astype(np.float32)
    count = (inputs + 1) * _HIDDEN + (_HIDDEN + 1) * len(CLASSES)
    start = np.random.default_rng(0).normal(0, 0.2, count)
    options = {"maxiter": _STEPS}
    best = minimize(_loss, start, (features, wanted), "L-BFGS-B", jac=True, options=options).x
    first, hidden_bias, second, output_bias = _layers(best, inputs)
    first = first / size[:, None]
    ends = np.cumsum([values.shape[1] for values in examples.features.values()])
    by_name = dict(zip(examples.features, np.split(first, ends[:-1]), strict=True))
    return FastRule(by_name, hidden_bias - mean @ first, second, output_bias)
