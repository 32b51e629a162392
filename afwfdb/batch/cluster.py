"""A batch on a Dask cluster whose workers have afwfdb and see the same files."""

import logging
import os
import pickle
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import Any, TypeVar

from afwfdb.batch.outcome import Outcome, attempt
from afwfdb.core import logins
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.notes import note
from afwfdb.inputs.path import working_as

T = TypeVar("T")
_Pending = deque[tuple[str, Any]]  # records with their futures

_AHEAD = 8  # records in flight for each thread of the cluster
_CONNECT_SECONDS = 10
_KEPT_TASKS = 4  # on a worker, which may serve several commands at once


@lru_cache(maxsize=_KEPT_TASKS)
def _unpacked(packed: bytes) -> Callable[[str], object]:
    """A worker's own copy of a task. Dask passes on the bytes, never a task that is at work."""
    task: Callable[[str], object] = pickle.loads(packed)[1]
    return task


def _remotely(
    packed: bytes, record: str, folder: str, search: str, known: dict[str, str]
) -> Outcome[object]:
    with working_as(folder, search, known):
        return attempt(_unpacked(packed), record)


def run_on_cluster(
    task: Callable[[str], T], records: Sequence[str], scheduler: str
) -> Iterator[Outcome[T]]:
    """The outcome of each record. Dask runs a dead worker's records again on another."""
    address = re.fullmatch(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\w:.%]+\]):([0-9]{1,5})", scheduler)
    if address is None or int(address[1]) > 65535:
        raise UsageError(f"--scheduler takes an address like tcp://HOST:8786, not {scheduler!r}")
    try:
        import distributed
    except ImportError:
        raise UsageError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            note(f"waiting for the first worker to join {scheduler}")
        here = os.getcwd(), os.environ.get("WFDB", ""), dict(logins.known())
        packed = pickle.dumps((client.id, task))  # the id keeps a later run from this one's copies
        held = client.submit(bytes, packed, pure=False)  # models travel once

        priorities = count(0, -1)  # results are used in order, so the earliest is the most urgent

        def submit(record: str) -> Any:
            return client.submit(
                _remotely, held, record, *here, pure=False, priority=next(priorities)
            )

        pending: _Pending = deque()
        for record in records:
            pending.append((record, submit(record)))
            if len(pending) >= max(_AHEAD * threads, 256):
                yield _first_result(pending, submit)
        while pending:
            yield _first_result(pending, submit)


def _first_result(pending: _Pending, submit: Callable[[str], Any]) -> Outcome[Any]:
    """Dask blames a worker's death on all that it held, so such a record is tried again alone."""
    import distributed

    record, future = pending.popleft()
    try:
        if isinstance(future.exception(), distributed.KilledWorker):
            distributed.wait([other for _, other in pending])
            future = submit(record)
        outcome: Outcome[Any] = future.result()
    except distributed.KilledWorker:
        return Outcome(None, InputError(f"{record}: its workers died; out of memory?"), [])
    except Exception as error:  # such as a lost scheduler
        return Outcome(None, InputError(f"{record}: failed on the cluster: {error}"), [])
    return outcome
