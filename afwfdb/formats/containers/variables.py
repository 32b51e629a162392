"""The named values in a MATLAB or HDF5 file, and what their names say."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afwfdb.formats import leads

Place = tuple[str, ...]  # the structures or groups around a value, and then its own name

MOST_SERIES = 64  # in one array
# Names that leave it to the enclosing structure to say what a value is, as in ``ecg.y``.
_GENERIC = re.compile(r"(raw|data|y|x|val|values?|sig|signals?|samples|waveforms?|trace|volts| )+")
_RATE = re.compile(
    r"\b(fs|sr|sf|s ?rate|s ?freq|f ?samp(le)?|samp(le|ling)? ?(rate|freq(uency)?|hz))\b|"
    r"^(freq(uency)?|rate|hz)$|\b(ecg ?fs|fs ?ecg)\b|(?<=^ecg )(freq(uency)?|rate|hz)$"
)
_UNIT = re.compile(r"(\w+ )?units?")
_LABEL = re.compile(
    r"(labels?|leads?|channels?|modality|sensor)|(lead|chan(nel)?|ch|sig(nal)?) ?(names?|labels?)"
)
_SCALES = ("conversion", "gain", "scale", "scale factor")
_BESIDE_SERIES = (*_SCALES, "isi", "date", "time")  # BIOPAC's step, and OpenSignals' start
# The words of a name that may be shown. Any other could be a person's name or number.
_HARMLESS = re.compile(
    r"e[ck]g\d?|lead|i{1,3}|av[rlf]|(ml)?(v[1-9]r?|i{1,3})|mcl\d|v[xyz]|[xyzt]|\d|raw|data|val|"
    r"values?|sig|signals?|filtered|rri?|ibi|nni?|intervals?|hr|bpm|pulse|ppg|pleth|resp|eeg|emg|"
    r"eda|abp|mean|sdnn|rmssd|time|times|timestamps?|samples?|[mu]?[sv]|sec|seconds",
    re.IGNORECASE,
)


@lru_cache(1024)
def words(name: str) -> str:
    """A name as words in lower case: ``samplingRate_Hz`` gives ``sampling rate hz``."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=E[CK]G)(?=[A-Za-z])", " ", name[:200])
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def harmless(name: str) -> str:
    """A name without the words that could identify someone; perhaps nothing is left."""
    return " ".join(filter(_HARMLESS.fullmatch, re.findall(r"[^\W_]+", name[:200])))


def is_generic(name: str) -> bool:
    """Whether a name says nothing of what it holds."""
    return bool(_GENERIC.fullmatch(words(name)))


@lru_cache(1024)
def beside_rate(name: str) -> str | None:
    """For the name of a sampling frequency, its other words; None for any other name."""
    rest, count = _RATE.subn(" ", words(name))
    return " ".join(word for word in rest.split() if word not in ("in", "hz")) if count else None


def is_unit(name: str) -> bool:
    """Whether a value is named like the unit of a series."""
    return bool(_UNIT.fullmatch(words(name)))


def is_label(name: str) -> bool:
    """Whether a value is named like the names of some series."""
    return bool(_LABEL.fullmatch(words(name)))


def is_fact(place: Place) -> bool:
    """Whether a small value is of use. No other is read, so none can reach any output."""
    name = place[-1]
    is_rate = any(beside_rate(step) is not None for step in place[-2:])
    return is_rate or is_unit(name) or is_label(name) or words(name) in _BESIDE_SERIES


@dataclass(frozen=True, eq=False)
class Array:
    """One or more series of real numbers, each along the array's longer side.

    `read(column, start, stop)` gives a stretch of one of them. `shown` is its name for any output.
    """

    place: Place
    shown: str
    length: int
    width: int
    read: Callable[[int, int, int], NDArray[Any]]

    @property
    def title(self) -> str:
        """Its name or, if that is generic, the nearest one around it that is not."""
        return next((step for step in reversed(self.place) if not is_generic(step)), self.place[-1])


@dataclass(frozen=True)
class Fact:
    """A number or some texts, such as a rate or the names of leads. An attribute is one too."""

    place: Place
    number: float | None = None
    texts: Sequence[str] = ()


def fact_of(place: Place, value: Any) -> Fact:
    """The fact in a value as a library gives it. Anything but one number or texts is empty."""
    items = np.ravel(value)[: MOST_SERIES + 1]
    if items.dtype.kind in "iuf":
        is_number = len(items) == 1 and np.isfinite(items[0])
        return Fact(place, float(items[0]) if is_number else None)
    texts = [v.decode(errors="replace") if isinstance(v, bytes) else v for v in items.tolist()]
    is_text = all(isinstance(text, str) for text in texts)
    return Fact(place, texts=[text[:200].strip(" \0") for text in texts] if is_text else ())


@dataclass(frozen=True)
class Variables:
    """All that is of use in one file."""

    arrays: Sequence[Array]
    facts: Sequence[Fact]

    def rate(self, array: Array) -> float | None:
        """The sampling frequency that is named nearest to an array, unless several disagree."""
        ranked = [
            (rank, fs)
            for fact in self.facts
            if (fs := _frequency(fact)) and (rank := self._nearness(fact.place, array))
        ]
        nearest = max(ranked, default=(None, None))[0]
        rates = {fs for rank, fs in ranked if rank == nearest}
        return rates.pop() if len(rates) == 1 else None if rates else self._of_step(array)

    def _nearness(self, place: Place, array: Array) -> tuple[bool, int, int] | None:
        """How surely the value at a place is an array's rate; None if it is another's, or none."""
        shared = _shared(place, array.place)
        steps = place[shared:]
        others = [beside_rate(step) for step in steps]
        at = next((index for index, other in enumerate(others) if other is not None), None)
        if at is None or (at and place[: shared + 1] in self._with_signals):
            return None
        own = set(words(" ".join(array.place)).split()) | {"ecg", "ekg"}
        said = set(f"{others[at]} {words(' '.join(steps[at + 1 :]))}".split())
        between = [step for step in steps[:at] if step != "starting_time"]  # NWB's home of a rate
        if any(map(leads.is_other, between)) or not all(map(is_generic, said - own)):
            return None
        is_named = said & own or any(map(leads.says_ecg, place))
        is_plain = words(steps[at]) not in ("freq", "frequency", "rate", "hz")
        if at and not (is_plain or is_named):  # such as the frequency of a filter
            return None
        return bool(is_named), shared, is_plain - len(steps)

    @cached_property
    def _with_signals(self) -> set[Place]:
        """The groups and arrays that hold a signal. A rate in one of them is that signal's."""
        places = (array.place for array in self.arrays if array.length > MOST_SERIES)
        return {place[:depth] for place in places for depth in range(1, len(place) + 1)}

    @cached_property
    def _by_home(self) -> dict[Place, list[Fact]]:
        homes = defaultdict(list)
        for fact in self.facts:
            homes[fact.place[:-1]].append(fact)
        return homes

    def _of_step(self, array: Array) -> float | None:
        """BIOPAC states the time from one sample to the next, and its unit."""
        beside = {fact.place[-1]: fact for fact in self._around(array)}
        if "isi" not in beside or "isi_units" not in beside:
            return None
        per_second = {"ms": 1000, "s": 1}.get("".join(beside["isi_units"].texts))
        step = beside["isi"].number
        return per_second / step if per_second and step else None

    def _around(self, array: Array) -> list[Fact]:
        """An array's attributes, and then what lies beside it."""
        return self._by_home.get(array.place, []) + self._by_home.get(array.place[:-1], [])

    def labels(self, array: Array) -> Sequence[str]:
        """The name of each series in an array; none if the file does not say."""
        found = (f for f in self._around(array) if is_label(f.place[-1]))
        fitting = (f for f in found if array.width > 1 or f.place[:-1] == array.place)
        return next((f.texts for f in fitting if len(f.texts) == array.width), ())

    def units(self, array: Array) -> Sequence[str | None]:
        """The unit of each series in an array."""
        own, around = words(array.title), self._around(array)
        if any(words(fact.place[-1]) in _SCALES for fact in around):
            return [None] * array.width  # the unit may be that of the values once they are scaled
        for fact in around:
            is_its = words(fact.place[-1]) in ("unit", "units", f"{own} unit", f"{own} units")
            if is_its and len(fact.texts) in (1, array.width):
                return list(fact.texts) * (array.width // len(fact.texts))
        last = re.split(r"[\W_]+", array.title.rstrip(")]"))[-1]
        return [last if last.lower() in ("mv", "uv") else None] * array.width


def _shared(one: Place, other: Place) -> int:
    """How many first steps two places have in common."""
    pairs = enumerate(zip(one, other, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(one), len(other)))


def _frequency(fact: Fact) -> float | None:
    """Its number, or that in a text such as ``500 Hz``."""
    match = re.fullmatch(r"(\d{1,6}(\.\d+)?) ?(hz)?", "/".join(fact.texts).strip().lower())
    return float(match[1]) if match else fact.number
