"""Beats found in the signals against the reference beats, for docs/input.md."""

from collections import Counter
from typing import Any

from wfdb.processing import compare_annotations

from afwfdb import read_record, read_text
from afwfdb.scoring.tally import defined, ratios
from eval.lab import Lab, each, pair, table

RECORDS = ("100", "201", "202", "203", "210", "219", "221", "222")
_MATCH_SECONDS = 0.15  # as in bxb


def block(lab: Lab) -> str:
    """The table, for the records that have signals."""

    def measure(name: str) -> list[Counter[str]]:
        record = f"mitdb/{name}"
        lab.run(f"rr2dat -r {record} --qrs | tee {name}.rr | afdetect -o raw")
        reference, found = read_record(record, "atr"), read_text(lab.folder / f"{name}.rr")
        window = int(_MATCH_SECONDS * reference.fs)
        beats = compare_annotations(reference.beats()[0], found.beats()[0], window)
        scored = [s["gross"] for s in lab.json(f"afscore -r {record} -a atr net raw")["tests"]]
        counts: list[Any] = [{"tp": beats.tp, "fn": beats.fn, "fp": beats.fp}, *scored]
        return [Counter({key: c.get(key, 0) for key in ("tp", "fn", "fp", "tn")}) for c in counts]

    measured = dict(zip(RECORDS, each(measure, RECORDS), strict=True))
    measured["**All**"] = [
        sum(column, Counter()) for column in zip(*measured.values(), strict=True)
    ]
    rows = []
    for name, counts in measured.items():
        beats, audited, raw = (defined(ratios(defaulted)) for defaulted in map(_full, counts))
        rows.append([name, pair(beats, "se", "ppv"), pair(audited), pair(raw)])
    return table(
        ["mitdb", "Beats, Se / +P", "AF from reference beats, Se / Sp", "From found beats"], rows
    )


def _full(counts: Counter[str]) -> dict[str, int]:
    return {key: counts[key] for key in ("tp", "fn", "fp", "tn")}
