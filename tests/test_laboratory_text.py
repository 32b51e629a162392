"""The text exports of laboratory systems, and of rdsamp."""

import random
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pytest

from afwfdb.core.errors import AfwfdbError, InputError
from tests.signals import only, opened, wave

FS, LENGTH = 125, 500
ECG = wave(FS)[:LENGTH]
START = datetime(2020, 2, 1, 23, 59, 58)
SINCE_1970 = (START - datetime(1970, 1, 1)).total_seconds()
DATED, UNDATED = "2020-02-01T23:59:58", "23:59:58"


def export(head, row):
    lines = [head]
    for n, mv in enumerate(ECG.tolist()):
        t, clock = n / FS, START + timedelta(seconds=n / FS)
        fields = {"n": n, "t": t, "min": t / 60, "h": t / 3600, "ms": 1000 * (SINCE_1970 + t)}
        fields |= {"mv": mv, "v": mv / 1000, "counts": round(mv * 32768 / 5), "ticks": 32768 * t}
        fields |= {"clock": clock, "hms": f"{clock:%H:%M:%S.%f}"[:-3], "late": 60 + t}
        lines.append(row.format(**fields))
    return "\n".join(lines) + "\n"


def bard(*labels):
    head = f"[Header]\nFile Type: 1\nChannels exported: {len(labels)}\nStart time: {UNDATED}\n"
    sections = (
        f"Channel #: {n}\nLabel: {label}\nRange: 5mv \nLow: .5Hz\nSample rate: 125Hz\n"
        for n, label in enumerate(labels, 1)
    )
    return head + "Sample Rate: 125Hz\n" + "".join(sections) + "\n[Data]"


LABCHART = (
    "Interval=\t0.008 s\nExcelDateTime=\t4.386299997685185e+04\t2/1/2020 23:59:58\n"
    "TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\tPulse\tECG\nRange=\t10 V\t2.000 mV"
)
BIOPAC = "a.acq\n8 msec/sample\n2 channels\nRSP100C\nVolts\nECG100C\nmV"
CONSENSYS = (
    '"sep=\t"\nS_1_Timestamp_Unix_CAL\tS_1_ECG_EMG_Status1_CAL\tS_1_ECG_RESP_24BIT_CAL\t'
    "S_1_ECG_LL-RA_24BIT_CAL\t\nms\tno_units\tmV\tmV\t"
)
CAPTURE = (
    "Shimmer,Shimmer,Shimmer,Shimmer\nTimestamp,Timestamp,ECG LL-RA,ECG LL-RA\nRAW,CAL,RAW,CAL\n"
    "no units,mSecs,no units,mVolts"
)
RDSAMP = "   Elapsed time\t    ABP\t   MLII\n{:>15}\t (mmHg)\t   (mV)"
SIGNALS = "\t 80.000\t{mv:7.3f}"
# A header, a row, and the start that they give.
EXPORTS = {
    "LabChart": (LABCHART, "{t:g}\t1\t{mv}", DATED),
    "LabChart, no times": (LABCHART, "1\t{mv}", DATED),
    "LabChart, dates": (LABCHART, "2/1/2020\t{t:g}\t1\t{mv}\t#* a comment", DATED),
    "LabChart, a selection": (LABCHART, "{late:g}\t1\t{mv}", "2020-02-02T00:00:58"),
    "LabChart, converted": (LABCHART + "\nUnitName=\t*\tV", "{t:g}\t1\t{v}", DATED),
    "BIOPAC": (BIOPAC + "\nmin\tCH1\tCH2\t\n\t500\t500\t", "{min:g}\t1\t{mv}\t", None),
    "BIOPAC, no times": (BIOPAC + "\nCH1\tCH2\t\n500\t500\t", "1\t{mv}\t", None),
    "BIOPAC, no heads": (BIOPAC, "0.5\t{mv}", None),
    "BIOPAC, commas": (
        f"Recording on: {START}\n{BIOPAC}\nsec,CH1,CH2,\n,500 samples,500 samples,",
        "{t:g},1,{mv},",
        DATED,
    ),
    "Bard": (bard("CS 1", "HIS d", "II"), "7,9,{counts}", UNDATED),
    "Consensys": (CONSENSYS, "{ms}\t128\t1\t{mv}\t", DATED),
    "Consensys, dates": (CONSENSYS, "{clock:%Y/%m/%d} {hms}\t128\t1\t{mv}\t", DATED),
    "ShimmerCapture": (CAPTURE, "{ticks:.0f},{ms},{counts},{mv}", DATED),
    "Hexoskin": ("time [s/1000],ECG_I [mV](/api/datatype/4113/)", "{ms:.0f},{mv}", DATED),
    "rdsamp -p": (RDSAMP.format("(seconds)"), "{t:15.3f}" + SIGNALS, None),
    "rdsamp -pm": (RDSAMP.format("(minutes)"), "{min:15.5f}" + SIGNALS, None),
    "rdsamp -ph": (RDSAMP.format("(hours)"), "{h:15.7f}" + SIGNALS, None),
    "rdsamp -pe": (RDSAMP.format("hh:mm:ss.mmm"), "       0:{t:06.3f}" + SIGNALS, None),
    "rdsamp -pS": ("sample interval\t     II\n    (0.008 sec)\t   (mV)", "{n:15}\t{mv:7.3f}", None),
    "rdsamp -pd -c": (
        "'Time and date','II'\n'hh:mm:ss.mmm dd/mm/yyyy','mV'",
        "'[{hms} {clock:%d/%m/%Y}]',{mv:.3f}",
        DATED,
    ),
}


def assert_is_the_ecg(recording, unit="mV"):
    assert (recording.signal.fs, recording.signal.unit) == (FS, unit)
    np.testing.assert_allclose(recording.signal.samples, ECG, atol=1e-4)


@pytest.mark.parametrize("name", EXPORTS)
def test_exports(name):
    head, row, start = EXPORTS[name]
    recording = only("x.txt", export(head, row))
    assert_is_the_ecg(recording)
    assert recording.intervals.about.get("start") == start


@pytest.mark.parametrize("name", ["LabChart", "BIOPAC"])
def test_decimal_commas_and_other_channels(name):
    text = export(*EXPORTS[name][:2])
    assert_is_the_ecg(only("x.txt", text.replace(".", ",")))
    for option in ({"signal": 0}, {"column": 2}):
        assert only("x.txt", **option).signal.samples.tolist() == [1000] * LENGTH


@pytest.mark.parametrize("time", ["{t:15.3f}", "{min:15.5f}", "{h:15.7f}", "[{hms}]"])
def test_rdsamp_with_no_header(time):
    (recording,), notes = opened("x.txt", export("", time + "\t{mv:7.3f}\t      -")[1:])
    assert_is_the_ecg(recording, None)
    assert "--signal" in notes[0]


def test_intervals_in_the_widths_of_rdsamp():
    text = "".join(f"{0.8 * n:15.3f}\t{0.8:7.3f}\n" for n in range(2, 42))
    assert only("x.txt", text).intervals.rr.tolist() == [800] * 40


def test_each_labchart_block_is_a_recording():
    text = export(*EXPORTS["LabChart"][:2])
    (first, second), _ = opened("x.txt", text + text.replace("0.008 s", "4 ms"))
    assert_is_the_ecg(first)
    assert (first.name, second.name, second.signal.fs) == ("x-1", "x-2", 250)


def test_hexoskin_intervals_and_heart_rates():
    rr = np.random.default_rng(0).integers(180, 260, 50)
    rows = "".join(f"{t},{n}\n" for t, n in zip(403937280000 + np.cumsum(rr), rr, strict=True))
    series = only("x.csv", "time [s/256],RR_interval [s/256](/api/datatype/18/)\n" + rows).intervals
    assert (series.fs, series.rr.tolist()) == (256, rr.tolist())
    with pytest.raises(InputError, match="heart rates"):
        opened("x.csv", "time [s/256],heart_rate [bpm](/api/datatype/19/)\n" + rows)


@pytest.mark.parametrize(
    "name", ["LabChart", "BIOPAC", "Bard", "Consensys", "Hexoskin", "rdsamp -p"]
)
def test_a_damaged_header_gives_a_result_or_our_error(name):
    rng, lines = random.Random(0), export(*EXPORTS[name][:2]).split("\n")[:45]
    for _ in range(40):
        damaged, place = list(lines), rng.randrange(EXPORTS[name][0].count("\n") + 2)
        line = lines[place]
        cut = rng.randrange(len(line) + 1)
        damaged[place] = line[:cut] + rng.choice(["", "\t", "\n", "0", "x"]) + line[cut + 3 :]
        with suppress(AfwfdbError):
            found, _ = opened("x.txt", "\n".join(damaged[: rng.choice([place + 1, 45, 45])]))
            assert found
