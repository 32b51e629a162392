"""The fitted rule that tells fast, wide activity from beats and from noise, and its file."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.formats.files import shipped
from afwfdb.formats.native import documents

_KIND, _VERSION = "fast-rule", 1
CLASSES = BEATS, FAST, NOISE = range(3)


@dataclass(frozen=True, eq=False)
class FastRule:
    """One hidden layer from named features to the `CLASSES`.

    Attributes
    ----------
    inputs
        For each feature, its values × the hidden units.
    outputs
        The hidden units × the classes.
    """

    inputs: Mapping[str, Floats]
    hidden_bias: Floats
    outputs: Floats
    output_bias: Floats

    def chances(self, features: Mapping[str, Floats]) -> Floats:
        """Rows × the probability of each class."""
        hidden = np.tanh(self.hidden_bias + sum(features[n] @ w for n, w in self.inputs.items()))
        odds = np.exp(hidden @ self.outputs + self.output_bias)
        chances: Floats = odds / odds.sum(1, keepdims=True)
        return chances


def dumps(rule: FastRule, credit: str) -> bytes:
    """The file of a rule."""
    body = {
        "credit": credit,
        "inputs": {name: weights.round(4).tolist() for name, weights in rule.inputs.items()},
        "hidden_bias": rule.hidden_bias.round(4).tolist(),
        "outputs": rule.outputs.round(4).tolist(),
        "output_bias": rule.output_bias.round(4).tolist(),
    }
    return documents.dumps(_KIND, _VERSION, body)


@cache
def shipped_rule() -> FastRule:
    """The rule that ``make fast-rule`` wrote."""
    name = shipped("fast.json")
    with open(name, "rb") as file, documents.loading(file.read(), _KIND, _VERSION, name) as body:
        inputs = {feature: np.array(weights) for feature, weights in body["inputs"].items()}
        rest = (np.array(body[key]) for key in ("hidden_bias", "outputs", "output_bias"))
        return FastRule(inputs, *rest)
