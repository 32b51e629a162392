"""The table of docs/live.md: ``python -m eval.reproduce.live``."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import afwfdb
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Feed
from afwfdb.ecg.live import intervals
from afwfdb.inputs.path import record_list
from afwfdb.inputs.recording import Recording
from afwfdb.scoring.tally import Tally
from eval.beats.databases import folder_of
from eval.lab import fill, percent, table

_DELAY = 32


def _live(recording: Recording) -> RRSeries:
    (lead,) = recording.leads
    feed = Feed([lead.name], lead.fs, [(0, lead.samples[:, None])])
    return replace(RRSeries.join(list(intervals(feed, recording.name))), about={"qrs": lead.name})


_WAYS: dict[str, Callable[[Recording], afwfdb.Decisions]] = {
    "Live, `--delay 32`": lambda recording: afwfdb.detect(_live(recording), delay=_DELAY),
    "Beats of the whole file, `--delay 32`": lambda one: afwfdb.detect(one.intervals, delay=_DELAY),
    "Whole file, `-m net`": lambda recording: afwfdb.detect(recording, "net"),
    "Whole file, `ecg`": afwfdb.detect,
}


def _tallies(name: str) -> Iterator[Tally]:
    (recording,) = afwfdb.read(name, signal=0)
    reference, beats = afwfdb.read_rhythm(name, "atr"), afwfdb.read_record(name, "atr")
    return (afwfdb.score(reference, detect(recording), beats) for detect in _WAYS.values())


def write() -> None:
    """Rewrite the table, if mitdb's signals are on the WFDB path."""
    if (folder := folder_of("mitdb")) is None:
        print("reproduce: no signals of mitdb; kept docs/live.md", file=sys.stderr)
        return
    by_way = zip(*map(_tallies, record_list(f"{folder}/RECORDS")), strict=True)
    found = (Tally.sum(list(tallies)).statistics for tallies in by_way)
    rows = [
        [way, *(percent(one[key]) for key in ("se", "sp", "f1"))]
        for way, one in zip(_WAYS, found, strict=True)
    ]
    fill("docs/live.md", {"live": table(["mitdb, first lead, by beat", "Se", "Sp", "F1"], rows)})


if __name__ == "__main__":
    write()
