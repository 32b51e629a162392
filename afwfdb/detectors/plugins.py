"""Loads the function that the user names as a method. Nothing that a data file says is loaded."""

from __future__ import annotations

import os
import runpy
import sys
from dataclasses import dataclass
from functools import cache, reduce
from importlib import import_module
from typing import Any

from afwfdb.core.arrays import Floats
from afwfdb.core.errors import UsageError

GROUP = "afwfdb.detectors"  # of entry points


def installed() -> dict[str, str]:
    """The methods that other packages offer, each with its ``module:function``."""
    from importlib.metadata import entry_points

    return {point.name: f"{point.module}:{point.attr}" for point in entry_points(group=GROUP)}


@dataclass(frozen=True)
class Plugin:
    """``module:function`` or ``file.py:function``, seen from a folder. A worker loads it anew."""

    target: str
    folder: str

    @classmethod
    def named(cls, method: str) -> Plugin | None:
        """That of -m, if it names one. It is loaded at once, so that a slip shows at once."""
        target = method if ":" in method else installed().get(method)
        if target is None:
            return None
        plugin = cls(target, os.getcwd())
        _loaded(plugin)
        return plugin

    @property
    def file(self) -> str | None:
        """Where its source lies."""
        place = self.target.rpartition(":")[0]
        return place if place.endswith(".py") else getattr(sys.modules.get(place), "__file__", None)

    def __call__(self, seconds: Floats) -> Any:
        return _loaded(self)(seconds)


def _names_in(place: str, folder: str) -> dict[str, Any]:
    """The folder goes first only for this import: a file there must not stand in for a library."""
    is_file = place.endswith(".py")
    beside = os.path.dirname(os.path.join(folder, place)) if is_file else folder
    sys.path.insert(0, beside)
    try:
        return (
            runpy.run_path(os.path.join(folder, place)) if is_file else vars(import_module(place))
        )
    finally:
        sys.path.remove(beside)
        sys.path.append(beside)


@cache
def _loaded(plugin: Plugin) -> Any:
    place, _, attributes = plugin.target.rpartition(":")
    first, *inner = attributes.split(".")
    try:
        names = _names_in(place, plugin.folder)
    except (Exception, SystemExit) as error:
        raise UsageError(
            f"cannot load {place} for the method {plugin.target}: {type(error).__name__}: {error}"
        ) from error
    function = reduce(lambda owner, name: getattr(owner, name, None), inner, names.get(first))
    if not callable(function):
        raise UsageError(f"{place} has no function {attributes!r}; -m takes MODULE:FUNCTION")
    return function
