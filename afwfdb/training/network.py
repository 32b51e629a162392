"""A network in PyTorch, built from a plan or from the layers of a model, and exported to layers."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from afwfdb.core.errors import OutputError
from afwfdb.networks.forward import Planes, forward
from afwfdb.networks.layers import CEILING, POOL, UNIT, Layer

# Kind, outputs, taps and dilation of each layer. A "conv" with as many inputs as outputs adds its
# input, and an "up" adds the input of the matching "down". The last layer is the "out".
Plan = Sequence[tuple[str, int, int, int]]

_MEAN_ERROR = 0.01  # of a probability: several times what rounding the activations costs


def _probabilities(logits: Any) -> Any:
    return 1 / (1 + np.exp(-logits.clip(-30, 30)))


class Network:
    """The layers of a plan, with weights that can be trained."""

    def __init__(self, plan: Plan, inputs: int, seed: int = 0) -> None:
        torch.manual_seed(seed)
        self.plan = plan
        self.weights: list[Any] = []
        self.biases: list[Any] = []
        self._identities: list[Any] = []  # a residual connection, as weights on the middle tap
        channels = inputs
        for kind, outputs, taps, _ in plan:
            width = channels * (POOL if kind == "down" else taps)
            is_residual = kind == "conv" and channels == outputs
            gain = 0.3 if is_residual or kind in ("up", "out") else 1.0
            self.weights.append((torch.randn(outputs, width) * gain / width**0.5).requires_grad_())
            self.biases.append(torch.zeros(outputs, requires_grad=True))
            identity = is_residual * np.eye(outputs, width, taps // 2 * channels, np.float32)
            self._identities.append(torch.from_numpy(identity))
            channels = outputs

    @classmethod
    def of(cls, layers: Sequence[Layer]) -> Network:
        """The network that computes what some layers do, to train further."""
        plan = [(layer.kind, len(layer.bias), layer.taps, layer.dilation) for layer in layers]
        first = layers[0]
        network = cls(plan, first.weight.shape[1] // (POOL if first.kind == "down" else first.taps))
        for index, layer in enumerate(layers):
            network.weights[index].data = torch.tensor(layer.weight) - network._identities[index]
            network.biases[index].data = torch.tensor(layer.bias[:, 0] / UNIT)
        return network

    def with_weights_of(self, other: Network) -> Network:
        """What an optimiser takes to train two networks as one. It cannot be run."""
        both = copy(self)
        both.weights, both.biases = self.weights + other.weights, self.biases + other.biases
        return both

    def __call__(self, planes: Planes) -> Any:
        """From examples × channels × time, as `forward` takes them, to examples × outputs × time.

        The outputs are in float32, and not multiplied by `UNIT`.
        """
        x = torch.as_tensor(planes).transpose(1, 2).contiguous() / UNIT
        finer = []
        for index, (kind, outputs, taps, dilation) in enumerate(self.plan):
            weight, bias = self.weights[index] + self._identities[index], self.biases[index]
            if kind == "conv":
                kernel = weight.view(outputs, 1, taps, -1).permute(0, 3, 1, 2)
                image, padding = x[:, None].permute(0, 3, 1, 2), (0, taps // 2 * dilation)
                x = functional.conv2d(image, kernel, bias, 1, padding, (1, dilation))
                x = x.permute(0, 2, 3, 1).squeeze(1)
            elif kind == "down":
                finer.append(x)
                x = functional.linear(x.reshape(len(x), -1, POOL * x.shape[2]), weight, bias)
            else:
                x = functional.linear(x, weight, bias)
            if kind == "up":
                x = (finer.pop().unflatten(1, (-1, POOL)) + x[:, :, None]).flatten(1, 2)
            if kind != "out":
                x = functional.hardtanh(x, 0, CEILING / UNIT)
        return x.transpose(1, 2).float()

    def layers(self) -> tuple[Layer, ...]:
        """The layers in the integer form of a model file."""
        return tuple(
            Layer.rounded(kind, taps, dilation, (w + i).detach().numpy(), b.detach().numpy())
            for (kind, _, taps, dilation), w, i, b in zip(
                self.plan, self.weights, self._identities, self.biases, strict=True
            )
        )

    def check(self, layers: Sequence[Layer], planes: Planes) -> str:
        """Compare, as probabilities, what its exported `layers` give in NumPy; say by how much.

        Rounding the weights always costs a little, and most after a short training. It is a
        fault only if NumPy and PyTorch disagree on the same, rounded, weights.
        """
        with torch.no_grad():
            ours = _probabilities(forward(layers, planes) / UNIT)
            trained = _probabilities(self(planes).numpy())
            rounded = _probabilities(Network.of(layers)(planes).numpy())
        error, flipped = np.abs(ours - trained), np.mean((ours > 0.5) != (trained > 0.5))
        text = (
            f"NumPy against PyTorch on {ours.size} outputs: probabilities differ by "
            f"{error.mean():.5f} on average and {error.max():.3f} at most; "
            f"{100 * flipped:.3f}% change sides"
        )
        if np.abs(ours - rounded).mean() > _MEAN_ERROR:
            raise OutputError(f"the exported layers do not match the trained network. {text}")
        return text
