"""The weights of the `net` detector: versioned JSON with integer arrays (docs/formats.md)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cache, cached_property
from typing import Any

from afwfdb.core import limits
from afwfdb.formats.files import read_bytes, shipped
from afwfdb.formats.native import documents
from afwfdb.formats.native.documents import require
from afwfdb.formats.native.layers import decode, encode, whole
from afwfdb.networks.layers import Layer, reach, spacings, stride

VERSION = 2
FEATURES = 12
_SHIPPED = shipped("net.json")


@dataclass(frozen=True)
class Evidence:
    """The rule of version 1: AF needs, within `support` intervals, a mean logit over `margin`.

    That mean takes in `smoothing` intervals on each side.
    """

    smoothing: int
    support: int
    margin: float

    @property
    def reach(self) -> int:
        """How many logits on each side can change a probability."""
        return self.smoothing + self.support


@dataclass(frozen=True)
class Episodes:
    """The rule of version 2: unconvincing episodes are dropped, and then such gaps are closed.

    One of at most `…_span` intervals is unconvincing if it lasts under `shortest` seconds, or if
    the logits in its favour sum to less than `…_evidence`.
    """

    shortest: float
    episode_evidence: float
    episode_span: int
    gap_evidence: float
    gap_span: int

    @property
    def reach(self) -> int:
        """How many logits on each side can change a probability."""
        return self.episode_span + self.gap_span


_RULES = {1: Evidence, 2: Episodes}  # by version


@dataclass(frozen=True, eq=False)
class Model:
    """Layers, the threshold of AF, and the `rule` that turns their logits into probabilities.

    That is `episodes`, or without it the `Evidence` of the three fields of version 1. So many
    ventricular beats in a row as `ventricular_run` are never AF; with 0, types do not count.
    """

    layers: tuple[Layer, ...]
    threshold: float
    smoothing: int = 0
    support: int = 0
    margin: float = 0.0
    training: Mapping[str, Any] = field(default_factory=dict)
    episodes: Episodes | None = None
    ventricular_run: int = 0

    @cached_property
    def rule(self) -> Evidence | Episodes:
        """The rule in force."""
        return self.episodes or Evidence(self.smoothing, self.support, self.margin)

    @cached_property
    def stride(self) -> int:
        """How many intervals share one value at the coarsest level."""
        return stride(self.layers)

    @cached_property
    def reach(self) -> int:
        """How many intervals on each side can change a logit, at most."""
        return reach(self.layers)


def dumps(model: Model) -> bytes:
    """The bytes of a model file, of the version that has its rule."""
    (version,) = (number for number, kind in _RULES.items() if isinstance(model.rule, kind))
    run = {"ventricular_run": model.ventricular_run} if model.ventricular_run else {}
    body = {"threshold": model.threshold, **asdict(model.rule), **run, "training": model.training}
    return documents.dumps("model", version, {**body, "layers": encode(model.layers)}, indent=1)


def _rule(document: dict[str, Any]) -> dict[str, Any]:
    """The fields of `Model` that hold the rule."""
    kind = _RULES[document["version"]]
    values: dict[str, Any] = {}
    for entry in fields(kind):
        given = document[entry.name]
        values[entry.name] = whole(given, 0, 1000) if entry.type == "int" else float(given)
        require(abs(values[entry.name]) < 1e6, f"its {entry.name} is impossible")
    return {"episodes": Episodes(**values)} if kind is Episodes else values


def loads(data: bytes, name: str) -> Model:
    """Read a model file, and check that its layers fit together."""
    with documents.loading(data, "model", VERSION, name) as document:
        layers = decode(document["layers"], FEATURES, 1)
        require(spacings(layers)[-1] == 1, "it does not end in one score for each interval")
        threshold = float(document["threshold"])
        require(0 <= threshold <= 1, "its threshold is impossible")
        run, training = whole(document.get("ventricular_run", 0), 0, 100), document["training"]
        model = Model(layers, threshold, training=training, ventricular_run=run, **_rule(document))
        require(model.reach <= limits.WINDOW, "it looks too far")
        return model


def read_model(path: str) -> Model:
    """Read a model from a file."""
    return loads(read_bytes(path, limits.DOCUMENT_BYTES), path)


@cache
def shipped_model() -> Model:
    """The model that comes with the package."""
    return read_model(_SHIPPED)
