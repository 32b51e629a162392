"""What became of one record's task, wherever it ran."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from afwfdb.core.errors import AfwfdbError
from afwfdb.core.failures import Failure, collecting
from afwfdb.core.notes import listen

T = TypeVar("T")


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """What became of one record: a value or an error, and the notes made on the way.

    `survived` are the failures that the task went on after, as in one of a file's recordings.
    """

    value: T | None
    error: AfwfdbError | None
    notes: list[str]
    survived: list[Failure] = field(default_factory=list)


def attempt(task: Callable[[str], T], record: str) -> Outcome[T]:
    """Run the task, and keep its failure from stopping the other records."""
    notes: list[str] = []
    survived: list[Failure] = []
    try:
        with listen(notes.append), collecting(survived.append):
            return Outcome(task(record), None, notes, survived)
    except Exception as cause:
        return Outcome(None, Failure.of(record, cause).error, notes, survived)
