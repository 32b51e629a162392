"""Batches of reports: a row for every input, and --resume."""

import csv
import io
import json
import os
import shutil
from pathlib import Path

import pytest

from afwfdb.batch.journal import Finished, Journal
from tests.helpers import ROOT, InProcess

OUTPUTS = [
    "afreport in -o out/all.tsv",
    "afreport in -o out/all.json",
    "afreport in -o out/all.txt",
]
OUTPUTS += ["afreport in --html out/all.html", "afdetect in -o af -d out"]


@pytest.fixture(autouse=True)
def cohort():
    Path("in").mkdir()
    for number in range(4):
        Path(f"in/r{number}.txt").write_text(f"{800 + number}\n810\n790\n" * 40)


def written():
    files = (file for file in Path("out").rglob("*") if file.is_file())
    return {file: file.read_bytes() for file in files if file.suffix != ".resume"}


def kept(line):
    said = [text for text in InProcess(f"{line} --resume").said if text.startswith("kept")]
    return int(said[0].split()[4]) if said else 0


def test_every_input_has_a_row_and_nothing_unknown_is_a_number(sh):
    Path("in/r1.txt").write_text("=cmd|x\n")
    Path("in/r2.txt").write_text("800\n810\n790\n" * 8 + "100000\n")
    table = list(
        csv.DictReader(io.StringIO(sh("afreport in --summary --tsv", status=2)), delimiter="\t")
    )
    assert [(row["record"], row["status"], row["burden_percent"]) for row in table] == [
        *[("r0", "ok", "0.000"), ("r1", "failed", ""), ("r2", "unreadable", "")],
        ("r3", "ok", "0.000"),
    ]
    assert "no intervals" in table[1]["cause"] and "Not enough readable" in table[2]["cause"]
    assert table[2]["af_seconds"] == table[2]["episode_count"] == ""
    assert "no intervals" in sh("afreport in", status=2).splitlines()[2]
    document = json.loads(sh("afreport in --json", status=2))
    assert document["records"][1]["burden_percent"] is None
    assert [failed["input"] for failed in document["failed"]] == ["in/r1.txt"]


@pytest.mark.parametrize("line", OUTPUTS)
def test_a_run_that_was_cut_anywhere_ends_with_the_same_bytes(line):
    Path("in/bad.txt").write_text("none\n")
    InProcess(line)
    unbroken = written()
    shutil.rmtree("out")
    assert kept(line) == 0 and written() == unbroken
    (journal,) = Path("out").glob(".*.resume")
    whole = journal.read_bytes()
    for size in (0, 30, len(whole) // 2 + 9, len(whole) - 9, len(whole)):
        journal.write_bytes(whole[:size])
        last = max(unbroken) if "afdetect" in line else next(Path("out").glob("all.*"))
        if size < len(whole):
            last.rename(last.with_name(f".{last.name}.0123456789ab.part"))
        assert kept(line) == whole[:size].count(b"\n") and written() == unbroken
        assert kept(line) == 4


@pytest.mark.parametrize("line", OUTPUTS[::4])
def test_what_has_changed_is_done_again(line):
    shutil.copy(ROOT / "afwfdb/data/net.json", "m.json")
    line += " --model m.json"
    assert [kept(line), kept(f"{line} -j 1")] == [0, 4]
    status = os.stat("in/r1.txt")
    Path("in/r1.txt").write_text(Path("in/r1.txt").read_text().replace("810", "640"))
    os.utime("in/r1.txt", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert [kept(line), kept(f"{line} --min-gap 5"), kept(line), kept(line)] == [3, 0, 0, 4]
    Path("m.json").write_text(Path("m.json").read_text() + " ")
    assert kept(line) == 0


def test_a_record_is_all_of_its_files(sh, database):
    line = f"afdetect -R {database} -o af"
    assert [kept(line), kept(line)] == [0, 4]
    shutil.copy("db/r1.atr", "db/r2.atr")
    os.remove("db/r3.af")
    assert kept(line) == 2 and Path("db/r3.af").exists()


def test_a_real_kill(sh):
    for number in range(4, 60):
        shutil.copy("in/r0.txt", f"in/r{number}.txt")
    sh("afreport in --summary -o whole.tsv")
    line = "afreport in --summary -o cut.tsv --resume"
    sh(f"{line} & until [ -s .cut.tsv.resume ]; do sleep 0.01; done; kill -9 $! || true; wait")
    sh(f"{line} -j 2")
    assert Path("cut.tsv").read_bytes() == Path("whole.tsv").read_bytes() and "kept" in sh.err
    assert not list(Path().glob(".*.part"))


def test_a_journal_of_version_1_opens():
    Path("j").write_text(
        '{"format":"afwfdb-resume","version":1,"input":"a","stamp":"s","files":{"f":"0"},'
        '"results":[{"body":"b"}]}\n'
    )
    assert Journal("j").find("a") == Finished("a", "s", {"f": "0"}, [{"body": "b"}])


@pytest.mark.parametrize("line", ["afreport in", "afdetect in", "afreport - -o x.tsv"])
def test_resume_needs_files(sh, line):
    sh.refuses(f"{line} --resume", 1, "--resume")


def test_an_output_in_the_folder_is_no_input(sh):
    line = "afreport in --summary -o in/all.tsv --resume; cat in/all.tsv"
    assert sh(line) == sh(line) and "4 of 4" in sh.err
