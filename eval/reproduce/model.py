"""The tables of docs/model.md."""

from itertools import pairwise
from typing import Any

import numpy as np

from afwfdb import RRSeries, detect, read_record
from afwfdb.core.arrays import rescale
from afwfdb.core.rhythm import is_af
from afwfdb.formats.native.rrstream import format_series
from afwfdb.inputs.path import record_list
from afwfdb.training.net.faults import with_errors
from eval.lab import BEATS, Lab, each, pair, percent, table
from eval.reproduce import episodes
from eval.reproduce.comparison import DATABASES, Comparison, with_interval

_LENGTHS = (0, 10, 30, 60)  # seconds
_RIVALS = ("petrenas", "ks", "laplace")  # the best of the others on some database
_MANY = 200  # false beats that earn a rhythm its row


def _records(db: str) -> list[RRSeries]:
    return [read_record(name, BEATS[db], rhythm="atr") for name in record_list(f"{db}/RECORDS")]


def _altered(lab: Lab, db: str, annotator: str, records: list[RRSeries]) -> Any:
    """The default detector on other beats, scored on the database's own."""
    (lab.folder / "altered").write_bytes(b"".join(p for s in records for p in format_series([s])))
    lab.run(f"afdetect altered -o {annotator}")
    return lab.score(db, annotator)[0]["gross"]


def _rebuilt(series: RRSeries, samples: Any, fs: float) -> RRSeries:
    made = RRSeries.from_beats(np.unique(samples), fs)
    return RRSeries(made.time, made.rr, made.beat, made.rhythm, fs, about={"record": series.record})


def _with_detector_errors(lab: Lab, db: str) -> Any:
    """Gross figures with 2% of the beats missed, and a false beat in 2% of the intervals."""
    rng, records = np.random.default_rng(0), []
    for series in _records(db):
        rr, _ = with_errors(rng, series.seconds, np.zeros(len(series), np.int8), 0.02, 0.02)
        records.append(
            _rebuilt(series, series.onset[0] + np.rint(np.cumsum(rr) * series.fs), series.fs)
        )
    return _altered(lab, db, "noisy", records)


def _strips(records: list[RRSeries]) -> dict[str, float]:
    """Every tenth 30-second strip, each on its own; by beat."""
    truth, called = [], []
    for series in records:
        starts = np.arange(0, series.time[-1], 300 * series.fs)
        for first, stop in zip(
            series.onset.searchsorted(starts),
            series.time.searchsorted(starts + 30 * series.fs),
            strict=True,
        ):
            truth.append(is_af(series.rhythm[first:stop]))
            called.append(detect(series[first:stop]).af)
    af, hit = np.concatenate(truth), np.concatenate(called)
    f1 = 200 * np.sum(af & hit) / (af.sum() + hit.sum())
    return {"se": 100 * hit[af].mean(), "sp": 100 - 100 * hit[~af].mean(), "f1": f1}


def _conditions(lab: Lab, results: Comparison) -> str:
    found: dict[str, list[Any]] = {}
    for db in DATABASES[:2]:
        records = _records(db)
        figures = {"As recorded": results["beat", db, "net"]["gross"]}
        figures["2% of beats missed, 2% false"] = _with_detector_errors(lab, db)
        for fs in (128, 1000):
            moved = [_rebuilt(s, rescale(s.beats()[0], s.fs, fs), fs) for s in records]
            figures[f"Beat times rounded to {fs} Hz"] = _altered(lab, db, f"at{fs}", moved)
        figures["30-second strips, one in ten"] = _strips(records)
        for name, gross in figures.items():
            found.setdefault(name, []).append(gross)
    rows = [
        [name, *(c for g in both for c in (pair(g), percent(g["f1"])))]
        for name, both in found.items()
    ]
    return table(["Input", "afdb Se / Sp", "F1", "mitdb Se / Sp", "F1"], rows)


def _differences(results: Comparison) -> str:
    columns = (("afdb", "f1", 1), ("mitdb", "f1", 1), ("nsrdb", "sp", 2))
    rows = [
        ["**net**", *(with_interval(results["beat", db, "net"], key, d) for db, key, d in columns)]
    ]
    for method in _RIVALS:
        rows.append([method])
        for db, key, d in columns:
            found = results["beat", db, method]
            low, high = found["difference_interval"][key]
            rows[-1].append(f"{found['difference'][key]:+.{d}f} ({low:+.{d}f} to {high:+.{d}f})")
    return table(["Method", "afdb F1", "mitdb F1", "nsrdb Sp"], rows)


def _by_length(lab: Lab) -> str:
    names = [f"{low}–{high} s" for low, high in pairwise(_LENGTHS)] + [f"≥ {_LENGTHS[-1]} s"]
    rows: list[list[object]] = [[name] for name in names]
    for db in DATABASES[:2]:

        def at_least(seconds: int, db: str = db) -> list[int]:
            net, other = (
                s["gross"] for s in lab.score(db, "net petrenas", f"--by episode -i {seconds}")
            )
            return [net["tp"] + net["fn"], net["tp"], other["tp"]]

        counts = -np.diff([*each(at_least, _LENGTHS), [0, 0, 0]], axis=0)
        for row, found in zip(rows, counts.tolist(), strict=True):
            row += found
    return table(
        ["Length", "afdb episodes", "net", "petrenas", "mitdb episodes", "net", "petrenas"], rows
    )


def _failures(results: Comparison) -> str:
    rows = []
    for db in DATABASES:
        for name, counts in results["beat", db, "net"]["gross"]["rhythms"].items():
            if (false := counts["fp"]) >= _MANY:
                share = percent(100 * false / (false + counts["tn"]))
                rows.append([f"{db}, {name.replace('none', 'N')}", false, share])
    return table(["Reference rhythm", "Beats called AF", "% of its beats"], rows)


def blocks(lab: Lab, results: Comparison) -> dict[str, str]:
    """Each table, by its place in the page."""
    return {
        "episodes": episodes.block(_records("afdb")),
        "differences": _differences(results),
        "conditions": _conditions(lab, results),
        "lengths": _by_length(lab),
        "failures": _failures(results),
    }
