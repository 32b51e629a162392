"""HDF5, MATLAB 7.3, and the ECG among the variables of any MATLAB file."""

import gzip
import os
import random
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

from afwfdb.core import limits
from afwfdb.core.errors import AfwfdbError, InputError
from afwfdb.formats.containers import trial
from tests.signals import only, opened, wave
from tests.test_binary_formats import RR

ECG = wave(250)
TIME = np.arange(len(ECG)) / 250


def hdf5(values, name="x.h5"):
    """A key such as ``a/b@c`` is the attribute c of a/b."""
    with h5py.File(name, "w") as file:
        for key, value in values.items():
            place, _, attribute = key.partition("@")
            (file[place or "/"].attrs if attribute else file)[attribute or place] = value
    return name


def matlab(values, name="x.mat"):
    """As version 7.3 stores them: transposed, with text as codes, and lists as cells."""

    def store(file, key, value):
        kind = "char" if isinstance(value, str) else "cell" if isinstance(value, list) else "double"
        if kind == "cell":
            cells = [store(file, f"#refs#/{key}{n}", text).ref for n, text in enumerate(value)]
            value = np.array(cells, h5py.ref_dtype)
        value = np.array(list(map(ord, value)), "u2") if kind == "char" else value
        file[key] = np.atleast_2d(value).T
        file[key].attrs["MATLAB_class"] = np.bytes_(kind)
        return file[key]

    with h5py.File(name, "w", userblock_size=512) as file:
        for key, value in values.items():
            store(file, key, value)
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return name


def old_matlab(values, name="old.mat"):
    nested = {}
    for key, value in values.items():
        *around, last = key.split("/")
        home = nested
        for step in around:
            home = home.setdefault(step, {})
        home[last] = np.array(value, object) if isinstance(value, list) else value
    scipy.io.savemat(name, nested)
    return name


def opensignals(*sensors):
    device, values = "00:07:80:3B:46:61", {}
    for number, sensor in enumerate(sensors, 1):
        counts = np.rint(ECG * 200 * number + 2000).astype("u2")
        values[f"{device}/raw/channel_{number}"] = counts[:, None]
        values[f"{device}/raw/channel_{number}@sensor"] = sensor
        values[f"{device}/raw/channel_{number}@label"] = "EXAMPLE"
    about = {"sampling rate": 250, "date": "2017-1-17", "time": "14:50:32.316"}
    values[f"{device}/raw/nSeq"] = np.arange(len(ECG))[:, None]
    return hdf5(values | {f"{device}@{key}": value for key, value in about.items()})


LAYOUTS = {
    "flat": {"ecg": ECG, "Fs": 250, "patient": "EXAMPLE", "ppg": ECG[::2], "fs_ppg": 125},
    "nested": {
        "signal/ecg/y": ECG,
        "signal/pleth/y": ECG[::2],
        "param/samplingrate/ecg": 250,
        "param/samplingrate/pleth": 125,
        "labels/ecg/peak/x": np.cumsum(RR),
        "reference/hr/ecg/x": TIME[:99],
        "reference/hr/ecg/y": 70 + ECG[:99],
    },
    "beside": {"a/ECG/data": ECG, "a/ECG/rate": 250, "a/emg/data": ECG, "a/emg/fs": 999, "fs": 9},
    "header": {"EXAMPLE_ecg": ECG, "ecg_peaks": np.cumsum(RR), "hdr/samplingRateHz": "250 Hz"},
    "timed": {"ecg": ECG, "t": TIME, "filter/freq": 50},
    "timed too": {"ecg": ECG, "time_ms": TIME * 1000, "fs": 250},
    "time first": {"ecg": np.stack([TIME, ECG], 1)},
}


@pytest.mark.parametrize("write", [hdf5, matlab, old_matlab])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_ecg_and_its_rate_are_found_by_name(write, layout):
    (signal,) = only(write(LAYOUTS[layout])).leads
    assert signal.fs == pytest.approx(250) and signal.name.startswith("ECG")
    np.testing.assert_allclose(signal.samples, ECG, atol=1e-6)
    np.testing.assert_allclose(signal.read(150, 777), ECG[150:777], atol=1e-6)


@pytest.mark.parametrize("write", [hdf5, matlab, old_matlab])
@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_a_matrix_of_leads(write, turn):
    values = {"data": turn(np.stack([ECG * 9, ECG * 1000, -ECG * 1000])), "fs": 250.0}
    about = {"labels": ["ABP", "MLII", "V5"], "units": ["mmHg", "uV", "uV"]}
    found = only(write(values | about)).leads
    assert [(lead.name, lead.unit) for lead in found] == [("MLII", "mV"), ("V5", "mV")]
    np.testing.assert_allclose(found[1].samples, -ECG)
    name = write(values | {"other": ECG})
    np.testing.assert_allclose(only(name, column="data", signal=2).signal.samples, -ECG * 1000)
    with pytest.raises(InputError, match="choose with --signal"):
        opened(name, column="data", qrs=True)


def test_biopac_states_a_step():
    values = {"data": np.stack([ECG, ECG], 1), "isi": 4, "isi_units": "ms"}
    signal = only(old_matlab(values | {"labels": np.array(["RSP", "ECG100C"])})).signal
    assert (signal.name, signal.fs) == ("ECG", 250)


def test_times_show_a_dropout():
    (recording,), notes = opened(hdf5({"ecg": ECG, "time": TIME + 5 * (TIME > 10), "fs": 250}))
    assert np.isnan(recording.signal.samples).sum() == 5 * 250 and "dropout" in notes[0]


@pytest.mark.parametrize(
    "rates", [{}, {"fs_resp": 25}, {"a/fs": 250, "b/fs": 500}, {"video/x": ECG, "video/fs": 30}]
)
def test_a_doubtful_rate_is_asked_for(rates):
    with pytest.raises(InputError, match="give it with -F"):
        opened(hdf5({"ecg": ECG} | rates))
    assert only("x.h5", fs=250).signal.fs == 250


def test_attributes_tables_and_intervals():
    values = {"s/ch": ECG * 1000, "s/ch@modality": "ecg", "s/ch@SR": 250, "s/ch@units": "uV"}
    np.testing.assert_allclose(only(hdf5(values | {"rr": RR})).signal.samples, ECG)
    assert only("x.h5", column="rr").intervals.rr.tolist() == RR.tolist()
    packed = gzip.compress(Path("x.h5").read_bytes())
    np.testing.assert_allclose(only("x.h5.gz", packed).signal.samples, ECG)
    table = np.rec.fromarrays([ECG * 0, ECG], names="resp,ecg")
    np.testing.assert_allclose(only(hdf5({"t": table, "@fs": 250})).signal.samples, ECG)
    assert only(matlab({"RR": RR / 1000, "id": "EXAMPLE"})).intervals.rr.tolist() == RR.tolist()


def test_no_name_from_inside_is_shown():
    people = {"EXAMPLE1/ecg": ECG, "EXAMPLE1/fs": 250, "EXAMPLE2/ecg": ECG, "EXAMPLE2/fs": 500}
    found, notes = opened(hdf5(people))
    assert [(r.name, r.signal.fs) for r in found] == [("x-1", 250), ("x-2", 500)] and not notes
    assert only("x.h5", column="example2/ecg").signal.fs == 500
    for values in ({"EXAMPLE": ECG, "EXAMPLE_data": ECG}, {"EXAMPLE": ECG}):
        with pytest.raises(InputError) as refusal:
            opened(hdf5(values))
        assert "example" not in str(refusal.value).lower()
    assert only("x.h5", qrs=True, fs=250).signal.name == "signal"


def test_opensignals():
    recording = only(opensignals("EDA", "ECGBIT"))
    assert [(lead.name, lead.fs) for lead in recording.leads] == [("ECG channel_2", 250)]
    np.testing.assert_allclose(recording.signal.samples, np.rint(ECG * 400 + 2000))
    assert recording.intervals.about["start"] == "2017-01-17T14:50:32.316"
    assert "no sensor" in opened(opensignals("RAW"))[1][0]
    with pytest.raises(InputError, match=r"no ECG sensor.*0 \(EMG channel_1\)"):
        opened(opensignals("EMG", "RAW"))
    assert only("x.h5", signal="channel_2").signal.name == "RAW channel_2"


def test_no_other_file_is_read():
    hdf5({"ecg": ECG}, "other.h5")
    ECG.tofile("other.bin")
    layout = h5py.VirtualLayout(ECG.shape, "f8")
    layout[:] = h5py.VirtualSource("other.h5", "ecg", ECG.shape)
    stored = [("other.bin", 0, ECG.nbytes)]
    for make in (
        lambda f: f.update(far=h5py.ExternalLink("other.h5", "/"), ecg=h5py.SoftLink("/far/ecg")),
        lambda f: f.create_virtual_dataset("ecg", layout),
        lambda f: f.create_dataset("ecg", ECG.shape, "f8", external=stored),
    ):
        with h5py.File("x.h5", "w") as file:
            make(file)
            file["loop"] = file
        with pytest.raises(InputError, match=r"other files|itself holds no"):
            opened("x.h5", fs=250)


def test_a_bomb_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 1 << 20)
    for shape, data in (((10**12,), None), (None, np.zeros(1 << 18))):
        with h5py.File("x.h5", "w") as file:
            file.create_dataset("ecg", shape, "f8", data, chunks=(1 << 16,), compression="gzip")
        with pytest.raises(InputError, match=r"x\.h5 expands to over the limit"):
            opened("x.h5", fs=250)


def test_only_a_stretch_is_held():
    hdf5({"ecg": np.tile(ECG, 200), "fs": 250})
    only("x.h5")
    tracemalloc.start()
    stretch = only("x.h5").signal.read(100 * len(ECG), 101 * len(ECG))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(stretch, ECG) and peak < 50 * ECG.nbytes


def test_a_fault_that_would_hang_the_library(monkeypatch):
    monkeypatch.setattr(trial, "_STEP", 0.1)
    data = bytearray(Path(opensignals("ECG")).read_bytes())
    first = data.index(b"GCOL") + 16  # the first text in the heap becomes free space of no size
    data[first : first + 16] = bytes(16)
    with pytest.raises(InputError, match="damaged"):
        opened("y.h5", data)
    assert not trial.survives(os.abort) and trial.survives(lambda: [1 / 0])


@pytest.mark.parametrize("kind", ["matlab", "opensignals"])
def test_a_spoilt_file_gives_a_result_or_a_clear_error(kind):
    name = opensignals("ECG") if kind == "opensignals" else matlab(LAYOUTS["flat"])
    data, draw, refusals = Path(name).read_bytes(), random.Random(0), 0
    for number in range(40):
        spoilt = bytearray(data)
        for _ in range(20):
            spoilt[draw.randrange(min(len(data), 8000))] = draw.randrange(256)
        try:
            signal = opened(f"{number}.h5", spoilt)[0][0].signal
            assert len(signal.samples) == signal.length
        except AfwfdbError as error:
            assert f"{number}.h5" in str(error) and "EXAMPLE" not in str(error)
            refusals += 1
    assert 0 < refusals < 40
