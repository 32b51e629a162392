"""The layers of a network, and how far they see."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

POOL = 4  # how much a "down" layer shortens the series, and an "up" layer lengthens it
UNIT = 128  # the integer that stands for an activation of 1
CEILING = 16 * UNIT  # of every activation, and of the size of every input
_EXACT = 1 << 24  # float32 holds every integer up to here


@dataclass(frozen=True, eq=False)
class Layer:
    """One linear step. Its weights and biases are whole multiples of ``2 ** -shift``.

    `kind` is ``conv`` (over `taps` values, `dilation` apart), ``down``, ``up`` or ``out``.
    """

    kind: str
    taps: int
    dilation: int
    shift: int
    weight: NDArray[np.float32]  # outputs × (taps × inputs)
    bias: NDArray[np.float32]  # outputs × 1

    @classmethod
    def rounded(
        cls, kind: str, taps: int, dilation: int, weight: NDArray[Any], bias: NDArray[Any]
    ) -> Layer:
        """A trained layer, at the finest precision that keeps its sums exact."""
        for shift in range(14, -1, -1):
            whole = (np.rint(a * 2.0**shift) / 2**shift for a in (weight, bias[:, None] * UNIT))
            layer = cls(kind, taps, dilation, shift, *(a.astype(np.float32) for a in whole))
            if layer.is_exact():
                return layer
        raise ValueError("the weights are too large or not finite")

    @cached_property
    def weight_and_bias(self) -> NDArray[np.float32]:
        """The weights, with the bias as one more column."""
        return np.hstack([self.weight, self.bias])

    def is_exact(self) -> bool:
        """Whether the weights fit 16 bits, and no input can push a sum past 24."""
        weight, bias = (np.abs(a.astype(float)) * 2**self.shift for a in (self.weight, self.bias))
        return bool(weight.max() < 2**15 and max(weight.sum(1) * CEILING + bias[:, 0]) < _EXACT)


def spacings(layers: Sequence[Layer]) -> list[int]:
    """How many input values one value stands for: before each layer, and after the last."""
    found = [1]
    for layer in layers:
        last = found[-1]
        found.append({"down": last * POOL, "up": last // POOL}.get(layer.kind, last))
    return found


def stride(layers: Sequence[Layer]) -> int:
    """How many input values share one value at the coarsest level."""
    return max(spacings(layers))


def reach(layers: Sequence[Layer]) -> int:
    """How many input values on each side can change an output, at most."""
    spans = (layer.taps // 2 * layer.dilation for layer in layers)
    return stride(layers) - 1 + sum(a * b for a, b in zip(spans, spacings(layers), strict=False))
