"""What became of one record's task, wherever it ran."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from afwfdb.core.errors import AfwfdbError
from afwfdb.core.failures import Failure, collecting
from afwfdb.core.notes import listen

T = TypeVar("T")
# A step on a record and its task's value. A task may run twice, or in any process; this runs once
# for each record, in their order, in the command's own. So only this may depend on other records.
Finish = Callable[[str, T], T]


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """What became of one record: a value or an error, and the notes made on the way.

    `survived` are the failures that the task went on after, as in one of a file's recordings.
    """

    value: T | None
    error: AfwfdbError | None
    notes: list[str]
    survived: list[Failure] = field(default_factory=list)

    def then(self, finish: Finish[T], record: str) -> "Outcome[T]":
        """The outcome once `finish` has had the value, with the notes and failures of both."""
        if (value := self.value) is None:
            return self
        last = attempt(lambda name: finish(name, value), record)
        return Outcome(
            last.value, last.error, self.notes + last.notes, self.survived + last.survived
        )


def attempt(task: Callable[[str], T], record: str) -> Outcome[T]:
    """Run the task, and keep its failure from stopping the other records."""
    notes: list[str] = []
    survived: list[Failure] = []
    try:
        with listen(notes.append), collecting(survived.append):
            return Outcome(task(record), None, notes, survived)
    except Exception as cause:
        return Outcome(None, Failure.of(record, cause).error, notes, survived)
