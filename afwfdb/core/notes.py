"""Remarks on input that is odd but usable, and the progress of long work.

The library never prints. It passes both to the listeners of the current thread, if any.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)
Watcher = Callable[[str, float, float], object]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def note(text: str) -> None:
    """Hand a remark to the current listener."""
    listener = _listener.get()
    if listener is not None:
        listener(text)


@contextmanager
def listen(listener: Callable[[str], object]) -> Iterator[None]:
    """Call `listener` with each remark that the library makes inside the `with` block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def overheard() -> Iterator[list[str]]:
    """The remarks that are made inside the `with` block. They still reach the current listener."""
    heard, listener = list[str](), _listener.get()

    def keep(text: str) -> None:
        heard.append(text)
        if listener is not None:
            listener(text)

    with listen(keep):
        yield heard


def progress(name: str, done: float, total: float) -> None:
    """Tell the current watcher how many seconds of a recording are done, of how many."""
    watcher = _watcher.get()
    if watcher is not None:
        watcher(name, done, total)


@contextmanager
def watch(watcher: Watcher) -> Iterator[None]:
    """Call `watcher` with each `progress` inside the `with` block. Work ends at its total."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 gap", "2 gaps"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
