"""EDF and BDF, Kardia, FIT, Suunto, and files that hold a table in another form."""

import gzip
import io
import struct
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import edfio
import numpy as np
import openpyxl
import pytest
import scipy.io
from fitdecode.utils import compute_crc

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from tests.signals import SECONDS, only, opened, wave

RR = np.random.default_rng(0).integers(600, 1200, 60)
TEXT = "".join(f"{ms}\n" for ms in RR).encode()


def edf(*labels, bdf=False, annotated=False):
    """The wave in the last signal, and zeros in the others."""
    make = edfio.BdfSignal if bdf else edfio.EdfSignal
    data = [np.zeros(SECONDS * 200)] * (len(labels) - 1) + [1000 * wave(200)]
    signals = [
        make(samples, 200, label=label, physical_dimension="uV", physical_range=(-2000, 2000))
        for label, samples in zip(labels, data, strict=True)
    ]
    file = io.BytesIO()
    (edfio.Bdf if bdf else edfio.Edf)(signals, annotations=[] if annotated else None).write(file)
    return file.getvalue()


@pytest.mark.parametrize("bdf", [False, True])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_edf_and_bdf_agree_with_edfio(bdf, pack):
    data = edf("EEG Fp1", "ECG II", bdf=bdf, annotated=True)
    signal = only("night.rec", pack(data)).signal
    theirs = (edfio.read_bdf if bdf else edfio.read_edf)(data).signals[1].data / 1000
    assert (signal.name, signal.fs, signal.unit) == ("ECG II", 200, "mV")
    np.testing.assert_allclose(signal.samples, theirs, atol=1e-9)
    np.testing.assert_allclose(signal.read(150, 777), theirs[150:777], atol=1e-9)


def test_the_gaps_of_discontinuous_edf():
    data = edf("ECG", annotated=True).replace(b"EDF+C", b"EDF+D")
    for second in range(SECONDS - 1, 11, -1):
        data = data.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 60))
    (recording,), notes = opened("x.edf", data)
    expected = np.insert(wave(200), 12 * 200, np.full(60 * 200, np.nan))
    np.testing.assert_allclose(recording.signal.samples, expected, atol=1e-4)
    assert "1 gap" in notes[0] and recording.intervals.seconds.max() < 1.1
    with pytest.raises(InputError, match="overlap"):
        opened("x.edf", data.replace(b"+80\x14", b"+10\x14"))


def test_edf_that_is_cut_short():
    (recording,), notes = opened("x.edf", edf("ECG")[:-500])
    assert recording.signal.length == (SECONDS - 2) * 200 and "22 of 24" in notes[0]
    for data, cause in ((edf("ECG")[:600], "truncated"), (b"0       " + b"x" * 999, "no EDF")):
        with pytest.raises(InputError, match=f"x.edf is {cause}"):
            opened("x.edf", data)


def test_an_odd_channel_matters_only_if_it_is_used():
    data = edf("Marker", "ECG").replace(b"-32768  -32768  ", b"32767   -32768  ")
    assert only("x.edf", data).signal.name == "ECG"
    with pytest.raises(InputError, match="Marker has no samples or no range"):
        opened("x.edf", signal="marker")


@pytest.mark.parametrize("labels", [("C3-A2", "Chest"), ("Resp", "ch2"), ("Pleth",), ("ECG HR",)])
def test_no_other_kind_of_signal_is_taken_for_an_ecg(labels):
    with pytest.raises(InputError, match="--signal"):
        opened("x.edf", edf(*labels))
    assert only("x.edf", signal=labels[-1]).signal.name == labels[-1]


def test_a_signal_of_no_known_kind():
    assert only("x.edf", edf("Channel 1")).signal.name == "Channel 1"
    assert "taking signal 0 (Patch)" in opened("x.edf", edf("Patch"))[1][0]


def atc(**blocks):
    data = b"ALIVE\0\0\0\4\0\0\0"
    for kind, body in blocks.items():
        block = kind.ljust(4).encode() + struct.pack("<I", len(body)) + body
        data += block + struct.pack("<I", sum(block))
    return data


def test_kardia():
    counts = np.rint(wave(300) * 2000).astype("<i2")
    data = atc(
        info=b"2021-03-02T23:59:00.123+01:00".ljust(264, b"\0"),
        fmt=struct.pack("<BHHBH", 1, 300, 500, 0, 0),
        ecg=counts.tobytes(),
        ecg2=(-counts).tobytes(),
    )
    recording = only("x.atc", data)
    assert [lead.name for lead in recording.leads] == ["I", "II"]
    np.testing.assert_allclose(recording.leads[1].samples, -wave(300))
    assert recording.intervals.about["start"] == "2021-03-02T23:59:00"
    assert "cut short" in opened("x.atc", data[:3001])[1][0]
    with pytest.raises(InputError, match="checksum"):
        opened("x.atc", data[:3000] + b"\x7f\x7f" + data[3002:])


def fit(*messages):
    """A whole number is a time stamp. A tuple holds a strap's milliseconds, a list the wrist's."""
    body = struct.pack("<BBBHB3B", 0x40, 0, 0, 20, 1, 253, 4, 0x86)
    body += struct.pack("<BBBHB3B", 0x41, 0, 0, 78, 1, 0, 10, 0x84)
    body += struct.pack("<BBBHB3B", 0x42, 0, 0, 290, 1, 1, 10, 0x84)
    for message in messages:
        if isinstance(message, int):
            body += struct.pack("<BI", 0, 10**9 + message)
        else:
            kind = 2 if isinstance(message, list) else 1
            body += struct.pack("<B5H", kind, *(*message, *[0xFFFF] * 5)[:5])
    data = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return data + struct.pack("<H", compute_crc(data))


def test_fit():
    data = fit(0, (700,), 1, (500, 600), 2, (900,), 60, (800,), 61, (750,))
    (recording,), notes = opened("run.fit", data)
    assert recording.intervals.rr.tolist() == [700, 500, 600, 900, 800, 750]
    assert recording.intervals.time.tolist() == [700, 1200, 1800, 2700, 60000, 60750]
    assert recording.intervals.about["start"] == "2021-09-08T01:46:40" and "1 break" in notes[0]
    assert only("run.fit", fit(0, 600, (700,), (800,))).intervals.time.tolist() == [700, 1500]
    assert "cut short" in opened("run.fit", data[:-8])[1][0]
    for bad, cause in ((fit(0, 1), "Log HRV"), (data[:-1] + b"?", "damaged")):
        with pytest.raises(InputError, match=cause):
            opened("run.fit", bad)


@pytest.mark.parametrize(("beats", "log", "first"), [(3, "wrist", 1000), (19, "strap", 990)])
def test_fit_takes_the_log_that_covers_the_recording(beats, log, first):
    seconds = ([n, [1000], *[(990,)] * (n < beats)] for n in range(20))
    (recording,), notes = opened("run.fit", fit(*(m for second in seconds for m in second)))
    assert recording.intervals.rr[0] == first and len(recording.intervals) >= 19
    assert f"using the {log} log" in notes[0]


def test_suunto():
    head = "<Header><DateTime>2020-01-01T12:00:00</DateTime></Header>"
    log = '<?xml version="1.0"?>{}<sml xmlns="urn:x"><DeviceLog>{}</DeviceLog></sml>'
    data = log.format("", f"{head}<R-R><Data>{' '.join(map(str, RR // 3))}</Data></R-R>")
    series = only("x.sml", data).intervals
    assert series.rr.tolist() == (RR // 3).tolist() and series.about["start"].endswith("12:00:00")
    for bad, cause in (
        (log.format("", head), "no R-R data"),
        (data[:-30], "cut short"),
        (log.format('<!DOCTYPE sml [<!ENTITY a "800">]>', "&a;"), "entities"),
    ):
        with pytest.raises(InputError, match=cause):
            opened("x.sml", bad)


def test_gzip(sh):
    recording = only("night.txt.gz", gzip.compress(TEXT[:99]) + gzip.compress(TEXT[99:]) + bytes(9))
    assert (recording.name, recording.intervals.rr.tolist()) == ("night", RR.tolist())
    assert sh("rr2dat night.txt.gz | gzip | rr2dat") == sh("rr2dat night.txt.gz")
    packed = gzip.compress(TEXT)
    for bad, cause in (
        (packed[:-9], "cut short"),
        (packed[:-8] + bytes(8), "damaged"),
        (gzip.compress(packed), "twice"),
    ):
        with pytest.raises(InputError, match=cause):
            opened("x.gz", bad)


def saved(save, value, **options):
    file = io.BytesIO()
    save(file, value, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "array",
    [
        RR,
        RR.astype(">u2")[None],
        (RR / 1000).astype("f4"),
        np.stack([np.cumsum(RR), RR]),
        np.rec.fromarrays([RR * 0 + 70, RR], names="hr,rr"),
    ],
    ids=range(5),
)
def test_npy(array):
    assert only("x.npy", saved(np.save, array)).intervals.rr.tolist() == RR.tolist()


def test_arrays_are_judged_as_tables_are():
    with pytest.raises(InputError, match="--qrs"):
        opened("x.npy", saved(np.save, wave(250) + 0.8))
    np.testing.assert_allclose(
        only("x.npy", qrs=True, fs=250).signal.samples, wave(250) + 0.8, atol=1e-6
    )
    with pytest.raises(InputError, match="Python objects"):
        opened("x.npy", saved(np.save, np.array([{}])))


def test_matlab():
    data = saved(
        scipy.io.savemat, {"note": "x", "s": {"RR": RR / 1000, "age": 50}, "other": RR[:9]}
    )
    assert only("x.mat", data).intervals.rr.tolist() == RR.tolist()
    signal = only("x.mat", saved(scipy.io.savemat, {"ecg": wave(360), "Fs": 360})).signal
    assert (signal.fs, signal.length) == (360, SECONDS * 360)
    with pytest.raises(InputError, match="--column from: a, b"):
        opened("x.mat", saved(scipy.io.savemat, {"a": RR, "b": RR[:40]}))
    assert len(only("x.mat", column="b").intervals) == 40
    with pytest.raises(InputError, match="damaged"):
        opened("x.mat", data[:300])


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("x.xlsx")
    return book


def test_workbook():
    times = [datetime(2020, 1, 1, 12) + timedelta(milliseconds=int(ms)) for ms in np.cumsum(RR)]
    timed = [["Time", "RR"], *zip(times, (RR / 1000).tolist(), strict=True)]
    workbook(Info=[["Study", "rest"]], rest=timed, walk=[[None, int(ms)] for ms in RR])
    found, notes = opened("x.xlsx")
    assert [(r.name, r.intervals.rr.tolist()) for r in found] == [
        ("x-rest", RR.tolist()),
        ("x-walk", RR.tolist()),
    ]
    assert found[0].intervals.about["start"] == "2020-01-01T12:00:00" and "sheet Info" in notes[0]


def test_sheets_never_share_a_name():
    workbook(**{title: [[int(ms)] for ms in RR] for title in ("a 1", "A_1", "a_1-2")})
    assert [r.name for r in opened("x.xlsx")[0]] == ["x-a_1", "x-A_1-3", "x-a_1-2"]


def test_the_limit_on_cells_counts_the_values_of_all_sheets(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 200)
    book = workbook(a=[[None, int(ms)] for ms in RR])
    book["a"]["XFD5000"].number_format = "0.0"
    book.save("styled.xlsx")
    assert only("styled.xlsx").intervals.rr.tolist() == RR.tolist()
    workbook(**{title: [[None, int(ms)] for ms in RR] for title in "ab"})
    with pytest.raises(InputError, match="limit of 200 cells"):
        opened("x.xlsx")


def test_cells_that_state_no_place_count_too():
    wide = b"<row>" + b"<c/>" * 999 + b"<c><v>1</v></c></row>"
    far = b'<sheetData>%s<row r="999999"><c><v>1</v></c></row></sheetData>' % wide
    with zipfile.ZipFile("x.xlsx", "w") as made:
        made.writestr("xl/workbook.xml", "")
        made.writestr("xl/worksheets/sheet1.xml", far)
    with pytest.raises(InputError, match="limit of 20000000 cells"):
        opened("x.xlsx")


def test_a_gzip_bomb_is_refused_before_any_of_it_is_read(monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 3 << 20)
    with pytest.raises(InputError, match="200 times"):
        opened("x.gz", gzip.compress(b"%PDF" + bytes(4 << 20)))


def test_limits_hold_after_expansion(monkeypatch):
    book = workbook(rr=[[800]])
    book["rr"]["XFD1048576"] = 1
    book.save("far.xlsx")
    with pytest.raises(InputError, match="limit of 20000000 cells"):
        opened("far.xlsx")
    monkeypatch.setattr(limits, "PACKED_BYTES", 1 << 20)
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 1 << 20)
    with zipfile.ZipFile("x.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", bytes(2 << 20))
    Path("x.mat").write_bytes(
        saved(scipy.io.savemat, {"rr": np.ones(1 << 18)}, do_compression=True)
    )
    Path("x.gz").write_bytes(gzip.compress(b"800\n" * (1 << 19)))
    Path("x.sml").write_bytes(b"<sml>" + b" " * (2 << 20))
    for name in ("x.xlsx", "x.mat", "x.gz", "x.sml"):
        with pytest.raises(InputError, match=f"{name}.* limit"):
            opened(name)


def archive(member):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as made:
        made.writestr(member, "x")
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (b"%PDF-1.4\n800\n810\n", "PDF.*export the ECG"),
        (b"MATLAB 7.3 MAT-file", "damaged HDF5"),
        (archive("apple_health_export/export.xml"), "Health export with no ECG"),
        (archive("content.xml"), "OpenDocument"),
        (archive("a.npy"), "NumPy archive"),
        (b'<?xml version="1.0"?><TrainingCenterDatabase>', "TCX.*FIT"),
        ("<gpx>".encode("utf-16"), "GPX"),
        (b'[{"rr": 800},\n{"rr": 810}]', "JSON"),
    ],
    ids=range(8),
)
def test_a_known_file_says_what_to_export_instead(data, what):
    with pytest.raises(InputError, match=f"x is .*{what}"):
        opened("x", data)
