"""How sure each episode and each finding is (docs/certainty.md)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afwfdb.analysis import quality
from afwfdb.core.arrays import Bools, Floats
from afwfdb.core.rhythm import is_unknown
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import Spans, bridged, joined, runs
from afwfdb.formats.wfdb.codes import among
from afwfdb.reports import ectopy
from afwfdb.reports.doubts import Doubt, Doubts, in_order
from afwfdb.reports.figures import Finding
from afwfdb.reports.periods import HOUR
from afwfdb.reports.rates import ratio, sums
from afwfdb.reports.steady import fast_and_regular
from afwfdb.reports.summary import Report

CALIBRATED = ("net", "ecg")  # the methods whose score is a probability
_PACED = "/f"
_NEARBY = 30  # seconds on each side of an episode whose signal counts as its own
_WINDOW = 64  # intervals over which the score and the ectopy outside episodes are averaged
_MOST_CHECKED = 20  # episodes, the longest, in which the leads are compared


@dataclass(frozen=True)
class Bars:
    """What a confident answer must clear. ``make certainty`` tests them on held-out patients.

    Attributes
    ----------
    af_score, strip_af_score
        The least mean score of an episode, in a long recording and in a strip.
    core_score, core_share
        Beats with this score make an episode sure whatever its mean, if they add up to `shortest`
        and to this share of it.
    strip_score, stretch_score
        With no episode: the most for the mean score of a strip, and of `_WINDOW` intervals.
    shortest
        The seconds that an episode must last, unless it fills most of the judged time.
    in_an_hour, at_most
        The seconds of otherwise confident AF that an hour needs in all. They grow with the cube
        root of the judged time, up to `at_most`.
    intervals
        The fewest in a recording.
    lost
        The largest share of a recording, or of an episode's surroundings, that is not judged.
    ectopic, paced
        The largest shares of such beats.
    sampling_rate
        The lowest, in Hz.
    """

    af_score: float = 0.9
    strip_af_score: float = 0.95
    core_score: float = 0.98
    core_share: float = 0.15
    strip_score: float = 0.02
    stretch_score: float = 0.3
    shortest: float = 30
    in_an_hour: float = 50
    at_most: float = 240
    intervals: int = 6
    lost: float = 0.3
    ectopic: float = 0.35
    paced: float = 0.2
    sampling_rate: float = 100


def is_calibrated(report: Report) -> bool:
    """Whether its rhythm comes with scores that certainty can rest on."""
    return report.decisions is not None and report.series.about.get("method") in CALIBRATED


def score_sums(report: Report, spans: Spans) -> tuple[Floats, Floats]:
    """The sum and the number of the scores in each span."""
    if report.decisions is None:
        return np.zeros(len(spans)), np.zeros(len(spans))
    score, rows = report.decisions.score, report.rows(spans)
    known = np.isfinite(score)
    return sums(np.where(known, score, 0), *rows), sums(known, *rows)


@dataclass(frozen=True)
class Assessment:
    """The doubts about a report that `is_calibrated`. What a person reviewed raises none."""

    report: Report
    bars: Bars = Bars()

    @cached_property
    def episodes(self) -> Sequence[Doubts]:
        """Those about each episode."""
        report, spans = self.report, self.report.episodes
        flags = dict(self._flags(spans))
        is_strong = ~np.any(list(flags.values()), axis=0) | report.is_reviewed(spans)
        if spans.length[is_strong].sum() < self._enough_af:
            flags["brief"] |= is_strong
        else:
            flags["leads_disagree"] = self._disputed(spans, is_strong)
        return [
            () if is_reviewed else in_order([*self._general, *(d for d in flags if flags[d][row])])
            for row, is_reviewed in enumerate(report.is_reviewed(spans))
        ]

    @cached_property
    def looks(self) -> Sequence[tuple[Doubt, Spans]]:
        """The stretches outside the episodes in which AF or flutter may have been missed."""
        report, bars = self.report, self.bars
        settled = report.episodes.either(report.reviewed)
        is_open = ~report.inside(settled)
        highest = bars.strip_score if self._is_strip else bars.stretch_score
        found: list[tuple[Doubt, Spans]] = [
            ("fast_regular", self._fast_regular),
            (
                "near_threshold",
                self._dense(self._score * is_open, highest),
            ),
            ("ectopy", self._dense(self._ectopic & is_open, bars.ectopic)),
            ("pacing", self._dense(self._paced & is_open, bars.paced)),
        ]
        shortest = min(bars.shortest, self._judged / report.fs / 2)
        least = max(shortest, report.origin.min_duration) * report.fs
        rests = [(doubt, spans.without(settled)) for doubt, spans in found]
        kept = [(doubt, spans[spans.length >= least]) for doubt, spans in rests]
        kept.append(("fast_wide", report.fast_wide.without(report.reviewed)))
        return [(doubt, spans) for doubt, spans in kept if len(spans)]

    def of_finding(self, finding: Finding) -> Doubts:
        """AF is as sure as its surest episode; no AF, as the least sure part of the recording."""
        report = self.report
        if finding == "af":
            lengths = report.episodes.length.tolist()
            ranked = zip(self.episodes, lengths, strict=True)
            return min(ranked, key=lambda pair: (bool(pair[0]), -pair[1]))[0]
        doubts = [doubt for doubt, _ in self.looks]
        whole = Spans.of([report.start, report.stop])
        if self._lost(whole)[0] > self.bars.lost * whole.length[0]:
            doubts.append("poor_signal")
        if finding == "unreadable":
            return in_order([*doubts, *self._general]) or ("poor_signal",)
        if report.reviewed.overlap(report.analysed).sum() < 0.9 * self._judged:
            doubts += self._general
            if self._is_strip and self._disputed(whole, np.ones(1, bool))[0]:
                doubts.append("leads_disagree")
        return in_order(doubts)

    def _flags(self, spans: Spans) -> Iterator[tuple[Doubt, Bools]]:
        report, bars = self.report, self.bars
        first, stop = report.rows(spans)
        least = bars.strip_af_score if self._is_strip else bars.af_score
        is_sure = ratio(*score_sums(report, spans)) >= least
        if not self._is_strip:
            core = (self._score >= bars.core_score) * report.series.seconds
            needed = np.maximum(bars.shortest, bars.core_share * spans.length / report.fs)
            is_sure |= sums(core, first, stop) >= needed
        yield "near_threshold", ~is_sure
        yield "brief", spans.length < min(bars.shortest * report.fs, 0.75 * self._judged)
        yield "fast_regular", self._fast_regular.overlap(spans) > spans.length / 2
        yield "ectopy", sums(self._ectopic, first, stop) > bars.ectopic * (stop - first)
        yield "pacing", sums(self._paced, first, stop) > bars.paced * (stop - first)
        reach = int(_NEARBY * report.fs)
        around = Spans(
            (spans.start - reach).clip(report.start), (spans.stop + reach).clip(None, report.stop)
        )
        yield "poor_signal", self._lost(around) > bars.lost * around.length

    @cached_property
    def _general(self) -> Doubts:
        """Those that hold for every answer about the recording."""
        report, doubts = self.report, list[Doubt]()
        if len(report.series) < self.bars.intervals:
            doubts.append("few_beats")
        if report.fs < self.bars.sampling_rate:
            doubts.append("low_rate")
        if report.series.about.get("sensor") == "pulse":
            doubts.append("pulse")
        if self._leads and quality.is_filtered(self._leads, report.series):
            doubts.append("filtered")
        return tuple(doubts)

    @cached_property
    def _leads(self) -> Sequence[Signal]:
        """Those that the method has read."""
        is_read = self.report.leads_used and self.report.series.about["method"] == "ecg"
        return self.report.leads() if is_read else ()

    def _disputed(self, spans: Spans, chosen: Bools) -> Bools:
        disputed, (first, stop) = np.zeros(len(spans), bool), self.report.rows(spans)
        longest = np.argsort(-spans.length * chosen, kind="stable")[:_MOST_CHECKED]
        for row in longest[chosen[longest]] if len(self._leads) > 1 else ():
            part = self.report.series[first[row] : stop[row]]
            disputed[row] = quality.leads_disagree(self._leads, part)
        return disputed

    @cached_property
    def _score(self) -> Floats:
        """That of each interval, or 0."""
        assert self.report.decisions is not None
        return np.asarray(np.nan_to_num(self.report.decisions.score))

    @property
    def _is_strip(self) -> bool:
        return len(self.report.series) <= 2 * _WINDOW

    @cached_property
    def _judged(self) -> int:
        return int(self.report.analysed.length.sum())

    @property
    def _enough_af(self) -> float:
        hours = self._judged / self.report.fs / HOUR
        seconds = min(self.bars.in_an_hour * hours ** (1 / 3), self.bars.at_most)
        return min(seconds * self.report.fs, 0.75 * self._judged)

    def _lost(self, spans: Spans) -> Floats:
        """The samples of each span that are unreadable or not judged."""
        report = self.report
        unjudged = Spans.where(report.rhythm, is_unknown(report.rhythm.label), report.end)
        inner = unjudged[unjudged.stop <= report.series.time.max(initial=0) + 1]
        return report.unreadable.either(inner).overlap(spans).astype(float)

    @cached_property
    def _fast_regular(self) -> Spans:
        return fast_and_regular(self.report.series)

    @cached_property
    def _ectopic(self) -> Bools:
        """Our own S says only that a beat is early, as many are in AF."""
        codes = ectopy.CODES[ectopy.VENTRICULAR]
        series = self.report.series
        is_ectopic = among(series.beat, codes)
        if "qrs" not in series.about:
            is_early = among(series.beat, ectopy.CODES[ectopy.SUPRAVENTRICULAR])
            is_ectopic |= is_early & self.report.inside(self.report.episodes)
        return is_ectopic

    @cached_property
    def _paced(self) -> Bools:
        return among(self.report.series.beat, _PACED)

    def _dense(self, values: Floats | Bools, bar: float) -> Spans:
        """Where the mean over `_WINDOW` intervals, or over all of a strip, is above a bar."""
        series, count = self.report.series, len(values)
        width = count if self._is_strip else _WINDOW
        first = np.arange(count - width + 1 if count else 0)
        rows = runs(bridged(sums(values, first, first + width) > bar * width, width))
        found = np.column_stack([series.onset[rows[:, 0]], series.time[rows[:, 1] + width - 2] + 1])
        return Spans.of(joined(found))
