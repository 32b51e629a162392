"""The traits of each beat in each lead, and their mean by how well each lead shows the atria."""

import numpy as np

from afwfdb.core.arrays import Bools, Floats
from afwfdb.core.shapes import Singles
from afwfdb.detectors import atria
from afwfdb.formats.native.ecgmodel import CLARITY, FRAMES, TRAITS, Member
from afwfdb.networks.forward import Planes, outputs
from afwfdb.networks.layers import CEILING, UNIT

MARGIN = atria.NEAR + 1  # beats on each side that can change the traits of one
_TILE, _FRAMES = 2500, 8192  # beats, and frames, at a time, to stay in the processor's cache


def of_lead(members: tuple[Member, ...], slopes: Singles, seconds: Floats) -> Planes:
    """Members × the outputs of their networks of shapes × beats."""
    parts = []
    for start in range(0, len(seconds), _TILE):
        left = min(start, MARGIN)
        rows = slice(start - left, start + _TILE + MARGIN)
        planes = atria.planes(slopes[rows], seconds[rows])
        frames = planes.reshape(-1, planes.shape[1] * FRAMES)
        traits = np.array([outputs(member.shape, frames, _FRAMES) for member in members])
        parts.append(traits[..., left : left + _TILE])
    return np.concatenate(parts, axis=2).clip(-CEILING, CEILING)


def weighed(by_lead: Planes, has_signal: Bools) -> tuple[Planes, Planes]:
    """The traits × beats, and the breadth of each beat's evidence, from leads × outputs × beats.

    The breadth is 0 if one lead has all the weight, and near 1 if many share it. A lead that
    does not `has_signal` at a beat has no weight there.
    """
    weights = np.exp(by_lead[:, CLARITY].astype(np.float64) / UNIT) * has_signal
    total = sum(weights)  # lead by lead, so that no sum depends on the length of the arrays
    shares = weights / np.where(total > 0, total, 1)
    traits = sum(share * lead[:TRAITS] for share, lead in zip(shares, by_lead, strict=True))
    breadth = sum(share * (1 - share) for share in shares) * UNIT
    return np.rint(traits).astype(np.float32), np.rint(breadth).astype(np.float32)
