"""Runs a network in NumPy.

All the arithmetic is on integers held in float32, with sums that `Layer.is_exact` bounds below
2**24. They are exact in any order, so the output does not depend on the BLAS library, its number
of threads, or where a chunk starts. ONNX Runtime is hardly faster on networks of this size.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.threads import one_thread
from afwfdb.networks.layers import CEILING, POOL, Layer, reach, spacings, stride

Planes = NDArray[np.float32]  # channels × time: whole numbers, `UNIT` for 1, within ±`CEILING`

_FLOOR, _CEILING = np.float32(0), np.float32(CEILING)
_TILE = 17_000  # values at a time, to stay in the processor's cache


def _taps(planes: Planes, taps: int, dilation: int) -> Planes:
    """Shifted copies of the planes, one under the other, with zeros beyond the ends.

    A last plane of ones lets the product add the bias.
    """
    *_, channels, length = planes.shape
    stacked = np.empty((*planes.shape[:-2], taps * channels + 1, length), np.float32)
    stacked[..., -1, :] = 1
    for tap in range(taps):
        copy = stacked[..., tap * channels : (tap + 1) * channels, :]
        shift = (tap - taps // 2) * dilation
        size = max(length - abs(shift), 0)
        if shift > 0:
            copy[..., :size], copy[..., size:] = planes[..., shift:], 0
        elif shift < 0:
            copy[..., length - size :], copy[..., : length - size] = planes[..., :size], 0
        else:
            copy[...] = planes
    return stacked


@one_thread
def forward(layers: Sequence[Layer], planes: Planes) -> Planes:
    """The outputs, times `UNIT`, for planes whose length is a multiple of the `stride`.

    Any axes before the channels hold separate examples.
    """
    finer = []
    for layer in layers:
        if layer.kind == "down":
            finer.append(planes)
            planes = np.concatenate([planes[..., phase::POOL] for phase in range(POOL)], axis=-2)
        if layer.taps > 1:
            planes = layer.weight_and_bias @ _taps(planes, layer.taps, layer.dilation)
        else:
            planes = layer.weight @ planes
            planes += layer.bias
        np.rint(planes, out=planes)
        if layer.kind == "up":
            planes = np.stack([planes] * POOL, axis=-1).reshape(finer[-1].shape)  # each, repeated
            planes += finer.pop()
        if layer.kind != "out":
            planes.clip(_FLOOR, _CEILING, out=planes)
    return planes


@one_thread
def outputs(layers: Sequence[Layer], planes: Planes, tile: int = _TILE) -> Planes:
    """`forward` for one example of any length, padded with zeros, and worked through in tiles.

    A network with fewer "up" than "down" layers gives its outputs at that coarser spacing.
    """
    (channels, count), unit, spacing = planes.shape, stride(layers), spacings(layers)[-1]
    planes = np.hstack([planes, np.zeros((channels, -count % unit), np.float32)])
    margin = -(-reach(layers) // unit) * unit
    tile = max(tile, 8 * margin) // unit * unit
    parts = []
    for start in range(0, count, tile):
        left = min(start, margin)
        part = forward(layers, planes[:, start - left : start + tile + margin])
        parts.append(part[:, left // spacing : (left + tile) // spacing])
    return np.hstack(parts)[:, : -(-count // spacing)]
