"""What only POSIX systems offer, and what stands in for it elsewhere."""

import os
import select
import signal
from collections.abc import Sequence
from contextlib import suppress
from typing import IO


def ending_signals() -> list[signal.Signals]:
    """The signals that ask a process to end, but for Ctrl-C."""
    return [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def can_fork() -> bool:
    """Whether a worker can start as a copy of this process."""
    return hasattr(os, "fork")


def readable(descriptors: Sequence[int], seconds: float | None = None) -> list[int]:
    """Those that can be read, after a wait for the first that is at most so long.

    Windows waits only for sockets. There the first counts as ready, and reading it waits.
    """
    try:
        return select.select(descriptors, [], [], seconds)[0]
    except OSError:  # or it is closed, which reading it will show
        return list(descriptors[:1])


def lock(file: IO[bytes]) -> None:
    """Keep other writers out of a file until it is closed, if the system has such locks."""
    with suppress(ImportError):
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX)
