"""What lets a reader check a report: strips of the ECG, or without one plots of the intervals."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afwfdb.core.signal import Signal
from afwfdb.reports import tables, words
from afwfdb.reports.ectopy import CODES
from afwfdb.reports.html import markup, paper, trends
from afwfdb.reports.html.paper import ROW
from afwfdb.reports.rates import AVERAGED, Rates
from afwfdb.reports.strips import WHOLE
from afwfdb.reports.summary import PAUSE
from afwfdb.reports.words import Figures

LONGEST, LEAST_CERTAIN = 10, 6  # the episodes shown, of more than both together
_BEFORE = 4  # seconds of the other rhythm in the strip of an onset or end
_MOST_ROWS = 5
_MOST_FAST = 3  # stretches of fast, wide activity that are shown
_KEY = (
    "Above each trace, a tick marks each beat, with its type if it has one other than N: red is "
    "ventricular, and green supraventricular. The numbers are intervals in ms. Amber is AF, and "
    "grey was not judged. A large square is 0.2 s"
)


def chosen(figures: Figures) -> list[int]:
    """The numbers, from 1, of the episodes to show: the longest and the least certain."""
    episodes = dict(enumerate(figures["episodes"], 1))
    by_length = sorted(episodes, key=lambda number: -episodes[number]["duration_seconds"])
    sign, rest = -1 if figures["origin"]["af_is"] == "below" else 1, by_length[LONGEST:]
    if all(episodes[number]["mean_score"] is not None for number in rest):
        rest.sort(key=lambda number: sign * episodes[number]["mean_score"])
    return sorted(by_length[:LONGEST] + rest[:LEAST_CERTAIN])


@dataclass(frozen=True)
class Evidence:
    """The sections of a page that show a recording itself."""

    rates: Rates
    figures: Figures
    leads: Sequence[Signal]

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        report = self.rates.report
        return report.start / report.fs, report.stop / report.fs

    @property
    def is_whole(self) -> bool:
        """Whether all of the ECG is shown."""
        return bool(self.leads) and self.figures["recording_seconds"] <= WHOLE

    def of_episode(self, number: int) -> str | None:
        """The link to a chosen episode."""
        if self.is_whole:
            return "#ecg"
        return f"#episode-{number}" if self.leads or self.figures["beat_count"] else None

    def of_run(self, name: str) -> str | None:
        """The link to the longest run of a class of ectopic beats."""
        if not (self.leads and self.figures[f"{name}_longest_run"]):
            return None
        return "#ecg" if self.is_whole else f"#{name}-run"

    def whole(self) -> str:
        """All of a short recording."""
        strip = paper.strip(self.rates.report, self.leads, *self._bounds, "The whole recording")
        return markup.section("ECG", f'<div id="ecg">{strip}</div>', self._key())

    def fast_wide(self) -> Iterator[str]:
        """The start of the longest stretches of fast, wide activity."""
        stretches = sorted(self.figures["fast_wide"], key=lambda one: -one["duration_seconds"])
        shown = sorted(stretches[:_MOST_FAST], key=lambda one: one["onset_seconds"])
        for stretch in shown if self.leads and not self.is_whole else ():
            start, length = stretch["onset_seconds"], stretch["duration_seconds"]
            title = f"Fast, wide activity: {words.lasting(length)} from {self._at(start)}"
            yield self._strip(start - _BEFORE, 2, title)

    def sections(self) -> Iterator[str]:
        """The chosen episodes, and then the other events."""
        if self.is_whole or not (self.leads or self.figures["beat_count"]):
            return
        key = [self._key()] if self.leads else []
        for title, parts in (
            ("Episodes in detail", map(self._episode, chosen(self.figures))),
            ("Longest ectopic runs", self._runs()),
            ("Pauses and extremes", self._events() if self.leads else self._pause_plot()),
        ):
            if shown := list(parts):
                yield markup.section(title, *key, *shown)
                key = []

    def _key(self) -> str:
        return markup.remark(_KEY + " by 0.5 mV." if self.leads[0].unit else _KEY + " wide.")

    def _strip(self, start: float, rows: int, title: str) -> str:
        first, last = self._bounds
        start = max(min(round(start), math.ceil(last) - rows * ROW), first)
        return paper.strip(
            self.rates.report, self.leads, start, min(start + rows * ROW, last), title
        )

    def _around(self, start: float, stop: float, title: str) -> str:
        """A stretch in the middle of as few rows as hold it, or else its start."""
        rows = min(math.ceil((stop - start + 1) / ROW), _MOST_ROWS)
        return self._strip(min((start + stop - rows * ROW) / 2, start - 0.5), rows, title)

    def _episode(self, number: int) -> str:
        episode = self.figures["episodes"][number - 1]
        start, length = episode["onset_seconds"], episode["duration_seconds"]
        facts = [f"Episode {number}: {words.lasting(length)} from {self._at(start)}"]
        if episode["mean_rate_bpm"] is not None:
            facts.append(f"{episode['mean_rate_bpm']:.0f}/min")
        if episode["mean_score"] is not None:
            facts.append(f"score {tables.score(episode['mean_score'])}")
        body = self._strips(start, start + length) if self.leads else self._plots(number - 1)
        heading = f"<h3>{markup.text(', '.join(facts))}</h3>"
        return f'<article id="episode-{number}">{heading}\n{body}</article>'

    def _strips(self, start: float, stop: float) -> str:
        if stop - start + 2 * _BEFORE <= 3 * ROW:
            return self._around(start - _BEFORE + 1, stop + _BEFORE - 1, "Onset and end")
        report = self.rates.report
        analysed = report.analysed
        opens, closes = (
            np.any(np.abs(ends / report.fs - time) < 1e-6)
            for ends, time in ((analysed.start, start), (analysed.stop, stop))
        )
        onset = "Already in AF where the judged time starts" if opens else "Onset"
        end = "Still in AF where the judged time ends" if closes else "End"
        return self._strip(start - _BEFORE, 2, f"{onset}, {self._at(start)}") + self._strip(
            stop + _BEFORE - 2 * ROW, 2, f"{end}, {self._at(stop)}"
        )

    def _plots(self, index: int) -> str:
        report = self.rates.report
        start, stop = int(report.episodes.start[index]), int(report.episodes.stop[index])
        plots = self._intervals(start, stop), trends.poincare(report, start, stop)
        return f'<div class="pair">{"".join(plots)}</div>'

    def _intervals(self, start: int, stop: int) -> str:
        report = self.rates.report
        margin = max(int(30 * report.fs), (stop - start) // 5)
        part = max(start - margin, report.start), min(stop + margin, report.stop)
        return trends.tachogram(self.rates, part)

    def _at(self, seconds: float) -> str:
        return tables.moment(self.figures, seconds)

    def _runs(self) -> Iterator[str]:
        for name in filter(self.of_run, CODES):
            run = self.figures[f"{name}_longest_run"]
            start, stop = run["onset_seconds"], run["onset_seconds"] + run["duration_seconds"]
            title = f"Longest {name} run: {tables.run_in_words(run)}, {self._at(start)}"
            yield f'<div id="{name}-run">{self._around(start - 2, stop + 2, title)}</div>'

    def _longest_pause(self) -> tuple[float, float, str]:
        pause = max(self.figures["pauses"], key=lambda pause: pause["duration_seconds"])
        start, length = pause["onset_seconds"], pause["duration_seconds"]
        ends = f", which ends episode {pause['ends_episode']}" if pause["ends_episode"] else ""
        return start, start + length, f"Longest pause: {length:.2f} s at {self._at(start)}{ends}"

    def _pause_plot(self) -> Iterator[str]:
        if self.figures["pauses"]:
            (start, stop, title), fs = self._longest_pause(), self.rates.report.fs
            plot = self._intervals(int(start * fs), int(stop * fs))
            yield f'<article id="pause"><h3>{markup.text(title)}</h3>\n{plot}</article>'

    def _events(self) -> Iterator[str]:
        report = self.rates.report
        if self.figures["pauses"]:
            start, stop, title = self._longest_pause()
            yield f'<div id="pause">{self._around(start - 2, stop + 2, title)}</div>'
        extremes = self.rates.extremes(report.sound) or ()
        for name, found in zip(("Lowest", "Highest"), extremes, strict=False):
            start, stop = found.start / report.fs, found.stop / report.fs
            title = f"{name} rate: {found.rate:.0f}/min over {AVERAGED} beats, {self._at(start)}"
            yield self._around(start, stop, title)
        lost = report.unreadable[report.unreadable.length > PAUSE * report.fs]
        if len(lost):
            start, length = (v[lost.length.argmax()] / report.fs for v in (lost.start, lost.length))
            title = f"Longest unreadable stretch: {words.lasting(length)} from {self._at(start)}"
            yield self._strip(start - _BEFORE, 2, title)
        if not extremes and not len(lost):
            yield self._strip(self._bounds[0], 2, "The start of the recording")
