"""Keeps the failure of one recording from stopping the others.

Work on one recording goes inside `survived`. Where somebody is `collecting`, as the commands are,
its failure is handed to them and the work goes on. Otherwise it is raised as it is.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from afwfdb.core import logins
from afwfdb.core.errors import AfwfdbError, InputError, InternalError

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_QUOTED = 200  # letters of an unexpected error's own message


@dataclass(frozen=True)
class Failure:
    """The name of what failed, and why it did."""

    name: str
    error: AfwfdbError

    @classmethod
    def of(cls, name: str, cause: Exception) -> "Failure":
        """The failure for any exception, with a message that holds the name."""
        error = explained(cause)
        said, base = str(error), os.path.basename(name)
        record = os.path.splitext(base)[0]
        is_named = name in said or f"{base}." in said or said.startswith(f"{record}: ")
        return cls(name, error if is_named or name == "-" else type(error)(f"{name}: {error}"))


_collector: ContextVar[Callable[[Failure], object] | None] = ContextVar("collector", default=None)


def explained(cause: Exception) -> AfwfdbError:
    """Any exception as an error for the user. Python's development mode lets ours through."""
    if isinstance(cause, AfwfdbError):
        return cause
    if isinstance(cause, MemoryError):
        return InputError("out of memory; the input is too large for this machine")
    if sys.flags.dev_mode:
        raise cause
    what = f"{type(cause).__name__}{_place(cause)}: {logins.scrubbed(str(cause))[:_QUOTED]}"
    return InternalError(f"a fault in afwfdb itself; please report it ({what})")


def _place(cause: Exception) -> str:
    """The last line of ours that an exception passed through."""
    place, step = "", cause.__traceback__
    while step is not None:
        if (file := step.tb_frame.f_code.co_filename).startswith(_PACKAGE + os.sep):
            place = f" at {os.path.relpath(file, _PACKAGE)}:{step.tb_lineno}"
        step = step.tb_next
    return place


@contextmanager
def collecting(collector: Callable[[Failure], object]) -> Iterator[None]:
    """Call `collector` with each failure that is `survived` inside the `with` block."""
    token = _collector.set(collector)
    try:
        yield
    finally:
        _collector.reset(token)


@contextmanager
def survived(name: str, record: str = "-") -> Iterator[None]:
    """The work on an input, or on the one of its recordings that is called `record`."""
    try:
        yield
    except Exception as cause:
        if (collector := _collector.get()) is None:
            raise
        # An input's own errors say where in it they lie.
        if record != "-" and record not in name and not isinstance(cause, AfwfdbError):
            name = record if name == "-" else f"{name} ({record})"
        collector(Failure.of(name, cause))
