"""What lets a reader check a report: strips of the ECG, or without one plots of the intervals."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afwfdb.core.signal import Signal
from afwfdb.reports import doubts, sheet, tables, words
from afwfdb.reports.figures import Episode, Figures, Look, Pause, Stretch
from afwfdb.reports.html import markup, paper, trends
from afwfdb.reports.html.paper import ROW
from afwfdb.reports.rates import AVERAGED, Rates
from afwfdb.reports.strips import WHOLE
from afwfdb.reports.summary import PAUSE

LONGEST, LEAST_CERTAIN = 10, 6  # the episodes shown, of more than both together
_BEFORE = 4  # seconds of the other rhythm in the strip of an onset or end
_MOST_ROWS = 5
_MOST_STRETCHES = 3  # of fast, wide activity, and for a second look, that are shown
_KEY = (
    "Above each trace, a tick marks each beat, with its type if it has one other than N: red is "
    "ventricular, and green supraventricular. The numbers are intervals in ms. Amber is AF, and "
    "grey was not judged. A large square is 0.2 s"
)


def least_certain_first(episodes: Sequence[Episode], af_is: str | None) -> list[int]:
    """Their numbers, from 1: the uncertain, the confident and the reviewed, each by score."""
    sign = -1 if af_is == "below" else 1

    def sureness(number: int) -> tuple[bool, bool, float, float]:
        episode = episodes[number - 1]
        score = sign * (episode.mean_score or 0)
        return episode.reviewed, not episode.doubts, score, episode.duration_seconds

    return sorted(range(1, len(episodes) + 1), key=sureness)


def chosen(episodes: Sequence[Episode], af_is: str | None) -> list[int]:
    """The numbers of the episodes to show: the longest and the least certain."""
    numbers = range(1, len(episodes) + 1)
    by_length = sorted(numbers, key=lambda number: -episodes[number - 1].duration_seconds)
    longest = by_length[:LONGEST]
    has_scores = any(episode.mean_score is not None for episode in episodes)
    rest = least_certain_first(episodes, af_is) if has_scores else by_length
    return sorted(longest + [number for number in rest if number not in longest][:LEAST_CERTAIN])


def _longest(stretches: Sequence[Stretch]) -> list[int]:
    """The places of the longest few, in the order of time."""
    places = sorted(range(len(stretches)), key=lambda place: -stretches[place].duration_seconds)
    return sorted(places[:_MOST_STRETCHES])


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
    def is_short(self) -> bool:
        """Whether it is a strip, of which trends and tables by the hour say nothing."""
        return self.figures.recording_seconds <= WHOLE

    @property
    def is_whole(self) -> bool:
        """Whether all of the ECG is shown."""
        return bool(self.leads) and self.is_short

    @cached_property
    def shown(self) -> list[int]:
        """The numbers of the episodes that are shown in detail."""
        return chosen(self.figures.episodes, self.figures.origin.af_is)

    def of_episode(self, number: int) -> str | None:
        """The link to an episode that is `shown`."""
        if self.is_whole:
            return "#ecg"
        return f"#episode-{number}" if self.leads or self.figures.beat_count else None

    def of_run(self, name: str) -> str | None:
        """The link to the longest run of a class of ectopic beats."""
        if not (self.leads and any(run for own, _, run in self.figures.ectopy if own == name)):
            return None
        return "#ecg" if self.is_whole else f"#{name}-run"

    def whole(self) -> str:
        """All of a short recording. Strips are left out if a 12-lead sheet holds it all."""
        parts = self._sheet(self._bounds[0])
        if not parts or self.figures.recording_seconds > sheet.SECONDS + 1:
            report = self.rates.report
            parts.append(paper.strip(report, self.leads, *self._bounds, "The whole recording"))
        return markup.section("ECG", f'<div id="ecg">{"".join(parts)}</div>', self._key())

    def fast_wide(self) -> Iterator[str]:
        """The start of the longest stretches of fast, wide activity."""
        stretches = self.figures.fast_wide or ()
        for place in _longest(stretches) if self.leads and not self.is_whole else ():
            title = f"Fast, wide activity: {self._called(stretches[place])}"
            yield self._strip(stretches[place].onset_seconds - _BEFORE, 2, title)

    def second_looks(self, looks: Sequence[Look]) -> Iterator[str]:
        """The middle of the longest of some stretches."""
        for place in () if self.is_whole else _longest(looks):
            look = looks[place]
            title = f"{doubts.named((look.doubt,)).capitalize()}: {self._called(look)}"
            body = self.middle(look, 2) if self.leads else self._plots(look)
            yield f"<article><h3>{markup.text(title)}</h3>\n{body}</article>"

    def middle(self, stretch: Stretch, rows: int = 1) -> str:
        """A strip from the middle of a stretch."""
        middle = stretch.onset_seconds + stretch.duration_seconds / 2
        return self._strip(middle - rows * ROW / 2, rows, f"Middle, {self._at(middle)}")

    def sections(self) -> Iterator[str]:
        """The chosen episodes, and then the other events."""
        if self.is_whole or not (self.leads or self.figures.beat_count):
            return
        key = [self._key()] if self.leads else []
        longest = max(self.figures.episodes, key=lambda one: one.duration_seconds, default=None)
        start, stop = (longest.onset_seconds, longest.end_seconds) if longest else self._bounds
        for title, parts in (
            ("Episodes in detail", map(self._episode, self.shown)),
            ("Longest ectopic runs", self._runs()),
            ("Pauses and extremes", self._events() if self.leads else self._pause_plot()),
            ("All leads", self._sheet(max(round(start + stop - sheet.SECONDS) // 2, 0))),
        ):
            if shown := list(parts):
                yield markup.section(title, *key, *shown)
                key = []

    def _key(self) -> str:
        return markup.remark(_KEY + " by 0.5 mV." if self.leads[0].unit else _KEY + " wide.")

    def _sheet(self, start: float) -> list[str]:
        if (twelve := sheet.twelve(self.leads)) is None:
            return []
        return [paper.sheet(sheet.laid_out(self.rates.report, twelve, start, self._bounds[1]))]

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
        episode = self.figures.episodes[number - 1]
        facts = [f"Episode {number}: {self._called(episode)}"]
        if episode.mean_rate_bpm is not None:
            facts.append(f"{episode.mean_rate_bpm:.0f}/min")
        if episode.mean_score is not None:
            facts.append(f"score {tables.score(episode.mean_score)}")
        if episode.doubts:
            facts.append(f"uncertain ({doubts.named(episode.doubts)})")
        body = self._strips(episode) if self.leads else self._plots(episode)
        heading = f"<h3>{markup.text(', '.join(facts))}</h3>"
        return f'<article id="episode-{number}">{heading}\n{body}</article>'

    def _strips(self, episode: Episode) -> str:
        start, stop = episode.onset_seconds, episode.end_seconds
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
        has_middle = stop - start > 2 * (2 * ROW - _BEFORE) + ROW / 2
        return (
            self._strip(start - _BEFORE, 2, f"{onset}, {self._at(start)}")
            + (self.middle(episode) if has_middle else "")
            + self._strip(stop + _BEFORE - 2 * ROW, 2, f"{end}, {self._at(stop)}")
        )

    def _plots(self, stretch: Stretch) -> str:
        report = self.rates.report
        start, stop = (round(t * report.fs) for t in (stretch.onset_seconds, stretch.end_seconds))
        plots = self._intervals(start, stop), trends.poincare(report, start, stop)
        return f'<div class="pair">{"".join(plots)}</div>'

    def _intervals(self, start: int, stop: int) -> str:
        report = self.rates.report
        margin = max(int(30 * report.fs), (stop - start) // 5)
        part = max(start - margin, report.start), min(stop + margin, report.stop)
        return trends.tachogram(self.rates, part)

    def _at(self, seconds: float) -> str:
        return words.moment(self.figures, seconds)

    def _called(self, stretch: Stretch) -> str:
        return f"{words.lasting(stretch.duration_seconds)} from {self._at(stretch.onset_seconds)}"

    def _runs(self) -> Iterator[str]:
        for name, _, run in self.figures.ectopy:
            if run is not None and self.leads:
                start, stop = run.onset_seconds, run.onset_seconds + run.duration_seconds
                title = f"Longest {name} run: {tables.run_in_words(run)}, {self._at(start)}"
                yield f'<div id="{name}-run">{self._around(start - 2, stop + 2, title)}</div>'

    def _longest_pause(self, pauses: Sequence[Pause]) -> tuple[float, float, str]:
        pause = max(pauses, key=lambda pause: pause.duration_seconds)
        start, length = pause.onset_seconds, pause.duration_seconds
        ends = f", which ends episode {pause.ends_episode}" if pause.ends_episode else ""
        return start, start + length, f"Longest pause: {length:.2f} s at {self._at(start)}{ends}"

    def _pause_plot(self) -> Iterator[str]:
        if self.figures.pauses:
            (start, stop, title), fs = (
                self._longest_pause(self.figures.pauses),
                self.rates.report.fs,
            )
            plot = self._intervals(int(start * fs), int(stop * fs))
            yield f'<article id="pause"><h3>{markup.text(title)}</h3>\n{plot}</article>'

    def _events(self) -> Iterator[str]:
        report = self.rates.report
        if self.figures.pauses:
            start, stop, title = self._longest_pause(self.figures.pauses)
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
