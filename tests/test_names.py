"""A plain argument may be a file, a record, one of a record's files, or a folder."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import wfdb

import afwfdb
from afwfdb.inputs.names import is_annotation_file
from tests.helpers import rows
from tests.signals import wave
from tests.test_binary_formats import TEXT, edf


def records(text):
    return re.findall(r"record=(\S+)", text)


@pytest.mark.parametrize("name", ["db/r1", "db/r1.hea", "db/r1.atr", "./db/r1.atr"])
def test_a_record_by_any_of_its_names(sh, database, name):
    assert rows(sh(f"rr2dat {name}")) == rows(sh("rr2dat -r db/r1 -a atr"))


def test_what_is_here_comes_before_the_path(sh, database, monkeypatch):
    sh("mkdir far; cp db/r2.hea far/r1.hea; cp db/r2.atr far/r1.atr; cp db/r2.* far; cp db/r1.* .")
    monkeypatch.setenv("WFDB", "far")
    first, second = (afwfdb.read(f"db/r{n}")[0].intervals.time.tolist() for n in (1, 2))
    for name, expected in (("r1", first), ("r1.atr", first), ("r2", second), ("r2.atr", second)):
        assert afwfdb.read(name)[0].intervals.time.tolist() == expected


def test_a_record_gives_its_signal_too():
    scale = {"fmt": ["16"], "adc_gain": [1000], "baseline": [0]}
    wfdb.wrsamp("r", 250, ["mV"], ["II"], wave(250)[:, None], **scale)
    wfdb.wrann("r", "atr", np.array([100, 300, 550]), ["N"] * 3)
    for name in ("r", "r.dat"):
        (recording,) = afwfdb.read(name)
        assert recording.intervals.rr.tolist() == [200, 250] and not recording.finds_beats
        np.testing.assert_allclose(recording.signal.samples, wave(250))
    Path("r.dat").unlink()
    assert afwfdb.read("r")[0].signal is None


def test_a_folder_of_records(sh, database):
    expected = sh("rr2dat -R db/RECORDS")
    assert sh("rr2dat db") == sh("rr2dat db/ -j 2") == expected
    sh("rm db/RECORDS; echo 'notes, 2020' > db/notes.txt")
    assert sh("rr2dat db") == sh("rr2dat -R db") == expected
    assert "left out 1 other file, such as notes.txt" in sh.err
    sh("mv db/notes.txt db/r1.txt; rr2dat db")
    assert "left out" not in sh.err


@pytest.mark.parametrize("option", ["", "-R"])
def test_a_folder_of_exports(sh, option):
    Path("in").mkdir()
    for name, data in {
        "b.txt": TEXT,
        "a.edf": edf("ECG"),
        "README.md": b"x",
        "c.csv": b"x\n",
    }.items():
        Path("in", name).write_bytes(data)
    assert len(records(sh(f"rr2dat {option} in", status=2))) == 2
    assert "c.csv" in sh.err and "1 of 3" in sh.err
    shutil.move("in/c.csv", ".")
    sh(f"afdetect {option} in -o af -d in")
    assert Path("in/b.af").exists() and len(records(sh(f"rr2dat {option} in"))) >= 2
    Path("in/b.csv").write_bytes(TEXT)
    sh.refuses(f"afdetect {option} in -o af -j 2", 1, "same file")


def test_the_names_of_an_edf_files_output(sh):
    Path("r01.edf").write_bytes(edf("ECG"))
    sh("afdetect r01.edf -o af --beats; afdetect -r r01.edf -o new")
    assert Path("r01.af").exists() and Path("r01.edf.new").exists()
    assert rows(sh("rr2dat r01.edf -a af"))[0][0] == rows(sh("rr2dat r01.edf"))[0][0]


def test_every_annotation_file_is_known_as_one(shared):
    files = [file for ending in ("atr", "qrs", "ecg") for file in shared.glob(f"*/**/*.{ending}")]
    assert len(files) > 300
    assert not [file for file in files if not is_annotation_file(str(file))]


def test_a_name_that_is_nothing(sh):
    sh.refuses("rr2dat nothing", 2, "cannot read nothing", "WFDB path")
    sh.refuses("mkdir empty; rr2dat empty", 2, "empty has no")
