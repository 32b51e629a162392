"""One record's test rhythm against its reference, under any protocol."""

from dataclasses import dataclass, replace

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Bools, Floats, Ints, Strings
from afwfdb.core.decisions import AF, OTHER, UNKNOWN, States
from afwfdb.core.errors import UsageError
from afwfdb.core.rhythm import Rhythm, is_flutter, is_unknown
from afwfdb.core.series import RRSeries
from afwfdb.core.stretches import Spans
from afwfdb.formats.native.templates import CLASSES, LOWEST_MS, class_name, rate_class
from afwfdb.formats.wfdb.times import Clock, Time, elapsed
from afwfdb.inputs.span import Span
from afwfdb.scoring.ec57 import Rules, Side
from afwfdb.scoring.protocol import NO_LABELS, Protocol
from afwfdb.scoring.tally import Counts, Tally

RATE_NAMES = np.array([f"<{LOWEST_MS}", *map(class_name, range(CLASSES)), ">=1150"])
_RATE_WINDOW = 100  # intervals centred on a beat that give its class, as in Tateno and Glass


@dataclass(frozen=True)
class Comparison:
    """Two rhythms on one clock.

    `length` is the record's, in samples, if known. ``sN`` times count samples at `header_fs`.
    """

    reference: Rhythm
    test: Rhythm
    protocol: Protocol
    length: int | None = None
    header_fs: float | None = None
    clock: Clock | None = None

    def _sample(self, time: Time) -> int | None:
        return time.samples(self.reference.fs, self.header_fs)

    def _rules(self) -> tuple[Rules, int]:
        """The rules for episodes, and the time until which an open one lasts."""
        end = self.length or max(self.reference.end, self.test.end)
        span = Span(self.protocol.first, Time.parse(self.protocol.stop))
        start, stop = span.samples(self.reference.fs, self.header_fs, self.clock)
        span.note_slips(self.clock, end / self.reference.fs)
        start = end if start is None else start
        end = end if stop is None else stop
        if 0 < end < start and self.protocol.is_timed:
            fs = self.reference.fs
            raise UsageError(
                f"the comparison would start at {elapsed(start, fs)}, after its end at "
                f"{elapsed(end, fs)}; -f 0 leaves out the learning period"
            )
        shortest = self._sample(Time.parse(self.protocol.shortest)) or 0
        # As in epicmp, a stop of 0 sets no limit: each file's last annotation ends its episodes.
        return Rules(start, end or limits.SAMPLE, shortest, self.protocol.strict), end

    def _af(self, rhythm: Rhythm, end: int) -> Spans:
        return Spans.where(rhythm, self.protocol.classes(rhythm.label) == AF, end)

    def epicmp_sides(self) -> tuple[Side, Side]:
        """The comparison of epicmp, to which unlabelled reference time is simply not AF."""
        rules, end = self._rules()
        reference, test = self._af(self.reference, end), self._af(self.test, end)
        flutter = is_flutter(self.reference.label) & (self.protocol.flutter == "ignore")
        excluded = Spans.where(self.reference, flutter, end)
        return rules.side(reference, test), rules.side(test, reference, excluded)

    def _labelled(self) -> Rhythm:
        """The reference with a label for all time."""
        rhythm = self.reference
        opening = "?" if len(rhythm) else NO_LABELS
        return replace(
            rhythm, time=np.append(-1, rhythm.time), label=np.append(opening, rhythm.label)
        )

    def tally(self, beats: RRSeries | None = None) -> Tally:
        """The counts of the protocol. Only those by beat and by window need `beats`."""
        rules, end = self._rules()
        if beats is not None and len(beats) and not self.length and self.protocol.stop == "e":
            end = max(end, int(beats.time[-1]) + 1)
            rules = replace(rules, stop=end)
        stop = end or max(self.reference.end, self.test.end)
        time = self._by_time(rules.start, max(stop, rules.start))
        if self.protocol.by == "duration" and self.protocol.shortest == "0":
            return time
        if self.protocol.is_timed:
            return replace(time, counts=self._by_episode(rules, end, time.counts), rhythms={})
        if self.protocol.by == "record":
            return self._by_record(time)
        if beats is None:
            raise UsageError(f"scoring by {self.protocol.by} needs the beats")
        limit = limits.SAMPLE if self.protocol.stop == "e" else rules.stop
        return replace(self._by_beats(beats, rules.start, limit), seconds=time.seconds)

    def _by_time(self, start: int, stop: int) -> Tally:
        """Cut the period at every label, and weigh each piece by its length."""
        reference = self._labelled()
        cuts = np.sort(np.concatenate([[start, stop], reference.time, self.test.time]))
        cuts = cuts.clip(start, stop)
        labels, called = reference.at(cuts[:-1]), self.test.at(cuts[:-1])
        units = _Units(self.protocol.classes(labels), self.protocol.classes(called) == AF, labels)
        undecided, lengths = self._undecided(called), np.diff(cuts)
        # Burden is a share of the time that both judged, as in afreport.
        judged = (units.truth != UNKNOWN) & ~undecided
        parts = {"scored": True, "reference_af": units.truth == AF, "test_af": units.called}
        seconds = {
            key: int(lengths[judged & part].sum()) / reference.fs for key, part in parts.items()
        }
        return replace(units.tally(undecided, lengths, reference.fs), seconds=seconds)

    def _undecided(self, called: Strings) -> Bools:
        return is_unknown(called) & (len(self.test) > 0)

    def _by_episode(self, rules: Rules, end: int, time: Counts) -> Counts:
        reference, fs = self._labelled(), self.reference.fs
        left_out = Spans.where(reference, self.protocol.classes(reference.label) == UNKNOWN, end)
        truth, called = self._af(reference, end), self._af(self.test, end)
        se, pp = rules.side(truth, called), rules.side(called, truth, left_out)
        if self.protocol.by == "episode":
            return {"tp": se.matched, "fn": se.unmatched, "tpp": pp.matched, "fp": pp.unmatched}
        samples = {"tp": se.overlap, "fn": se.duration - se.overlap, "tpp": pp.overlap}
        samples["fp"] = pp.duration - pp.overlap
        return {**time, **{key: count / fs for key, count in samples.items()}}

    def _by_record(self, time: Tally) -> Tally:
        tp, fn, fp, tn = (time.counts[key] for key in ("tp", "fn", "fp", "tn"))
        truth = np.array([tp + fn > 0 if tp + fn + fp + tn else UNKNOWN], np.int8)
        units = _Units(truth, np.array([tp + fp > 0]), np.array([""]))
        return Tally(units.tally(np.array([not time.seconds["scored"]])).counts, time.seconds)

    def _by_beats(self, beats: RRSeries, start: int, stop: int) -> Tally:
        protocol, reference = self.protocol, self._labelled()
        times = beats.beats()[0] if protocol.by == "beat" else beats.time
        labels, called = reference.at(times), self.test.at(times)
        classes, af = protocol.classes(labels), protocol.classes(called) == AF
        undecided = self._undecided(called)
        if protocol.by == "beat":
            inside = (times >= start) & (times < stop)
            rate = _centred_rate(beats)[beats.time.searchsorted(times)]
            units = _Units(classes[inside], af[inside], labels[inside], rate[inside])
            return units.tally(undecided[inside])
        rows = protocol.window_rows(beats)
        rows = rows[(beats.onset[rows[:, 0]] >= start) & (times[rows[:, -1]] < stop)]
        truth = protocol.window_classes(classes[rows])
        # A window goes under the rhythm of its first beat of the window's own class.
        typical = rows[np.arange(len(rows)), (classes[rows] == truth[:, None]).argmax(axis=1)]
        rate = rate_class(beats.rr[rows].sum(axis=1), protocol.window, beats.fs)
        units = _Units(truth, 2 * af[rows].sum(axis=1) > protocol.window, labels[typical], rate)
        return units.tally(2 * undecided[rows].sum(axis=1) > protocol.window)


def _centred_rate(beats: RRSeries) -> Ints:
    width = min(_RATE_WINDOW, len(beats))
    first = (np.arange(len(beats)) - (width - 1) // 2).clip(0, len(beats) - width)
    total = np.append(0, np.cumsum(beats.rr))
    return rate_class(total[first + width] - total[first], width, beats.fs)


@dataclass(frozen=True)
class _Units:
    """Beats, windows or pieces of time: the reference class, call, rhythm and rate of each."""

    truth: States
    called: Bools
    rhythm: Strings
    rate: Ints | None = None

    def tally(self, undecided: Bools, samples: Ints | None = None, fs: float = 1) -> Tally:
        """Count the units, or with `samples`, sum their seconds."""
        weight = np.ones(len(self.truth), np.int64) if samples is None else samples
        scored = (self.truth != UNKNOWN) & (weight > 0)
        outcome = (2 * (self.truth == OTHER) + ~self.called)[scored]

        def number(total: float) -> float:
            return int(total) if samples is None else float(total) / fs

        def four(totals: Floats) -> Counts:
            return dict(zip(("tp", "fn", "fp", "tn"), map(number, totals), strict=True))

        def grouped(names: Strings, group: Ints) -> dict[str, Counts]:
            table = (
                np.bincount(4 * group + outcome, weight[scored], 4 * len(names))
                .astype(float)
                .reshape(-1, 4)
            )
            return {
                str(name): four(row) for name, row in zip(names, table, strict=True) if row.any()
            }

        counts = four(np.bincount(outcome, weight[scored], 4).astype(float))
        counts["left_out"] = number(weight[~scored].sum())
        counts["undecided"] = number(weight[scored & undecided].sum())
        rhythm = self.rhythm[scored]
        names = np.unique(rhythm[np.append(True, rhythm[1:] != rhythm[:-1])[: len(rhythm)]])
        rates = {}
        if self.rate is not None:
            rates = grouped(RATE_NAMES, (self.rate[scored] + 1).clip(0, CLASSES + 1))
        return Tally(counts, {}, grouped(names, names.searchsorted(rhythm)), rates)
