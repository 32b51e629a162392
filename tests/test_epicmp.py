"""afscore -A against the output of epicmp 10.7.0."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from afwfdb.core.stretches import Spans
from tests.helpers import rows, write_record

OPTIONS = {
    "default": "",
    "f0": "-f 0",
    "f10-t25": "-f 10:0 -t 25:0",
    "i30": "-i 30",
    "I30": "-I 30",
}
NO_LENGTH = {"afdb": "--exclude 00735,03665", "mitdb": ""}  # epicmp scores nothing in these


@pytest.fixture
def expected(shared, monkeypatch):
    monkeypatch.setenv("WFDB", f"{shared}/conformance/epicmp {shared}/physionet")
    return shared / "conformance/epicmp"


@pytest.mark.parametrize("name", OPTIONS)
@pytest.mark.parametrize("db", NO_LENGTH)
def test_line_reports(sh, expected, db, name):
    sh(f"afscore -R {db}/RECORDS {NO_LENGTH[db]} -a atr test -L -A r.txt {OPTIONS[name]}")
    assert Path("r.txt").read_bytes() == (expected / f"{db}.{name}.txt").read_bytes()


def test_matrix_reports(sh, expected):
    files = list(expected.glob("*.matrix.txt"))
    assert len(files) == 3
    for file in files:
        record = file.name.split(".")[0].replace("-", "/")
        assert sh(f"afscore -r {record} -a atr test -A -") == file.read_text()


@pytest.mark.parametrize("db", NO_LENGTH)
def test_totals_are_those_of_sumstats(sh, expected, db):
    theirs = {
        row[0]: row[1:]
        for row in rows((expected / f"{db}.default.sumstats.txt").read_text())
        if row
    }
    command = f"afscore -R {db}/RECORDS {NO_LENGTH[db]} -a atr test --json --by"
    episode, duration = (sh.json(f"{command} {by}")["tests"][0] for by in ("episode", "duration"))
    assert [str(episode["gross"][key]) for key in ("tp", "fn", "tpp", "fp")] == theirs["Sum"][:4]
    ours = [found["gross"][key] for found in (episode, duration) for key in ("se", "ppv")]
    assert ours == pytest.approx(list(map(int, theirs["Gross"])), abs=0.5)
    # sumstats averages the rounded percentages of the report.
    ours = [found["average"][key] for found in (episode, duration) for key in ("se", "ppv")]
    assert ours == pytest.approx(list(map(int, theirs["Average"])), abs=1)


def test_header_length_of_zero(sh, expected):
    row = rows(sh("afscore -r afdb/00735 -a atr test -l -A -"))[0]
    assert (row[1:3], row[-2]) == (["1", "0"], "4:24.068")


def test_flutter_over_the_start_of_an_episode_is_subtracted(sh):
    write_record(
        "r",
        1,
        1000,
        atr="0 N, 400 AFL, 450 AFIB, 500 N, 700 AFL, 800 N",
        test="0 N, 420 AFIB, 500 N, 710 AFIB, 720 N",
    )
    assert sh("afscore -r r -a atr test -L -A - -x") == (
        "     r    1    0    1    0  100 100 100 100      0:50.000       0:50.000\n"
    )
    assert rows(sh("afscore -r r -a atr test -L -A -"))[0][3:] == [
        "1",
        "1",
        "100",
        "50",
        "100",
        "56",
        "0:50.000",
        "1:30.000",
    ]


def test_repeated_label_open_end_and_learning_period(sh):
    write_record("r", 1, 1000, atr="0 AFIB, 400 AFIB", test="0 N, 100 AFIB, 200 N, 900 AFIB")
    assert rows(sh("afscore -r r -a atr test -L -A -"))[0][1:] == [
        "1",
        "0",
        "1",
        "0",
        "100",
        "100",
        "14",
        "100",
        "11:40.000",
        "1:40.000",
    ]
    sh.refuses("afscore -r r -a atr test -A - -t 100", 1, "-f 0")


def test_ends_a_pipe(sh, sim):
    piped = sh("afdetect -r sim -m cv | afscore -r sim -a atr - -L -A -")
    assert piped == sh("afdetect -r sim -m cv -o cv; afscore -r sim -a atr cv -L -A -")


def test_parallel_appends(sh, sim):
    one = sh("afscore -r sim -a atr atr -L -A -")
    sh("for i in $(seq 12); do afscore -r sim -a atr atr -L -A all.txt & done; wait")
    lines = Path("all.txt").read_text().splitlines(keepends=True)
    assert lines[0] == "(AF detection)\n" and lines[2:] == [one] * 12
    assert not list(Path().glob(".*.part"))


EDGES = st.lists(st.integers(0, 60), max_size=10).map(
    lambda e: np.array(sorted(e)[: len(e) // 2 * 2], int)
)


@given(EDGES, EDGES)
def test_overlap_is_that_of_sets(a, b):
    ours, others = Spans(a[::2], a[1::2]), Spans(b[::2], b[1::2])
    covered = {t for start, stop in a.reshape(-1, 2) for t in range(start, stop)}
    expected = [len(covered & set(range(start, stop))) for start, stop in b.reshape(-1, 2)]
    assert ours.overlap(others).tolist() == expected


def test_an_empty_episode_at_time_0_does_not_hide_the_others(sh):
    write_record("r", 1, 1000, atr="0 AFIB, 0 N, 400 AFIB, 500 N", test="0 N, 400 AFIB, 500 N")
    assert rows(sh("afscore -r r -a atr test -L -A -"))[0][1:5] == ["1", "0", "1", "0"]
    assert rows(sh("afscore -r r -a atr test -L -A - -f 0"))[0][1:5] == ["1", "1", "1", "0"]


def test_no_report_is_appended_to_another_annotator(sh):
    write_record("r", 1, 1000, atr="0 N", qrs=("", [1, 2]))
    sh.refuses("afscore -r r -a atr atr -A r.qrs", 3, "will not append")
