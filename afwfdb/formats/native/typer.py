"""The weights that give beats their types: versioned JSON with integer arrays (docs/types.md)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from afwfdb.core import limits
from afwfdb.formats.files import read_bytes, shipped
from afwfdb.formats.native import documents, layers
from afwfdb.formats.native.documents import require
from afwfdb.networks.layers import Layer, reach, stride

VERSION = 1
TYPES = "NVSQ"  # the outputs of `rhythm`
LEAD_INPUTS, TIMING_INPUTS = 178, 12  # how many values `ecg/outlines.py` and `ecg/timing.py` give
GROUPS, TRAITS = 2, 12  # each group of traits weighs the leads in its own way
REACH = 32  # beats on each side that `rhythm` may look at


@dataclass(frozen=True, eq=False)
class TyperModel:
    """Two networks.

    Attributes
    ----------
    shape
        From one beat in one lead, and its timing, to `GROUPS` × (a weight and `TRAITS` traits).
    rhythm
        From the timing of beats, and their traits over all leads, to a logit for each of `TYPES`.
    """

    shape: tuple[Layer, ...]
    rhythm: tuple[Layer, ...]
    training: Mapping[str, Any]


def dumps(model: TyperModel) -> bytes:
    """The bytes of a typer's file."""
    networks = {"shape": layers.encode(model.shape), "rhythm": layers.encode(model.rhythm)}
    return documents.dumps("typer", VERSION, {"training": model.training, **networks}, indent=1)


def loads(data: bytes, name: str) -> TyperModel:
    """Read a typer's file, and check that its layers fit together."""
    with documents.loading(data, "typer", VERSION, name) as document:
        shape = layers.decode(document["shape"], LEAD_INPUTS + TIMING_INPUTS, GROUPS * (1 + TRAITS))
        rhythm = layers.decode(document["rhythm"], TIMING_INPUTS + GROUPS * TRAITS, len(TYPES))
        is_near = reach(shape) == 0 and stride(rhythm) == 1 and reach(rhythm) <= REACH
        require(is_near, "it looks too far")
        return TyperModel(shape, rhythm, document["training"])


def read_typer(path: str) -> TyperModel:
    """Read a typer from a file."""
    return loads(read_bytes(path, limits.DOCUMENT_BYTES), path)


@cache
def shipped_typer() -> TyperModel:
    """The typer that comes with the package."""
    return read_typer(shipped("typer.json"))
