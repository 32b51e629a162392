"""The samples of WFDB records, against wfdb and against cases worked by hand."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

import afwfdb
from afwfdb.core.errors import AfwfdbError, InputError
from afwfdb.formats.wfdb import samples
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads

RAMP = np.arange(-20, 20, dtype="<i2")  # sums to -20
LINE = "r.dat 16 100/mV 12 0 -20 -20 0 II"
PARTS = ((0, 101), (1, 2), (2, 4), (3, 100), (6, 9), (100, 150), (5, 5), (47, 83))


def leads(text=None, name="r", wanted=None):
    if text is not None:
        Path(f"{name}.hea").write_bytes(text if isinstance(text, bytes) else text.encode())
    return open_leads(Record(name), wanted)


@pytest.fixture
def ramp():
    RAMP.tofile("r.dat")


@pytest.fixture
def notes():
    with afwfdb.listen((said := []).append):
        yield said


def assert_agrees_with_wfdb(name="r"):
    theirs = wfdb.rdrecord(name, smooth_frames=False).e_p_signal
    for lead, column in zip(leads(name=name), theirs, strict=True):
        for start, stop in (*PARTS, (0, lead.length)):
            np.testing.assert_array_equal(lead.read(start, stop), column[start:stop])


@pytest.mark.parametrize("counts", [(1,), (1, 1), (1, 1, 1), (2, 1, 4)])
@pytest.mark.parametrize("form", [8, 16, 24, 32, 61, 80, 160, 212, 310, 311])
def test_every_part_of_every_format_agrees_with_wfdb(form, counts, monkeypatch):
    monkeypatch.setattr(samples, "_BLOCK", 16)
    data = np.random.default_rng(form).integers(0, 256, 3000, np.uint8)
    if form == 311:
        data[10::4] &= 63  # the bits that it does not use
    data.tofile("r.dat")
    lines = [f"r.dat {form}x{n}+7 12.5(-3) 12 0 5 0 0 V{i + 1}" for i, n in enumerate(counts)]
    Path("r.hea").write_text("\n".join([f"r {len(counts)} 250 102", *lines, ""]))
    assert_agrees_with_wfdb()


@pytest.mark.parametrize(
    ("form", "bits"),
    [(16, 16), (24, 24), (32, 32), (80, 8), (212, 12), (508, 8), (516, 16), (524, 24)],
)
def test_records_that_wfdb_writes(form, bits, notes, monkeypatch):
    monkeypatch.setattr(samples, "_BLOCK", 16)
    top = 2 ** (bits - 1)
    digital = np.random.default_rng(bits).integers(-top, top, (101, 3))
    digital[7], digital[8] = -top, top - 1
    scale = {"fmt": [str(form)] * 3, "adc_gain": [12.5] * 3, "baseline": [-3] * 3}
    wfdb.wrsamp("r", 250, ["mV"] * 3, ["I", "II", "III"], d_signal=digital, **scale)
    assert_agrees_with_wfdb()
    assert np.isnan(leads()[0].samples[7]) and not notes
    Path("r.dat").write_bytes(Path("r.dat").read_bytes()[:-40])
    with pytest.raises(InputError, match=r"r\.dat.* truncated"):
        leads()[0].read(0, 101)


def test_real_record(physionet, notes):
    assert_agrees_with_wfdb(str(physionet / "mitdb" / "100"))
    assert not notes


@pytest.mark.parametrize(
    "first",
    [
        "r 1 2.5e+02 40",
        "r 1 2.5E2/1000(7) 4e+01",
        "r\t1\t+250.\t40.0",
        "r 1 250Hz 40 12:00:00 1",
        "r 1 250,0 40 12:00:00 01/01/20 more",
        "r 1 250 40 05-Feb-2020 11:39:16",
        "r 1 250 40 # remark",
        "r 1 250",
        "#wfdb 10.4\n\n # a\x0cb\u2028c\n  other-name.mat/0 1 250 0",
    ],
)
def test_forms_of_the_record_line(ramp, first, notes):
    (lead,) = leads(f"{first}\r\n# between\r\n{LINE}\r\nafterthought\r\n\x1a")
    assert (lead.name, lead.fs, lead.unit, notes) == ("II", 250, "mV", [])
    np.testing.assert_array_equal(lead.samples, RAMP / 100)


@pytest.mark.parametrize(
    ("line", "gain", "baseline", "name"),
    [
        ("16", 200, 0, "0"),
        ("16 0 12 9 0 0 0 V1", 200, 9, "V1"),
        ("16 1.0E+02/mV 12 0 0 0 0 ECG lead 2", 100, 0, "ECG lead 2"),
        ("16 +5E-1(+3)/uV", 500, 3, "0"),
        ("16x1:0+0 .5e3(-4.0)/V 12 7 nan 0 0 II", 0.5, -4, "II"),
        ("16 -50(7) 12 0 MLII", -50, 7, "MLII"),
        ("16 (2)/mV", 200, 2, "0"),
    ],
)
def test_forms_of_a_signal_line(ramp, line, gain, baseline, name):
    (lead,) = leads(f"r 1 250 40\nr.dat {line}\n")
    np.testing.assert_allclose(lead.samples, (RAMP - baseline) / gain)
    assert (lead.name, lead.unit) == (name, "mV")


@pytest.mark.parametrize(
    "unit",
    [
        *(
            text.encode()
            for text in ("uV", "µV", "μV", "ÂµV", "Î¼V", "\ufffdV", "?V", "㎶", "µVolt", "mcV")
        ),
        *("µV".encode(code) for code in ("latin-1", "cp437")),
        *("μV".encode(code) for code in ("gbk", "shift-jis", "big5", "cp1253")),
    ],
)
def test_microvolts_in_any_spelling(ramp, unit):
    (lead,) = leads(b"r 1 250 40\nr.dat 16 0.2/%s 12 0 0 0 0 II\n" % unit)
    np.testing.assert_allclose(lead.samples, RAMP / 200)
    assert lead.unit == "mV"


def test_skew_and_its_checksum(ramp, notes):
    (lead,) = leads("r 1 250 40\nr.dat 16:3 1 12 0 0 -19 0 II\n")
    np.testing.assert_array_equal(lead.samples, [*range(-17, 20), np.nan, np.nan, np.nan])
    np.testing.assert_array_equal(lead.read(38, 40), [np.nan, np.nan])
    assert len(notes) == 1
    assert len(leads("r 1 250 40\nr.dat 16:3 1 12 0 0 -20 0 II\n")[0].samples) and len(notes) == 1


@pytest.mark.parametrize(("stated", "warnings"), [(-20, 0), (65516, 0), (0, 0), (-21, 1)])
@pytest.mark.parametrize("parts", [[(0, 40)], [(0, 25), (15, 40)], [(30, 40), (0, 9), (5, 31)]])
def test_the_checksum_is_checked_once_all_is_read(ramp, notes, stated, warnings, parts):
    (lead,) = leads(f"r 1 250 40\nr.dat 16 100 12 0 0 {stated} 0 II\n")
    for part in parts:
        assert not notes
        lead.read(*part)
    lead.read(0, 40)
    assert len(notes) == warnings and all("checksum; r.dat" in text for text in notes)


def test_segments_are_matched_to_the_layout_by_name(ramp, notes):
    Path("lay.hea").write_text("lay 2 250 0\n~ 0 1/mV 16 0 0 0 0 V1\n~ 0 1/mV 16 0 0 0 0 II\n")
    Path("a.hea").write_text("a 1 250 3\nr.dat 16 2/mV 16 0 0 1 0 II\n")
    Path("b.hea").write_text("b 2 250\nr.dat 16 1/V 16 0 0 0 0 II\nr.dat 16 1 16 0 0 0 0 V1\n")
    first, second = leads("r/4 2 250\nlay 0\na 3\n~ 1\nb 2\n")
    np.testing.assert_array_equal(first.samples, [np.nan] * 4 + [-19, -17])
    expected = [-10, -9.5, -9, np.nan, -20_000, -18_000]
    for start in range(6):
        np.testing.assert_array_equal(second.read(start, start + 3), expected[start : start + 3])
    assert len(notes) == 1 and "a.hea: signal II does not match its checksum" in notes[0]


def test_empty_segments_without_a_layout(ramp):
    Path("a.hea").write_text("a 1 250 2\nr.dat 16 1\n")
    Path("null.hea").write_text("null 1 250 1\n~ 0\n")
    (lead,) = leads("r/5 1 250 7\n~ 1\na 2\nnull 1\na 2\n~ 1\n")
    np.testing.assert_array_equal(lead.samples, [np.nan, -20, -19, np.nan, -20, -19, np.nan])


@pytest.mark.parametrize("file", ["./r.dat", "sub/r.1.dat", "sub\\r.1.dat", "far"])
def test_where_a_signal_file_may_lie(ramp, monkeypatch, file):
    os.mkdir("sub")
    RAMP.tofile("sub/r.1.dat")
    RAMP.tofile("sub/far")
    monkeypatch.setenv("WFDB", ". sub")
    np.testing.assert_array_equal(leads(f"r 1 250\n{file} 16 1\n")[0].samples, RAMP)


def test_only_the_files_of_one_lead_are_needed(ramp, notes):
    others = "r.bp 16 1 12 0 0 0 0 ABP\nr.xyz 16 1 12 0 0 0 0 vx"
    assert [lead.name for lead in leads(f"r 3 250 40\n{others}\n{LINE}\n")] == ["II"]
    assert len(notes) == 1 and "r.xyz" in notes[0]
    with pytest.raises(InputError, match=r"cannot find .*r\.xyz"):
        leads(wanted="vx")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"r 1 250 41\n{LINE}", "r.dat is truncated"),
        (f"r 2 250 20\n{LINE}", "fewer signals"),
        (f"r 1 250 12:00:00\n{LINE}", "number of samples"),
        (f"r 1\n{LINE}", "give it with -F"),
        (f"r 1 250\n../{LINE}", "not in or under"),
        (f"r 1 250\n/{LINE}", "not in or under"),
        ("r 1 250\nr.dat 17", "no known format"),
        ("r 1 250\nr.dat 516", "cannot read"),
        ("r 2 250\nr.dat 16\nr.dat 80", "in one format"),
        ("r/1 1 360\na 40", "says 360 Hz but .*a.hea 250"),
        ("r/1 1 250\nr 40", "segments of its own"),
    ],
)
def test_refusals(ramp, text, said):
    Path("a.hea").write_text(f"a 1 250 40\n{LINE}\n")
    with pytest.raises(InputError, match=said):
        leads(text)


def test_a_spoilt_header_gives_samples_or_a_clear_error(ramp):
    words = f"r 2 250 20 \n {LINE} \n {LINE}".split(" ")
    odd = ["", "0", "-1", "1e400", "1e17", "nan", "~", "r/2", "8x3:99", "212+1", "16x1e17", "\0"]

    @given(st.dictionaries(st.sampled_from(range(len(words))), st.sampled_from(odd), max_size=3))
    def check(changes):
        try:
            found = leads(" ".join(changes.get(i, word) for i, word in enumerate(words)))
        except AfwfdbError as error:
            assert re.search(r"\br\b|cannot find", str(error))
        else:
            assert all(len(lead.samples) == lead.length for lead in found)

    check()


def test_field_records(shared, notes):
    def lead(name):
        return leads(name=f"{shared}/field/wfdb-{name}/r")[0]

    assert np.ptp(lead("microvolts").samples) == pytest.approx(2.66, abs=0.005)
    theirs = wfdb.rdrecord(f"{shared}/field/wfdb-format8/r").p_signal[:, 0]
    np.testing.assert_array_equal(lead("format8").read(7200, 10800), theirs[7200:])
    assert not notes
