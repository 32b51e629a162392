"""A trial run in a child process, for compiled code that a damaged file can crash or hang."""

import os
import signal
import warnings
from collections.abc import Callable, Iterable

_STEP = 1.0  # seconds of processor time; a sound step takes a millisecond
_WAIT = 60  # seconds on the clock, in case another thread held a lock at the fork


def survives(steps: Callable[[], Iterable[object]]) -> bool:
    """Whether each of the steps ends, be it with an exception. Without `fork`, that is assumed."""
    if not hasattr(os, "fork"):
        return True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about threads, which `_WAIT` allows for
            child = os.fork()
    except OSError:
        return True
    if not child:
        try:
            _run(steps)
        finally:
            os._exit(0)
    try:
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except ChildProcessError:  # the calling program ignores the end of its children
        return True
    return status in (0, -signal.SIGALRM)


def _run(steps: Callable[[], Iterable[object]]) -> None:
    """In the child, which leaves no core file and prints nothing."""
    import faulthandler
    import resource

    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    for number in (signal.SIGPROF, signal.SIGALRM):
        signal.signal(number, signal.SIG_DFL)
    signal.alarm(_WAIT)
    signal.setitimer(signal.ITIMER_PROF, _STEP)
    for _ in steps():
        signal.setitimer(signal.ITIMER_PROF, _STEP)
