"""Every figure of a report, as JSON has it. Text, tables and pages are made from these."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.rhythm import is_flutter
from afwfdb.core.stretches import Spans
from afwfdb.formats.wfdb.codes import among
from afwfdb.reports import ectopy, periods, words
from afwfdb.reports.ectopy import Ectopy
from afwfdb.reports.periods import DAY, HOUR, MINUTE
from afwfdb.reports.rates import Rates, ratio, sums
from afwfdb.reports.summary import PAUSE, Report
from afwfdb.reports.words import Figures

VERSION = 1
_LENGTHS = (0, 30, 6 * MINUTE, HOUR, DAY, math.inf)  # the bounds of the classes of episodes
_BY_DAY_FROM = 36 * HOUR
_MOST_PERIODS = 10_000  # rows of a table by hour or by day
_TREND_POINTS = 16
_NONE = np.array(None)

Classes = dict[str, Ectopy]  # by the names of `ectopy.CODES`


def _rows(**columns: Any) -> list[Figures]:
    """A dict for each row of some columns, with None for NaN."""
    lists = (np.asarray(column).tolist() for column in columns.values())
    return [dict(zip(columns, map(_known, row), strict=True)) for row in zip(*lists, strict=True)]


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _clocks(report: Report, seconds: Floats) -> list[str | None]:
    return [report.clock.at(time) if report.clock else None for time in seconds.tolist()]


def _score_sums(report: Report) -> tuple[Floats, Floats]:
    """The sum and the number of the scores in each episode."""
    if report.decisions is None:
        return np.zeros(len(report.episodes)), np.zeros(len(report.episodes))
    score, rows = report.decisions.score, report.rows(report.episodes)
    known = np.isfinite(score)
    return sums(np.where(known, score, 0), *rows), sums(known, *rows)


def _episodes(report: Report, rates: Rates) -> list[Figures]:
    onsets = report.episodes.start / report.fs
    return _rows(
        onset_seconds=onsets,
        duration_seconds=report.episodes.length / report.fs,
        clock=_clocks(report, onsets),
        mean_rate_bpm=rates.of_episodes(),
        mean_score=ratio(*_score_sums(report)),
    )


def _by_length(report: Report) -> list[Figures]:
    seconds, (total, count) = report.episodes.length / report.fs, _score_sums(report)
    classes = [(low <= seconds) & (seconds < high) for low, high in pairwise(_LENGTHS)]
    return _rows(
        from_seconds=_LENGTHS[:-1],
        below_seconds=_LENGTHS[1:],
        episode_count=[chosen.sum() for chosen in classes],
        af_seconds=[seconds[chosen].sum() for chosen in classes],
        mean_score=ratio(
            *(np.array([terms[c].sum() for c in classes]) for terms in (total, count))
        ),
    )


def _rate(rates: Rates, chosen: Bools) -> Figures:
    lowest, highest = rates.extremes(chosen) or (None, None)
    return {
        "lowest_bpm": lowest and lowest.rate,
        "mean_bpm": rates.mean(chosen),
        "highest_bpm": highest and highest.rate,
        "lowest_at_seconds": lowest and lowest.start / rates.report.fs,
        "highest_at_seconds": highest and highest.start / rates.report.fs,
    }


def _heart_rate(report: Report, rates: Rates) -> Figures:
    step = periods.round_step((report.stop - report.start) / report.fs, _TREND_POINTS, least=10)
    edges = np.append(
        np.arange(report.start, report.stop - report.fs, step * report.fs), report.stop
    )
    trend = rates.between(edges.astype(np.int64))[1]
    return {
        "all": _rate(rates, report.sound),
        "in_af": _rate(rates, rates.in_af),
        "outside_af": _rate(rates, rates.outside_af),
        "trend": {"step_seconds": step, "mean_bpm": list(map(_known, trend.tolist()))},
    }


def _of_beats(report: Report, rates: Rates) -> Figures:
    pauses, fs = rates.pauses, report.fs
    return {
        "beat_count": len(report.series) + int(np.count_nonzero(~report.series.joined)),
        "heart_rate": _heart_rate(report, rates),
        "gap_count": int(np.count_nonzero(report.unreadable.length > PAUSE * fs)),
        "pause_count": len(pauses),
        "longest_pause_seconds": int(pauses.length.max()) / fs if len(pauses) else None,
        "pauses": _rows(
            onset_seconds=pauses.start / fs,
            duration_seconds=pauses.length / fs,
            clock=_clocks(report, pauses.start / fs),
            ends_episode=[number or None for number in rates.ended_episodes().tolist()],
        ),
    }


def _ectopic_times(classes: Classes) -> dict[str, Ints]:
    """Under the key of each count, when its beats, couplets or runs start."""
    return {
        f"{name}_{noun}_count": times
        for name, found in classes.items()
        for noun, times in (("beat", found.times), ("couplet", found.couplets), ("run", found.runs))
    }


def _run(report: Report, run: ectopy.Run | None) -> Figures | None:
    if run is None:
        return None
    onset, seconds = run.start / report.fs, (run.stop - run.start) / report.fs
    return {
        "beat_count": run.beats,
        "onset_seconds": onset,
        "duration_seconds": seconds,
        "clock": report.clock and report.clock.at(onset),
        "mean_rate_bpm": 60 * (run.beats - 1) / seconds,
    }


def _of_types(report: Report, classes: Classes) -> Figures:
    figures: Figures = {key: len(times) for key, times in _ectopic_times(classes).items()}
    for name, found in classes.items():
        figures[f"{name}_longest_run"] = _run(report, found.longest_run)
    unclassified = among(report.series.beats()[1], ectopy.UNCLASSIFIED)
    figures["unclassified_beat_count"] = int(np.count_nonzero(unclassified))
    return figures if ectopy.has_types(report.series) else dict.fromkeys(figures)


def _fast_wide(report: Report) -> Figures:
    spans, fs = report.fast_wide, report.fs
    figures = {
        "fast_wide_seconds": int(spans.length.sum()) / fs,
        "fast_wide": _rows(
            onset_seconds=spans.start / fs,
            duration_seconds=spans.length / fs,
            clock=_clocks(report, spans.start / fs),
        ),
    }
    return dict.fromkeys(figures) if report.fast is None else figures


def _by_period(report: Report, rates: Rates, classes: Classes, step: int) -> list[Figures]:
    fs = report.fs
    if not 0 < report.stop - report.start <= _MOST_PERIODS * step * fs:
        return []
    edges = periods.edges(report.start, report.stop, fs, step, report.clock)
    lowest, mean, highest = rates.between(edges)
    pauses = np.diff(rates.pauses.start.searchsorted(edges))
    is_known = ectopy.has_types(report.series) & (np.diff(report.readable.covered(edges)) > 0)
    ectopic = {
        key: np.where(is_known, np.diff(times.searchsorted([*edges[:-1], report.stop + 1])), _NONE)
        for key, times in _ectopic_times(classes).items()
    }
    return _rows(
        start_seconds=edges[:-1] / fs,
        clock=_clocks(report, edges[:-1] / fs + 1e-6),
        recording_seconds=np.diff(edges) / fs,
        analysed_seconds=np.diff(report.analysed.covered(edges)) / fs,
        unreadable_seconds=np.diff(report.unreadable.covered(edges)) / fs,
        af_seconds=np.diff(report.episodes.covered(edges)) / fs,
        burden_percent=report.burden_between(edges),
        episode_count=np.diff(report.episodes.start.searchsorted(edges)),
        lowest_bpm=lowest,
        mean_bpm=mean,
        highest_bpm=highest,
        pause_count=[None] * len(pauses) if report.beats is None else pauses,
        **ectopic,
    )


def _origin(report: Report) -> Figures:
    origin, about = report.origin, report.series.about
    made = about if report.decisions is not None else {}
    return {
        "input": origin.input,
        "as_given": origin.as_given,
        "labels": origin.labels,
        "to_the_beat": origin.to_the_beat,
        "beats_from": about.get("annotator"),
        "lead": about.get("qrs"),
        "method": made.get("method"),
        "threshold": float(made["threshold"]) if "threshold" in made else None,
        "af_is": made.get("af"),
        "model": made.get("model"),
        "min_gap_seconds": origin.min_gap,
        "min_duration_seconds": origin.min_duration,
        "version": origin.version,
        "leads": list(report.leads_used) or None,
    }


def _burden(report: Report, rates: Rates) -> Figures:
    fs, lengths = report.fs, report.episodes.length
    analysed, af = int(report.analysed.length.sum()), int(lengths.sum())
    return {
        "record": report.record,
        "start": report.clock and str(report.clock),
        "analysed_seconds": analysed / fs,
        "af_seconds": af / fs,
        "burden_percent": 100 * af / analysed if analysed else None,
        "episode_count": len(lengths),
        "longest_seconds": int(lengths.max()) / fs if len(lengths) else None,
        "episodes": _episodes(report, rates),
    }


def figures_of(report: Report, reference: Report | None = None) -> Figures:
    """Everything, with times in seconds, and None for what is not known."""
    rates, fs = Rates(report), report.fs
    figures = _burden(report, rates)
    if reference is not None:
        figures["reference"] = _burden(reference, Rates(reference)) | {"origin": _origin(reference)}
    flutter = Spans.where(report.rhythm, is_flutter(report.rhythm.label), report.end)
    seconds, of_beats = (report.stop - report.start) / fs, _of_beats(report, rates)
    classes = {name: Ectopy.of(report, name) for name in ectopy.CODES}
    figures |= {
        "finding": None,
        "sentence": None,
        "recording_seconds": seconds,
        "unreadable_seconds": int(report.unreadable.length.sum()) / fs,
        "flutter_seconds": int(flutter.length.sum()) / fs,
        "by_length": _by_length(report),
        **(dict.fromkeys(of_beats) if report.beats is None else of_beats),
        "hours": _by_period(report, rates, classes, HOUR),
        "days": _by_period(report, rates, classes, DAY) if seconds > _BY_DAY_FROM else [],
        "origin": _origin(report),
        **_of_types(report, classes),
        **_fast_wide(report),
    }
    figures["finding"] = words.finding(figures)
    figures["sentence"] = words.sentence(figures)
    return figures


def without_lists(figures: Figures) -> Figures:
    """The figures without the rows of episodes, pauses, hours, days and fast, wide activity."""
    return {
        key: without_lists(value) if key == "reference" else value
        for key, value in figures.items()
        if key not in ("episodes", "pauses", "hours", "days", "fast_wide")
    }
