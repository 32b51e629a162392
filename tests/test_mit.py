"""The annotation codec, against hand-made bytes, the C tools' output, and wfdb."""

import struct
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import wfdb
from hypothesis import example, given
from hypothesis import strategies as st

from afwfdb.core.errors import InputError
from afwfdb.formats.wfdb import convert, mit, rhythmstream
from afwfdb.inputs.record import Record
from tests.helpers import IS_THOROUGH, rhythm_of, series_of

N, PLUS, SKIP, NUM, SUB, CHN, AUX = (code << 10 for code in (1, 28, 59, 60, 61, 62, 63))


def words(*values):
    return struct.pack(f"<{len(values)}H", *values)


def test_modifiers_by_hand():
    data = words(N + 5, SUB + 1023, CHN + 2, NUM + 7, N + 10, SKIP, 1, 0, PLUS, AUX + 3)
    found = mit.decode(data + b"(N\0\0" + words(SKIP, 0xFFFF, 0xFFFE, N, 0), "x")
    assert found.time.tolist() == [5, 15, 65551, 65549]
    assert found.sub.tolist() == [-1, 0, 0, 0]
    assert (found.chan.tolist(), found.num.tolist()) == ([2] * 4, [7] * 4)
    assert found.aux(2) == b"(N"


def test_operands_that_look_like_instructions():
    data = words(SKIP, 0, SKIP, N, AUX + 6, AUX + 200, 0, SKIP, N + 1, 0)
    assert mit.decode(data, "x").time.tolist() == [SKIP, SKIP + 1]


def test_no_annotations():
    assert len(mit.decode(words(0), "x")) == 0
    Path("r.af2").write_bytes(mit.encode(convert.from_rhythm(rhythm_of("", 250))))
    assert len(wfdb.rdann("r", "af2").sample) == 0


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (words(N + 1, N + 2), "truncated"),
        (words(N + 1, 0) + b"\0", "length is odd"),
        (words(N + 1, SKIP, 0), "truncated"),
        (words(N + 1, AUX + 9, 0), "truncated"),
        (words(N + 1, 0, N + 1, 0), "follow its end mark"),
        (words(55 << 10, 0), "codes that the format lacks"),
        (words(SUB, N, 0), "starts with a modifier"),
        (words(SKIP, 0x8000, 0, N, 0), "times before 0"),
        (bytes(100_000), "follow its end mark"),
        (b"<!DOCTYPE html><html>Not found</html>", "web page"),
        (b"812\n790\n805\n", "is text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file(data, cause):
    with pytest.raises(InputError, match=f"r.atr .*{cause}"):
        mit.decode(data, "r.atr")


def test_every_truncation_is_refused():
    data = mit.encode(convert.from_rhythm(rhythm_of("1 N, 3000 AFIB", 250), series_of([2000] * 4)))
    for size in range(len(data)):
        with pytest.raises(InputError):
            mit.decode(data[:size], "x")


BYTE = st.integers(-128, 127)
ROW = st.tuples(
    st.integers(1, 3000) | st.integers(1, 2**36),
    st.integers(1, 49),
    BYTE,
    st.integers(0, 255),
    BYTE,
    st.binary(max_size=255),
)


@given(st.lists(ROW, max_size=20), st.sampled_from([None, 128.0, 62.5]))
def test_round_trip(table, resolution):
    time, code, sub, chan, num = (np.array([row[i] for row in table], int) for i in range(5))
    texts = {index: row[5] for index, row in enumerate(table)}
    built = mit.Annotations.build(time, code, texts, resolution)
    built = replace(built, sub=sub.astype("i1"), chan=chan.astype("u1"), num=num.astype("i1"))
    found = mit.decode(mit.encode(built), "x")
    columns = (found.time, found.code, found.sub, found.chan, found.num)
    again = [(*(int(c[i]) for c in columns), found.aux(i)) for i in range(len(found))]
    assert again == [(*row[:5], row[5].partition(b"\0")[0]) for row in table]
    assert found.resolution == resolution


@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from([0, 1, N, N + 9, PLUS, SKIP, SUB, AUX + 3, 0xFFFF])).map(
        lambda w: words(*w, 0)
    )
)
@example(words(22 << 10, AUX + 23) + b"## time resolution: nan\0" + words(0))
def test_any_bytes_give_annotations_or_our_error(data):
    with suppress(InputError):
        found = convert.in_order(mit.decode(data, "x"), "x")
        assert np.all(convert.to_series(found, 250, "x").rr > 0)
        assert len(convert.to_rhythm(found, 250)) <= len(found)


def test_wfdb_reads_what_we_write():
    beats = series_of([300, 2000, 2**31 - 3000], 250, types="NVA")
    marks = convert.from_rhythm(rhythm_of("0 N, 301 AFIB", 250), beats)
    Path("r.af2").write_bytes(mit.encode(replace(marks, custom={42: "w"})))
    theirs = wfdb.rdann("r", "af2")
    assert theirs.sample.tolist() == [0, 0, 300, 301, 2300, 2**31 - 700]
    assert ("".join(theirs.symbol), theirs.fs) == ("+NN+VA", 250)
    assert theirs.aux_note[3] == "(AFIB"


def test_every_conformance_listing(shared):
    listings = sorted((shared / "conformance/annotations").glob("*.rdann.txt"))
    assert len(listings) >= 7
    for listing in listings:
        name, annotator = listing.name.split(".")[:2]
        record = Record(str(listing.parent / name), fs=250 if name == "huge" else None)
        found = record.annotations(annotator)
        text = rhythmstream.format_annotations(found, record.frequency(found), record.header.fs)
        assert text == listing.read_bytes(), listing.name


@pytest.mark.parametrize("part", range(3))
@pytest.mark.parametrize("db", ["afdb", "mitdb", "nsrdb", "nsr2db", "ltafdb", "svdb", "ltdb"])
def test_agrees_with_wfdb_on_every_file(physionet, db, part):
    files = sorted(p for p in (physionet / db).iterdir() if p.suffix not in ("", ".hea", ".dat"))
    assert files
    for file in files[part :: 3 if IS_THOROUGH else 40]:
        ours = mit.decode(file.read_bytes(), file.name)
        base, annotator = str(file.with_suffix("")), file.suffix[1:]
        theirs = wfdb.rdann(base, annotator, return_label_elements=["label_store"])
        for mine, other in [
            (ours.time, theirs.sample),
            (ours.code, theirs.label_store),
            (ours.sub, theirs.subtype),
            (ours.chan, theirs.chan),
            (ours.num, theirs.num),
        ]:
            assert np.array_equal(mine, other), file
        texts = {i: ours.aux(i).decode("latin-1") for i in np.flatnonzero(ours.aux_length)}
        assert texts == {i: t.partition("\0")[0] for i, t in enumerate(theirs.aux_note) if t}, file
