"""Lists of leads, and the shapes of beats in every lead."""

import io

import numpy as np
import pytest
from scipy.io import savemat

import afwfdb
from afwfdb.core.errors import UsageError
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal
from afwfdb.ecg import finder, shapes
from afwfdb.formats.content import Content
from afwfdb.formats.leads import choose
from afwfdb.inputs.source import Source
from tests.test_finder import spoilt, uneven

NAMES = ["I", "II", "V1", "chest, left", "II V1", "RAW CH2"]


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        ("II,V1", [1, 2]),
        ("v1, 0", [2, 0]),
        ("II,1", [1]),
        ("chest, left", [3]),
        ("V1,chest,left,I", [2, 3, 0]),
        ("II V1", [4]),
        ("CH2,I", [5, 0]),
    ],
)
def test_a_list_names_leads_in_its_order(wanted, expected):
    assert choose(NAMES, [None] * 6, wanted, "r") == expected


@pytest.mark.parametrize(("wanted", "missing"), [("II,V9", "'V9'"), ("II,", "''"), ("CH2", "CH2")])
def test_the_item_that_names_no_lead_is_told(wanted, missing):
    with pytest.raises(UsageError, match=f"r has no signal .?{missing}"):
        choose(NAMES, [None] * 6, wanted, "r")


def test_readers_take_a_list(tmp_path, shared):
    samples = uneven(8)[1]
    columns = {"I": samples, "II": 2 * samples, "V1": -samples}
    text, matlab = tmp_path / "x.csv", tmp_path / "x.mat"
    table = io.StringIO()
    np.savetxt(table, np.transpose(list(columns.values())), "%.4f", ",")
    text.write_text("I,II,V1\n" + table.getvalue())
    savemat(matlab, columns)
    for file in text, matlab:
        (recording,) = afwfdb.read(file, fs=250, signal=["V1", "II"])
        assert [lead.name for lead in recording.leads] == ["V1", "II"]
        np.testing.assert_allclose(recording.leads[0].samples, -samples, atol=1e-3)
    (recording,) = afwfdb.read(min((shared / "hospital").glob("*muse*")), signal="V1,II")
    assert [lead.name for lead in recording.leads] == ["V1", "II"]


def test_shapes_hold_every_lead_however_the_record_is_cut(monkeypatch):
    samples = uneven(60)[1]
    second = spoilt(spoilt(-3 * samples, "flat", 10, 20), "NaN", 30, 40)
    leads = [Signal.of(samples, 250), Signal.of(second, 250), Signal.of(samples[:5000:2], 125)]

    def found():
        return RRSeries.join(list(Source().of_content(Content({}, leads=leads), "r").shaped()))

    whole = found()
    marked = RRSeries.join(list(shapes.of_marks(whole.without_shapes(), *leads)))
    time = whole.time / 250
    for series in whole, marked:
        first, other, short = series.shapes.every.transpose(1, 0, 2)
        np.testing.assert_array_equal(first, series.shapes.slopes)
        np.testing.assert_allclose(other[time > 41], -3 * first[time > 41], atol=1e-5)
        assert not other[(abs(time - 15) < 4) | (abs(time - 35) < 4)].any()
        assert np.corrcoef(short[time < 19].ravel(), first[time < 19].ravel())[0, 1] > 0.9
        assert not short[time > 21].any()
    monkeypatch.setattr(finder, "CHUNK_SECONDS", 13)
    np.testing.assert_array_equal(found().shapes.every, whole.shapes.every)
