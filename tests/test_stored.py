"""Files written by earlier releases still open whole. Never rewrite those in tests/stored."""

import importlib.util
import json
import shutil
from pathlib import Path

import pytest

import afwfdb
from tests.helpers import ROOT, rows

STORED = ROOT / "tests/stored"


@pytest.fixture(autouse=True)
def stored(workplace):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


def test_rr_stream_1(sh):
    assert rows(sh("rr2dat rr-1.txt")) == rows((STORED / "rr-1.txt").read_text())
    assert "record=old fs=250" in sh("rr2dat rr-1.txt")


def test_scored_stream_and_annotations_1(sh):
    (from_scores,) = sh.json("afreport --json scored-1.txt")["records"]
    (from_file,) = sh.json("afreport --json -r old -a af1")["records"]
    for episode in (*from_scores["episodes"], *from_file["episodes"]):
        for key in ("mean_score", "certainty", "doubts"):  # an annotation file has no scores
            del episode[key]
    assert from_scores["episodes"] == from_file["episodes"] != []


def test_templates_1(sh):
    classes = json.loads((STORED / "templates-1.json").read_text())["classes"]
    sizes = [int(row[1]) for row in rows(sh("afmktmpl --list -T templates-1.json"))[1:]]
    assert sizes == [sum(entry["rr"]["counts"]) for entry in classes] and sum(sizes) == 100


def test_model_1(sh):
    """A model of two layers, whose output pins the meaning of every feature."""
    scored = sh("afdetect --model model-1.json --scores rr-1.txt")
    ours, theirs = (
        [float(row[4]) for row in rows(text)]
        for text in (scored, (STORED / "scored-1.txt").read_text())
    )
    assert ours == pytest.approx(theirs, abs=0.01)


def test_model_1_keeps_its_attributes():
    model, stated = afwfdb.read_model("model-1.json"), json.loads(Path("model-1.json").read_text())
    names = ("threshold", "smoothing", "support", "margin", "training")
    values = [getattr(model, name) for name in names]
    assert values == [stated[name] for name in names]
    assert type(model)(model.layers, *values).rule == model.rule


def test_model_2(sh):
    """The same layers, with the rule for whole episodes."""
    scored = sh("afdetect --model model-2.json --scores rr-1.txt")
    assert rows(scored) == rows((STORED / "scored-model-2.txt").read_text())


def test_scores_1(sh):
    before = json.loads((STORED / "scores-1.json").read_text())["tests"][0]["gross"]
    assert before.items() <= sh.gross("afscore --sum scores-1.json").items()


@pytest.mark.parametrize("version", [1, 2])
def test_ecg_model(sh, version):
    """Small random layers, whose output pins the meaning of every input."""
    scored = sh(f"afdetect -r strip -a atr --model ecg-model-{version}.json --scores")
    ours, theirs = (
        [float(row[4]) for row in rows(text)]
        for text in (scored, (STORED / f"scored-ecg-model-{version}.txt").read_text())
    )
    assert ours == pytest.approx(theirs, abs=0.01)


def test_every_released_module_is_found():
    names = Path("modules-a9b71ae.txt").read_text().split()
    assert len(names) > 150
    assert [name for name in names if not importlib.util.find_spec(name)] == []
