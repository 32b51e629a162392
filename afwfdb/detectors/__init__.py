"""The detectors, by name."""

import dataclasses
import importlib
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from afwfdb.core.errors import UsageError
from afwfdb.detectors.base import Detector, check

if TYPE_CHECKING:
    from afwfdb.detectors.plugins import Plugin

DEFAULT, ECG = "net", "ecg"

# Name: module and class. A module is imported only when its method is used.
METHODS = {
    "net": "net.Net",
    "ks": "ks.Ks",
    "cv": "cv.Cv",
    "rdr": "rdr.Rdr",
    "laplace": "laplace.Laplace",
    "gauss": "laplace.Gauss",
    "afd": "afd.Afd",
    "sd": "afd.Sd",
    "med": "afd.Med",
    "petrenas": "petrenas.Petrenas",
}
# Apart, since programs run each of `METHODS` on intervals.
_OF_SIGNALS = {ECG: "ecg.Ecg"}


def _class_of(method: str) -> Any:
    known = METHODS | _OF_SIGNALS
    if method not in known:
        from difflib import get_close_matches

        from afwfdb.detectors.plugins import installed

        known |= installed()
        near = get_close_matches(str(method).lower(), known, 1)
        hint = f"did you mean {near[0]}? Choose" if near else "choose"
        raise UsageError(
            f"there is no method {method!r}; {hint} from {', '.join(known)}, or MODULE:FUNCTION"
        )
    module, name = known[method].split(".")
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)


def plugin_of(method: str) -> "Plugin | None":
    """The user's function that a method's name stands for, if it is none of ours."""
    if not isinstance(method, str) or method in METHODS | _OF_SIGNALS:
        return None
    from afwfdb.detectors.plugins import Plugin

    return Plugin.named(method)


def custom_detector(
    function: Callable[..., Any], name: str, settings: Mapping[str, Any]
) -> Detector:
    """The detector of a user's function, which has a threshold and sees whole runs."""
    from afwfdb.detectors.custom import Custom

    for key, value in settings.items():
        check(key == "threshold", f"{name} is a function, and takes no {key}, only a threshold")
        check(isinstance(value, Real) and math.isfinite(value), "threshold must be a finite number")
    return Custom(function, name, **settings)


def method_of(model: object) -> str:
    """The method that a model is for; with no model, the default on intervals."""
    return getattr(model, "method", DEFAULT)


def parameters(method: str) -> dict[str, Any]:
    """The names and types of a method's parameters."""
    if plugin_of(method):
        return {"threshold": float}
    return {field.name: field.type for field in dataclasses.fields(_class_of(method))}


def make_detector(method: str = DEFAULT, *, delay: int | None = None, **settings: Any) -> Detector:
    """A detector, with the paper's value for each parameter that is not given.

    `delay` limits how many beats it looks ahead. A method that cannot adapt to that is refused.
    """
    if plugin := plugin_of(method):
        return custom_detector(
            plugin, method, settings | ({} if delay is None else {"delay": delay})
        )
    known = parameters(method)
    for name, value in settings.items():
        check(name in known, f"{method} has no parameter {name}; it has {', '.join(known)}")
        check(not isinstance(value, float) or math.isfinite(value), f"{name} must be finite")
    if (model := settings.get("model")) is not None:
        check(method_of(model) == method, f"that model is for {method_of(model)}, not for {method}")
    if delay is not None:
        check(delay >= 0 and delay % 1 == 0, f"the delay is a whole number of beats, not {delay}")
    if "delay" in known:
        settings["delay"] = delay
    detector: Detector = _class_of(method)(**settings)
    if delay is not None and "delay" not in known:
        check(not detector.reads_shapes, f"{method} is not for live input; net takes a delay")
        needed = detector.context.delay
        check(needed <= delay, f"{method} needs a delay of {needed} beats; net can do with fewer")
    return detector
