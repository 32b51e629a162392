"""A report as plain values. Text, TSV, JSON and the page are all written from `Figures`.

The fields are the keys of the JSON, in its order, so a new one goes last. Times are in seconds,
rates in beats/min, and None stands for what is not known. docs/reports.md defines each.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Literal

from afwfdb.reports.doubts import Certainty, Doubt, Doubts

VERSION = 1  # of the JSON
Finding = Literal["af", "no_af", "unreadable"]
_LISTS = ("episodes", "pauses", "hours", "days", "fast_wide", "second_looks", "changes")


@dataclass(frozen=True)
class Stretch:
    """A time in the recording. `clock` is that of its onset."""

    onset_seconds: float
    duration_seconds: float
    clock: str | None

    @property
    def end_seconds(self) -> float:
        """When it ends."""
        return self.onset_seconds + self.duration_seconds


@dataclass(frozen=True)
class Episode(Stretch):
    """An episode of AF. It is `reviewed` if a person marked all of it."""

    mean_rate_bpm: float | None
    mean_score: float | None
    certainty: Certainty | None
    doubts: Doubts | None
    reviewed: bool


@dataclass(frozen=True)
class Pause(Stretch):
    """A long interval, and the number, from 1, of the episode that it ends."""

    ends_episode: int | None


@dataclass(frozen=True)
class Look(Stretch):
    """A stretch outside the episodes that deserves a second look."""

    doubt: Doubt


@dataclass(frozen=True)
class Change(Stretch):
    """A stretch to which a person gave another label."""

    was: str
    label: str


@dataclass(frozen=True)
class LengthClass:
    """The episodes of some lengths."""

    from_seconds: float
    below_seconds: float | None
    episode_count: int
    af_seconds: float
    mean_score: float | None


@dataclass(frozen=True)
class Rate:
    """The heart rate in some rhythm."""

    lowest_bpm: float | None
    mean_bpm: float | None
    highest_bpm: float | None
    lowest_at_seconds: float | None
    highest_at_seconds: float | None


@dataclass(frozen=True)
class Trend:
    """The mean rates of equal steps."""

    step_seconds: int
    mean_bpm: Sequence[float | None]


@dataclass(frozen=True)
class HeartRate:
    """The rates of a recording."""

    all: Rate
    in_af: Rate
    outside_af: Rate
    trend: Trend


@dataclass(frozen=True)
class Run:
    """Ectopic beats in a row."""

    beat_count: int
    onset_seconds: float
    duration_seconds: float
    clock: str | None
    mean_rate_bpm: float


@dataclass(frozen=True)
class Counts:
    """The ectopic beats of one class."""

    beat_count: int | None = None
    couplet_count: int | None = None
    run_count: int | None = None

    def __iter__(self) -> Iterator[int | None]:
        return iter((self.beat_count, self.couplet_count, self.run_count))


@dataclass(frozen=True)
class Period:
    """An hour or a day."""

    start_seconds: float
    clock: str | None
    recording_seconds: float
    analysed_seconds: float
    unreadable_seconds: float
    af_seconds: float
    burden_percent: float | None
    episode_count: int
    lowest_bpm: float | None
    mean_bpm: float | None
    highest_bpm: float | None
    pause_count: int | None
    ventricular: Counts
    supraventricular: Counts


@dataclass(frozen=True)
class Provenance:
    """What made a report."""

    input: str
    as_given: bool
    labels: str | None
    to_the_beat: bool
    beats_from: str | None
    lead: str | None
    method: str | None
    threshold: float | None
    af_is: str | None
    model: str | None
    min_gap_seconds: float
    min_duration_seconds: float
    version: str
    leads: Sequence[str] | None


@dataclass(frozen=True)
class Reviewed:
    """What a person looked at and changed, and the burden before that."""

    table: str
    reviewed_seconds: float
    af_added_seconds: float
    af_removed_seconds: float
    change_count: int
    burden_before_percent: float | None
    episode_count_before: int
    changes: Sequence[Change]


@dataclass(frozen=True)
class Burden:
    """How much AF a rhythm has."""

    record: str
    start: str | None
    analysed_seconds: float
    af_seconds: float
    burden_percent: float | None
    episode_count: int
    longest_seconds: float | None
    episodes: Sequence[Episode]


@dataclass(frozen=True)
class Reference(Burden):
    """The burden by a reference's labels."""

    origin: Provenance


@dataclass(frozen=True)
class Figures(Burden):
    """All that a report says of one recording."""

    reference: Reference | None
    finding: Finding
    sentence: str
    recording_seconds: float
    unreadable_seconds: float
    flutter_seconds: float
    by_length: Sequence[LengthClass]
    beat_count: int | None
    heart_rate: HeartRate | None
    gap_count: int | None
    pause_count: int | None
    longest_pause_seconds: float | None
    pauses: Sequence[Pause] | None
    hours: Sequence[Period]
    days: Sequence[Period]
    origin: Provenance
    ventricular: Counts
    supraventricular: Counts
    ventricular_longest_run: Run | None
    supraventricular_longest_run: Run | None
    unclassified_beat_count: int | None
    fast_wide_seconds: float | None
    fast_wide: Sequence[Stretch] | None
    certainty: Certainty | None
    doubts: Doubts | None
    confident_episode_count: int | None
    confident_af_seconds: float | None
    confident_burden_percent: float | None
    second_looks: Sequence[Look] | None
    review: Reviewed | None

    @property
    def mean_bpm(self) -> float | None:
        """The mean rate of the whole recording."""
        return None if self.heart_rate is None else self.heart_rate.all.mean_bpm

    @property
    def ectopy(self) -> Sequence[tuple[str, Counts, Run | None]]:
        """The name of each class of ectopic beat, its counts and its longest run."""
        return (
            ("ventricular", self.ventricular, self.ventricular_longest_run),
            ("supraventricular", self.supraventricular, self.supraventricular_longest_run),
        )


def as_json(value: object, lists: bool = True) -> dict[str, object]:
    """A value of this module as JSON has it; without `lists`, as --summary does."""
    assert is_dataclass(value)
    found: dict[str, object] = {}
    for field in fields(value):
        name, inner = field.name, getattr(value, field.name)
        if isinstance(inner, Counts):
            found |= {f"{name}_{key}": count for key, count in as_json(inner).items()}
        elif (lists or name not in _LISTS) and (name != "reference" or inner is not None):
            found[name] = _plain(inner, lists)
    return found


def _plain(value: object, lists: bool) -> object:
    if isinstance(value, list | tuple):
        return [_plain(item, lists) for item in value]
    return as_json(value, lists) if is_dataclass(value) else value
