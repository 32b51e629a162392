"""The tables of docs/beats.md: ``python -m eval.reproduce.raw_ecg [--slow]``.

A peer that is not installed keeps its row, and so does XQRS without ``--slow``.
"""

import sys
from collections import Counter
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np

from afwfdb import detect
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import inside
from afwfdb.ecg.beats import find, find_beats, intervals
from afwfdb.inputs.path import record_list
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads
from eval.beats import databases, noises
from eval.beats.databases import Finder, Score, folder_of
from eval.beats.peers import PEERS, SLOW
from eval.lab import ROOT, fill, percent, table

_PAGE = "docs/beats.md"
_DATABASES = ("mitdb", "tele", "ludb", "nstdb")
_RHYTHMS = {
    "Sinus": ("N", "SBR"),
    "AF": ("AFIB",),
    "Atrial flutter": ("AFL",),
    "Paced": ("P",),
    "Ventricular bigeminy and trigeminy": ("B", "T"),
    "Ventricular tachycardia and idioventricular rhythm": ("VT", "IVR"),
}
_NOISE_SAMPLES, _NOISE_SECONDS = 6, 300


def _records(database: str) -> list[str]:
    return record_list(f"{folder_of(database)}/RECORDS")


def _accuracy(finder: Finder) -> list[str]:
    holter = Score.of(finder, databases.mitdb(_records("mitdb")))
    tele = Score.of(finder, databases.tele(sorted((folder_of("tele") or ROOT).glob("*.csv"))))
    resting = Score.of(finder, databases.ludb(_records("ludb")))
    pairs = [f"{score.se:.2f} / {score.ppv:.2f}" for score in (holter, tele, resting)]
    return [*pairs, f"{holter.error():.1f} / {holter.error(0.95):.1f}"]


def _finders(is_slow: bool) -> str:
    rows, page = [["Ours", *_accuracy(find_beats)]], (ROOT / _PAGE).read_text(encoding="utf-8")
    for name, (package, finder) in PEERS.items():
        if find_spec(package) and (is_slow or name != SLOW):
            rows.append([f"{name} ({package} {version(package)})", *_accuracy(finder)])
        else:
            kept = (line for line in page.splitlines() if line.startswith(f"| {name} ("))
            rows += [line[2:-2].split(" | ") for line in kept]
    heading = ["Finder", "mitdb, Se / +P", "tele", "ludb", "Interval error, ms: median / 95%"]
    return table(heading, rows)


def _dropped() -> str:
    tenths, lost = Counter[str](), Counter[str]()
    for name in _records("mitdb"):
        record = Record(name)
        (lead,) = open_leads(record, "0")
        times = np.arange(0, lead.length, round(lead.fs / 10))
        bad = np.vstack([piece.unreadable for piece in find([lead], name)])
        labels = record.rhythm("atr").at(times)
        tenths.update(labels.tolist())
        lost.update(labels[inside(times, bad)].tolist())
    rows = []
    for rhythm, codes in _RHYTHMS.items():
        whole, part = (sum(counts[code] for code in codes) / 10 for counts in (tenths, lost))
        rows.append([rhythm, f"{whole:,.0f}", f"{part:.0f}", percent(100 * part / whole, 2)])
    return table(["Rhythm in mitdb", "Seconds", "Unreadable", "%"], rows)


def _noise_row(name: str, signals: list[Signal]) -> list[str]:
    found = [RRSeries.join(list(intervals([signal], name))) for signal in signals]
    seconds = sum(signal.length / signal.fs for signal in signals)
    kept = sum(series.seconds.sum() for series in found)
    af = sum(series.seconds[detect(series).af].sum() for series in found)
    return [name, f"{seconds / 60:.0f}", percent(100 * kept / seconds), f"{af:.0f}"]


def _noise() -> str:
    rows = []
    for name in _records("nstdb"):
        leads = [open_leads(Record(name), signal)[0] for signal in "01"]
        rows.append(_noise_row(f"nstdb `{name.rpartition('/')[2]}`", leads))
    seeds = range(_NOISE_SAMPLES)
    invented = (
        noises.unseen(kind, seed, _NOISE_SECONDS) for kind in noises.KINDS for seed in seeds
    )
    rows.append(_noise_row("; ".join(noises.KINDS), [Signal.of(x, noises.FS) for x in invented]))
    return table(["Noise", "Minutes", "% taken for intervals", "Seconds of AF by `net`"], rows)


def write(is_slow: bool = False) -> None:
    """Rewrite the tables, if the databases with signals are on the WFDB path."""
    if missing := [database for database in _DATABASES if folder_of(database) is None]:
        print(f"reproduce: no signals of {', '.join(missing)}; kept {_PAGE}", file=sys.stderr)
        return
    fill(_PAGE, {"noise": _noise(), "dropped": _dropped()})
    fill(_PAGE, {"finders": _finders(is_slow)})


if __name__ == "__main__":
    write("--slow" in sys.argv[1:])
