"""The start and the units of EDF and BDF files."""

import io
from datetime import date, time
from pathlib import Path

import edfio
import numpy as np
import pytest

from afwfdb.formats.devices.edf import Edf

WAVE = np.linspace(-900, 900, 300)


def written(bdf=False, day=None, start=time(23, 59, 50)):
    signal, whole = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    signals = [signal(WAVE, 100, label="ECG", physical_dimension="uV")]
    # The long text leaves room for a longer onset in the first data record.
    more = {"annotations": [edfio.EdfAnnotation(2, None, "x" * 20)], "starttime": start}
    whole(signals, recording=edfio.Recording(startdate=day), **more).write(file := io.BytesIO())
    return file.getvalue()


def opened(data):
    Path("x.edf").write_bytes(data)
    return Edf.open("x.edf", "x.edf")


@pytest.mark.parametrize("bdf", [False, True])
@pytest.mark.parametrize("kind", [b"DF+C", b"DF+D"])
@pytest.mark.parametrize(
    ("day", "start"), [(date(2021, 12, 31), "2022-01-01T00:09:50.250"), (None, "00:09:50.250")]
)
def test_the_first_onset_delays_the_start(bdf, kind, day, start):
    data = written(bdf, day).replace(b"+0\x14\x14" + bytes(5), b"+600.25\x14\x14")
    assert str(opened(data.replace(b"DF+C", kind)).clock) == start


def test_a_fraction_of_a_second_as_edfio_writes_it():
    data = written(day=date(2020, 2, 3), start=time(4, 5, 6, 500_000))
    assert opened(data).clock.start == edfio.read_edf(data).startdatetime


@pytest.mark.parametrize(
    ("recording", "stated", "start"),
    [
        ("Startdate X X X X", "01.01.8522.30.00", "22:30:00"),
        ("Startdate X", "01.01.0022.30.00", "22:30:00"),
        ("", "01.01.8522.30.00", "22:30:00"),
        ("", "00.00.0022.30.00", "22:30:00"),
        ("Startdate 02-Mar-1979 X", "02.03.7922.30.00", "1979-03-02T22:30:00"),
        ("Startdate 02-MAR-2091 X", "02.03.yy22.30.00", "2091-03-02T22:30:00"),
        ("Startdate 02-MRZ-2021 X", "2.3.21   9:05:00", "2021-03-02T09:05:00"),
        ("", "02.03.2125.00.00", "None"),
    ],
)
def test_dates(recording, stated, start):
    data = written()
    assert str(opened(data[:88] + f"{recording:80}{stated}".encode() + data[184:]).clock) == start


def test_plain_edf_keeps_its_date_as_in_the_c_library():
    data = written().replace(b"EDF+C", b"     ").replace(b"01.01.85", b"01.02.20")
    assert b"Startdate X" in data and str(opened(data).clock) == "2020-02-01T23:59:50"


@pytest.mark.parametrize(
    "unit", [b"uV", "µV".encode(), "μV".encode("gbk"), b"\xb5V", b"\xe6V", b"?V"]
)
def test_microvolts_in_any_spelling(unit):
    (lead,) = opened(written().replace(b"uV      ", unit.ljust(8))).leads(None, "x.edf")
    np.testing.assert_allclose(lead.samples, WAVE / 1000, atol=1e-4)
    assert lead.unit == "mV"


def test_field_files(shared):
    late, undated = (
        Edf.open(f"{shared}/field/edfplus-{name}.edf", name).clock
        for name in ("late-onset", "startdate-x")
    )
    assert (str(late), str(undated)) == ("2020-01-01T12:10:00", "22:30:00")
