"""Atrial fibrillation detection from RR intervals. A research tool, not a medical device.

The names here are the public library (docs/library.md). Each is imported on first use, so that
the commands start quickly.
"""

import sys

__version__ = "0.1.0"

TYPE_CHECKING = False  # importing `typing` would double the time of -h
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec

    from afwfdb.api import (
        detect,
        detect_ecg,
        read,
        read_record,
        read_rhythm,
        read_text,
        report,
        rhythm_of,
        score,
        write_rhythm,
    )
    from afwfdb.core.decisions import Decisions
    from afwfdb.core.errors import AfwfdbError
    from afwfdb.core.notes import listen
    from afwfdb.core.rhythm import Rhythm
    from afwfdb.core.series import RRSeries
    from afwfdb.core.signal import Signal
    from afwfdb.detectors import METHODS
    from afwfdb.ecg.beats import find_beats
    from afwfdb.formats.native.ecgmodel import read_model
    from afwfdb.formats.native.templates import read_templates
    from afwfdb.inputs.recording import Recording
    from afwfdb.reports.result import Result

__all__ = [
    "METHODS",
    "AfwfdbError",
    "Decisions",
    "RRSeries",
    "Recording",
    "Result",
    "Rhythm",
    "Signal",
    "detect",
    "detect_ecg",
    "find_beats",
    "listen",
    "read",
    "read_model",
    "read_record",
    "read_rhythm",
    "read_templates",
    "read_text",
    "report",
    "rhythm_of",
    "score",
    "write_rhythm",
]
_HOMES = (
    "api",
    "core.errors",
    "core.notes",
    "core.signal",
    "detectors",
    "formats.native.ecgmodel",
    "formats.native.templates",
    "ecg.beats",
)


def __getattr__(name: str) -> object:
    from importlib import import_module

    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"{__name__}.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


class _Moved:
    """Python asks this last, so it costs nothing unless a module is missing."""

    @staticmethod
    def find_spec(name: str, *_: object) -> "ModuleSpec | None":
        if not name.startswith(f"{__name__}."):
            return None
        from afwfdb.core.moved import spec_of

        return spec_of(name)


sys.meta_path.append(_Moved)
