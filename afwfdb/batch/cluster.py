"""A batch on a Dask cluster whose workers have afwfdb and see the same files."""

import logging
import os
import pickle
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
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


def _remotely(
    task: Callable[[str], T], record: str, folder: str, search: str, known: dict[str, str]
) -> Outcome[T]:
    with working_as(folder, search, known):
        return attempt(task, record)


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
        held = client.submit(pickle.loads, pickle.dumps(task), pure=False)  # models travel once

        def submit(record: str) -> Any:
            return client.submit(_remotely, held, record, *here, pure=False)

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
