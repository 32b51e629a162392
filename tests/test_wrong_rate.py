"""A sampling rate that makes the beats implausible is doubted, and those that fit are named."""

import numpy as np
import pytest

from afwfdb import find_beats, listen
from tests.helpers import InProcess
from tests.test_finder import ecg_of, uneven


def doubts(samples, fs, finder=None):
    notes = []
    with listen(notes.append):
        find_beats(samples, fs, finder)
    return [said for said in notes if "sampling rate may be wrong" in said]


@pytest.mark.parametrize(
    ("true", "stated", "finder"),
    [(250, 1000, None), (1000, 250, None), (128, 2000, None), (500, 60, None), (250, 750, "xqrs")],
)
def test_the_true_rate_is_among_those_that_fit(true, stated, finder):
    (said,) = doubts(uneven(30, true)[1], stated, finder)
    assert f"{stated} Hz gives" in said and f" {true}" in said.partition(";")[2]


@pytest.mark.parametrize("rate", [30, 45, 140, 180])
def test_a_slow_or_fast_heart_raises_no_doubt(rate):
    beats = np.arange(0.5, 29.9, 60 / rate)
    assert not doubts(ecg_of(beats, 250, 30, min(60 / rate, 1) ** 0.6), 250)


@pytest.mark.parametrize("size", [0, 1])
def test_nor_does_noise_or_a_flat_line(size):
    assert not doubts(np.random.default_rng(0).normal(0, size, 7500), 250)


def test_the_commands_say_it():
    np.savetxt("r.csv", uneven(30, 250)[1], "%.3f", header="ECG (mV)", comments="")
    refused = InProcess("rr2dat r.csv -F 25")
    assert refused.status == 2 and "may be wrong" in refused.said[0] and "250" in refused.said[0]
    assert b"750 Hz may be wrong" in InProcess("afreport r.csv -F 750 --html -").out
    assert b"may be wrong" not in InProcess("afreport r.csv -F 250 --html -").out
