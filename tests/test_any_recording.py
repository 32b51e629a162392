"""Any recording gets every output. $AFWFDB_EXAMPLES sets how many are made."""

import json
import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import edfio
import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from afwfdb.core.series import RRSeries
from afwfdb.detectors import METHODS
from afwfdb.training.waveform import SimulatedEcg
from tests.helpers import InProcess, rhythm_of, write_record

INTERVALS = {
    "sinus": lambda rng, count: rng.normal(0.85, 0.02, count),
    "af": lambda rng, count: 0.3 + rng.gamma(4, 0.09, count),
    "paced": lambda rng, count: np.ones(count),
    "pauses": lambda rng, count: rng.uniform(2.5, 7, count),
    "one beat": lambda rng, count: np.array([0.0]),
}
WITHOUT_BEATS = ("gap", "lead-off", "rail", "noise")
WITHOUT_ECG = ("beats", "times")  # ways to store a recording
LONGEST_ECG = 4000  # seconds of one part
FIRST_BEAT = 0.4  # seconds into a part

# What a command may refuse, since the recording lacks it.
LACKING = (
    *("no intervals to draw", "intervals without a gap", "has no ECG", "comes with no ECG"),
    *(
        "nothing between the times",
        "has no scores",
        "r.atr has no beats",
        "no scored AF",
        "needs both classes",
    ),
)


@dataclass(frozen=True)
class Case:
    """A recording of some parts, each a kind and its seconds, and how it is stored and read."""

    parts: list = field(default_factory=list)
    stored: str = "edf"
    fs: int = 128
    method: str = "net"
    rules: str = ""
    picture: str = "svg"

    def spans(self):
        start = 0.0
        for kind, seconds in self.parts:
            stop = start + (seconds if self.stored in WITHOUT_ECG else min(seconds, LONGEST_ECG))
            yield kind, start, stop
            start = stop

    @property
    def length(self):
        return max(round(max(stop for *_, stop in self.spans()) * self.fs), 1)

    def beats(self):
        rng, found = np.random.default_rng(0), [np.zeros(0)]
        for kind, start, stop in self.spans():
            if kind in INTERVALS:
                intervals = INTERVALS[kind](rng, int(3 * (stop - start)) + 1)
                times = start + FIRST_BEAT + np.cumsum(intervals) - intervals[0]
                found.append(times[times < stop])
        return (np.concatenate(found) * self.fs).astype(int)

    def labels(self):
        names = {round(t * self.fs): "AFIB" if kind == "af" else "N" for kind, t, _ in self.spans()}
        return ",".join(f"{sample} {name}" for sample, name in names.items())

    def ecg(self):
        """In mV. The simulator needs an interval, so two beats follow the end."""
        beats = np.append(self.beats(), self.length + self.fs * np.array([2, 3]))
        series, rng = RRSeries.from_beats(beats, self.fs), np.random.default_rng(0)
        ecg = SimulatedEcg(series, rhythm_of(self.labels(), self.fs), 0).read(0, self.length)
        for kind, start, stop in self.spans():
            part = ecg[round(start * self.fs) : round(stop * self.fs)]
            if kind in WITHOUT_BEATS:
                levels = {"gap": np.nan, "lead-off": 0, "rail": 5}
                part[:] = levels[kind] if kind in levels else rng.normal(0, 0.5, len(part))
        return ecg.clip(-5, 5)

    def write(self):
        """The result is what a command line calls it."""
        if self.stored == "beats":
            write_record("r", self.fs, self.length, atr=(self.labels(), self.beats()))
            return "r -a atr"
        if self.stored == "times":
            np.savetxt("r.txt", self.beats() / self.fs, "%.4f")
            return "r.txt --times --unit s"
        if self.stored == "csv":
            table = np.c_[np.arange(self.length) / self.fs, self.ecg()]
            np.savetxt("r.csv", table, "%.5f", ",", header="time (s),ECG (mV)", comments="")
            return "r.csv"
        if self.stored == "edf":
            ecg = np.pad(np.nan_to_num(self.ecg()), (0, -self.length % self.fs), "edge")
            lead = {"label": "ECG", "physical_dimension": "mV", "physical_range": (-5, 5)}
            edfio.Edf([edfio.EdfSignal(ecg, self.fs, **lead)]).write("r.edf")
            return "r.edf"
        np.nan_to_num(1000 * self.ecg(), nan=-32768).astype("<i2").tofile("r.dat")
        if self.stored == "both":
            write_record("r", self.fs, self.length, atr=(self.labels(), self.beats()))
        signal = "r.dat 16 1000/mV 16 0"
        Path("r.hea").write_text(f"r 1 {self.fs} {self.length} 23:58:30 31/12/2023\n{signal}\n")
        return "r.hea"


SECONDS = st.one_of(
    st.floats(0, 4), st.floats(4, 150), st.sampled_from([10, 30, 60, 125, 400, 3700, 140_000])
)
CASES = st.builds(
    Case,
    st.lists(
        st.tuples(st.sampled_from([*INTERVALS, *WITHOUT_BEATS]), SECONDS), min_size=1, max_size=5
    ),
    st.sampled_from(["edf", "signal", "csv", "both", *WITHOUT_ECG]),
    st.sampled_from([128, 50, 250, 360]),
    st.sampled_from(list(METHODS)),
    st.sampled_from(["", "--min-gap 30 --min-duration 30", "-f 1", "-f 20 -t 2:30", "-t 0.5"]),
    st.sampled_from(["svg", "png", "pdf"]),
)


def run(line):
    """What a command prints, or None if it says what the recording lacks."""
    done = InProcess(line)
    if done.status == 0:
        return done.out.decode()
    assert done.status == 2 and any(words in done.said[-1] for words in LACKING), (line, done.said)
    return None


def assert_consistent(figures):
    total, slack = figures["recording_seconds"], 1e-6
    assert 0 <= figures["af_seconds"] <= figures["analysed_seconds"] + slack <= total + 2 * slack
    assert 0 <= figures["unreadable_seconds"] <= total + slack
    episodes = [episode["duration_seconds"] for episode in figures["episodes"]]
    assert sum(episodes) == pytest.approx(figures["af_seconds"])
    assert (figures["finding"] == "af") == bool(episodes)


def reported(arguments):
    """The figures, once every other form of the report has been seen to agree with them."""
    if (printed := run(f"afreport {arguments} --json")) is None:
        return None
    (figures,) = json.loads(printed, parse_constant=pytest.fail)["records"]
    assert_consistent(figures)
    text, page, table = (run(f"afreport {arguments} {how}") for how in ("", "--html -", "--tsv"))
    assert text.startswith(figures["sentence"]) and figures["sentence"][:20] in page
    assert len(table.splitlines()) == 1 + max(figures["episode_count"], 1)
    assert not {"nan", "inf", "None"} & set(f"{text} {table}".split())
    return figures


def check_reports(case, name):
    name = name.replace(" -a ", " -b ")
    figures = reported(f"{name} {case.rules}")
    assert figures or "-f" in case.rules
    if figures and not len(case.beats()):
        assert figures["finding"] == "unreadable"
    assert run(f"afreport {name.split()[0]} {name} --summary -m {case.method}").count("\n") == 3


def check_labels(case, name):
    if case.stored in ("beats", "both"):
        reported(f"-r r -a atr {case.rules}")
        is_judged = run("afreport -r r -b atr --reference atr --html -") is not None
        assert is_judged or len(case.beats()) < 2


def check_detection(case, name):
    """Each output of afdetect leads to one amount of AF."""
    Path("rhythm.txt").write_text(run(f"afdetect {name} -m {case.method}"))
    Path("scores.txt").write_text(run(f"afdetect {name} -m {case.method} --scores"))
    assert run(f"afdetect {name} {case.rules} -o af --beats -d out") == ""
    assert len(os.listdir("out")) == 1
    fs = 1000 if case.stored == "times" else case.fs
    rhythm, scores = reported(f"rhythm.txt -F {fs}"), reported("scores.txt")
    assert rhythm["af_seconds"] == pytest.approx(scores["af_seconds"])
    reported(f"out/{os.listdir('out')[0]}")


def check_pictures(case, name):
    span = case.rules if "--min" not in case.rules else ""
    lines = [f"{kind} {name} {span}" for kind in ("", "tachogram", "strip", "rdr", "ks")]
    for index, line in enumerate([*lines, "tachogram scores.txt", "roc scores.txt"]):
        picture = Path(f"{index}.{case.picture}")
        assert run(f"afplot {line} -o {picture}") is None or picture.stat().st_size > 1000


@settings(
    max_examples=int(os.environ.get("AFWFDB_EXAMPLES", 3)),
    suppress_health_check=list(HealthCheck),
)
@given(CASES)
@example(Case([("af", 40), ("lead-off", 70), ("sinus", 20)]))
@example(Case([("one beat", 3)], "signal"))
@example(Case([("gap", 3700)], "beats"))
def test_any_recording_gets_every_output(monkeypatch, tmp_path, case):
    with tempfile.TemporaryDirectory(dir=tmp_path) as folder, monkeypatch.context() as patch:
        patch.chdir(folder)
        name = case.write()
        check_labels(case, name)
        if case.stored not in WITHOUT_ECG or len(case.beats()):
            check_reports(case, name)
            check_detection(case, name)
            check_pictures(case, name)
