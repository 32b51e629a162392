"""A calibration pulse is no beat, and a clipped or paced complex is no pulse."""

import edfio
import numpy as np
import pytest
import wfdb
from scipy.signal import butter, lfilter

from afwfdb import find_beats, read
from afwfdb.ecg import calibration
from tests import signals
from tests.test_finder import assert_beats, uneven


def pulses(fs, width, count=1, before=0.1, after=0.1):
    """Of 1 mV, a second apart."""
    time = np.arange(round((before + count - 1 + width + after) * fs)) / fs - before
    return 1.0 * ((time >= 0) & (time % 1 < width))


def rounded(samples, fs):
    """As a recorder's filters leave them."""
    filtered = lfilter(*butter(2, [0.05, 40], "band", fs=fs), samples)
    return filtered + np.random.default_rng(0).normal(0, 0.005, len(samples))


@pytest.mark.parametrize("fs", [125, 500])
@pytest.mark.parametrize("width", [0.08, 0.2, 0.4])
@pytest.mark.parametrize("is_rounded", [False, True])
def test_a_pulse_at_each_end(fs, width, is_rounded):
    beats, ecg = uneven(10, fs)
    pulse = pulses(fs, width, before=0.3, after=0.3)
    pulse = rounded(pulse, fs) if is_rounded else pulse
    found = find_beats(np.concatenate([pulse, ecg, pulse]), fs)
    assert_beats(found - len(pulse), fs, beats)


def test_pulses_that_the_ends_cut_off():
    beats, ecg = uneven(10, 500)
    half = np.repeat([1, 0], 75)
    assert_beats(find_beats(np.concatenate([half, ecg, half[::-1]]), 500) - 150, 500, beats)


@pytest.mark.parametrize("finder", ["learned", "xqrs"])
@pytest.mark.parametrize("count", [3, 120])
def test_pulses_that_open_a_holter(finder, count):
    beats, ecg = uneven(30, 250)
    train = rounded(pulses(250, 0.1, count, 0.5, 0.5), 250)
    found = find_beats(np.append(train, ecg), 250, finder)
    assert_beats(found - len(train), 250, beats)


@pytest.mark.parametrize("name", ["r.csv", "r.edf", "r.hea"])
def test_in_any_format(name):
    ecg = np.append(signals.wave(500), pulses(500, 0.2, before=0.7))
    np.savetxt("r.csv", np.c_[np.arange(len(ecg)) / 500, ecg], "%.3f", ",", header="time,ECG (mV)")
    edfio.Edf([edfio.EdfSignal(ecg, 500, label="ECG", physical_dimension="mV")]).write("r.edf")
    wfdb.wrsamp("r", 500, ["mV"], ["ECG"], ecg[:, None], fmt=["16"])
    series = read(name)[0].intervals
    assert_beats(series.beats()[0], series.fs, signals.BEATS)


@pytest.mark.parametrize("record", ["100", "102", "107", "109", "217"])
def test_no_clipped_or_paced_complex_is_lost(ecg, monkeypatch, record):
    lead = wfdb.rdrecord(ecg("mitdb") / "mitdb" / record, sampto=360 * 60).p_signal[:, 0]
    lead -= np.median(lead)
    clipped = [lead.clip(-top, top) for top in np.abs(lead).max() * np.array([1, 0.5, 0.25])]
    found = [find_beats(samples, 360).tolist() for samples in clipped]
    monkeypatch.setattr(calibration, "are_pulses", lambda _, points, *__: np.isnan(points))
    assert found == [find_beats(samples, 360).tolist() for samples in clipped]
    assert len(found[0]) > 60
