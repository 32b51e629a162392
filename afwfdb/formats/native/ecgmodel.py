"""The weights of the `ecg` detector: versioned JSON with integer arrays (docs/formats.md)."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, ClassVar

from afwfdb.core import limits
from afwfdb.formats.files import read_bytes, shipped
from afwfdb.formats.native import documents, layers, model
from afwfdb.formats.native.documents import require
from afwfdb.networks.layers import Layer, reach, spacings, stride

VERSION = 2
KIND = "ecg-model"
FRAMES, SHAPE_INPUTS, TRAITS = 16, 12, 12  # of each beat: frames and their inputs, and outputs
RHYTHM_INPUTS = model.FEATURES + 2 + TRAITS
ATRIAL = 0  # the trait that is a logit of AF by the shape alone
CLARITY = TRAITS  # from version 2, one more output: the logarithm of the lead's weight
CORRECTION, NOISY = OUTPUTS = range(2)
_PLAIN = (1.0, 1.0, 0.0)  # the weights of a file that states none


@dataclass(frozen=True, eq=False)
class Member:
    """Two networks that were trained as one.

    Attributes
    ----------
    shape
        Layers from the frames of a beat to its traits.
    rhythm
        Layers along the beats, to a logit of AF, and one of `NOISY`. In version 1 they are given
        the logit of `net`, so theirs is a `CORRECTION` of that.
    """

    shape: tuple[Layer, ...]
    rhythm: tuple[Layer, ...]

    @property
    def weighs_leads(self) -> bool:
        """Whether it reads every lead, as from version 2, or only that of each beat."""
        return len(self.shape[-1].bias) > CLARITY


@dataclass(frozen=True, eq=False)
class EcgModel:
    """The networks, and the limits on what they give.

    Attributes
    ----------
    net
        The model of `net` that it corrects. Being a copy, it never changes under the others.
    members
        Their outputs are averaged.
    offset, weights
        The logit of AF is the offset plus these shares of the logit of `net`, of the correction,
        and of the mean first trait of the beats nearby.
    noise_limit
        The mean logit of noise, its own and the finder's, over which nothing is judged.
    on_strips
        The offset and then the weights for a strip, of which `net` knows less, if they differ.
    """

    method: ClassVar[str] = "ecg"
    net: model.Model
    members: tuple[Member, ...]
    offset: float
    noise_limit: float
    training: Mapping[str, Any]
    weights: tuple[float, ...] = _PLAIN
    on_strips: tuple[float, ...] = ()

    @property
    def weighs_leads(self) -> bool:
        """Whether its members do."""
        return all(member.weighs_leads for member in self.members)

    @cached_property
    def reach(self) -> int:
        """How many beats on each side can change a correction through their traits."""
        return max(reach(member.rhythm) for member in self.members)


def dumps(held: EcgModel) -> bytes:
    """The bytes of a model file."""
    body = {
        "offset": held.offset,
        "weights": held.weights,
        **({"on_strips": held.on_strips} if held.on_strips else {}),
        "noise_limit": held.noise_limit,
        "training": held.training,
        "members": [
            {"shape": layers.encode(member.shape), "rhythm": layers.encode(member.rhythm)}
            for member in held.members
        ],
        "net": json.loads(model.dumps(held.net)),
    }
    return documents.dumps(KIND, VERSION if held.weighs_leads else 1, body, indent=1)


def _member(entry: dict[str, Any], version: int) -> Member:
    shape = layers.decode(entry["shape"], SHAPE_INPUTS, TRAITS + (version > 1))
    rhythm = layers.decode(entry["rhythm"], RHYTHM_INPUTS, len(OUTPUTS))
    is_by_beat = spacings(shape)[-1] == stride(shape) == FRAMES and stride(rhythm) == 1
    require(is_by_beat, "it does not give scores for each beat")
    require(reach(shape) < 2 * FRAMES and reach(rhythm) <= 1000, "it looks too far")
    return Member(shape, rhythm)


def loads(data: bytes, name: str) -> EcgModel:
    """Read a model file, and check that its layers fit together."""
    with documents.loading(data, KIND, VERSION, name) as document:
        members = tuple(_member(entry, document["version"]) for entry in document["members"])
        require(members, "it has no members")
        offset, noise_limit = float(document["offset"]), float(document["noise_limit"])
        require(abs(offset) + abs(noise_limit) < 1e6, "its limits are impossible")
        weights = tuple(map(float, document.get("weights", _PLAIN)))
        require(len(weights) == 3 and max(map(abs, weights)) < 100, "its weights are impossible")
        on_strips = tuple(map(float, document.get("on_strips", ())))
        is_sound = len(on_strips) in (0, 4) and all(abs(value) < 100 for value in on_strips)
        require(is_sound, "its weights for strips are impossible")
        net = model.loads(json.dumps(document["net"]).encode(), name)
        training = dict(document["training"])
        return EcgModel(net, members, offset, noise_limit, training, weights, on_strips)


def read_ecg_model(path: str) -> EcgModel:
    """Read a model of the method ``ecg`` from a file."""
    return loads(read_bytes(path, limits.DOCUMENT_BYTES), path)


def read_model(path: str) -> model.Model | EcgModel:
    """Read a model of ``net`` or of ``ecg`` from a file."""
    data = read_bytes(path, limits.DOCUMENT_BYTES)
    is_ours = re.search(rb'"format"\s*:\s*"afwfdb-%b"' % KIND.encode(), data)
    return loads(data, path) if is_ours else model.loads(data, path)


@cache
def shipped_ecg_model() -> EcgModel:
    """The model that comes with the package."""
    return read_ecg_model(shipped("ecg.json"))
