"""Intervals and ECG on a pipe that stays open: --delay and Ctrl-C."""

import os
import select
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from afwfdb.training.simulation import simulate
from tests.helpers import rows, series_of

SINUS, AF = (simulate(1, 400, 1000, burden, ectopy=0)[0].rr[:300] for burden in (0, 1))


def text(*parts):
    return "".join(f"{rr}\n" for rr in np.concatenate(parts)).encode()


@contextmanager
def listening(sh, options="", command="afdetect"):
    """The command, and the pipe that it reads. Opening that returns once the command has."""
    os.mkfifo("pipe")
    with (
        sh.start(
            f"{command} {options} pipe",
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
        open("pipe", "wb", buffering=0) as pipe,
    ):
        yield process, pipe


def next_line(process):
    assert select.select([process.stdout], [], [], 120)[0], "nothing was printed"
    return process.stdout.readline()


def test_an_onset_is_printed_within_48_beats(sh):
    with listening(sh, "--delay 32") as (process, pipe):
        pipe.write(text(SINUS, AF[:48]))
        assert b"(N" in next_line(process)
        onset = next_line(process).split()
    assert onset[-1] == b"(AFIB" and abs(int(onset[1]) - SINUS.sum()) < 3000


@pytest.mark.parametrize("options", ["", "--scores", "--delay 32 --min-gap 5"])
def test_ctrl_c_prints_the_beats_still_held(sh, options):
    data = text(SINUS, SINUS, AF)
    Path("pipe.txt").write_bytes(data)
    expected = sh(f"afdetect {options} pipe.txt").encode()
    with listening(sh, options) as (process, pipe):
        pipe.write(data[:2800])
        first = next_line(process)
        pipe.write(data[2800:] + b"7")  # the start of a row that never ends
        process.send_signal(signal.SIGINT)
        rest, errors = process.communicate()
    assert (first + rest, process.returncode) == (expected, -signal.SIGINT), errors
    assert b"AFIB" in rest


def test_ctrl_c_writes_no_annotation_file(sh):
    with listening(sh, "-o af") as (process, pipe):
        pipe.write(text(AF))
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT
    assert os.listdir() == ["pipe"]


@pytest.mark.parametrize("method", ["net", "sd"])
def test_min_gap_joins_before_min_duration_drops(sh, method):
    data = text(SINUS, AF[:100], SINUS[:60], AF[100:200], SINUS)
    counts = [
        sh(f"afdetect -m {method} {options}", data).count("(AFIB")
        for options in ("--min-duration 30", "--min-duration 2:0", "--min-gap 1:30 --min-d 2:0")
    ]
    assert counts == [2, 0, 1]


def ecg_rows(form, seconds, lead_off=(0, 0)):
    """A line for each sample at 250 Hz: sinus rhythm for 60 s, and then AF."""
    series = series_of(np.concatenate([SINUS[: SINUS.cumsum().searchsorted(60_000)], AF]) // 4, 250)
    time, samples = np.arange(250 * seconds) / 250, np.zeros(250 * seconds + 500)
    for beat in series.time[series.time < len(time)]:
        offsets = np.arange(-50, 150)
        samples[beat + offsets] += np.exp(-((offsets / 3) ** 2)) + 0.2 * np.exp(
            -(((offsets - 60) / 12) ** 2)
        )
    samples[250 * lead_off[0] : 250 * lead_off[1]] = 0
    heading, row = {
        "bare": ("", "{1:.3f}\n"),
        "timed": ("time,ecg\n", "{0:.3f},{1:.3f}\n"),
        "rdsamp": ("", "{0:15.3f}\t{1:7.3f}\n"),
    }[form]
    lines = [row.format(*pair).encode() for pair in zip(time, samples, strict=False)]
    return [heading.encode() + lines[0], *lines[1:]], series.time / 250


@pytest.mark.parametrize(
    ("form", "options"), [("bare", "--qrs -F 250"), ("timed", ""), ("rdsamp", "")]
)
def test_a_beat_is_printed_within_5_seconds_however_the_bytes_arrive(sh, form, options):
    lines, beats = ecg_rows(form, 30)
    with listening(sh, options, "rr2dat") as (process, pipe):
        printed, sent = [], 0
        for beat in beats[1:20]:
            pipe.write(b"".join(lines[sent : (sent := int(250 * (beat + 5)))]))
            printed += [next_line(process) for _ in range(1 if printed else 2)]
            assert float(printed[-1].split()[2]) == pytest.approx(beat, abs=0.01)
        pipe.write(b"".join(lines[sent:]))
        process.send_signal(signal.SIGINT)
        printed += process.communicate()[0].splitlines(keepends=True)
    assert (
        b"".join(printed[1:]).decode()
        == sh(f"rr2dat {options}", b"".join(lines)).partition("\n")[2]
    )


def test_live_ecg_gives_an_onset_and_a_lead_off_in_time(sh):
    lines, _ = ecg_rows("bare", 200, lead_off=(130, 170))
    options = "--qrs -F 250 --delay 32 --min-gap 5"
    with listening(sh, options) as (process, pipe):
        pipe.write(b"".join(lines[: 250 * 115]))
        printed = [next_line(process), next_line(process)]
        pipe.write(b"".join(lines[250 * 115 : 250 * 146]))
        printed.append(next_line(process))
        pipe.write(b"".join(lines[250 * 146 :]))
        process.send_signal(signal.SIGINT)
        printed += process.communicate()[0].splitlines(keepends=True)
    labels = [line.split()[-1] for line in printed]
    assert labels == [b"(N", b"(AFIB", b"(UNK", b"(AFIB", b"(UNK"]
    assert [int(line.split()[1]) / 250 for line in printed[1:4]] == pytest.approx(
        [60, 130, 170], abs=4
    )
    Path("ecg.txt").write_bytes(b"".join(lines))
    assert b"".join(printed).decode() == sh(f"afdetect {options} ecg.txt")
    assert b"".join(printed).decode() == sh(
        "rr2dat --qrs -F 250 < ecg.txt | afdetect --delay 32 --min-gap 5"
    )


def test_a_dropout_in_a_live_time_column_keeps_its_length(sh):
    lines, beats = ecg_rows("timed", 150)
    found = np.array(
        [float(row[2]) for row in rows(sh("rr2dat", b"".join(lines[:5000] + lines[30000:])))]
    )
    assert np.abs(found[:, None] - beats).min(1).max() < 0.01
    assert not np.any((found > 20) & (found < 120)) and np.sum(found > 120) > 25


def test_without_a_delay_a_terminal_is_told_once_that_the_result_waits(sh):
    lines, (ours, theirs) = ecg_rows("bare", 20)[0], os.openpty()
    with sh.start(
        "afdetect --qrs -F 250",
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=theirs,
        bufsize=0,
    ) as process:
        process.stdin.write(b"".join(lines[:2000]))
        assert select.select([ours], [], [], 120)[0] and b"--delay" in os.read(ours, 999)
        assert b"(N" in process.communicate(b"".join(lines[2000:]))[0]
    assert not select.select([ours], [], [], 0)[0] or b"--delay" not in os.read(ours, 999)
    os.close(ours)
    os.close(theirs)
