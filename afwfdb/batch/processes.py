"""Runs one task for each record: here, in worker processes, or on a Dask cluster.

Results and notes come back in the order of the records, however the work was spread.
"""

import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from afwfdb.batch.outcome import Outcome, attempt
from afwfdb.core import logins, system
from afwfdb.core.errors import InputError

T = TypeVar("T")


def run_batch(
    task: Callable[[str], T], records: Sequence[str], jobs: int = 1, scheduler: str | None = None
) -> Iterator[Outcome[T]]:
    """The outcome of each record. Away from this process, `task` must be picklable."""
    if scheduler:
        from afwfdb.batch.cluster import run_on_cluster

        return run_on_cluster(task, records, scheduler)
    if min(jobs, len(records)) > 1:
        return _run_in_processes(task, records, min(jobs, len(records)))
    return map(partial(attempt, task), records)


def _leave(number: int, _frame: object) -> None:
    signal.signal(number, signal.SIG_IGN)  # a second one must not cut the clean-up short
    raise SystemExit(128 + number)


def _serve(
    task: Callable[[str], object], connection: Any, inherited: Sequence[Any], known: dict[str, str]
) -> None:
    """A worker. It unwinds on SIGTERM, which removes a draft file, and ends with its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _leave)
    for other in inherited:
        other.close()
    with suppress(EOFError, ConnectionError), logins.using(known):
        while True:
            connection.send(attempt(task, connection.recv()))


class _Workers:
    """Processes with a pipe each. Unlike those of the standard pools, one may die alone."""

    def __init__(self, task: Callable[[str], object]) -> None:
        import multiprocessing

        self.task = task
        self.context: Any = multiprocessing.get_context("fork" if system.can_fork() else "spawn")
        self.processes: dict[Any, Any] = {}

    def start(self) -> Any:
        ours, theirs = self.context.Pipe()
        inherited = [ours, *self.processes] if system.can_fork() else []
        arguments = self.task, theirs, inherited, dict(logins.known())
        self.processes[ours] = self.context.Process(target=_serve, args=arguments)
        self.processes[ours].start()
        theirs.close()
        return ours

    def send(self, connection: Any, record: str) -> Any:
        """Give a record to a worker, or to a new one if that has died. The result is which."""
        try:
            connection.send(record)
        except OSError:
            self.stop(connection)
            connection = self.start()
            with suppress(OSError):  # if this one is dead too, waiting for it will tell
                connection.send(record)
        return connection

    def stop(self, connection: Any) -> None:
        process = self.processes.pop(connection)
        process.terminate()
        connection.close()
        process.join()


@contextmanager
def _workers(task: Callable[[str], object]) -> Iterator[_Workers]:
    workers = _Workers(task)
    try:
        yield workers
    finally:
        for connection in list(workers.processes):
            workers.stop(connection)


def _run_in_processes(
    task: Callable[[str], T], records: Sequence[str], jobs: int
) -> Iterator[Outcome[T]]:
    from multiprocessing.connection import wait

    with _workers(task) as workers:
        idle = [workers.start() for _ in range(jobs)]
        busy: dict[Any, int] = {}
        done: dict[int, Outcome[T]] = {}
        sent = 0
        for due in range(len(records)):
            while True:
                # Stay only a little ahead, so that waiting results cannot fill the memory.
                while idle and sent < min(len(records), due + 8 * jobs):
                    busy[workers.send(idle.pop(), records[sent])] = sent
                    sent += 1
                if due in done:
                    break
                ready: list[Any] = wait(list(busy))
                for connection in ready:
                    index = busy.pop(connection)
                    try:
                        done[index] = connection.recv()
                        idle.append(connection)
                    except (EOFError, OSError):
                        workers.stop(connection)
                        idle.append(workers.start())
                        error = InputError(f"{records[index]}: its worker died; out of memory?")
                        done[index] = Outcome(None, error, [])
            yield done.pop(due)
