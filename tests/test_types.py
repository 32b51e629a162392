"""The types of found beats, and what only looks like AF: ventricular runs, flutter and pauses."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

import afwfdb
from afwfdb.detectors.decoding import in_runs
from afwfdb.ecg import finder
from afwfdb.formats.native.model import shipped_model
from afwfdb.scoring.beats import Confusion, Pairs
from eval.reproduce import beat_types
from tests.helpers import ROOT, rows
from tests.test_finder import ecg_of, series_of

FS = 250
# Beats of sinus rhythm, with an early atrial one, an early ventricular one, and a couplet.
PATTERN = "N" * 15 + "S" + "N" * 12 + "V" + "N" * 12 + "VV" + "N" * 14
_BEFORE = {"NS": 0.52, "SN": 1.0, "NV": 0.5, "VV": 0.45, "VN": 1.2}


def typed_ecg(types):
    seconds = [_BEFORE.get(types[n - 1 : n + 1], 0.85) for n in range(len(types))]
    beats, is_wide = np.cumsum(seconds), np.array(list(types)) == "V"
    samples = ecg_of(beats[~is_wide], FS, beats[-1] + 0.7)
    since = np.arange(len(samples))[:, None] / FS - beats[is_wide]
    return samples + (0.6 * bump(since - 0.25, 0.07) - 1.6 * bump(since, 0.032)).sum(1)


def bump(seconds, width):
    return np.exp(-((seconds / width) ** 2) / 2)


def write(name, *leads):
    names = ["II", "V1"][: len(leads)]
    wfdb.wrsamp(name, FS, ["mV"] * len(leads), names, np.transpose(leads), fmt=["16"] * len(leads))


def test_types_reach_the_stream_the_annotations_and_the_report(sh):
    write("r", typed_ecg(PATTERN))
    assert "".join(row[1] for row in rows(sh("rr2dat -r r --qrs"))) == PATTERN[1:]
    sh("afdetect -r r --qrs --beats -o ours")
    assert "".join(wfdb.rdann("r", "ours").symbol).replace("+", "") == PATTERN
    (report,) = sh.json("afreport -r r --qrs --json")["records"]
    keys = ("ventricular_beat", "ventricular_couplet", "supraventricular_beat")
    assert [report[f"{key}_count"] for key in keys] == [3, 1, 1]


@pytest.mark.parametrize("other", ["none", "flat", "noise"])
def test_unit_polarity_and_a_useless_lead_change_no_type(other):
    samples = -700 * typed_ecg(PATTERN)
    noise = np.random.default_rng(0).normal(size=len(samples))
    more = {"none": [], "flat": [0 * noise], "noise": [noise]}[other]
    for leads in [samples, *more], [*more, samples]:
        assert "".join(series_of(*leads)[0].beats()[1]) == PATTERN


def test_pieces_never_show_in_the_types(monkeypatch):
    samples = typed_ecg(PATTERN * 14)
    samples += np.random.default_rng(0).normal(0, 0.2, len(samples))
    whole = series_of(samples)[0]
    monkeypatch.setattr(finder, "CHUNK_SECONDS", 61)
    assert series_of(samples)[0].beat.tolist() == whole.beat.tolist()


def test_ec57_pairs_and_counts():
    times, found = np.arange(6.0), np.array([0.1, 1.2, 2, 3, 4, 5])
    pairs, confusion = (
        Pairs.of(times, np.array(list("VVFNAL")), found, np.full(6, "V")),
        Confusion(),
    )
    confusion.add(pairs.reference, pairs.test)
    assert confusion.sensitivity("V") == 50  # the second is 200 ms off
    assert confusion.predictivity("V") == 20  # a fusion beat counts for neither side


def test_accuracy_on_a_subset(ecg):
    names = [str(ecg("mitdb") / "mitdb" / name) for name in ("106", "119", "209", "220", "233")]
    every, outside_af, _ = beat_types.compared(names)
    assert min(every.sensitivity("V"), every.predictivity("V")) > 95
    assert min(outside_af.sensitivity("S"), outside_af.predictivity("S")) > 70


@given(st.text("NVVV", max_size=30))
def test_runs_agree_with_a_loop(types):
    expected = np.zeros(len(types), bool)
    for start in range(len(types) - 4):
        part = types[start : start + 5]
        expected[start : start + 5] |= part[0] == part[-1] == "V" and part.count("V") >= 4
    assert in_runs(np.array([[sign == "V" for sign in types]]), 5)[0].tolist() == expected.tolist()


@pytest.mark.parametrize("delay", [None, 32])
def test_a_long_ventricular_run_is_never_af(delay):
    series = afwfdb.RRSeries.from_seconds(0.4 + np.random.default_rng(3).gamma(4, 0.08, 300))
    types = np.array(list("N" * 100 + "V" * 12 + "N" * 100 + "V" * 4 + "N" * 84))
    found = afwfdb.detect(replace(series, beat=types), delay=delay)
    assert np.flatnonzero(~found.af).tolist() == list(range(100, 112))
    untyped = replace(shipped_model(), ventricular_run=0)
    assert afwfdb.detect(replace(series, beat=types), model=untyped).af.all()


def test_a_released_model_still_reads_no_types():
    assert afwfdb.read_model(ROOT / "tests/stored/model-2.json").ventricular_run == 0


def with_flutter(start, stop, seconds=200):
    beats = np.arange(0.5, seconds, 0.8)
    samples = ecg_of(beats[(beats < start) | (beats > stop + 0.5)], FS, seconds)
    time = np.arange(start * FS, stop * FS) / FS
    phase = 2 * np.pi * (4.3 * time + 0.3 * np.sin(1.3 * time))
    samples[start * FS : stop * FS] += (0.8 + 0.2 * np.sin(2 * time)) * np.sin(phase)
    return samples


def test_fast_wide_activity_is_shown_and_not_judged(sh):
    write("r", with_flutter(60, 90), -0.5 * with_flutter(60, 90))
    assert [row[-1] for row in rows(sh("afdetect -r r --qrs"))] == ["(N", "(UNK", "(N", "(UNK"]
    assert "fast, wide activity" in sh.err and "unreadable" not in sh.err
    (report,) = sh.json("afreport -r r --qrs --json")["records"]
    (stretch,) = report["fast_wide"]
    assert (stretch["onset_seconds"], stretch["duration_seconds"]) == pytest.approx((60, 30), abs=3)
    assert report["unreadable_seconds"] == 0 and "fast, wide activity" in report["sentence"]
    assert report["origin"]["leads"] == ["II", "V1"]
    sh("afreport -r r --qrs --html page.html")
    assert "<b>Fast, wide activity: " in Path("page.html").read_text()


def test_a_lead_that_shakes_gives_way_to_one_with_beats():
    series, notes = series_of(with_flutter(60, 90), ecg_of(np.arange(0.5, 200, 0.8), FS, 200))
    assert series.joined[1:].all() and series.seconds.max() < 0.9 and "fast" not in notes[0]


def test_real_ventricular_flutter_is_not_af(ecg):
    seconds, fast, af = beat_types.flutter_seconds(str(ecg("mitdb") / "mitdb" / "207"))
    assert af == 0 and fast > 0.7 * seconds


def paused(seconds, noise=0.01):
    beats = np.append(np.arange(0.5, 40), np.arange(39.5 + seconds, 110))
    return ecg_of(beats, FS, 110, noise=noise)


@pytest.mark.parametrize("noise", [0.003, 0.03])
@pytest.mark.parametrize("seconds", [11, 20, 30])
def test_a_long_pause_is_a_pause(sh, seconds, noise):
    write("r", paused(seconds, noise))
    (report,) = sh.json("afreport -r r --qrs --json")["records"]
    assert report["longest_pause_seconds"] == pytest.approx(seconds, abs=0.02)
    assert report["unreadable_seconds"] == report["episode_count"] == 0


@pytest.mark.parametrize(
    ("name", "beat", "seconds"), [("800", 50, 15), ("806", 70, 30), ("822", 70, 20)]
)
def test_blips_of_noise_in_a_pause_between_real_beats_are_no_beats(ecg, name, beat, seconds):
    record, fs = str(ecg("svdb") / "svdb" / name), 128
    samples = wfdb.rdrecord(record, sampto=150 * fs, channels=[0]).p_signal[:, 0]
    before, after = afwfdb.find_beats(samples, fs)[beat : beat + 2]
    cut, added = (before + 2 * after) // 3 - 3, seconds * fs - (after - before)
    quiet = samples[cut] + np.random.default_rng(beat).normal(0, 0.008, added)
    report = afwfdb.report(np.insert(samples, cut, quiet), fs=fs)
    assert report.beats["rr_seconds"].max() == pytest.approx(seconds, abs=0.05)
    assert len(report.beats) == len(afwfdb.report(samples, fs=fs).beats)


@pytest.mark.parametrize("fault", ["hum", "jump", "flat", "another lead"])
def test_a_lost_lead_is_no_pause(fault):
    samples, part, others = paused(20), slice(40 * FS, 59 * FS), []
    if fault == "another lead":
        others = [paused(1)]
    else:
        hum = np.sin(2 * np.pi * 50 * np.arange(19 * FS) / FS) * np.hanning(19 * FS) ** 0.1
        samples[part] += {"hum": hum, "jump": 3, "flat": -samples[part]}[fault]
    assert series_of(samples, *others)[0].seconds.max() < 3
