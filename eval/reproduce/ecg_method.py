"""The tables of docs/ecg.md: ``python -m eval.reproduce.ecg_method FOLDER``."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from afwfdb.formats.files import write_atomic
from eval.beats.databases import folder_of
from eval.beats.treatments import TREATMENTS
from eval.lab import Lab, each, fill, percent, table
from eval.reproduce import ecg_onsets, ecg_strips
from eval.reproduce.ecg_strips import METHODS, Strip, Verdict

_PAGE = "docs/ecg.md"
_DATABASES = ("cinc2017", "ludb", "mitdb", "ptbxl2")
_LEADS = ("I", "II")
_EVERY = 4  # of the strips without AF, one in so many is filtered
_MANY = 50  # beats called AF that earn a rhythm its row
_SECONDS = (5, 10)
_BEATS = {  # of mitdb
    "found": ("both leads", "--qrs"),
    "first": ("first lead", "--signal 0"),
    "reference": ("both leads and the reference beats", "-a atr"),
}
_FLUTTER_WAVES = "VFL"  # the rhythm in which mitdb marks waves, not beats
Verdicts = Mapping[str, Sequence[Verdict]]
Counts = Mapping[str, int]


def _figures(counts: Counts) -> str:
    tp, fn, fp, tn = (counts[key] for key in ("tp", "fn", "fp", "tn"))
    shares = tp / (tp + fn), tn / (tn + fp), 2 * tp / (2 * tp + fn + fp)
    return " / ".join(percent(100 * share) for share in shares)


def _share(counts: Counts, *keys: str) -> str:
    whole = sum(counts[key] for key in ("tp", "fn", "fp", "tn"))
    return percent(100 * sum(counts[key] for key in keys) / whole)


def _scored(lab: Lab, records: str, name: str, detecting: str, scoring: str) -> list[Any]:
    """The gross score of each method, by the commands."""
    each(lambda m: lab.run(f"afdetect -R {records} {detecting} -m {m} -o {name}{m}"), METHODS)
    tests = " ".join(name + method for method in METHODS)
    found = lab.json(f"afscore -R {records} {scoring} {tests} --bootstrap 0")
    return [test["gross"] for test in found["tests"]]


def _without_waves(gross: Any) -> Counts:
    waves = gross["rhythms"][_FLUTTER_WAVES]
    return {key: gross[key] - waves[key] for key in waves}


def _of_resting(lab: Lab, name: str, records: Path, labels: Mapping[str, str]) -> list[str]:
    text = "".join(f"{Path(record).name},{label}\n" for record, label in labels.items())
    write_atomic(str(lab.folder / f"{name}.csv"), text.encode())
    scores = _scored(lab, str(records), name, "--qrs", f"--labels {name}.csv --flutter ignore")
    return [f"{name}, 12 leads", *map(_figures, scores)]


def _by_commands(lab: Lab, folders: Mapping[str, Path]) -> dict[str, str]:
    reference = f"--labels {folders['cinc2017']}/REFERENCE-v3.csv"
    hand = _scored(lab, f"{folders['cinc2017']}/RECORDS-test", "hand", "--qrs", reference)
    ptbxl2, ludb = folders["ptbxl2"], folders["ludb"]
    rows = [
        ["cinc2017, hand-held", *map(_figures, hand)],
        _of_resting(lab, "ptbxl2", ptbxl2 / "RECORDS-test", ecg_strips.hospital_labels(ptbxl2)),
        _of_resting(lab, "ludb", ludb / "RECORDS", ecg_strips.resting_labels(ludb)),
    ]
    holter = {}
    for name, (words, options) in _BEATS.items():
        holter[name] = _scored(lab, f"{folders['mitdb']}/RECORDS", name, options, "-a atr")
        figures = (_figures(_without_waves(gross)) for gross in holter[name])
        rows.append([f"mitdb by beat, {words}", *figures])
    return {
        "headline": table(["Se / Sp / F1", "`net`", "`ecg`"], rows),
        "rhythms": _rhythms(holter["found"]),
        "onsets": ecg_onsets.block(lab, f"{folders['mitdb']}/RECORDS", "found", "first"),
    }


def _rhythms(scores: Sequence[Any]) -> str:
    rows = []
    for label in scores[0]["rhythms"]:
        both = [gross["rhythms"][label] for gross in scores]
        count = sum(both[0][key] for key in ("tp", "fn", "fp", "tn"))
        if any(counts["tp"] + counts["fp"] >= _MANY for counts in both):
            rows.append([label, f"{count:,}", *(_share(counts, "tp", "fp") for counts in both)])
    return table(["Rhythm in mitdb", "Beats", "% AF, `net`", "`ecg`"], rows)


def _cells(verdicts: Sequence[Verdict]) -> list[object]:
    """F1, wrong and not judged, without flutter. An AF strip that is not judged is a miss."""
    kept = [verdict for verdict in verdicts if verdict.label != "AFL"]
    hits = sum(verdict.is_af and verdict.label == "A" for verdict in kept)
    errors = [verdict for verdict in kept if verdict.is_af != (verdict.label == "A")]
    wrong, unjudged = sum(v.is_judged for v in errors), sum(not v.is_judged for v in kept)
    return [percent(200 * hits / (2 * hits + len(errors))), wrong, unjudged]


def _compared(first: str, groups: Mapping[str, Verdicts]) -> str:
    rows = [[name, *_cells(found["net"]), *_cells(found["ecg"])] for name, found in groups.items()]
    heading = [word for method in METHODS for word in (f"`{method}`: F1", "wrong", "not judged")]
    return table([first, *heading], rows)


def filtered(strips: Sequence[Strip]) -> str:
    """How much AF is found in some strips after each treatment, and how much of it is false."""
    is_af, plain = np.array([strip.label == "A" for strip in strips]), ecg_strips.judged(strips)
    before, rows = is_af & [verdict.is_af for verdict in plain["ecg"]], []
    treated = (
        (name, ecg_strips.judged([strip.changed(treatment) for strip in strips]))
        for name, treatment in TREATMENTS.items()
    )
    for name, found in [("As recorded", plain), *treated]:
        called = {method: np.array([v.is_af for v in found[method]]) for method in METHODS}
        counts = (f"{np.sum(af & is_af)} / {np.sum(af & ~is_af)}" for af in called.values())
        rows.append([name, *counts, percent(100 * called["ecg"][before].mean())])
    heading = f"{is_af.sum()} strips with AF, {np.sum(~is_af)} without"
    return table([heading, "`net`: true / false", "`ecg`", "% still found"], rows)


def _by_library(folders: Mapping[str, Path]) -> dict[str, str]:
    labels = ecg_strips.hospital_labels(folders["ptbxl2"])
    by_lead = {
        f"ptbxl2, lead {lead}": ecg_strips.judged(ecg_strips.resting(labels, lead))
        for lead in _LEADS
    }
    strips = list(ecg_strips.hand_held(folders["cinc2017"]))
    by_length = {
        f"cinc2017, first {n} s": ecg_strips.judged([s.first(n) for s in strips]) for n in _SECONDS
    }
    some = [strip for n, strip in enumerate(strips) if strip.label == "A" or n % _EVERY == 0]
    return {
        "less": _compared("With less", by_lead | by_length),
        "filters": filtered(some),
    }


def write(lab: Lab) -> None:
    """Rewrite the tables, if the databases with signals are on the WFDB path."""
    folders = {name: folder for name in _DATABASES if (folder := folder_of(name))}
    if missing := [name for name in _DATABASES if name not in folders]:
        print(f"reproduce: no signals of {', '.join(missing)}; kept {_PAGE}", file=sys.stderr)
        return
    fill(_PAGE, _by_commands(lab, folders))
    fill(_PAGE, _by_library(folders))


if __name__ == "__main__":
    write(Lab(sys.argv[1]))
