"""RR text as people save it."""

from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from afwfdb import listen, read_record, read_text
from afwfdb.core.errors import InputError
from afwfdb.core.series import RRSeries
from afwfdb.formats.tables import Hints
from afwfdb.inputs.reader import parse_records
from tests.helpers import cut, rows

RR = np.random.default_rng(0).integers(600, 1200, 60)
RR[:34] = RR[:34] % 150 + 1001  # the whole sample looks like seconds with three decimals
TIME = np.cumsum(RR)


def read(data, places=(), **hints):
    data = data.encode() if isinstance(data, str) else data
    notes = []
    with listen(notes.append):
        (pieces,) = map(list, parse_records(cut(data, places), "in", Hints(**hints)))
    return RRSeries.join(pieces), notes


def table(row, head="", skip=()):
    lines = []
    for i, (ms, end) in enumerate(zip(RR.tolist(), TIME.tolist(), strict=True)):
        clock = datetime(2020, 1, 1, 23, 59, 40) + timedelta(milliseconds=end)
        fields = {"n": i + 1, "ms": ms, "s": ms / 1000, "t": end / 1000, "tms": end, "clock": clock}
        fields |= {"de": f"{ms / 1000:.3f}".replace(".", ","), "hr": 60000 // ms}
        fields |= {
            "before": end - ms,
            "epoch": 1577923020000 + end,
            "spaced": f"{ms:,}".replace(",", " "),
        }
        lines += [] if i in skip else [row.format(**fields) + "\n"]
    return head + "".join(lines)


LAYOUTS = {
    "ms": table("{ms}"),
    "seconds": table("{s}"),
    "exponents": table("{s:.6e}"),
    "padded": table("  {ms:.2f}\t"),
    "decimal comma": table("{de}"),
    "thousands": table("{ms:,}"),
    "thousands, quoted": table('{n},"{ms:,}"', "n,RR (ms)\n"),
    "thousands in the time": table("{tms:,}\t{ms:,}", "Time (ms)\tRR (ms)\n"),
    "thousands in beat times": table("{tms:,}", "time (ms)\n0\n"),
    "a month's name": table("{clock:%d-%b-%Y %H:%M:%S.%f},{ms}", "Time,RR\n"),
    "thousands, spaced": table("{spaced}", "RR\n"),
    "unit suffix": table("{ms} ms"),
    "quoted": table('"{n}","{de}"', '"Nr","RR"\n'),
    "title and empty rows": table(
        "{n};{de};\n;;", "Study 12;;\nDate: 01.02.2020;;\n\nNr;RR (s);\n"
    ),
    "comments": table("{ms} # fine\n% remark", "# Sampling rate: 1000\n// RR\n"),
    "row numbers": table("{n},{ms}"),
    "pandas": table("{n},{s}", ",rr\n"),
    "pipes": table("{n} | {ms} | {hr}", "Beat | NN | HR\n"),
    "RRI among others": table("{hr},{ms},0.3", "HR,RRI,RMSSD\n"),
    "PP-interval": table(
        "{clock:%Y-%m-%dT%H:%M:%S.%f};{ms};10;0",
        "Timestamp;PP-interval [ms];error estimate [ms];blocker\n",
    ),
    "camel case": table("{epoch},{hr},{ms}", "timeMs,heartRate,rrIntervalMs\n"),
    "names with spaces": table("{t:.3f} {ms}", "Time (s) RR interval (ms)\n"),
    "row of units": table("{t}\t{ms}", "Time\tIBI\n(s)\t(ms)\n"),
    "time and interval": table("{t} {s}"),
    "start and interval": table("{ms},{before}"),
    "interval and type": table("{s} N"),
    "decimal comma and type": table("{de} N"),
    "time of day over midnight": table("{clock:%H:%M:%S.%f},{ms}"),
    "coarse clock": table("{clock:%d/%m/%Y %I:%M:%S %p}\t{ms}", "Date\tRR\n"),
    "date, time, spaces": table("{clock:%Y-%m-%d %H:%M:%S} {ms}"),
    "beat times": table("{t:.3f}", "0.000\n"),
    "beat times in ms": table("{tms}", "time_ms\n0\n"),
    "beat times and types": table("{t:.3f}  N", "00000000\n0.000  N\n"),
    "beat times since 1970": table("{epoch}", "timestamp (ms)\n1577923020000\n"),
    "one line": ", ".join(map(str, RR)),
    "polar": table("{ms}", "[Params]\nInterval=238\n[IntTimes]\n1\t2\n[HRData]\n") + "[End]\n5\n",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_give_the_same_intervals(name):
    series, notes = read(LAYOUTS[name])
    assert series.rr.tolist() == RR.tolist()
    assert series.joined[1:].all()
    assert not notes


@pytest.mark.parametrize("head", ["Beat,RR (ms)\n", ""])
@pytest.mark.parametrize("first_long", [8, 50])
def test_a_row_number_is_not_joined_to_its_interval(head, first_long):
    rr = np.where(np.arange(60) == first_long, 1422, RR % 400 + 450)
    cells = (f'"{ms:,}"' if ms > 999 else ms for ms in rr.tolist())
    text = head + "".join(f"{n},{cell}\n" for n, cell in enumerate(cells, 1))
    if head or first_long < 32:
        assert read(text)[0].rr.tolist() == rr.tolist()
    else:
        with pytest.raises(InputError, match="--column 2"):
            read(text)


@pytest.mark.parametrize("mark", ",.")
@pytest.mark.parametrize("first", [422, 1422])
def test_times_in_thousands_and_millions(mark, first):
    rr = np.append(first, np.resize(RR, 1200))
    lines = (f"{t:,};{ms}\n".replace(",", mark) for t, ms in zip(np.cumsum(rr), rr, strict=True))
    series, notes = read("Time (ms);RR (ms)\n" + "".join(lines))
    assert series.time.tolist() == np.cumsum(rr).tolist() and not notes


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252", "cp850"]
)
def test_encodings_and_line_ends(encoding, end):
    data = table("{n};{de}", "Übersicht é\nNr;RR\n").rstrip().replace("\n", end).encode(encoding)
    assert read(data, range(0, len(data), 7))[0].rr.tolist() == RR.tolist()


@pytest.mark.parametrize(
    ("text", "asks", "hints", "first"),
    [
        ("290\n301\n295\n", "-F", {"fs": 360}, 290),
        ("390\n401\n395\n", "--unit", {"unit": "ms"}, 390),
        ("71\n72\n70\n", "heart rates", {"fs": 128}, 71),
        ("77\n370\n662\n946\n1231\n", "-F", {"fs": 360}, 293),
        (table("{ms},{hr}"), "--column", {"column": "1"}, RR[0]),
        (table("{ms},{s}", "RR,NN\n"), "--column", {"column": "nn"}, RR[0]),
        (
            table("{t},{hr},{ms}", "time,HR,x\n").replace(",1", ",2"),
            "--column",
            {"column": "x"},
            RR[0] + 1000,
        ),
        ("1,812\n2,790\n3,805\n", "--times", {"column": "2"}, 812),
        ("1,812\n2,790\n3,805\n", "--column 2", {"times": True}, 978),
        ("RR (ms)\n0.8\n0.9\n0.7\n", "--unit", {"unit": "s"}, 800),
    ],
    ids=range(10),
)
def test_doubt_names_the_option_that_settles_it(text, asks, hints, first):
    with pytest.raises(InputError, match=asks):
        read(text)
    assert read(text, **hints)[0].rr[0] == first


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"# only this\n", "no data"),
        (b"words\nonly\n", "no column of numbers"),
        (table("{t},{hr}", "time,Heart rate\n").encode(), "heart rates"),
        (b"<!DOCTYPE html>\n<p>404</p>\n", "web page"),
        (b"\x1f\x8b\x08\x00", "gunzip"),
        (b"PK\x03\x04", "spreadsheet"),
        (b"\xe3\x33\xf3\x00\x00\x00", "binary"),
        (b"8" * (2**20 + 1), "line 1 is over the limit"),
        (b"800\n" * 40 + b"junk\n" * 41, "41 bad lines"),
    ],
    ids=range(10),
)
def test_refusals(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


@pytest.mark.parametrize("bad", ["junk", "0", "-812", "NaN", "inf", "812 790", "1e12", "#DIV/0!"])
def test_bad_line_is_reported_and_becomes_a_break(bad):
    series, notes = read(f"RR\n800\n810\n\n{bad}\n1000\n990\n")
    assert series.rr.tolist() == [800, 810, 1000, 990]
    assert series.delta.tolist() == [0, 10, 0, -10]
    assert len(notes) == 1 and "line 5" in notes[0]


@pytest.mark.parametrize(
    "text", ["RR (ms)\nNaN\n400\n410\n390\n", "n;RR (ms)\n1;ca. 400\n2;400\n3;410\n4;390\n"]
)
def test_bad_first_row_is_no_title(text):
    series, notes = read(text)
    assert series.rr.tolist() == [400, 410, 390] and "line 2" in notes[0]


def test_time_stamps_beside_an_empty_rr_column():
    with pytest.raises(InputError, match="RR column has no numbers"):
        read(table("{clock:%H:%M:%S.%f};", "Time;RR\n"))


def test_a_few_rising_intervals_are_no_times():
    assert read("800\n850\n900\n950\n")[0].rr.tolist() == [800, 850, 900, 950]


def test_bad_beat_times():
    series, notes = read(
        "0\n1.1\n2.0\n2.0\n2.8\n1.5\n3.7\n4.7\nx\n6.5\n7.2\n8.0\n9.1\n10.0\n11.0\n12.1\n13\n"
    )
    assert series.rr.tolist()[:5] == [1100, 900, 800, 1000, 700]
    assert [note.split()[2] for note in notes] == ["4", "6", "9"]


@pytest.mark.parametrize(
    "row", ["{t},{s}", "{ms},{before}", "{clock:%H:%M:%S.%f};{ms}", "{epoch},{ms}"]
)
def test_dropouts_keep_the_timeline(row):
    skip = [3, 20, 21, 50]
    series, _ = read(table(row, skip=skip))
    assert series.time.tolist() == np.delete(TIME, skip).tolist()
    assert np.flatnonzero(~series.joined).tolist() == [0, 3, 19, 47]


def test_dropout_under_a_coarse_clock():
    series, _ = read(table("{clock:%Y-%m-%d %H:%M:%S},{ms}", "date,rr\n", skip=range(10, 15)))
    assert np.flatnonzero(~series.joined).tolist() == [0, 10]
    assert abs(series.time[-1] - TIME[-1]) < 1000


def test_inferences_show_in_the_header(sh):
    head = sh("rr2dat", LAYOUTS["PP-interval"]).splitlines()[0]
    assert "input=intervals unit=ms column=2 time-column=1 start=2020-01-01T23:59:40 " in head


@pytest.mark.parametrize("method", ["net", "ks", "rdr", "laplace", "afd", "cv", "petrenas"])
def test_hundreds_of_short_dropouts_are_analysed(sh, method):
    sh("afsim -r w -t 2:0:0")
    sh("rr2dat -r w -a atr | awk 'NR > 1 && NR % 17 {print $3 \",\" $1}' > w.csv")
    gross = sh.gross(f"afdetect -m {method} w.csv | afscore -r w -a atr -")
    assert "dropouts" in sh.err
    assert gross["undecided"] <= 1
    assert gross["f1"] > 80


@given(
    st.sampled_from(sorted(LAYOUTS)),
    st.lists(st.integers(0, 3000), max_size=3),
    st.lists(st.integers(0, 3000), max_size=8),
)
@settings(max_examples=200)
def test_damaged_text_reads_alike_in_any_pieces(name, damage, places):
    data = b"x\n".join(cut(LAYOUTS[name].encode(), damage))

    def outcome(places):
        try:
            series, notes = read(data, places)
        except InputError as error:
            return str(error)
        return series.time.tolist(), series.rr.tolist(), series.beat.tolist(), series.about, notes

    assert outcome(places) == outcome([])


TOKENS = st.sampled_from(
    [*'\n\n\n,;\t :-"#N0', "812", "0.8", "1e9", "RR", "time", "nan", "23:59:59", "ms"]
)


@given(st.binary(max_size=80) | st.lists(TOKENS, max_size=60).map("".join))
@settings(max_examples=400)
def test_any_bytes_give_intervals_or_our_error(data):
    with suppress(InputError):
        series, _ = read(data)
        assert np.all(series.rr > 0) and np.all(series.onset >= np.append(0, series.time[:-1]))


def test_shared_samples(shared):
    clean = np.loadtxt(shared / "rr-text/plain-ms.txt")
    files = {file.name: file for file in (shared / "rr-text").iterdir()}
    with pytest.raises(InputError, match="heart rates"):
        read_text(files.pop("polar-heart-rate.hrm"))
    dropouts = read_text(files.pop("empatica-IBI-dropouts.csv"))
    assert np.isin(dropouts.time, np.cumsum(clean)).all()
    assert np.count_nonzero(~dropouts.joined) == 3
    for name, file in files.items():
        series = read_text(file)
        assert np.array_equal(series.rr, clean) and series.joined[1:].all(), name


@pytest.mark.parametrize("tool", ["ann2rr", "rdann"])
def test_output_of_the_wfdb_tools(sh, shared, tool):
    base = shared / "conformance/annotations/203"
    record, text = read_record(str(base), "atr"), f"{base}.atr.{tool}.txt"
    exact, rounded = read_text(text, fs=360), read_text(text)
    assert np.array_equal(exact.time, record.time) and np.array_equal(exact.rr, record.rr)
    assert np.array_equal(exact.beat, record.beat)
    assert np.abs(rounded.seconds - record.seconds).max() <= 0.001
    if tool == "rdann":
        assert rows(sh(f"rr2dat -F 360 {text}")) == rows(sh(f"rr2dat -r {base} -a atr"))
