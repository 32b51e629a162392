"""Times, headers, the WFDB path, and rr2dat on records."""

from pathlib import Path

import numpy as np
import pytest

from afwfdb.core.errors import InputError, UsageError
from afwfdb.formats.wfdb import header, mit
from afwfdb.formats.wfdb.times import Clock, Time, elapsed
from afwfdb.inputs.path import output_name, search_path
from tests.helpers import rows, write_record


@pytest.mark.parametrize(
    ("text", "sample"),
    [("90", 22500), ("5:0", 75000), ("1:2:3.5", 930875), ("s1000", 1000), ("e", None)],
)
def test_wfdb_times(text, sample):
    assert Time.parse(text).samples(250) == sample


@pytest.mark.parametrize("text", ["", "-5", "nan", "1:2:3:4", "s1.5", "5y"])
def test_bad_times(text):
    with pytest.raises(UsageError, match="no time"):
        Time.parse(text)


def test_elapsed_and_clock():
    assert [elapsed(n, 10000) for n in (0, 599_996, 36_000_000)] == [
        "0:00.000",
        "1:00.000",
        "1:00:00.000",
    ]
    assert Clock.parse("23:59:00").at(90) == "00:00:30 +1d"
    assert Clock.parse("2020-02-28T23:59:00").at(90) == "2020-02-29 00:00:30"


def test_headers():
    found = header.parse(
        b"# remark\r\nr 2 250/24000(3) 0 8:04:00 31/01/2003\r\nr.dat 16\nr.dat 16\n", "r"
    )
    assert (found.fs, found.length, found.signal_files) == (250, None, ("r.dat",))
    assert str(found.clock) == "2003-01-31T08:04:00"
    assert header.parse(b"r/3 2 360 30\na 10\n~ 10\nb 10\n", "r").segments == ("a", "b")
    assert header.parse(b"r 1\n", "r").fs is None
    for bad in (b"", b"<html> 2", b"r 2 0", b"r 2 nan", b"r 2 fast"):
        with pytest.raises(InputError, match=r"r\.hea"):
            header.parse(bad, "r.hea")


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        ("", ["."]),
        ("a b:c;d", ["a", "b", "c", "d"]),
        (":a", [".", "a"]),
        ("a:http://127.0.0.1:8000/x:b", ["a", "http://127.0.0.1:8000/x", "b"]),
    ],
)
def test_search_path(monkeypatch, text, entries):
    monkeypatch.setenv("WFDB", text)
    assert search_path() == entries


def test_output_stays_under_its_folder():
    names = ["afdb/04043", "/data/100", "../x/100", "a/../../100", "http://127.0.0.1/db/100"]
    assert list(map(output_name, names)) == ["afdb/04043", "100", "100", "100", "100"]


@pytest.fixture
def small():
    write_record("r", 250, 2000, qrs=("", [100, 350, 550, 850]), atr="350 N, 551 AFIB")


def test_stream_by_hand(sh, small):
    assert sh("rr2dat -r r -a qrs --rhythm atr") == (
        "# afwfdb-rr 1 record=r fs=250 first=N annotator=qrs rhythm=atr\n"
        "1.000000\tN\t1.400000\tN\n0.800000\tN\t2.200000\tN\n1.200000\tN\t3.400000\tAFIB\n"
    )
    assert rows(sh("rr2dat -r r -a qrs -f s350 -t 3.4")) == [["0.800000", "N", "2.200000", "?"]]


def test_file_name_as_record(sh, small):
    assert sh("rr2dat -r r.qrs") == sh("rr2dat -r r.hea") == sh("rr2dat -r r -a qrs")


def test_no_beats_names_the_other_annotators(sh, small):
    sh.refuses("rr2dat -r r -a atr", 2, "r.atr has no beats", "qrs")
    sh.refuses("rr2dat -r r -a ecg", 2, "cannot find r.ecg", "atr, qrs")


def write_beats(times, channels=None):
    marks = mit.Annotations.build(np.array(times), np.ones(len(times), int), {})
    marks.chan[:] = channels or 0
    Path("r.qrs").write_bytes(mit.encode(marks))


def test_frequency_is_never_guessed(sh):
    write_beats([100, 300])
    sh.refuses("rr2dat -r r -a qrs", 2, "-F")
    assert rows(sh("rr2dat -r r -a qrs -F 200"))[0][0] == "1.000000"
    Path("r.hea").write_text("r 0 250 0\n")
    sh.refuses("rr2dat -r r -a qrs -F 200", 2, "250 Hz")


@pytest.mark.parametrize(
    ("times", "channels", "said"),
    [
        ([100, 300, 200], None, "backward"),
        ([100, 200, 200, 300], None, "marked twice"),
        ([100, 102, 200, 201, 300], [0, 1, 0, 1, 0], "marked twice"),
    ],
)
def test_odd_times_are_mended_with_a_note(sh, times, channels, said):
    write_beats(times, channels)
    assert [row[0] for row in rows(sh("rr2dat -r r -a qrs -F 100"))] == ["1.000000"] * 2
    assert said in sh.err


def test_a_single_beat(sh):
    write_beats([100])
    assert rows(sh("rr2dat -r r -a qrs -F 100 | afdetect"))[0][-1] == "(UNK"
    assert sh.gross("afscore -r r -a qrs qrs -F 100")["se"] is None


def test_beat_far_past_the_end(sh):
    write_record("r", 100, 10_000, qrs=("", [*range(100, 10_000, 100), 10**11]))
    assert [row[-1] for row in rows(sh("afdetect -r r -a qrs -m rdr"))] == ["(N", "(UNK", "(UNK"]
    assert "far past the end" in sh.err


@pytest.mark.parametrize("name", ["203", "207"])
def test_first_columns_are_those_of_ann2rr(sh, shared, name):
    base = shared / "conformance/annotations" / name
    ours = [row[:3] for row in rows(sh(f"rr2dat -r {base} -a atr"))]
    assert ours == rows(Path(f"{base}.atr.ann2rr.txt").read_text())[1:]


def test_finer_resolution_than_the_header(sh, shared):
    record = f"-r {shared}/conformance/annotations/03700181 -a sqrs"
    assert rows(sh(f"rr2dat {record}"))[0][:3] == ["0.484000", "N", "15.280000"]
    text = sh(f"afdetect -m rdr {record}")
    assert rows(text)[0][:2] == ["0:14.796", "1850"]
    assert sh(f"rr2dat {record} | afdetect -m rdr") == text
