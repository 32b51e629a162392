"""Reports as plain text, and as tab-separated values."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from afwfdb.formats.native.printing import Row, aligned, number, plain
from afwfdb.reports import tables, words
from afwfdb.reports.ectopy import CODES
from afwfdb.reports.words import Figures

_SUMMARY = "record analysed_seconds af_seconds burden_percent episode_count longest_seconds"
_EPISODE = "onset_seconds duration_seconds clock mean_rate_bpm"
_RATES = {
    f"{key}_bpm{suffix}": (part, f"{key}_bpm")
    for part, suffix in (("all", ""), ("in_af", "_in_af"), ("outside_af", "_outside_af"))
    for key in ("lowest", "mean", "highest")
}
_LONGEST_RUNS = {f"{name}_longest_run_beats": f"{name}_longest_run" for name in CODES}
_DETAILS = (
    f"finding recording_seconds unreadable_seconds {' '.join(_RATES)} pause_count "
    "longest_pause_seconds input lead method threshold model version"
)


def _burden(figures: Figures) -> Iterator[str]:
    yield aligned(tables.summary_rows(figures), left=2)
    if figures.get("episodes"):
        yield aligned(tables.episode_rows(figures), left=0)


def _beats(figures: Figures) -> Iterator[str]:
    if figures["heart_rate"] is None:
        yield textwrap.fill(words.NO_BEATS, 80) + "\n"
    elif figures["heart_rate"]["all"]["mean_bpm"] is not None:
        trend = figures["heart_rate"]["trend"]
        values = " ".join(number(rate, 0) for rate in trend["mean_bpm"])
        line = f"Mean of each {words.lasting(trend['step_seconds'])}: {values}\n"
        yield aligned(tables.rate_rows(figures)) + line
    if figures.get("pauses"):
        yield aligned(tables.pause_rows(figures), left=0)
    if figures.get("fast_wide"):
        yield aligned(tables.fast_wide_rows(figures), left=0)


def _ectopy(figures: Figures) -> Iterator[str]:
    if tables.has_types(figures):
        remark = textwrap.fill(tables.ectopy_remark(figures), 80)
        yield f"{aligned(tables.ectopy_rows(figures))}{remark}\n"
        for key in ("days", "hours"):
            if len(figures.get(key, ())) > 1:
                yield aligned(tables.period_ectopy_rows(figures, key))
    elif figures["beat_count"]:
        yield words.NO_TYPES + "\n"


def _parts(figures: Figures) -> Iterator[str]:
    yield from _burden(figures)
    heading = []
    if reference := figures.get("reference"):
        yield from _burden(reference | {"record": f"{figures['record']} (reference)"})
        heading = [["Details of", f"{figures['record']}, not its reference"]]
    yield aligned(heading + tables.quality_rows(figures), left=2)
    yield from _beats(figures)
    if figures["episode_count"]:
        yield aligned(tables.length_rows(figures))
    for key in ("days", "hours"):
        if len(figures.get(key, ())) > 1:
            yield aligned(tables.period_rows(figures, key))
    yield from _ectopy(figures)
    yield aligned(tables.origin_rows(figures), left=2)


def text(figures: Figures) -> str:
    """One recording's report."""
    return plain(figures["sentence"]) + "\n" + "\n".join(_parts(figures))


def overview(reports: Sequence[Figures]) -> str:
    """A row for each recording."""
    return aligned(tables.overview_rows(reports), left=2)


def _cell(key: str, value: Any) -> str:
    if key in ("threshold", "mean_score") and value is not None:
        return f"{value:.6g}"
    return value if isinstance(value, str) else number(value, 3)


def tsv_rows(reports: Sequence[Figures], episodes: bool) -> list[Row]:
    """One table: a row for each episode with its record's figures, or one for each record.

    A record without episodes has one row too.
    """
    keys = f"{_SUMMARY} {_EPISODE * episodes} {_DETAILS} {'mean_score' * episodes}".split()
    keys += [*tables.ECTOPIC_COUNTS, *_LONGEST_RUNS, "unclassified_beat_count"]
    keys += ["fast_wide_seconds", "leads"]
    rows = [keys]
    for figures in reports:
        rate = figures["heart_rate"]
        flat = figures | figures["origin"]
        flat["leads"] = flat["leads"] and ",".join(flat["leads"])
        flat |= {name: rate and rate[part][key] for name, (part, key) in _RATES.items()}
        flat |= {name: flat[key] and flat[key]["beat_count"] for name, key in _LONGEST_RUNS.items()}
        for episode in (episodes and figures["episodes"]) or [{}]:
            rows.append([_cell(key, episode.get(key, flat.get(key))) for key in keys])
    return rows
