"""Ending live input on request, so that what has arrived is still worked on."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from afwfdb.core import system


class Ending:
    """A request that a signal handler can make, even while a reader waits.

    Attributes
    ----------
    is_live
        Whether a pipe or a terminal has been read from.
    asked
        Whether the input is to end.
    """

    def __init__(self) -> None:
        self.is_live = self.asked = self._drained = False
        self._pipe = os.pipe()

    def ask(self) -> None:
        """End the input after what has already arrived."""
        self.asked = True
        os.write(self._pipe[1], b"!")

    def wait(self, descriptor: int) -> bool:
        """Wait for more input; false if there is to be none."""
        self.is_live = not stat.S_ISREG(os.fstat(descriptor).st_mode)
        ready = system.readable([descriptor, self._pipe[0]])
        more, self._drained = descriptor in ready and not self._drained, self.asked
        return more

    def close(self) -> None:
        """Release its descriptors."""
        for descriptor in self._pipe:
            os.close(descriptor)


_current: ContextVar[Ending | None] = ContextVar("ending", default=None)


@contextmanager
def endable() -> Iterator[Ending]:
    """Let the input that is read inside the `with` block be ended."""
    ending = Ending()
    token = _current.set(ending)
    try:
        yield ending
    finally:
        _current.reset(token)
        ending.close()


def wait_for(descriptor: int) -> bool:
    """Wait until a descriptor can be read; false if the input was ended first."""
    ending = _current.get()
    return ending.wait(descriptor) if ending else bool(system.readable([descriptor]))


def was_ended() -> bool:
    """Whether the input was ended on request. A last line without its end is then cut short."""
    ending = _current.get()
    return ending is not None and ending.asked
