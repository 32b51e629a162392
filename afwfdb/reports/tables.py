"""A report's figures as tables for people, which the text and the page share."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from afwfdb.core.notes import counted
from afwfdb.formats.native.printing import Row, number
from afwfdb.formats.wfdb.times import Clock
from afwfdb.reports import words
from afwfdb.reports.ectopy import CODES
from afwfdb.reports.words import Figures, exact, lasting, share

Length = Callable[[float | None], str]  # how a length of time is written

_CLASSES = ("Under 30 s", "30 s to 6 min", "6 min to 1 h", "1 h to 24 h", "24 h or more")
_FINDINGS = {words.AF: "AF", words.NO_AF: "no AF", words.UNREADABLE: "unreadable"}
_GROUPS = ("beat", "couplet", "run")
ECTOPIC_COUNTS = tuple(f"{name}_{group}_count" for name in CODES for group in _GROUPS)


def known(rows: Sequence[Row]) -> list[Row]:
    """A heading and rows, without the columns that no row has a value in."""
    kept = [i for i in range(len(rows[0])) if any(row[i] != "-" for row in rows[1:])]
    return [[row[i] for i in kept] for row in rows]


def score(value: float | None) -> str:
    """A mean score, of any method."""
    return "-" if value is None else f"{value:#.3g}".removesuffix(".")


def moment(figures: Figures, seconds: float | None) -> str:
    """The clock time of an elapsed time, or else that itself."""
    if seconds is None:
        return "-"
    clock = Clock.parse(figures["start"])
    return clock.at(seconds) if clock else words.whole(seconds)


def summary_rows(figures: Figures) -> list[Row]:
    """The headline figures."""
    burden = figures["burden_percent"]
    return [
        *([["Record", figures["record"]]] if figures["record"] != "-" else []),
        *([["Start", figures["start"].replace("T", " ")]] if figures["start"] else []),
        ["Analysed time", exact(figures["analysed_seconds"])],
        ["Time in AF", exact(figures["af_seconds"])],
        ["AF burden", number(burden) + "%" * (burden is not None)],
        ["Episodes", str(figures["episode_count"])],
        ["Longest episode", exact(figures["longest_seconds"])],
    ]


def quality_rows(figures: Figures, length: Length = exact) -> list[Row]:
    """How much was recorded and lost, and with beats their number and the pauses."""
    total, lost = figures["recording_seconds"], figures["unreadable_seconds"]
    rows = [
        ["Recording", length(total)],
        ["Unreadable", length(lost) + (f" ({share(100 * lost / total)})" if total else "")],
    ]
    if fast := figures["fast_wide_seconds"]:
        rows.append(["Fast, wide activity", length(fast)])
    if figures["beat_count"] is not None:
        longest = figures["longest_pause_seconds"]
        pauses = str(figures["pause_count"]) + (f", longest {longest:.2f} s" if longest else "")
        rows += [
            ["Gaps over 3 s", str(figures["gap_count"])],
            ["Beats", str(figures["beat_count"])],
            ["Pauses over 3 s", pauses],
        ]
    return rows


def episode_rows(figures: Figures, length: Length = exact) -> list[Row]:
    """A heading and a row for each episode."""
    rows = [["Episode", "Onset", "Clock", "Duration", "Rate (/min)", "Score"]]
    for index, episode in enumerate(figures["episodes"], 1):
        times = [exact(episode["onset_seconds"]), episode["clock"] or "-"]
        means = [number(episode["mean_rate_bpm"], 0), score(episode["mean_score"])]
        rows.append([str(index), *times, length(episode["duration_seconds"]), *means])
    return known(rows)


def length_rows(figures: Figures, length: Length = exact) -> list[Row]:
    """The episodes in classes of length."""
    rows = [["Length", "Episodes", "Time in AF", "Score"]]
    for name, found in zip(_CLASSES, figures["by_length"], strict=True):
        count = found["episode_count"]
        time = length(found["af_seconds"] if count else None)
        rows.append([name, str(count), time, score(found["mean_score"])])
    return known(rows)


def rate_rows(figures: Figures) -> list[Row]:
    """The lowest, mean and highest rate, in and out of AF."""
    rows = [["Rate (/min)", "Lowest", "Mean", "Highest", "Lowest at", "Highest at"]]
    for name, key in (("Overall", "all"), ("In AF", "in_af"), ("Outside AF", "outside_af")):
        rate = figures["heart_rate"][key]
        if rate["mean_bpm"] is not None:
            times = (moment(figures, rate[f"{end}_at_seconds"]) for end in ("lowest", "highest"))
            rows.append([name, *_rates(rate), *times])
    return known(rows)


def _rates(found: Figures) -> Row:
    return [number(found[f"{key}_bpm"], 0) for key in ("lowest", "mean", "highest")]


def pause_rows(figures: Figures) -> list[Row]:
    """A row for each pause."""
    rows = [["Pause", "Onset", "Clock", "Length (s)", "Ends episode"]]
    for index, pause in enumerate(figures["pauses"], 1):
        times = [exact(pause["onset_seconds"]), pause["clock"] or "-"]
        ended = number(pause["ends_episode"])
        rows.append([str(index), *times, number(pause["duration_seconds"]), ended])
    return known(rows)


def fast_wide_rows(figures: Figures, length: Length = exact) -> list[Row]:
    """A row for each stretch of fast, wide activity."""
    rows = [["Fast, wide", "Onset", "Clock", "Duration"]]
    for index, stretch in enumerate(figures["fast_wide"], 1):
        times = [exact(stretch["onset_seconds"]), stretch["clock"] or "-"]
        rows.append([str(index), *times, length(stretch["duration_seconds"])])
    return known(rows)


def has_types(figures: Figures) -> bool:
    """Whether ectopic beats could be counted."""
    return figures["ventricular_beat_count"] is not None


def run_in_words(run: Figures) -> str:
    """Its length and rate."""
    return f"{run['beat_count']} beats, {run['mean_rate_bpm']:.0f}/min"


def ectopy_rows(figures: Figures) -> list[Row]:
    """A row for each class of ectopic beat."""
    rows = [["Ectopy", "Beats", "Share", "Couplets", "Runs", "Longest run", "At"]]
    for name in CODES:
        beats, *groups = (figures[f"{name}_{group}_count"] for group in _GROUPS)
        part, run = share(100 * beats / figures["beat_count"]), figures[f"{name}_longest_run"]
        longest = [run_in_words(run), moment(figures, run["onset_seconds"])] if run else ["-", "-"]
        rows.append([name.capitalize(), str(beats), part, *map(str, groups), *longest])
    return known(rows)


def ectopy_remark(figures: Figures) -> str:
    """What the counts mean, and what they leave out."""
    said = "A run is 3 or more in a row. Supraventricular beats are not counted in AF."
    if count := figures["unclassified_beat_count"]:
        said += f" {counted(count, 'beat')} could not be classified."
    return said


def _period_start(period: Figures) -> str:
    return str(period["clock"] or words.whole(period["start_seconds"]))


def period_ectopy_rows(figures: Figures, key: str) -> list[Row]:
    """The ectopy of the ``hours`` or the ``days``."""
    heading = [f"{letter} {group}s" for letter in "VS" for group in _GROUPS]
    rows = [[_period_start(p), *(number(p[n]) for n in ECTOPIC_COUNTS)] for p in figures[key]]
    return [[f"{key[:-1].capitalize()} from", *heading], *rows]


def period_rows(figures: Figures, key: str) -> list[Row]:
    """The table of the ``hours`` or the ``days``."""
    heading = ["Analysed", "Unreadable", "In AF", "Burden", "Onsets", "Lowest", "Mean", "Highest"]
    rows = [[f"{key[:-1].capitalize()} from", *heading, "Pauses"]]
    for period in figures[key]:
        start = _period_start(period)
        times = (lasting(period[f"{name}_seconds"]) for name in ("analysed", "unreadable", "af"))
        af = [share(period["burden_percent"]), str(period["episode_count"])]
        rows.append([start, *times, *af, *_rates(period), number(period["pause_count"])])
    return known(rows)


def origin_rows(figures: Figures) -> list[Row]:
    """What made the report."""
    origin = figures["origin"]
    side = {"above": "AF above ", "below": "AF up to "}.get(origin["af_is"], "")
    threshold, gap, shortest = (
        origin[key] for key in ("threshold", "min_gap_seconds", "min_duration_seconds")
    )
    rows: list[list[Any]] = [
        ["Input", "standard input" if origin["input"] == "-" else origin["input"]],
        ["Labels", origin["labels"] and f"annotator {origin['labels']}"],
        ["Beats from", origin["beats_from"] and f"annotator {origin['beats_from']}"],
        ["Lead", origin["lead"]],
        [
            "Leads used",
            origin["leads"] not in (None, [origin["lead"]]) and ", ".join(origin["leads"]),
        ],
        ["Method", origin["method"] or (not origin["labels"] and "not named by the input")],
        ["Threshold", threshold is not None and f"{side}{threshold:g}"],
        ["Model", origin["model"]],
        ["Joined", gap and f"episodes under {lasting(gap)} apart"],
        ["Left out", shortest and f"episodes under {lasting(shortest)}"],
        ["Version", f"afwfdb {origin['version']}"],
    ]
    return [row for row in rows if row[1]]


def overview_rows(reports: Sequence[Figures]) -> list[Row]:
    """A row for each recording. Those that share a name are told apart by their input."""
    heading = ["Record", "Finding", "Burden", "Episodes", "Longest", "Length", "Unreadable"]
    rows = [[*heading, "Rate (/min)", "Pauses", "Start", "V beats", "S beats", "Fast, wide"]]
    uses = Counter(figures["record"] for figures in reports)
    for figures in reports:
        name = figures["record"] if uses[figures["record"]] == 1 else figures["origin"]["input"]
        rows.append(["standard input" if name == "-" else name, *_overview(figures)])
    return known(rows)


def _overview(figures: Figures) -> Row:
    rate = figures["heart_rate"] and figures["heart_rate"]["all"]["mean_bpm"]
    burden = [share(figures["burden_percent"]), str(figures["episode_count"])]
    return [
        _FINDINGS[figures["finding"]],
        *(["-", "-"] if figures["finding"] == words.UNREADABLE else burden),
        *(lasting(figures[f"{key}_seconds"]) for key in ("longest", "recording", "unreadable")),
        number(rate, 0),
        number(figures["pause_count"] if rate else None),
        moment(figures, 0) if figures["start"] else "-",
        *(number(figures[f"{name}_beat_count"]) for name in CODES),
        lasting(figures["fast_wide_seconds"] or None),
    ]
