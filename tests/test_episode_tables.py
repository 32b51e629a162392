"""Episode tables: however they were saved, as a reference or a test, and as a review."""

from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from afwfdb.analysis.review import Review, laid_over
from afwfdb.core.errors import InputError
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock
from afwfdb.inputs.episodes import EpisodeTable, Subject, is_same_record
from tests.helpers import InProcess, rhythm_of, write_record

NIGHT = Subject("r", 100, Clock.parse("2020-12-31T23:58:00"), seconds=500)


def table_of(data):
    return EpisodeTable.of(Opened([data.encode() if isinstance(data, str) else data], "t.csv"))


def marks(data, subject=NIGHT):
    table = table_of(data)
    rhythm = table.marks(table.rows_of(subject), subject, "N")
    return list(zip(rhythm.time.tolist(), rhythm.label.tolist(), strict=True))


@pytest.fixture
def record():
    labels = "0 N, 6000 AFIB, 15000 N"
    write_record("r", 100, 50000, atr=(labels, range(0, 50000, 100)))
    Path("r.hea").write_text("r 0 100 50000 23:58:00 31/12/2020\n")


@pytest.mark.parametrize(
    "data",
    [
        "start,end\n60,150.5\n",
        '\ufeff"Start","End","Label"\r\n"60","150.5","af"\r\n,,\r\n',
        "Night one\n\nstart,end,record\n60,150.5,R\n",
        'start,end\n31 Dec 2020 23:59,"Jan 1, 2021 0:00:30.5"\n',
        "sep=;\nstart;end;label\n60;150,5;AFIB\n",
        "start\tend\tlabel\n1:00\t2:30.5\t(AFIB\n".encode("utf-16"),
        'label,end,note,start\nAF,s15050,"one, two",s6000',
        ",start (s),end (s)\n0,6.0e1,150.5\n",
        "start,end\n0 days 00:01:00,0 days 00:02:30.500\n",
        "start,end\n[23:59:00],[00:00:30.5]\n",
        "start,end\n23:59:00,00:00:30.5\n",
        "start,end\n11:59:00 PM,12:00:30.5 AM\n",
        "start,end\n23:59:00,00:00:30.5 +1d\n",
        "start,end\n2020-12-31T23:59:00,2021-01-01 00:00:30.5\n",
        "start;end\n31.12.2020 23:59;01.01.2021 00:00:30,5\n",
        "start,end\n12/31/20 23:59,1/1/21 0:00:30.5\n",
        "start,end,label\n60,300,AF\n150.5,e,N\n",
        "record,start,end\nother,0,9\ndb/r,1min,150.5s\n",
    ],
)
def test_every_way_to_write_one_episode(data):
    assert marks(data) == [(0, "N"), (6000, "AFIB"), (15050, "N")]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (60, 150),
        (time(0, 1), time(0, 2, 30)),
        (timedelta(seconds=60), timedelta(seconds=150)),
        (datetime(2020, 12, 31, 23, 59), datetime(2021, 1, 1, 0, 0, 30)),
    ],
)
def test_a_workbook(sh, record, start, end):
    book = openpyxl.Workbook()
    for row in (["start", "end", "label"], [start, end, "AF"]):
        book.active.append(row)
    book.save("t.xlsx")
    assert sh.gross("afscore -r r -a atr t.xlsx")["f1"] == 100
    assert sh.json("afreport -r r t.xlsx --json")["records"][0]["af_seconds"] == 90
    sh.refuses("afdetect t.xlsx", 2, "episode table")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("from,to\n1,2\n", "must name the columns"),
        ("start,end,label\n1,2,maybe\n", "line 2: 'maybe' is no label"),
        ("start,end,label\n1,2,\n", "is no label"),
        ("start,end,rhythm\n1,2,N\n", "name it label"),
        ("start,end\n1,soon\n", "'soon' is no time"),
        ("start,end\n-1,2\n", "is no time"),
        ("start,end\n1,5,2,5\n", "decimal commas"),
        ('start,end\n5,"1,200"\n', "decimals or thousands"),
        ("start,end\n9,2\n", "ends before it starts"),
        ("start,end\n60000,150000\n", "another unit"),
        ("start,end\n2020-12-30 10:00:00,2020-12-30 11:00:00\n", "lies outside"),
        ("start,end,start\n1,2,3\n", "two columns"),
        ("start,end,record\n1,2,r\n3,4,\n", "line 3 names no record"),
    ],
)
def test_what_is_refused(data, words):
    with pytest.raises(InputError, match=words):
        marks(data)


@pytest.mark.parametrize(
    "row", ['0.5,"1,200"', "0,5;1.200", "0,5;1 200", '0.5,"1,200.0"', "0,500;1200,000"]
)
def test_thousands_marks(row):
    heading = "start;end\n" if ";" in row else "start,end\n"
    assert marks(heading + row, Subject("r", 100))[1:] == [(50, "AFIB"), (120_000, "N")]


def test_a_clock_time_needs_a_clock():
    with pytest.raises(InputError, match="no clock"):
        marks("start,end\n[10:00:00],[10:01:00]\n", Subject("r", 100))


def test_names_of_one_record():
    same = [("202", "mitdb/202"), ("4043", "afdb/04043"), ("night.edf", "/data/night")]
    other = [("afdb/100", "mitdb/100"), ("20", "202"), ("a.1", "a.2")]
    assert [is_same_record(*pair) for pair in same + other] == [True] * 3 + [False] * 3


ROW = st.tuples(st.integers(0, 30), st.integers(0, 9), st.sampled_from(["AFIB", "AFL", "N", "UNK"]))


@given(st.lists(ROW, max_size=6))
def test_a_review_changes_only_what_it_covers(rows):
    before, times = rhythm_of("2 N, 10 AFIB, 15 UNK, 18 N, 28 UNK"), np.arange(36)
    expected = np.where(times < 2, "UNK", before.at(times)).astype("U4")
    for start, length, label in rows:
        expected[start : min(start + length, 32)] = label
    text = "start,end,label\n" + "".join(f"{a},{a + n},{label}\n" for a, n, label in rows)
    after = laid_over(before, Review(table_of(text)).marks(Subject("r", 1, seconds=32), 0, 32))
    assert np.char.replace(after.at(times), "?", "UNK").tolist() == expected.tolist()
    assert after.label[-1] == "UNK" and np.all(np.diff(after.time) > 0)


def test_as_reference_and_test(sh, record):
    Path("t.csv").write_text("start,end,label\n90,180,AF\n200,210,AFL\n")
    counts = [
        [sh.gross(f"afscore -r r -a {pair}")[key] for key in ("tp", "fn", "fp")]
        for pair in ("atr t.csv", "t.csv atr")
    ]
    assert counts == [[60, 30, 30], [60, 30, 30]]
    for line in ("afreport -r r t.csv", "afreport r -a t.csv"):
        (report,) = sh.json(f"{line} --json")["records"]
        assert (report["af_seconds"], report["flutter_seconds"]) == (90, 10)
        assert report["burden_percent"] == pytest.approx(18, abs=0.1) and not report["certainty"]
    assert "how long its recording is" in (sh("afreport t.csv") and sh.err)
    assert sh.json("afreport r --reference t.csv --json")["records"][0]["reference"]["episodes"]
    sh.refuses("rr2dat t.csv", 2, "episode table")


def test_a_table_of_several_records(sh, database):
    Path("t.csv").write_text("record,start,end\nr1,0,100\ndb/r3,50,250\n")
    found = sh.json(f"afreport -R {database} -a t.csv --json")["records"]
    assert [report["af_seconds"] for report in found] == [100, 0, 200, 0]
    assert "Gross" in sh(f"afscore -R {database} -a atr t.csv -j 2")
    Path("t.csv").write_text("start,end\n0,100\n")
    for line in ("afscore -a atr", "afreport --review", "afdetect -o x --review"):
        sh.refuses(f"{line} t.csv -R {database}", 2, "needs a column record")


def test_the_report_and_the_annotations_of_a_review_agree(sh, sim):
    (before,) = sh.json("afreport sim --json")["records"]
    first = before["episodes"][0]
    start, end = first["onset_seconds"], first["onset_seconds"] + first["duration_seconds"]
    Path("t.csv").write_text(f"start,end,label\n{start},{end},N\n2,12,AF\n12,16,UNK\n16,18,AFL\n")
    (after,) = sh.json("afreport sim --review t.csv --json")["records"]
    review = after["review"]
    assert after["af_seconds"] == pytest.approx(before["af_seconds"] - (end - start) + 10)
    assert after["analysed_seconds"] == pytest.approx(before["analysed_seconds"] - 4)
    assert after["unreadable_seconds"] == 4 and "made 4 changes" in after["sentence"]
    assert [(c["was"], c["label"]) for c in review["changes"]] == [
        *[("N", "AFIB"), ("N", "UNK"), ("N", "AFL"), ("AFIB", "N")]
    ]
    assert review["burden_before_percent"] == before["burden_percent"]
    assert after["episodes"][0]["reviewed"] and after["episodes"][0]["certainty"] == "confident"
    sh("afdetect -r sim --review t.csv -o seen --beats")
    labels = [text for text in wfdb.rdann("sim", "seen").aux_note if text]
    assert labels[:5] == ["(N", "(AFIB", "(UNK", "(AFL", "(N"]
    for line in ("afreport -r sim -a seen", "afdetect -r sim --review t.csv | afreport"):
        burden = sh.json(f"{line} --json")["records"][0]["burden_percent"]
        assert burden == pytest.approx(after["burden_percent"])
    scored = sh.json("afdetect -r sim --review t.csv --scores | afreport --json")["records"][0]
    assert scored["burden_percent"] == pytest.approx(after["burden_percent"], abs=0.2)


@pytest.mark.parametrize("line", ["afreport sim --review", "afdetect -r sim --review"])
def test_a_table_for_another_recording_is_refused(sim, line):
    Path("t.csv").write_text("start,end,record\n1,2,other\n")
    run = InProcess(f"{line} t.csv")
    assert (run.status, run.out) == (2, b"") and "another recording" in run.said[-1]
    assert InProcess("afscore -r sim -a atr t.csv").status == 2
