"""Mains hum that slow sampling folds into the ECG."""

import numpy as np
import pytest

from afwfdb import detect_ecg
from afwfdb.core.signal import Signal
from afwfdb.ecg import hum
from afwfdb.ecg.beats import find_beats
from tests.test_finder import ecg_of

SECONDS = 60
BEATS = np.arange(0.5, SECONDS - 0.5, 0.83)


def tone(fs, hertz, seconds=SECONDS):
    return np.sin(2 * np.pi * hertz * np.arange(int(seconds * fs)) / fs)


def found_in(samples, fs):
    return hum.in_steps(Signal.of(samples, fs), 0, len(samples))


@pytest.mark.parametrize(
    ("fs", "expected"),
    [(50, [10]), (56, [6, 4]), (60, [10]), (64, [14, 4]), (95, [35]), (100, []), (250, [])],
)
def test_where_hum_folds_to(fs, expected):
    assert hum.pitches(fs) == expected


@pytest.mark.parametrize("seconds", [5, 9, SECONDS])
@pytest.mark.parametrize(("fs", "mains"), [(56, 50), (56, 60.2), (64, 59.9), (51.2, 60), (75, 50)])
def test_the_hum_that_was_added_is_found(fs, mains, seconds):
    added = 0.15 * tone(fs, mains, seconds)
    error = found_in(ecg_of(BEATS, fs, seconds) + added, fs) - np.diff(added)
    assert error.std() < 0.2 * np.diff(added).std()


def test_a_rhythm_under_folded_hum_keeps_its_beats_and_is_no_af():
    samples = ecg_of(BEATS, 56, SECONDS) + 0.3 * tone(56, 50)
    np.testing.assert_allclose(find_beats(samples, 56) / 56, BEATS, atol=0.03)
    assert not detect_ecg(samples, 56).state.any()


def test_what_is_no_hum_stays():
    assert not found_in(ecg_of(BEATS, 64, SECONDS), 64).any()
    assert not found_in(np.random.default_rng(0).normal(size=4000), 64).any()
    flutter = tone(64, 4) + ecg_of([], 64, SECONDS)  # of the ventricles, at the pitch of hum
    assert not found_in(flutter, 64).any()


@pytest.mark.parametrize("lost", [0.5, np.nan, np.inf])
def test_a_flat_or_missing_stretch_gets_no_hum(lost):
    samples = ecg_of(BEATS, 56, SECONDS) + 0.15 * tone(56, 50)
    samples[1000:1060] = lost
    found = found_in(samples, 56)
    assert not found[1000:1059].any()
    assert found[:990].all()


def test_a_part_has_the_hum_that_it_has_in_the_whole():
    samples = ecg_of(BEATS, 56, SECONDS) + np.linspace(0, 0.2, 56 * SECONDS) * tone(56, 50)
    whole = found_in(samples, 56)
    for start, stop in ((0, 10), (223, 226), (448, 897), (3000, len(samples))):
        part = hum.in_steps(Signal.of(samples, 56), start, stop)
        np.testing.assert_allclose(part, whole[start : stop - 1], atol=1e-12)
