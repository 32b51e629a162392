"""A report's one sentence, and times in words."""

from typing import Any

from afwfdb.core.notes import counted
from afwfdb.formats.wfdb.times import elapsed
from afwfdb.reports.periods import DAY, HOUR, MINUTE

Figures = dict[str, Any]

AF, NO_AF, UNREADABLE = "af", "no_af", "unreadable"
DISCLAIMER = "Made by a research tool, not a medical device. This is not a diagnosis."
NO_BEATS = (
    "Rates, pauses and ECG strips need the beats, which these labels lack. Give afreport the "
    "recording itself, or afdetect --scores, or name the record with -r."
)
NO_TYPES = "Ectopic beats are not counted: the beats come with no types, or all as N."


def exact(seconds: float | None) -> str:
    """A time to the millisecond, which -f and -t take."""
    return "-" if seconds is None else elapsed(round(seconds * 1000), 1000)


def whole(seconds: float) -> str:
    """An elapsed time without its fraction."""
    return exact(seconds).partition(".")[0]


def lasting(seconds: float | None) -> str:
    """A length of time in its two largest units, such as ``9 min 12 s``. It is never rounded up."""
    if seconds is None:
        return "-"
    if seconds < MINUTE:
        return f"{int(seconds * 10 + 1e-6) / 10:g} s"
    if seconds < HOUR:
        return _in_units(seconds, "min", MINUTE, "s", 1)
    if seconds < 2 * DAY:
        return _in_units(seconds, "h", HOUR, "min", MINUTE)
    return _in_units(seconds, "d", DAY, "h", HOUR)


def _in_units(seconds: float, large: str, size: int, small: str, part: int) -> str:
    count, rest = divmod(int(seconds), size)
    return f"{count} {large}" + (f" {rest // part} {small}" if rest >= part else "")


def share(percent: float | None) -> str:
    """A percentage that reads 0 or 100 only if it is."""
    if percent is None:
        return "-"
    if 0 < percent < 0.1 or 99.9 < percent < 100:
        return "<0.1%" if percent < 1 else ">99.9%"
    return f"{percent:.1f}".removesuffix(".0") + "%"


def finding(figures: Figures) -> str:
    """`AF`; `NO_AF` only if over half of the recording was readable and judged; or `UNREADABLE`."""
    if figures["episode_count"]:
        return AF
    return NO_AF if _judged(figures) > figures["recording_seconds"] / 2 else UNREADABLE


def _judged(figures: Figures) -> float:
    readable = figures["recording_seconds"] - figures["unreadable_seconds"]
    return float(min(figures["analysed_seconds"], readable))


def sentence(figures: Figures) -> str:
    """The finding, the burden and the unreadable time, and then what needs a look."""
    if not (fast := figures["fast_wide_seconds"]):
        return _finding_in_words(figures)
    look = f"Look at the {lasting(fast)} of fast, wide activity, which was not judged."
    return f"{_finding_in_words(figures)} {look}"


def _finding_in_words(figures: Figures) -> str:
    labels, total = figures["origin"]["labels"], figures["recording_seconds"]
    where = f" in the labels of {labels}" if labels else ""
    if figures["finding"] == UNREADABLE:
        judged = _judged(figures)
        part = f"only {lasting(judged)}" if judged else "none"
        part += f" of {lasting(total)}" if total >= 1 else " of it"
        if labels:
            return f"Not enough labelled signal: {part} is readable and has a rhythm in {labels}."
        if (figures["fast_wide_seconds"] or 0) > figures["unreadable_seconds"]:
            return f"Too few beats to judge: {part} could be judged."
        return f"Not enough readable signal: {part} could be judged."
    analysed = f"{lasting(figures['analysed_seconds'])} analysed{_afterword(figures)}"
    if figures["finding"] == NO_AF:
        shortest = figures["origin"]["min_duration_seconds"]
        limit = f" that lasts {lasting(shortest)} or more," if shortest else ""
        return f"No AF found{where}{limit} in the {analysed}."
    episodes = counted(figures["episode_count"], "episode")
    return f"AF found{where}: {episodes}, {share(figures['burden_percent'])} of the {analysed}."


def _afterword(figures: Figures) -> str:
    """Labels alone do not show that all was readable: they may stop before the recording does."""
    lost, flutter, said = figures["unreadable_seconds"], figures["flutter_seconds"], []
    if lost >= 0.1:
        said.append(f"{lasting(lost)} was unreadable")
    elif figures["beat_count"]:
        said.append("all was readable")
    if flutter:
        said.append(f"{lasting(flutter)} is labelled flutter")
    return "; " + ", and ".join(said) if said else ""
