"""Keeps BLAS to one thread during our own products, and then gives the user's setting back.

Threads only slow it on arrays of our size, fivefold on a busy machine.
"""

import threading
from contextlib import ContextDecorator
from typing import Any


class _OneThread(ContextDecorator):
    """The setting is the whole process's, so the last of our calls to end restores it."""

    def __init__(self) -> None:
        self.is_needed = True  # the commands limit BLAS before they load it
        self._lock, self._depth = threading.Lock(), 0
        self._controller: Any = None
        self._limits: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if self.is_needed and not self._depth:
                if self._controller is None:
                    from threadpoolctl import ThreadpoolController

                    self._controller = ThreadpoolController().select(user_api="blas")
                self._limits = self._controller.limit(limits=1)
            self._depth += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._depth -= 1
            if self._limits is not None and not self._depth:
                self._limits.restore_original_limits()
                self._limits = None


one_thread = _OneThread()
