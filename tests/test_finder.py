"""The learned beat finder: invented ECGs with known beats, real records, and noise."""

from pathlib import Path

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from afwfdb import detect, read_record
from afwfdb.core import stretches
from afwfdb.core.errors import AfwfdbError
from afwfdb.core.notes import listen, watch
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal
from afwfdb.ecg import finder
from afwfdb.ecg.beats import find, find_beats, intervals
from afwfdb.formats.native.finder import dumps, shipped_finder
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads
from eval.beats import databases, noises
from tests.helpers import ROOT, rows

UNEVEN = np.cumsum(np.random.default_rng(1).uniform(0.6, 1.0, 400))
WAVES = ((-0.16, 0.12, 0.025), (-0.025, -0.1, 0.008), (0, 1, 0.011), (0.028, -0.2, 0.009))


def ecg_of(beats, fs, seconds, pace=1.0, noise=0.01):
    """P, Q, R, S and T waves. A `pace` under 1 draws P and T towards the complex."""
    time = np.arange(int(seconds * fs)) / fs
    samples = np.random.default_rng(0).normal(0, noise, len(time))
    for beat in beats:
        near = slice(*time.searchsorted([beat - 0.4, beat + 0.6]))
        for centre, height, width in (*WAVES, (0.27, 0.3, 0.05)):
            shrink = pace if width > 0.02 else 1
            offset = (time[near] - beat - centre * shrink) / (width * shrink)
            samples[near] += height * np.exp(-(offset**2) / 2)
    return samples


def uneven(seconds, fs=250):
    beats = UNEVEN[seconds - 0.1 > UNEVEN]
    return beats, ecg_of(beats, fs, seconds)


def assert_beats(found, fs, expected, within=0.012):
    np.testing.assert_allclose(found / fs, expected, atol=within)


def series_of(*leads, fs=250):
    signals = [Signal.of(lead, fs, f"L{index}") for index, lead in enumerate(leads)]
    notes = []
    with listen(notes.append):
        return RRSeries.join(list(intervals(signals, "r"))), notes


@pytest.mark.parametrize("fs", [50, 75, 100, 130, 250, 512.508, 2000])
def test_sampling_frequencies(fs):
    beats, samples = uneven(40, fs)
    found = find_beats(samples, fs)
    assert found.dtype == np.int64
    assert_beats(found, fs, beats, 0.005 + 0.6 / fs)


@pytest.mark.parametrize("rate", [25, 40, 120, 180, 250])
def test_heart_rates(rate):
    beats = np.arange(0.5, 29.9, 60 / rate)
    samples = ecg_of(beats, 250, 30, min(60 / rate, 1) ** 0.6)
    assert_beats(find_beats(samples, 250), 250, beats)


def test_five_seconds_with_beats_at_both_ends():
    beats = np.linspace(0.06, 4.94, 7)
    assert_beats(find_beats(ecg_of(beats, 300, 5), 300), 300, beats)


def test_unit_offset_and_polarity_do_not_matter():
    samples = uneven(60)[1] + np.random.default_rng(2).normal(0, 0.15, 15000)
    expected = find_beats(samples, 250)
    for gain, offset in ((-1, 0), (1e-9, 0), (-2000, 8e6), (1e30, 0)):
        np.testing.assert_array_equal(find_beats(samples * gain + offset, 250), expected)


@pytest.mark.parametrize("fault", ["hum 50", "hum 60", "wander", "clip", "pacing", "gain", "NaN"])
def test_faults_that_hide_no_beat(fault):
    beats, samples = uneven(40, 500)
    time = np.arange(len(samples)) / 500
    if fault.startswith("hum"):
        samples += 2 * np.sin(2 * np.pi * int(fault[4:]) * time)
    elif fault == "wander":
        samples += 4 * np.sin(2 * time)
    elif fault == "clip":
        samples = samples.clip(-0.1, 0.45)
    elif fault == "pacing":
        samples[((beats - 0.05) * 500).astype(int)] += 4
    elif fault == "gain":
        samples[time > 20] /= 12
    else:
        samples[::37], samples[5] = np.nan, np.inf
    assert_beats(find_beats(samples, 500), 500, beats, 0.03)


def test_pacing_spikes_of_changing_size_make_no_jitter():
    beats, time = np.arange(1, 59, 0.86), np.arange(60 * 250) / 250
    samples, random = np.zeros(len(time)), np.random.default_rng(5)
    for beat in beats:
        spike = (-0.07, random.uniform(0.3, 2.5), 0.004)
        for centre, height, width in (spike, (0, -1, 0.03), (0.3, 0.4, 0.06)):
            samples += height * np.exp(-(((time - beat - centre) / width) ** 2) / 2)
    found = find_beats(samples + random.normal(0, 0.01, len(time)), 250)
    np.testing.assert_allclose(np.diff(found) / 250, np.diff(beats), atol=0.0085)


@pytest.mark.parametrize("seconds", [3, 6, 9])
def test_a_pause_stays_an_interval(seconds):
    beats = np.append(np.arange(0.5, 20), np.arange(19.5 + seconds, 50))
    series, notes = series_of(ecg_of(beats, 250, 50))
    assert series.joined[1:].all() and not notes
    assert series.seconds.max() == pytest.approx(seconds, abs=0.01)


@pytest.mark.parametrize("seconds", [12, 25])
def test_the_p_waves_of_a_long_standstill_are_no_rhythm(seconds):
    beats, time = (
        np.append(np.arange(0.5, 20), np.arange(19.5 + seconds, 70)),
        np.arange(17500) / 250,
    )
    samples = ecg_of(beats, 250, 70)
    for wave in np.arange(20.34, 19 + seconds):
        samples += 0.15 * np.exp(-(((time - wave) / 0.025) ** 2) / 2)
    assert_beats(find_beats(samples, 250), 250, beats)


def test_a_lead_that_fades_for_a_while_keeps_its_beats():
    beats, samples = uneven(70)
    samples[5100:10100] /= 10
    assert_beats(find_beats(samples, 250), 250, beats)


def spoilt(samples, kind, start, stop):
    part = slice(int(start * 250), int(stop * 250))
    noise = np.random.default_rng(3).normal(0, 20, part.stop - part.start)
    samples[part] = {"noise": noise, "flat": samples[part.start], "NaN": np.nan}[kind]
    return samples


@pytest.mark.parametrize("seconds", [1.2, 5, 30])
@pytest.mark.parametrize("kind", ["noise", "flat", "NaN"])
def test_an_unreadable_stretch_is_a_break_with_one_note(kind, seconds):
    beats, samples = uneven(70)
    series, (note,) = series_of(spoilt(samples, kind, 20, 20 + seconds))
    found = series.beats()[0] / 250
    within = 0.15 if (kind, seconds) == ("noise", 1.2) else 0.03  # so brief a burst keeps its beats
    assert np.abs(found[:, None] - beats).min(1).max() < within and series.seconds.max() < 1.05
    clear = beats[(beats < 18) | (beats > 22 + seconds)]
    assert np.abs(clear[:, None] - found).min(1).max() < 0.012
    assert np.count_nonzero(~series.joined) == 2
    assert float(note.split()[1]) == pytest.approx(seconds, abs=2) and "unreadable" in note


def test_another_lead_serves_where_the_first_is_unreadable():
    beats, samples = uneven(70)
    first = spoilt(spoilt(samples.copy(), "noise", 10, 30), "NaN", 50, 60)
    second = spoilt(-0.3 * np.roll(samples, 3), "flat", 55, 70)
    (piece,) = find([Signal.of(first, 250), Signal.of(second, 250)], "r")
    np.testing.assert_allclose(piece.unreadable / 250, [[55, 60]], atol=0.5)
    assert_beats(piece.beats, 250, beats[~stretches.inside(beats * 250, piece.unreadable)], 0.02)
    time = piece.beats / 250
    assert piece.lead[(time > 11) & (time < 29)].all() and not piece.lead[time < 8].any()
    assert "from L1, where L0 is unreadable" in series_of(first, second)[1][0]


def test_a_noisy_lead_that_is_still_readable_yields_to_a_clear_one():
    beats, samples = uneven(120)
    jolts = np.zeros(len(samples))
    jolts[np.random.default_rng(3).integers(40 * 250, 80 * 250, 400)] = [1, -1] * 200
    first = samples + np.convolve(jolts, 0.3 * np.hanning(14), "same")
    (alone,), (both,) = (
        find([Signal.of(lead, 250) for lead in leads], "r") for leads in ([first], [first, samples])
    )
    assert np.diff(alone.unreadable).sum() < 10 * 250
    assert np.abs(alone.beats[:, None] / 250 - beats).min(1).max() > 0.05
    assert_beats(both.beats, 250, beats)
    assert not both.lead[(both.beats < 30 * 250) | (both.beats > 90 * 250)].any()


@pytest.mark.parametrize("seconds", [7.3, 41, 100])
def test_chunks_are_bounded_and_their_seams_do_not_show(monkeypatch, seconds):
    samples, random = uneven(300)[1], np.random.default_rng(4)
    swell = np.sin(np.arange(len(samples)) / 2500) ** 4
    first = spoilt(samples + 1.2 * swell * random.normal(size=len(samples)), "NaN", 98, 103)
    second, sizes = spoilt(samples.copy(), "flat", 80, 170), []

    def read(start, stop):
        sizes.append(stop - start)
        return first[start:stop]

    def result():
        pieces = list(find([Signal("I", 250, len(first), read), Signal.of(second, 250)], "r"))
        names = ("beats", "lead", "noisy", "unreadable")
        *columns, bad = (np.concatenate([getattr(p, name) for p in pieces]) for name in names)
        series = series_of(first, second)[0]
        return [*columns, stretches.joined(bad), series.time, series.rr]

    whole = result()
    monkeypatch.setattr(finder, "CHUNK_SECONDS", seconds)
    sizes.clear()
    for ours, theirs in zip(result(), whole, strict=True):
        np.testing.assert_array_equal(ours, theirs)
    assert len(whole[3]) > 2 and max(sizes) < (seconds + 270) * 250


def test_progress_ends_at_its_total(monkeypatch):
    monkeypatch.setattr(finder, "CHUNK_SECONDS", 10)
    calls = []
    with watch(lambda *call: calls.append(call[1:])):
        find_beats(uneven(30)[1], 250)
    assert calls == [(10, 30), (20, 30), (30, 30)]


@pytest.mark.parametrize("samples", [[], [1], [0] * 5000, [np.nan] * 5000, range(5000)])
def test_nothing_readable_gives_no_beats(samples):
    found = find_beats(samples, 250)
    assert found.dtype == np.int64 and not len(found)
    series, (note,) = series_of(samples)
    assert not len(series) and "no beats" in note


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ((np.zeros((500, 2)), 250), "one lead"),
        ((["a"], 250), "real numbers"),
        (([[1], [1, 2]], 250), "real numbers"),
        ((None, 250), "real numbers"),
        (([1j], 250), "real numbers"),
        *((([0.0], fs), "fs must be") for fs in (0, 49, -1, np.nan, np.inf, "250", None)),
        (([0.0], 250, "gqrs"), "no finder 'gqrs'"),
    ],
)
def test_bad_arguments(arguments, word):
    with pytest.raises(AfwfdbError, match=word):
        find_beats(*arguments)


def test_model_files():
    beats, samples = uneven(20)
    assert_beats(find_beats(samples, 250, str(ROOT / "tests/stored/finder-1.json")), 250, beats)
    Path("cut.json").write_bytes(dumps(shipped_finder())[:-500])
    with pytest.raises(AfwfdbError, match=r"cut\.json is damaged"):
        find_beats(samples, 250, "cut.json")
    with pytest.raises(AfwfdbError, match="no afwfdb finder file"):
        find_beats(samples, 250, str(ROOT / "tests/stored/model-1.json"))


def test_afdetect_marks_a_stretch_shorter_than_the_longest_gap_unknown(sh):
    samples = spoilt(ecg_of(np.arange(0.5, 80, 0.8), 250, 80), "noise", 40, 45)
    wfdb.wrsamp("r", 250, ["mV"], ["II"], samples[:, None], fmt=["16"])
    direct = rows(sh("afdetect -r r --qrs -m net"))
    assert [row[-1] for row in direct] == ["(N", "(UNK", "(N", "(UNK"]
    assert [int(row[1]) / 250 for row in direct[1:3]] == pytest.approx([39, 46], abs=1.5)
    assert rows(sh("rr2dat -r r --qrs | afdetect")) == direct


@given(*[st.lists(st.booleans(), min_size=12, max_size=12).map(np.array)] * 2)
def test_stretches_agree_with_masks(one, other):
    both = stretches.common(stretches.runs(one), stretches.runs(other))
    np.testing.assert_array_equal(stretches.mask_of(both, 12), one & other)
    np.testing.assert_array_equal(stretches.inside(np.arange(12), both), one & other)
    for function, expected in (stretches.either, one | other), (stretches.without, one & ~other):
        found = function(stretches.runs(one), stretches.runs(other))
        np.testing.assert_array_equal(found, stretches.runs(expected))
    single = np.flatnonzero(one)[:, None] + np.arange(2)
    np.testing.assert_array_equal(stretches.joined(single), stretches.runs(one))


@pytest.mark.parametrize("kind", noises.KINDS)
def test_noise_that_training_lacked_gives_no_af(kind):
    series = series_of(noises.unseen(kind, 0, 300), fs=noises.FS)[0]
    assert series.seconds.sum() < 30 and not detect(series).af.any()


def test_recorded_noise_gives_no_af(ecg, shared):
    for name in ("em", "ma", "bw"):
        for signal in "01":
            leads = open_leads(Record(str(ecg("nstdb") / "nstdb" / name)), signal)
            assert not detect(RRSeries.join(list(intervals(leads, name)))).af.any()
    series = read_record(str(shared / "inputs" / "noise-as-af.edf"))
    assert len(series) >= 24 and series.time[-1] < 30.5 * series.fs


def test_accuracy_on_a_subset(ecg):
    folder = ecg("mitdb", "tele")
    names = [str(folder / "mitdb" / name) for name in ("104", "108", "203", "207", "208", "232")]
    holter = databases.Score.of(find_beats, databases.mitdb(names))
    assert min(holter.se, holter.ppv) > 99.5 and holter.error() <= 4
    strips = databases.Score.of(find_beats, databases.tele(sorted(folder.glob("tele/*.csv"))))
    assert min(strips.se, strips.ppv) >= 97.2
