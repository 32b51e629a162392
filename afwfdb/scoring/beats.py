"""Compares the types of beats with a reference, by the rules of ANSI/AAMI EC57, as bxb does."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from afwfdb.core.arrays import Floats, Ints, Strings
from afwfdb.formats.wfdb.codes import among

WINDOW = 0.15  # seconds within which two marks are one beat
NONE = "O"  # the class of a beat that one side lacks

_CLASSES = {"N": "NLRB", "S": "AaJSjen", "V": "VrE", "F": "F"}  # any other beat is a Q
_NOT_FALSE = {"V": "FQ", "S": "Q"}  # reference classes that may be called so at no cost


def classes(types: Strings) -> Strings:
    """The class of each type of beat: N, S, V, F (fusion) or Q."""
    return np.select([among(types, signs) for signs in _CLASSES.values()], list(_CLASSES), "Q")


def _nearest(times: Floats, others: Floats) -> Ints:
    return ((others[1:] + others[:-1]) / 2).searchsorted(times)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Each beat of either side: its time in seconds, and its class on both."""

    time: Floats
    reference: Strings
    test: Strings

    @classmethod
    def of(cls, times: Floats, types: Strings, test_times: Floats, test_types: Strings) -> Pairs:
        """Two marks are paired if each is the other's nearest, and they lie within `WINDOW`."""
        called, is_extra = np.full(len(times), NONE), np.ones(len(test_times), dtype=bool)
        if len(times) and len(test_times):
            partner = _nearest(times, test_times)
            is_mutual = _nearest(test_times, times)[partner] == np.arange(len(times))
            is_paired = is_mutual & (np.abs(test_times[partner] - times) <= WINDOW)
            called[is_paired] = classes(test_types)[partner[is_paired]]
            is_extra[partner[is_paired]] = False
        return cls(
            np.append(times, test_times[is_extra]),
            np.append(classes(types), np.full(is_extra.sum(), NONE)),
            np.append(called, classes(test_types)[is_extra]),
        )


@dataclass(frozen=True)
class Confusion:
    """How many beats there are of each pair of a reference class and a test class."""

    counts: Counter[tuple[str, str]] = field(default_factory=Counter)

    def add(self, reference: Strings, test: Strings) -> None:
        """Count more beats."""
        self.counts.update(zip(reference.tolist(), test.tolist(), strict=True))

    def total(self, kind: str) -> int:
        """The reference's beats of a class."""
        return sum(count for (truth, _), count in self.counts.items() if truth == kind)

    def sensitivity(self, kind: str) -> float:
        """The percentage of the reference's V or S beats that are called so."""
        return _percent(self.counts[kind, kind], self.total(kind))

    def predictivity(self, kind: str) -> float:
        """The percentage of the beats called V or S that are."""
        called = (
            count
            for (truth, test), count in self.counts.items()
            if test == kind and truth not in _NOT_FALSE[kind]
        )
        return _percent(self.counts[kind, kind], sum(called))


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else np.nan
