"""aftrain, and the check for shared recordings."""

import importlib.util
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from afwfdb import RRSeries, read_model, read_record
from afwfdb.analysis.review import Review
from afwfdb.core.errors import UsageError
from afwfdb.formats.native.model import dumps, shipped_model
from afwfdb.formats.native.rrstream import format_series
from afwfdb.formats.peekable import Opened
from afwfdb.inputs.episodes import EpisodeTable
from afwfdb.inputs.path import record_list
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source
from afwfdb.networks.layers import UNIT
from afwfdb.training.job import trainer
from afwfdb.training.net import corpus
from afwfdb.training.net.teachers import Mistakes
from afwfdb.training.overlap import overlaps
from afwfdb.training.reviewed import labelled
from afwfdb.training.simulation import simulate
from tests.helpers import ROOT, rows

needs_torch = pytest.mark.skipif(not importlib.util.find_spec("torch"), reason="it is optional")


def patient(seed, name, **options):
    return replace(simulate(seed, **options)[0], about={"record": name})


def write(*records):
    Path("mine.rr").write_bytes(b"".join(part for s in records for part in format_series([s])))


@pytest.mark.parametrize(("burden", "ectopy"), [(1, 0), (0, 0.1)])
def test_a_planted_excerpt_is_found(burden, ectopy):
    """Five minutes inside another record, played 1% slow, on another clock, with beats missed."""
    tests = [patient(seed, f"t{seed}", burden=burden, ectopy=ectopy) for seed in range(4)]
    clean = [patient(seed, f"c{seed}", burden=burden, ectopy=ectopy) for seed in range(4, 8)]
    rr = clean[0].seconds.copy()
    rr[2000:2400] = 1.01 * tests[2].seconds[700:1100]
    beats = np.delete(np.rint(np.cumsum(rr) * 128), [2020, 2290])
    planted = replace(RRSeries.from_beats(beats, 128), about={"record": "planted"})
    (found,) = overlaps([*clean, planted], tests)
    assert (found.record, found.other) == ("planted", "t2")
    assert tests[2].time[700] <= found.other_time * 250 <= tests[2].time[1100]


def test_two_bigeminies_are_not_one_recording():
    rng = np.random.default_rng(0)
    one, other = (RRSeries.from_seconds(rng.normal([0.5, 1.1] * 2000, 0.01)) for _ in "ab")
    assert not list(overlaps([one], [other])) and list(overlaps([one], [one]))


def test_the_excerpts_of_afdb_are_those_left_out(physionet):
    svdb, afdb = (
        [read_record(name, annotator) for name in record_list(f"{db}/RECORDS")]
        for db, annotator in (("svdb", "atr"), ("afdb", "qrs"))
    )
    assert {found.record for found in overlaps(svdb, afdb)} == corpus.EXCERPTS


def test_without_pytorch(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(UsageError, match="train extra"):
        trainer("net")


def test_refusals_come_before_the_training(sh):
    write(patient(0, "a"))
    Path("notes.txt").write_text("mine")
    sh.refuses("aftrain -o mine.rr mine.rr", 1, "the input")
    sh.refuses("aftrain -o notes.txt mine.rr", 3, "no model file")
    sh.refuses("aftrain -o notes.txt/m.json mine.rr", 3, "cannot write")


@needs_torch
def test_adapting_holds_whole_patients_out(sh):
    names = ["p1_a", "p2_a", "p1_b", "p3_a"]
    write(*(patient(seed % 3, name) for seed, name in enumerate(names)))  # p3_a repeats p1_a
    table = rows(sh("aftrain --adapt --steps 5 --patient 'p[0-9]' -o m.json < mine.rr"))
    assert [row[0] for row in table] == ["Patient", "p1", "All"]
    scores = dict(zip(table[0], table[1], strict=True))
    assert float(scores["F1"]) > 97 and float(scores["ShippedF1"]) > 97
    assert read_model("m.json").training["records"] == "p2_a p3_a"
    assert "p1_a at" in sh.err and "follows p3_a" in sh.err


@needs_torch
def test_a_worse_model_gets_a_warning(sh):
    write(patient(0, "a"), patient(1, "b"))
    sh("aftrain --steps 2 -o m.json mine.rr")
    assert "worse than the shipped one" in sh.err


@needs_torch
def test_training_from_nothing_as_a_module(sh):
    sh("afsim -r mine -t 2:0:0; afsim -r new --seed 5; rr2dat -r mine -a atr > mine.rr")
    sh(f"PYTHONPATH={ROOT} {sys.executable} -m eval.train -o mine.json --steps 250 mine.rr")
    assert "NumPy against PyTorch" in sh.err
    assert sh.gross("afdetect --model mine.json -r new | afscore -r new -a atr -")["f1"] > 85


def teacher(path, records, logit=None):
    """The shipped model, as if trained on `records`; with `logit`, one that always says that."""
    model = replace(shipped_model(), training={"records": records, "seed": len(records)})
    if logit is not None:
        last = model.layers[-1]
        last = replace(last, weight=0 * last.weight, bias=0 * last.bias + logit * UNIT)
        model = replace(model, layers=(*model.layers[:-1], last))
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(dumps(model))
    return model


def test_mistakes_are_those_of_the_teachers_that_never_saw_the_tape():
    (tape,) = corpus.own_tapes([patient(0, "a", ectopy=0.2)])
    always, never = teacher("t/1.json", "b", 3), teacher("t/2.json", "a", -9)
    found = Mistakes.of([always, never], tape)
    assert np.array_equal(found.false_af, np.flatnonzero(tape.label == 0))
    assert not len(found.missed_af)
    assert not len(Mistakes.of([never], tape).false_af)


@needs_torch
def test_no_teacher_has_seen_a_held_out_patient(sh):
    write(patient(0, "a"), patient(1, "b"))
    teacher("t/1.json", "a", logit=6)
    sh.refuses("aftrain --teachers t -o m.json mine.rr", 2, "trained on a held-out record")
    teacher("t/2.json", "b c")
    table = rows(sh("aftrain --teachers t --steps 4 -o m.json mine.rr"))
    assert "left out 1 teacher" in sh.err and float(table[1][table[0].index("F1")]) > 97
    training = read_model("m.json").training
    assert training["records"] == "b c" and training["teachers"] == [{"steps": None, "seed": 3}]
    sh.refuses("aftrain --teachers t --adapt -o m.json mine.rr", 1, "--teachers")
    sh.refuses("aftrain --teachers nowhere -o m.json mine.rr", 2, "nowhere")


@needs_torch
def test_the_teachers_loss_is_least_at_their_logit():
    import torch

    from afwfdb.training.net.distilling import _teacher_loss

    logit = torch.tensor([-4.0, 1.0, 3.0, 5.0], requires_grad=True)
    taught, present = torch.tensor([-4.0, 2.0, 2.0, 0.0]), torch.tensor([True, True, True, False])
    _teacher_loss(logit, taught, present).backward()
    assert logit.grad.numpy().round(6).clip(-1e-6, 1e-6) * 1e6 == pytest.approx([0, -1, 1, 0])


def test_a_review_gives_the_labels_that_the_detector_lacks():
    series = patient(0, "a")
    bare = Recording("a", [replace(series, rhythm=np.full(len(series), "?"))])
    table = EpisodeTable.of(Opened([b"start,end,label\n0,60,AF\n60,120,UNK\n"], "t.csv"))
    rhythm, seconds = labelled(bare, Review(table), Source()).rhythm, series.time / series.fs
    assert set(rhythm[seconds < 60]) == {"AFIB"} and set(rhythm[abs(seconds - 90) < 29]) == {"UNK"}
    trusted = (seconds > 120) & (rhythm != "UNK")
    assert trusted.mean() > 0.7
    assert np.mean((rhythm == "AFIB")[trusted] == (series.rhythm == "AFIB")[trusted]) > 0.99


@needs_torch
@pytest.mark.parametrize("named", ["-r sim", "-r sim -m ecg", "sim.txt"])
def test_adapting_to_a_review(sh, named):
    sh("afsim -r sim -t 40:0 --burden 50 --ecg; rr2dat -r sim | awk 'NR > 1 {print $1}' > sim.txt")
    Path("seen.csv").write_text("start,end,label,record\n10,70,N,sim\n")
    sh(f"aftrain --adapt --steps 3 --review seen.csv --hold-out none {named} -o m.json")
    assert sh("afreport sim --model m.json").startswith("AF found")
