"""Measures the `Figures` of a report."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.rhythm import UNLABELLED, is_af
from afwfdb.core.stretches import Spans, runs
from afwfdb.formats.wfdb.codes import among
from afwfdb.reports import ectopy, periods, sentence
from afwfdb.reports import figures as values
from afwfdb.reports.certainty import Assessment, is_calibrated, score_sums
from afwfdb.reports.doubts import Doubts, certainty_of
from afwfdb.reports.ectopy import Ectopy
from afwfdb.reports.figures import Counts, Figures, Finding
from afwfdb.reports.periods import DAY, HOUR, MINUTE
from afwfdb.reports.rates import Rates, ratio
from afwfdb.reports.summary import PAUSE, Report

_LENGTHS = (0.0, 30.0, 6.0 * MINUTE, float(HOUR), float(DAY), math.inf)  # bounds of the classes
_BY_DAY_FROM = 36 * HOUR
_MOST_PERIODS = 10_000  # rows of a table by hour or by day
_TREND_POINTS = 16


def _known(column: Floats) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in column.tolist()]


def _clock(report: Report, seconds: float) -> str | None:
    return report.clock.at(seconds) if report.clock else None


def _seconds(report: Report, spans: Spans) -> float:
    return int(spans.length.sum()) / report.fs


def _longest(report: Report, spans: Spans) -> float | None:
    return int(spans.length.max()) / report.fs if len(spans) else None


def _burden(report: Report, spans: Spans) -> float | None:
    analysed = int(report.analysed.length.sum())
    return 100 * int(spans.length.sum()) / analysed if analysed else None


def _stretches(report: Report, spans: Spans) -> Iterator[tuple[float, float, str | None]]:
    """The fields of a `Stretch` for each span."""
    for start, length in zip(spans.start.tolist(), spans.length.tolist(), strict=True):
        yield start / report.fs, length / report.fs, _clock(report, start / report.fs)


def _episodes(rates: Rates, assessment: Assessment | None) -> list[values.Episode]:
    report, spans = rates.report, rates.report.episodes
    doubts: Sequence[Doubts | None] = assessment.episodes if assessment else [None] * len(spans)
    columns = zip(
        _stretches(report, spans),
        _known(rates.of_episodes()),
        _known(ratio(*score_sums(report, spans))),
        doubts,
        report.is_reviewed(spans).tolist(),
        strict=True,
    )
    return [
        values.Episode(*when, rate, score, certainty_of(own), own, is_reviewed)
        for when, rate, score, own, is_reviewed in columns
    ]


def _by_length(report: Report) -> Iterator[values.LengthClass]:
    seconds, (total, count) = (
        report.episodes.length / report.fs,
        score_sums(report, report.episodes),
    )
    for low, high in pairwise(_LENGTHS):
        chosen = (low <= seconds) & (seconds < high)
        yield values.LengthClass(
            from_seconds=low,
            below_seconds=high if math.isfinite(high) else None,
            episode_count=int(chosen.sum()),
            af_seconds=float(seconds[chosen].sum()),
            mean_score=float(total[chosen].sum() / n) if (n := count[chosen].sum()) else None,
        )


def _rate(rates: Rates, chosen: Bools) -> values.Rate:
    if (extremes := rates.extremes(chosen)) is None:
        return values.Rate(None, rates.mean(chosen), None, None, None)
    (lowest, highest), fs = extremes, rates.report.fs
    return values.Rate(
        lowest.rate, rates.mean(chosen), highest.rate, lowest.start / fs, highest.start / fs
    )


def _heart_rate(rates: Rates) -> values.HeartRate:
    report = rates.report
    step = periods.round_step((report.stop - report.start) / report.fs, _TREND_POINTS, least=10)
    starts = np.arange(report.start, report.stop - report.fs, step * report.fs)
    trend = rates.between(np.append(starts, report.stop).astype(np.int64))[1]
    return values.HeartRate(
        all=_rate(rates, report.sound),
        in_af=_rate(rates, rates.in_af),
        outside_af=_rate(rates, rates.outside_af),
        trend=values.Trend(step, _known(trend)),
    )


def _pauses(rates: Rates) -> list[values.Pause]:
    ended = zip(
        _stretches(rates.report, rates.pauses), rates.ended_episodes().tolist(), strict=True
    )
    return [values.Pause(*when, number or None) for when, number in ended]


def _counts(found: Ectopy | None, edges: Ints) -> list[Counts]:
    """The ectopic beats, couplets and runs that start between each two samples."""
    if found is None:
        return [Counts()] * (len(edges) - 1)
    bounds = np.append(edges[:-1], edges[-1] + 1)
    groups = found.times, found.couplets, found.runs
    columns = (np.diff(times.searchsorted(bounds)).tolist() for times in groups)
    return [Counts(*row) for row in zip(*columns, strict=True)]


def _longest_run(report: Report, found: Ectopy | None) -> values.Run | None:
    if found is None or (run := found.longest_run) is None:
        return None
    onset, seconds = run.start / report.fs, (run.stop - run.start) / report.fs
    rate = 60 * (run.beats - 1) / seconds
    return values.Run(run.beats, onset, seconds, _clock(report, onset), rate)


def _periods(rates: Rates, classes: Sequence[Ectopy | None], step: int) -> Iterator[values.Period]:
    report, fs = rates.report, rates.report.fs
    if not 0 < report.stop - report.start <= _MOST_PERIODS * step * fs:
        return
    edges = periods.edges(report.start, report.stop, fs, step, report.clock)
    lowest, mean, highest = map(_known, rates.between(edges))
    analysed, unreadable, af, readable = (
        (np.diff(spans.covered(edges)) / fs).tolist()
        for spans in (report.analysed, report.unreadable, report.episodes, report.readable)
    )
    onsets, pauses = (
        np.diff(spans.start.searchsorted(edges)).tolist()
        for spans in (report.episodes, rates.pauses)
    )
    burden = _known(report.burden_between(edges))
    ventricular, supraventricular = (_counts(found, edges) for found in classes)
    for row, (start, stop) in enumerate(pairwise(edges.tolist())):
        yield values.Period(
            start_seconds=start / fs,
            clock=_clock(report, start / fs + 1e-6),
            recording_seconds=(stop - start) / fs,
            analysed_seconds=analysed[row],
            unreadable_seconds=unreadable[row],
            af_seconds=af[row],
            burden_percent=burden[row],
            episode_count=onsets[row],
            lowest_bpm=lowest[row],
            mean_bpm=mean[row],
            highest_bpm=highest[row],
            pause_count=None if report.beats is None else pauses[row],
            ventricular=ventricular[row] if readable[row] else Counts(),
            supraventricular=supraventricular[row] if readable[row] else Counts(),
        )


def _provenance(report: Report) -> values.Provenance:
    origin, about = report.origin, report.series.about
    made = about if report.decisions is not None else {}
    return values.Provenance(
        input=origin.input,
        as_given=origin.as_given,
        labels=origin.labels,
        to_the_beat=origin.to_the_beat,
        beats_from=about.get("annotator"),
        lead=about.get("qrs"),
        method=made.get("method"),
        threshold=float(made["threshold"]) if "threshold" in made else None,
        af_is=made.get("af"),
        model=made.get("model"),
        min_gap_seconds=float(origin.min_gap),
        min_duration_seconds=float(origin.min_duration),
        version=origin.version,
        leads=list(report.leads_used) or None,
    )


def _reference(report: Report) -> values.Reference:
    return values.Reference(
        record=report.record,
        start=str(report.clock) if report.clock else None,
        analysed_seconds=_seconds(report, report.analysed),
        af_seconds=_seconds(report, report.episodes),
        burden_percent=_burden(report, report.episodes),
        episode_count=len(report.episodes),
        longest_seconds=_longest(report, report.episodes),
        episodes=_episodes(Rates(report), None),
        origin=_provenance(report),
    )


def _reviewed(report: Report) -> values.Reviewed | None:
    if (review := report.review) is None:
        return None
    before = replace(report, rhythm=review.before, end=review.end_before, review=None)
    times = np.union1d(np.union1d(before.rhythm.time, review.marks.time), before.end)
    was = np.where(before.analysed.hold(times), before.rhythm.at(times), "UNK")
    was, now = np.where(is_af(was), "AFIB", was), review.marks.at(times)
    changes = [
        values.Change(*when, old, new)
        for old, new in set(zip(was.tolist(), now.tolist(), strict=True))
        if new not in (old, UNLABELLED)
        for when in _stretches(report, Spans.of(times[runs((was == old) & (now == new))]))
    ]
    return values.Reviewed(
        table=review.table,
        reviewed_seconds=_seconds(report, report.reviewed),
        af_added_seconds=_seconds(report, report.episodes.without(before.episodes)),
        af_removed_seconds=_seconds(report, before.episodes.without(report.episodes)),
        change_count=len(changes),
        burden_before_percent=_burden(before, before.episodes),
        episode_count_before=len(before.episodes),
        changes=sorted(changes, key=lambda change: change.onset_seconds),
    )


def _looks(assessment: Assessment) -> list[values.Look]:
    looks = [
        values.Look(*when, doubt)
        for doubt, spans in assessment.looks
        for when in _stretches(assessment.report, spans)
    ]
    return sorted(looks, key=lambda look: look.onset_seconds)


def finding_of(report: Report) -> Finding:
    """With no episode, ``no_af`` only if over half of the recording was readable and judged."""
    if len(report.episodes):
        return "af"
    total = report.stop - report.start
    judged = min(report.analysed.length.sum(), total - report.unreadable.length.sum())
    return "no_af" if judged > total / 2 else "unreadable"


def figures_of(report: Report, reference: Report | None = None) -> Figures:
    """Everything that a report says."""
    rates, series, finding = Rates(report), report.series, finding_of(report)
    has_beats, has_types = report.beats is not None, ectopy.has_types(series)
    classes = [Ectopy.of(report, name) if has_types else None for name in ectopy.CODES]
    seconds, whole = (report.stop - report.start) / report.fs, np.array([0, limits.SAMPLE])
    gaps = report.unreadable.length > PAUSE * report.fs
    unclassified = among(series.beats()[1], ectopy.UNCLASSIFIED)
    fast = [values.Stretch(*when) for when in _stretches(report, report.fast_wide)]
    assessment = Assessment(report) if is_calibrated(report) else None
    doubts = assessment.of_finding(finding) if assessment else None
    episodes = _episodes(rates, assessment)
    sure = report.episodes[np.array([one.certainty == "confident" for one in episodes], bool)]
    has_burden = finding != "unreadable"
    figures = Figures(
        record=report.record,
        start=str(report.clock) if report.clock else None,
        analysed_seconds=_seconds(report, report.analysed),
        af_seconds=_seconds(report, report.episodes),
        burden_percent=_burden(report, report.episodes) if has_burden else None,
        episode_count=len(episodes),
        longest_seconds=_longest(report, report.episodes),
        episodes=episodes,
        reference=None if reference is None else _reference(reference),
        finding=finding,
        sentence="",
        recording_seconds=seconds,
        unreadable_seconds=_seconds(report, report.unreadable),
        flutter_seconds=_seconds(report, report.flutter),
        by_length=list(_by_length(report)),
        beat_count=len(series) + int(np.count_nonzero(~series.joined)) if has_beats else None,
        heart_rate=_heart_rate(rates) if has_beats else None,
        gap_count=int(gaps.sum()) if has_beats else None,
        pause_count=len(rates.pauses) if has_beats else None,
        longest_pause_seconds=_longest(report, rates.pauses),
        pauses=_pauses(rates) if has_beats else None,
        hours=list(_periods(rates, classes, HOUR)),
        days=list(_periods(rates, classes, DAY)) if seconds > _BY_DAY_FROM else [],
        origin=_provenance(report),
        ventricular=_counts(classes[0], whole)[0],
        supraventricular=_counts(classes[1], whole)[0],
        ventricular_longest_run=_longest_run(report, classes[0]),
        supraventricular_longest_run=_longest_run(report, classes[1]),
        unclassified_beat_count=int(unclassified.sum()) if has_types else None,
        fast_wide_seconds=None if report.fast is None else _seconds(report, report.fast_wide),
        fast_wide=None if report.fast is None else fast,
        certainty=certainty_of(doubts),
        doubts=doubts,
        confident_episode_count=len(sure) if assessment else None,
        confident_af_seconds=_seconds(report, sure) if assessment else None,
        confident_burden_percent=_burden(report, sure) if assessment and has_burden else None,
        second_looks=_looks(assessment) if assessment else None,
        review=_reviewed(report),
    )
    return replace(figures, sentence=sentence.of(figures))
