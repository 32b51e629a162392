"""The method `ecg`: when it runs, what it may not depend on, and what the waveform adds."""

import json
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

import afwfdb
from afwfdb.analysis.driver import run_detector
from afwfdb.core.decisions import UNKNOWN, Decisions
from afwfdb.core.rhythm import is_af
from afwfdb.core.series import RRSeries
from afwfdb.detectors import ecg as method
from afwfdb.detectors import make_detector, traits
from afwfdb.ecg import finder, places, shapes
from afwfdb.formats.native import ecgmodel
from afwfdb.formats.wfdb import convert, mit
from afwfdb.training.simulation import simulate
from afwfdb.training.waveform import SimulatedEcg
from eval.reproduce import ecg_strips
from tests.helpers import ROOT, cut, rhythm_of, rows

FS = 250
NET = ROOT / "afwfdb/data/net.json"
ECG = ROOT / "afwfdb/data/ecg.json"


def drawn(seconds, label):
    """A simulated ECG with these intervals, and with P waves unless its label is AFIB."""
    beats = np.rint((0.6 + np.append(0, np.cumsum(seconds))) * FS)
    series, length = RRSeries.from_beats(beats, FS), int(beats[-1] + 0.5 * FS)
    return SimulatedEcg(series, rhythm_of(f"0 {label}", FS, length), 0).read(0, length)


def irregular(count):
    return 0.42 + np.random.default_rng(3).gamma(4, 0.085, count)


@pytest.fixture(scope="module")
def holter():
    """Samples with AF that comes and goes, their beats, and their rhythm."""
    series, rhythm = simulate(seed=1)
    series = series[:1500]
    return SimulatedEcg(series, rhythm, 1).read(0, int(series.time[-1]) + 100), series, rhythm


@pytest.fixture
def record(sh):
    sh("afsim -r sim -t 8:0 --seed 1 --ecg")


def shaped(samples, series):
    return RRSeries.join(list(shapes.of_marks(series, afwfdb.Signal.of(samples, series.fs))))


def decided(pieces):
    return Decisions.join(list(run_detector(pieces, make_detector("ecg"))))


def test_the_waveform_settles_what_the_intervals_cannot():
    rr = irregular(200)
    assert afwfdb.detect(rr).af.all()
    assert afwfdb.detect_ecg(drawn(rr, "AFIB"), FS).af.all()
    assert not afwfdb.detect_ecg(drawn(rr, "N"), FS).af.any()


def test_it_judges_from_five_beats():
    rr = [0.62, 0.95, 0.5, 0.78]
    assert afwfdb.detect_ecg(drawn(rr, "AFIB"), FS).state.tolist() == [1] * 4
    assert afwfdb.detect_ecg(drawn(rr, "N"), FS).state.tolist() == [0] * 4
    assert afwfdb.detect_ecg(drawn([1.2] * 3, "N"), FS).state.tolist() == [UNKNOWN] * 3


def test_it_follows_onsets_and_ends(holter):
    samples, series, rhythm = holter
    found = afwfdb.detect_ecg(samples, series.fs)
    truth = is_af(rhythm.at(found.series.time))
    assert np.count_nonzero(np.diff(found.af)) == np.count_nonzero(np.diff(truth)) >= 2
    assert np.mean(found.af == truth) > 0.98


@pytest.mark.parametrize(("gain", "fs"), [(-1, 250), (1e-3, 100), (-4000, 2000), (1, 513)])
def test_unit_polarity_and_rate_do_not_count(gain, fs):
    for label in ("AFIB", "N"):
        samples = drawn(irregular(30), label)
        ours = afwfdb.detect_ecg(gain * resample_poly(samples, fs, FS) + 7 * gain, fs)
        assert ours.af.tolist() == [label == "AFIB"] * 30


@pytest.mark.parametrize("label", ["AFIB", "N"])
@pytest.mark.parametrize("fault", ["flat", "missing", "noise"])
def test_a_bad_lead_changes_nothing(label, fault):
    samples = drawn(irregular(30), label)
    noise = np.random.default_rng(0).normal(size=len(samples))
    bad = {"flat": 0 * noise, "missing": np.nan * noise, "noise": noise}[fault]
    for leads in [samples, bad], np.column_stack([bad, samples]):
        assert afwfdb.detect_ecg(leads, FS).state.tolist() == [label == "AFIB"] * 30


def test_p_waves_in_any_lead_count():
    """The first lead shows complexes alone, so that it has only the intervals to go by."""
    rr, time = irregular(60), np.arange(len(samples := drawn(irregular(60), "N"))) / FS
    since = time[:, None] - 0.6 - np.append(0, np.cumsum(rr))
    bare = np.exp(-((since / 0.015) ** 2)).sum(1)
    bare += np.random.default_rng(0).normal(0, 0.04, len(bare))
    assert afwfdb.detect_ecg(bare, FS).af.all()
    assert not afwfdb.detect_ecg([bare, samples], FS).af.any()


def test_pieces_never_show(holter, monkeypatch):
    samples, series, _ = holter
    whole, marked = afwfdb.detect_ecg(samples, series.fs), decided([shaped(samples, series)])
    monkeypatch.setattr(finder, "CHUNK_SECONDS", 97.0)
    monkeypatch.setattr(places, "_PART", 9001)
    monkeypatch.setattr(method, "_BATCH", 0)
    monkeypatch.setattr(traits, "_TILE", 77)
    assert np.array_equal(afwfdb.detect_ecg(samples, series.fs).score, whole.score)
    pieces = cut(shaped(samples, series), [5, 700, 701, 1000, 1234, 1400])
    assert np.array_equal(decided(pieces).score, marked.score)
    assert whole.series.shapes is None


def test_with_no_signal_it_is_its_net(holter):
    _, series, _ = holter
    theirs = afwfdb.detect(series, model=ecgmodel.shipped_ecg_model().net)
    for samples in (np.zeros(series.time[-1]), np.full(1000, np.nan)):
        assert np.array_equal(decided([shaped(samples, series)]).score, theirs.score)
    assert (decided([shaped(np.zeros(5000), series[:8])]).state == UNKNOWN).all()


def test_in_noise_the_beats_of_a_file_are_judged_by_their_intervals(holter):
    samples, series, rhythm = holter
    found = decided([shaped(np.random.default_rng(0).normal(size=len(samples)), series)])
    assert UNKNOWN not in found.state
    assert np.mean(found.af == is_af(rhythm.at(series.time))) > 0.95


@pytest.mark.parametrize(
    "samples", [[], np.zeros(9000), np.random.default_rng(0).normal(size=9000)]
)
def test_what_is_no_ecg_gets_no_verdict(samples):
    assert (afwfdb.detect_ecg(samples, FS).state == UNKNOWN).all()


def test_noise_is_unknown_and_noted():
    notes, strict = [], replace(ecgmodel.shipped_ecg_model(), noise_limit=-100)
    with afwfdb.listen(notes.append):
        found = afwfdb.detect_ecg(drawn(irregular(30), "AFIB"), FS, model=strict)
    assert (found.state == UNKNOWN).all() and np.isnan(found.score).all()
    assert len(notes) == 1 and "30 intervals marked (UNK, where the ECG is too poor" in notes[0]


def test_marks_may_lie_anywhere_on_the_complex_and_on_another_clock(record):
    (recording,) = afwfdb.read("sim", "atr")
    series, ours = recording.intervals, afwfdb.detect(recording, "ecg")
    for shift in (-45, 45):
        moved = RRSeries.from_beats(np.rint(series.beats()[0] * 1000 / series.fs) + shift, 1000)
        marks = convert.from_rhythm(rhythm_of("", 1000), moved)
        Path("sim.ms").write_bytes(mit.encode(marks))
        theirs = afwfdb.detect(afwfdb.read("sim", "ms")[0], "ecg")
        assert theirs.series.fs == 1000 and np.abs(theirs.score - ours.score).mean() < 0.01


def test_the_default_and_the_library(sh, record):
    (recording,) = afwfdb.read("sim", qrs=True)
    text, found = sh("afdetect -r sim --qrs --scores"), afwfdb.detect(recording)
    assert " method=ecg " in text and found.series.about["method"] == "ecg"
    assert [float(row[4]) for row in rows(text)] == pytest.approx(found.score, abs=1e-6)
    assert np.array_equal(afwfdb.detect_ecg(recording.signal.samples, FS).score, found.score)
    assert np.array_equal(recording.intervals.time, found.series.time)
    by_net = afwfdb.detect(recording.intervals).score
    assert not np.array_equal(by_net, found.score)
    assert np.array_equal(afwfdb.detect(recording, model=afwfdb.read_model(NET)).score, by_net)
    assert np.array_equal(afwfdb.detect(recording).score, found.score)
    assert "ecg" not in afwfdb.METHODS


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("afdetect -r sim", "net"),
        ("afdetect -r sim --qrs --threshold 0.6", "ecg"),
        ("afdetect -r sim --qrs --delay 32", "net"),
        (f"afdetect -r sim --qrs --model {NET}", "net"),
        (f"afdetect -r sim -a atr --signal 0 --model {ECG}", "ecg"),
        ("rr2dat -r sim --qrs | afdetect", "net"),
    ],
)
def test_which_method_runs(sh, record, line, name):
    assert f" method={name} " in sh(f"{line} --scores")


def test_a_folder_may_mix_signals_and_intervals(sh):
    Path("mixed").mkdir()
    np.savetxt("mixed/a.txt", 1000 * irregular(50), "%d")
    samples = drawn(irregular(30), "N")
    table = np.column_stack([np.arange(len(samples)) / FS, samples])
    np.savetxt("mixed/b.csv", table, "%.3f", ",", header="time (s),ECG (mV)", comments="")
    reports = sh.json("afreport --json mixed")["records"]
    assert [report["origin"]["method"] for report in reports] == ["net", "ecg"]
    sh.refuses("afdetect -m ecg mixed/a.txt", 2, "no ECG", "net")


def test_the_stream_shows_where_an_unread_end_stops(sh):
    np.save("half.npy", np.append(drawn([1.0] * 9, "N")[: 10 * FS], np.zeros(20 * FS)))
    lines = rows(sh(f"afdetect --qrs -F {FS} half.npy"))
    assert [line[-1] for line in lines] == ["(N", "(UNK", "(UNK"] and lines[-1][1] == str(30 * FS)


def test_refusals(holter):
    samples, series, _ = holter
    with pytest.raises(afwfdb.AfwfdbError, match=r"no ECG.*net"):
        afwfdb.detect(series, "ecg")
    for options, words in [
        ({"delay": 100_000}, "net takes a delay"),
        ({"model": afwfdb.read_model(NET)}, "for net, not for ecg"),
        ({"threshold": 2}, "probability"),
    ]:
        with pytest.raises(afwfdb.AfwfdbError, match=words):
            afwfdb.detect_ecg(samples, series.fs, **options)
    with pytest.raises(afwfdb.AfwfdbError, match="for ecg, not for net"):
        afwfdb.detect(series, "net", model=afwfdb.read_model(ECG))


@pytest.mark.parametrize(
    "change", [{"members": []}, {"net": {}}, {"offset": "x"}, {"weights": [1]}]
)
def test_a_damaged_model_is_refused(change):
    Path("bad.json").write_text(json.dumps(json.loads(ECG.read_text()) | change))
    with pytest.raises(afwfdb.AfwfdbError, match=r"bad\.json"):
        afwfdb.read_model("bad.json")


def test_adapting_to_ones_own_records(sh):
    pytest.importorskip("torch")
    sh("for n in 1 2; do afsim -r p$n -t 8:0 --seed 1 --ecg; echo p$n; done > RECORDS")
    table = sh("aftrain -m ecg --adapt --steps 4 -R RECORDS -a atr -o mine.json")
    assert "Shipped Se" in table and rows(table)[1][0] == "p1"
    ours, theirs = afwfdb.read_model("mine.json"), ecgmodel.shipped_ecg_model()
    assert not np.array_equal(*(model.members[-1].shape[0].bias for model in (ours, theirs)))


def test_accuracy_on_strips(ecg):
    folder = ecg("cinc2017", "ludb")
    strips = list(islice(ecg_strips.hand_held(folder / "cinc2017"), 300))
    found = ecg_strips.judged(strips)
    wrong = {name: sum(v.is_af != (v.label == "A") for v in found[name]) for name in found}
    assert wrong["ecg"] <= min(wrong["net"], 12), wrong
    assert sum(not v.is_judged for v in found["ecg"] if v.label != "~") <= 10
    resting = ecg_strips.judged(
        ecg_strips.resting(ecg_strips.resting_labels(folder / "ludb"), "ii")
    )["ecg"]
    assert all(v.is_judged for v in resting)
    wrong = sum(v.is_af != (v.label == "A") for v in resting if v.label != "AFL")
    assert wrong <= 3  # seeds give 2 or 3


def test_accuracy_on_holters(ecg):
    errors = Counter()
    for number in ("200", "202", "219", "222", "232"):
        path = str(ecg("mitdb") / "mitdb" / number)
        (recording,) = afwfdb.read(path, qrs=True)
        for name in ("ecg", "net"):
            found = afwfdb.detect(recording, name)
            counts = afwfdb.score(afwfdb.read_rhythm(path, "atr"), found).counts
            errors[name] += counts["fn"] + counts["fp"]
    assert errors["ecg"] < errors["net"], errors
