"""The table of docs/model.md on whole episodes and on live input."""

from collections.abc import Iterator, Sequence

import numpy as np

from afwfdb import Decisions, Rhythm, RRSeries, detect, read_rhythm, rhythm_of, score
from afwfdb.core.arrays import Floats
from afwfdb.core.rhythm import is_af
from afwfdb.core.stretches import Spans
from afwfdb.detectors import make_detector
from afwfdb.detectors.base import Context
from afwfdb.scoring.tally import Tally
from eval.lab import pair, percent, table

_DELAYS = (None, 32)
_BRIEF = 2  # seconds


def _printed(decisions: Decisions, context: Context) -> Floats:
    """When each interval is decided if the beats arrive one by one, in seconds."""
    rows, opens = np.arange(len(decisions)), np.flatnonzero(decisions.opens)
    run = opens.searchsorted(rows, "right") - 1
    last = rows + (context.block - 1 - (rows - opens[run]) % context.block) + context.after
    ends = np.append(opens[1:], len(rows) - 1)[run]  # a gap shows at the beat after it
    seconds: Floats = decisions.series.time[np.minimum(last, ends)] / decisions.series.fs
    return seconds


def _waits(reference: Rhythm, decisions: Decisions, context: Context) -> Iterator[float]:
    """From each true onset to the ``(AFIB`` line of the first episode that touches it.

    An onset has no line if it is missed, or if it is joined to the episode before it.
    """
    series, af, printed = decisions.series, decisions.af, _printed(decisions, context)
    starts = np.flatnonzero(af & ~np.append(False, af[:-1]))
    truth, taken = Spans.where(reference, is_af(reference.label), int(series.time[-1])), -1
    for onset, end in zip(truth.start, truth.stop, strict=True):
        first, stop = series.time.searchsorted([onset, end])
        if len(hits := first + np.flatnonzero(af[first:stop])):
            start, last = starts[starts.searchsorted(hits[[0, -1]], "right") - 1]
            if start != taken:
                yield printed[start] - onset / series.fs
            taken = last


def _column(records: Sequence[RRSeries], delay: int | None) -> dict[str, object]:
    context = make_detector(delay=delay).context
    beats, episodes, waits, count, brief = [], [], list[float](), 0, 0
    for series in records:
        reference, decisions = read_rhythm(series.record, "atr"), detect(series, delay=delay)
        beats.append(score(reference, decisions))
        episodes.append(score(reference, decisions, by="episode"))
        waits += _waits(reference, decisions, context)
        test = rhythm_of(decisions)
        count += int(np.sum(test.label == "AFIB"))
        brief += int(np.sum((np.diff(test.time) < _BRIEF * test.fs) & (test.label[:-1] != "UNK")))
    return {
        "F1 by beat": percent(Tally.sum(beats).statistics["f1"], 2),
        "Episodes; the reference has {}": count,
        f"Episodes or gaps under {_BRIEF} s": brief,
        "Episode Se / +P": pair(Tally.sum(episodes).statistics, "se", "ppv"),
        "Most beats from a change to its line": context.delay + 1,
        "Median time from a true onset to its line": f"{np.median(waits):.0f} s",
    }


def block(records: Sequence[RRSeries]) -> str:
    """For the records of afdb, without and with a delay."""
    true = sum(int(is_af(read_rhythm(series.record, "atr").label).sum()) for series in records)
    columns = [_column(records, delay) for delay in _DELAYS]
    rows = [[name.format(true), *(column[name] for column in columns)] for name in columns[0]]
    return table(["afdb", "Default", "`--delay 32`"], rows)
