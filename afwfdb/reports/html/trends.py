"""A page's charts: timeline, score, heart rate, intervals, burden, and Poincaré plots."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from afwfdb.core.stretches import Spans
from afwfdb.reports import periods, words
from afwfdb.reports.certainty import is_calibrated
from afwfdb.reports.html.charts import Chart, Scale
from afwfdb.reports.periods import DAY, HOUR
from afwfdb.reports.rates import AVERAGED, Rates, extremes, ratio, sums
from afwfdb.reports.summary import PAUSE, Report

_TREND_POINTS, _SCORE_POINTS = 300, 600
_SHORTEST_MEAN = 5  # seconds; these hold too few beats to have a range
_BURDEN_FROM = 6 * HOUR  # in a shorter recording, bars would only blur the timeline
_MOST_BARS = 180


def _time(report: Report) -> Scale:
    return Scale.of_time(report.start, report.stop, report.fs, report.clock)


def _shaded(report: Report, x: Scale, y: Scale) -> Chart:
    chart = Chart(x, y)
    chart.cover(report.episodes, "shade")
    chart.cover(_lost(report), "lost")
    return chart


def _lost(report: Report) -> Spans:
    """The gaps. Briefer losses would only clutter a chart."""
    return report.unreadable[report.unreadable.length > PAUSE * report.fs]


def _unjudged(report: Report) -> Spans:
    """But for the instants before the first beat and after the last of a long recording."""
    spans = report.outside(report.analysed)
    is_edge = (spans.start == report.start) | (spans.stop == report.stop)
    return spans[~is_edge | (spans.length > (report.stop - report.start) / 500)]


def timeline(report: Report, reference: Report | None) -> str:
    """A bar of the rhythm, over one of the reference."""
    tracks = [(report, "af", "Rhythm"), *([(reference, "reference", "Ref.")] if reference else [])]
    ticks = [(-index - 0.5, name) for index, (_, _, name) in enumerate(tracks)]
    chart = Chart(_time(report), Scale(-len(tracks), 0, ticks))
    for index, (track, kind, _) in enumerate(tracks):
        place = -index - 0.92, -index - 0.08
        chart.bars(Spans(np.array([report.start]), np.array([report.stop])), "other", *place)
        chart.cover(_unjudged(track), "lost", *place)
        chart.cover(track.flutter, "flutter", *place)
        chart.cover(track.episodes, kind, *place)
    chart.cover(report.fast_wide, "fast", -0.92, -0.08)
    keys = [("af", "AF"), *([("reference", "Reference AF")] if reference else [])]
    keys += [("flutter", "Flutter")] * any(len(track.flutter) for track, _, _ in tracks)
    keys += [("other", "Other rhythm"), ("lost", "Not judged")]
    keys += [("fast", "Fast, wide")] * bool(len(report.fast_wide))
    return chart.markup("Timeline", "timeline", keys)


def score(report: Report) -> Sequence[str]:
    """The method's score and its threshold. Where beats crowd, a band shows its range."""
    if report.decisions is None or not np.isfinite(scores := report.decisions.score).any():
        return []
    about, time = report.series.about, report.series.time
    threshold = float(about.get("threshold", "nan"))
    ends = [0, 1] if is_calibrated(report) else [*scores[np.isfinite(scores)], threshold]
    y = Scale.around(np.nanmin(ends), np.nanmax(ends))
    chart = _shaded(report, _time(report), replace(y, ticks=[y.ticks[0], y.ticks[-1]]))
    edges = np.unique(np.linspace(report.start, report.stop, _SCORE_POINTS + 1).astype(np.int64))
    rows, known = time.searchsorted(edges), np.isfinite(scores)
    if len(time) <= _SCORE_POINTS:
        chart.line(time, scores, "mean")
    else:
        chart.bars(Spans(edges[:-1], edges[1:]), "range", *extremes(scores, rows))
        terms = np.where(known, scores, 0), known
        mean = ratio(*(sums(term, rows[:-1], rows[1:]) for term in terms))
        chart.line((edges[:-1] + edges[1:]) / 2, mean, "mean")
    chart.line(edges[[0, -1]], np.full(2, threshold), "threshold")
    keys = [("threshold", f"Threshold {threshold:g}")] * bool(np.isfinite(threshold))
    return [chart.markup(f"Score of {about.get('method', 'the method')}", "score", keys)]


def heart_rate(rates: Rates) -> str:
    """The mean rate, in a band from the lowest to the highest."""
    report = rates.report
    step = periods.round_step(
        (report.stop - report.start) / report.fs, _TREND_POINTS, _SHORTEST_MEAN
    )
    edges = periods.edges(report.start, report.stop, report.fs, step, report.clock)
    lowest, mean, highest = rates.between(edges)
    known = np.concatenate([lowest, mean, highest, [45, 100]])
    chart = _shaded(report, _time(report), Scale.around(np.nanmin(known), np.nanmax(known)))
    keys = [("mean", f"Mean of {words.lasting(step)}")]
    if step > _SHORTEST_MEAN:
        chart.bars(Spans(edges[:-1], edges[1:]), "range", lowest, highest)
        keys.append(("range", f"Range, over {AVERAGED} beats"))
    chart.line((edges[:-1] + edges[1:]) / 2, mean, "mean")
    return chart.markup("Heart rate (/min)", "rate", keys)


def tachogram(rates: Rates, part: tuple[int, int] | None = None) -> str:
    """Each interval, of all or a part. One that is too long for the scale lies on its top edge."""
    report = rates.report
    series, (start, stop) = report.series, part or (report.start, report.stop)
    first, last = series.time.searchsorted([start, stop + 1])
    rows = first + np.flatnonzero(report.sound[first:last])
    time, seconds = series.time[rows], series.rr[rows] / series.fs
    usual = seconds[seconds <= PAUSE]
    y = Scale.around(0, max(1.2, 1.05 * np.quantile(usual, 0.9995) if len(usual) else 0))
    chart = _shaded(report, Scale.of_time(start, stop, report.fs, report.clock), y)
    is_pause, is_over = seconds > PAUSE, (seconds > y.high) & (seconds <= PAUSE)
    chart.dots(time[~is_pause & ~is_over], seconds[~is_pause & ~is_over])
    keys = [("shade", "AF")] * bool(len(report.episodes.within(start, stop)))
    keys += [("lost", "Unreadable")] * bool(len(_lost(report).within(start, stop)))
    for chosen, kind, name in ((is_over, "over", "Off the scale"), (is_pause, "pause", "Pause")):
        if chosen.any():
            chart.dots(time[chosen], seconds[chosen], kind)
            keys.append((kind, name))
    if is_pause.any():
        chart.write(time[seconds.argmax()], seconds.max(), f"{seconds.max():.2f} s", "alarm")
    return chart.markup("RR intervals (s)", "intervals", keys)


def poincare(report: Report, start: int, stop: int) -> str:
    """Each interval of a stretch against the next."""
    first, last = report.series.time.searchsorted([start, stop])
    series, sound = report.series[first:last], report.sound[first:last]
    usable = sound & (series.seconds <= PAUSE)
    rows = np.flatnonzero(series.joined & usable & np.roll(usable, 1))
    before, after = series.seconds[rows - 1], series.seconds[rows]
    scale = Scale.around(0, max(1.2, before.max(initial=0), after.max(initial=0)))
    chart, ends = Chart(scale, scale), np.array([scale.low, scale.high])
    chart.line(ends, ends, "rule")
    chart.dots(before, after)
    return chart.markup("Poincaré: next RR by RR (s)", "square")


def burden(report: Report) -> Sequence[str]:
    """The burden of each hour, or of longer periods, if the recording is long enough."""
    seconds = (report.stop - report.start) / report.fs
    if seconds < _BURDEN_FROM or not len(report.episodes):
        return []
    step = HOUR if seconds <= _MOST_BARS * HOUR else periods.round_step(seconds, _MOST_BARS, DAY)
    edges = periods.edges(report.start, report.stop, report.fs, step, report.clock)
    heights, margin = report.burden_between(edges), np.diff(edges) // 12
    top = next((limit for limit in (1, 5, 20) if np.nanmax(heights) <= limit), 100)
    chart = Chart(_time(report), Scale.around(0, top))
    spans = Spans(edges[:-1] + margin, edges[1:] - margin)
    chart.bars(spans, "af", 0, np.where(heights > 0, heights.clip(top / 100), np.nan))
    period = {HOUR: "hour", DAY: "day"}.get(step, f"{step // DAY} days")
    return [chart.markup(f"Burden by {period} (%)", "burden")]
