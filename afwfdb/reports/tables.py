"""A report's figures as tables for people, which the text and the page share."""

from collections.abc import Callable, Sequence

from afwfdb.core.notes import counted
from afwfdb.formats.native.printing import Row, number
from afwfdb.reports import doubts, words
from afwfdb.reports.figures import (
    Burden,
    Episode,
    Figures,
    HeartRate,
    Look,
    Period,
    Rate,
    Reviewed,
    Run,
    Stretch,
)
from afwfdb.reports.words import exact, lasting, moment, share

Length = Callable[[float | None], str]  # how a length of time is written

_CLASSES = ("Under 30 s", "30 s to 6 min", "6 min to 1 h", "1 h to 24 h", "24 h or more")
_LABELS = {"AFIB": "AF", "AFL": "flutter", "N": "not AF", "UNK": "unreadable"}


def known(rows: Sequence[Row]) -> list[Row]:
    """A heading and rows, without the columns that no row has a value in."""
    kept = [i for i in range(len(rows[0])) if any(row[i] != "-" for row in rows[1:])]
    return [[row[i] for i in kept] for row in rows]


def score(value: float | None) -> str:
    """A mean score, of any method."""
    return "-" if value is None else f"{value:#.3g}".removesuffix(".")


def _percent(value: float | None) -> str:
    return number(value) + "%" * (value is not None)


def _when(stretch: Stretch) -> Row:
    return [exact(stretch.onset_seconds), stretch.clock or "-"]


def summary_rows(burden: Burden) -> list[Row]:
    """The headline figures."""
    return [
        *([["Record", burden.record]] if burden.record != "-" else []),
        *([["Start", burden.start.replace("T", " ")]] if burden.start else []),
        ["Analysed time", exact(burden.analysed_seconds)],
        ["Time in AF", exact(burden.af_seconds)],
        ["AF burden", _percent(burden.burden_percent)],
        ["Episodes", str(burden.episode_count)],
        ["Longest episode", exact(burden.longest_seconds)],
    ]


def certainty_rows(figures: Figures) -> list[Row]:
    """How sure the finding is, and the burden of the confident episodes."""
    if figures.certainty is None:
        return []
    rows = [["Certainty", figures.certainty]]
    if figures.doubts:
        rows.append(["Doubts", doubts.named(figures.doubts)])
    if figures.episode_count:
        rows.append(["Confident episodes", str(figures.confident_episode_count)])
        rows.append(["Their burden", _percent(figures.confident_burden_percent)])
    return rows


def quality_rows(figures: Figures, length: Length = exact) -> list[Row]:
    """How much was recorded and lost, and with beats their number and the pauses."""
    total, lost = figures.recording_seconds, figures.unreadable_seconds
    rows = [
        ["Recording", length(total)],
        ["Unreadable", length(lost) + (f" ({share(100 * lost / total)})" if total else "")],
    ]
    if fast := figures.fast_wide_seconds:
        rows.append(["Fast, wide activity", length(fast)])
    if figures.beat_count is not None:
        longest = figures.longest_pause_seconds
        pauses = str(figures.pause_count) + (f", longest {longest:.2f} s" if longest else "")
        rows += [
            ["Gaps over 3 s", str(figures.gap_count)],
            ["Beats", str(figures.beat_count)],
            ["Pauses over 3 s", pauses],
        ]
    return rows


def sureness(episode: Episode) -> str:
    """An episode's certainty in a word."""
    return "reviewed" if episode.reviewed else episode.certainty or "-"


def episode_rows(episodes: Sequence[Episode], length: Length = exact) -> list[Row]:
    """A heading and a row for each episode."""
    rows = [
        ["Episode", "Onset", "Clock", "Duration", "Rate (/min)", "Score", "Certainty", "Doubts"]
    ]
    for index, episode in enumerate(episodes, 1):
        means = [number(episode.mean_rate_bpm, 0), score(episode.mean_score)]
        sure = [sureness(episode), doubts.named(episode.doubts or ()) or "-"]
        rows.append([str(index), *_when(episode), length(episode.duration_seconds), *means, *sure])
    return known(rows)


def look_rows(looks: Sequence[Look], length: Length = exact) -> list[Row]:
    """A row for each stretch that deserves a second look."""
    rows = [["Second look", "Onset", "Clock", "Duration", "Reason"]]
    for index, look in enumerate(looks, 1):
        reason = doubts.named((look.doubt,))
        rows.append([str(index), *_when(look), length(look.duration_seconds), reason])
    return known(rows)


def review_remark(review: Reviewed) -> str:
    """What a person changed in all."""
    added, removed = map(lasting, (review.af_added_seconds, review.af_removed_seconds))
    before = f"{counted(review.episode_count_before, 'episode')} and a burden of"
    return (
        f"The review {review.table} added {added} of AF and removed {removed}. Before it, the "
        f"result was {before} {share(review.burden_before_percent)}."
    )


def change_rows(review: Reviewed, length: Length = exact) -> list[Row]:
    """A row for each stretch to which a person gave another label."""
    rows = [["Change", "Onset", "Clock", "Duration", "Was", "Now"]]
    for index, change in enumerate(review.changes, 1):
        was = "not judged" if change.was == "UNK" else _LABELS.get(change.was, change.was)
        labels = [was, _LABELS[change.label]]
        rows.append([str(index), *_when(change), length(change.duration_seconds), *labels])
    return known(rows)


def length_rows(figures: Figures, length: Length = exact) -> list[Row]:
    """The episodes in classes of length."""
    rows = [["Length", "Episodes", "Time in AF", "Score"]]
    for name, found in zip(_CLASSES, figures.by_length, strict=True):
        time = length(found.af_seconds if found.episode_count else None)
        rows.append([name, str(found.episode_count), time, score(found.mean_score)])
    return known(rows)


def rate_rows(figures: Figures, rates: HeartRate) -> list[Row]:
    """The lowest, mean and highest rate, in and out of AF."""
    rows = [["Rate (/min)", "Lowest", "Mean", "Highest", "Lowest at", "Highest at"]]
    parts = ("Overall", rates.all), ("In AF", rates.in_af), ("Outside AF", rates.outside_af)
    for name, rate in parts:
        if rate.mean_bpm is not None:
            times = (moment(figures, t) for t in (rate.lowest_at_seconds, rate.highest_at_seconds))
            rows.append([name, *_rates(rate), *times])
    return known(rows)


def _rates(found: Rate | Period) -> Row:
    return [number(rate, 0) for rate in (found.lowest_bpm, found.mean_bpm, found.highest_bpm)]


def pause_rows(figures: Figures) -> list[Row]:
    """A row for each pause."""
    rows = [["Pause", "Onset", "Clock", "Length (s)", "Ends episode"]]
    for index, pause in enumerate(figures.pauses or (), 1):
        length, ended = number(pause.duration_seconds), number(pause.ends_episode)
        rows.append([str(index), *_when(pause), length, ended])
    return known(rows)


def fast_wide_rows(figures: Figures, length: Length = exact) -> list[Row]:
    """A row for each stretch of fast, wide activity."""
    rows = [["Fast, wide", "Onset", "Clock", "Duration"]]
    for index, stretch in enumerate(figures.fast_wide or (), 1):
        rows.append([str(index), *_when(stretch), length(stretch.duration_seconds)])
    return known(rows)


def has_types(figures: Figures) -> bool:
    """Whether ectopic beats could be counted."""
    return figures.ventricular.beat_count is not None


def run_in_words(run: Run) -> str:
    """Its length and rate."""
    return f"{run.beat_count} beats, {run.mean_rate_bpm:.0f}/min"


def ectopy_rows(figures: Figures) -> list[Row]:
    """A row for each class of ectopic beat."""
    rows = [["Ectopy", "Beats", "Share", "Couplets", "Runs", "Longest run", "At"]]
    for name, counts, run in figures.ectopy:
        beats, *groups = map(number, counts)
        part = share(100 * (counts.beat_count or 0) / (figures.beat_count or 1))
        longest = [run_in_words(run), moment(figures, run.onset_seconds)] if run else ["-", "-"]
        rows.append([name.capitalize(), beats, part, *groups, *longest])
    return known(rows)


def ectopy_remark(figures: Figures) -> str:
    """What the counts mean, and what they leave out."""
    said = "A run is 3 or more in a row. Supraventricular beats are not counted in AF."
    if count := figures.unclassified_beat_count:
        said += f" {counted(count, 'beat')} could not be classified."
    return said


def periods_of(figures: Figures) -> list[tuple[str, Sequence[Period]]]:
    """The days and the hours, each with its unit, if there are several."""
    units = ("day", figures.days), ("hour", figures.hours)
    return [(unit, periods) for unit, periods in units if len(periods) > 1]


def _period_start(period: Period) -> str:
    return period.clock or words.whole(period.start_seconds)


def period_ectopy_rows(unit: str, periods: Sequence[Period]) -> list[Row]:
    """The ectopy of each hour or day."""
    heading = [f"{letter} {group}" for letter in "VS" for group in ("beats", "couplets", "runs")]
    rows = [[f"{unit.capitalize()} from", *heading]]
    for period in periods:
        counts = (*period.ventricular, *period.supraventricular)
        rows.append([_period_start(period), *map(number, counts)])
    return rows


def period_rows(unit: str, periods: Sequence[Period]) -> list[Row]:
    """The table of the hours or the days."""
    heading = ["Analysed", "Unreadable", "In AF", "Burden", "Onsets", "Lowest", "Mean", "Highest"]
    rows = [[f"{unit.capitalize()} from", *heading, "Pauses"]]
    for period in periods:
        times = map(
            lasting, (period.analysed_seconds, period.unreadable_seconds, period.af_seconds)
        )
        af = [share(period.burden_percent), str(period.episode_count)]
        pauses = number(period.pause_count)
        rows.append([_period_start(period), *times, *af, *_rates(period), pauses])
    return known(rows)


def origin_rows(figures: Figures) -> list[Row]:
    """What made the report."""
    origin = figures.origin
    side = {"above": "AF above ", "below": "AF up to "}.get(origin.af_is or "", "")
    gap, shortest, leads = origin.min_gap_seconds, origin.min_duration_seconds, origin.leads or ()
    is_table = "." in (origin.labels or "")
    rows = [
        ["Input", "standard input" if origin.input == "-" else origin.input],
        ["Labels", "annotator " * (not is_table) + origin.labels if origin.labels else ""],
        ["Beats from", f"annotator {origin.beats_from}" if origin.beats_from else ""],
        ["Lead", origin.lead or ""],
        ["Leads used", "" if list(leads) == [origin.lead] else ", ".join(leads)],
        ["Method", origin.method or ("" if origin.labels else "not named by the input")],
        ["Threshold", "" if origin.threshold is None else f"{side}{origin.threshold:g}"],
        ["Model", origin.model or ""],
        ["Joined", f"episodes under {lasting(gap)} apart" if gap else ""],
        ["Left out", f"episodes under {lasting(shortest)}" if shortest else ""],
        ["Version", f"afwfdb {origin.version}"],
    ]
    return [row for row in rows if row[1]]
