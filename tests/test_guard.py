"""Nothing but intervals is read as intervals, and real intervals always are."""

import subprocess
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pytest
import wfdb

import afwfdb
from afwfdb.core.errors import InputError
from afwfdb.formats.tables.guard import check, is_sampled
from tests.signals import only, opened, wave

RR = np.random.default_rng(0).integers(600, 1000, 200)
BEAT_FILES = {"afdb": "qrs", "nsr2db": "ecg"}


def column(values):
    return "".join(f"{value}\n" for value in values)


def pulse(fs, seconds=60):
    phase = np.cumsum(np.full(fs * seconds, 1.2 / fs)) % 1
    shape = np.exp(-(((phase - 0.25) / 0.11) ** 2)) + 0.45 * np.exp(-(((phase - 0.55) / 0.17) ** 2))
    return np.rint(500 + 150 * shape + np.random.default_rng(0).normal(0, 1.5, len(shape)))


@pytest.mark.parametrize("database", ["afdb", "mitdb", "nsrdb", "nsr2db", "ltafdb", "svdb", "ltdb"])
def test_excerpts_of_every_record_pass(physionet, database):
    """mitdb has paced and tachycardic records; the fastest stretch of each is tried too."""
    rng = np.random.default_rng(0)
    for name in (physionet / database / "RECORDS").read_text().split():
        rr = afwfdb.read_record(f"{database}/{name}", BEAT_FILES.get(database, "atr")).seconds
        for size in (32, 100, 410, 810, 1300, 2400, 32768):
            sums = np.cumsum(rr)
            fastest = int(np.argmin(sums[size:] - sums[:-size])) if len(rr) > size else 0
            for start in (0, fastest, *rng.integers(0, max(len(rr) - size, 1), 2)):
                assert not is_sampled(rr[start : start + size].round(3)), (name, start, size)


def test_real_ecgs_are_signals(physionet):
    for header in sorted((physionet / "mitdb").glob("*.dat")):
        samples = wfdb.rdrecord(header.with_suffix(""), sampto=10_000, physical=False).d_signal
        first, second = samples.T.astype(float)
        assert is_sampled(first) and is_sampled(first[1:].reshape(-1, 3).mean(axis=1)), header
        notes = []
        with afwfdb.listen(notes.append), suppress(InputError):
            check(second, "x", "1")  # some are faint and noisy: a note must do
            assert notes, header


@pytest.mark.parametrize(
    "values",
    [
        *(wave(fs) + 0.8 for fs in (130, 250, 1000)),
        *(pulse(fs) for fs in (50, 100, 500)),
        np.append(np.full(20_000, 0.8), wave(250) + 0.8),
        np.append(np.arange(40) * 0.9, 1000 * wave(500)),
    ],
    ids=range(8),
)
def test_a_signal_is_refused_before_any_row(sh, values):
    assert not sh("rr2dat", column(values.round(3)), status=2) and "--qrs" in sh.err


@pytest.mark.parametrize("fs", [50, 54, 60, 67, 75, 90])
def test_a_slowly_sampled_ecg_is_a_signal(physionet, fs):
    for header in sorted((physionet / "mitdb").glob("*.dat")):
        ecg = wfdb.rdrecord(header.with_suffix(""), sampto=30 * 360).p_signal[:, 0]
        counts = np.rint(520 + 150 * ecg[np.arange(30 * fs) * 360 // fs])
        assert is_sampled(counts) and is_sampled(np.append(np.full(3000, 1023), counts)), header


def test_a_serial_log_on_one_line():
    text = " ".join(f"{count:.0f}" for count in 512 + 200 * wave(54)) + " "
    with pytest.raises(InputError, match="--qrs"):
        opened("log.txt", text)
    assert only("log.txt", qrs=True, fs=54).signal.length == 24 * 54


def test_intervals_overrules():
    assert len(only("x.txt", column(pulse(100)), times=False).intervals) == 6000


@pytest.mark.parametrize(
    "values",
    [
        np.full(5000, 857),
        np.rint(900 + 120 * np.sin(np.arange(600) * 2 * np.pi / 11) + RR.repeat(3) % 17),
        np.rint(np.linspace(1000, 460, 3000) + np.resize(RR, 3000) % 5),
        np.resize([800] * 28 + [500, 1100], 3000) + np.resize(RR, 3000) % 17,
    ],
    ids=["paced", "six breaths a minute", "exercise", "every 30th beat ectopic"],
)
def test_orderly_intervals_pass(values):
    assert len(opened("x.txt", column(values))[0][0].intervals) == len(values)


def test_a_wave_that_may_be_either_gets_a_note():
    _, notes = opened("x.txt", column(pulse(28, 45)))
    assert "pulse wave" in notes[0]


def test_a_live_signal_is_stopped(sh):
    text = column((wave(250) + 0.8).round(3))
    with sh.start(
        "rr2dat", stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as live:
        live.stdin.write(text[: text.index("\n", 250) + 1].encode())
        live.stdin.flush()
        assert live.stdout.readline().startswith(b"# afwfdb-rr")
        errors = live.communicate(text[text.index("\n", 250) + 1 :].encode())[1]
    assert live.returncode == 2 and b"sampled signal" in errors


def table(head, row, step):
    noon = datetime(2020, 1, 1, 12)
    times = np.cumsum(RR) / 1000 if step is None else np.arange(len(RR)) * step
    fields = (
        {"ms": ms, "clock": noon + timedelta(seconds=t), "t": t}
        for ms, t in zip(RR.tolist(), times.tolist(), strict=True)
    )
    return head + "\n" + "".join(row.format(**f, mean=800 + f["ms"] % 9) + "\n" for f in fields)


@pytest.mark.parametrize(
    ("head", "row", "step", "cause"),
    [
        ("date,RR", "{clock:%Y-%m-%d},{ms}", 86400, "summaries"),
        ("time,ibi", "{clock},{ms}", 300, "summaries"),
        ("time,steps", "{clock},3", 60, "summaries"),
        ("HRV_MeanNN,HRV_SDNN", "{ms},40", 1, "summaries"),
        ("Mean RR (ms)", "{ms}", 1, "summaries"),
        ("LF,HF", "{ms},{mean}", 1, "summaries"),
        ("bpm,ibi,sdnn,pNN50", "70,{ms},40,12", 1, "summaries"),
        ("ibi,rmssd", "{mean},42", 1, "summaries"),
        ("Time (s),RR", "{t},{ms}", 0.25, "resampled"),
        ("time,lead off", "{clock},0", 1, "fixed rate"),
    ],
)
def test_rows_that_are_no_beats(head, row, step, cause):
    with pytest.raises(InputError, match=cause):
        opened("x.csv", table(head, row, step))


def test_running_measures_beside_true_intervals():
    text = table("time,rr,sdnn,rmssd", "{t},{ms},100,160", None)
    assert only("x.csv", text).intervals.rr.tolist() == RR.tolist()
    text = table("rr,sdnn,rmssd", "{ms},100,160", None)
    assert only("x.csv", text, column="rr").intervals.rr.tolist() == RR.tolist()


@pytest.mark.parametrize(
    "head",
    [
        "# the first sample",
        "% 300 s at rest",
        "// RR in samples",
        "Recorded for 300 s in the morning",
    ],
)
def test_words_in_a_comment_set_no_unit(head):
    assert only("x.txt", f"{head}\n{column(RR)}").intervals.rr.tolist() == RR.tolist()


def test_a_name_in_a_comment_does():
    assert only("x.txt", f"# RR (ms)\n{column(RR // 2)}").intervals.rr[0] == RR[0] // 2
