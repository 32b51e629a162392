"""An ECG as text: the exports of watches and straps, and any table."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

from afwfdb.core.errors import InputError, UsageError
from tests.signals import BEATS, only, opened, wave

NOON = datetime(2020, 1, 1, 12)


def table(head, row, fs, skip=(), stamp=lambda n, t: t):
    lines = []
    for n, mv in enumerate(wave(fs).tolist()):
        t = stamp(n, n / fs)
        fields = {"n": n, "t": t, "ms": 1000 * t, "mv": mv, "uv": round(1000 * mv)}
        fields |= {"ns": 1577880000 * 10**9 + round(t * 1e9), "clock": NOON + timedelta(seconds=t)}
        fields |= {"adc": 1024 + round(1000 * mv), "de": f"{mv:.3f}".replace(".", ",")}
        fields |= {"min": t / 60, "h": t / 3600}
        lines += [] if n in skip else [row.format(**fields) + "\n"]
    return head + "".join(lines)


def assert_is_the_wave(signal, fs, unit):
    assert (signal.fs, signal.unit) == (pytest.approx(fs, rel=1e-4), unit)
    scale = 1 if unit or np.ptp(signal.samples) < 10 else 1000
    found = (signal.samples - signal.samples[0]) / scale
    np.testing.assert_allclose(found, wave(fs) - wave(fs)[0], atol=1e-5)


TABLES = {
    "seconds": ("time,ecg\n", "{t:.3f},{mv}", 250, None, {}),
    "milliseconds, whole": ("time,ecg\n", "{ms:.0f},{adc}", 250, None, {}),
    "milliseconds, rounded": ("Time (ms);EKG (mV)\n", "{ms:.0f};{de}", 360, "mV", {}),
    "coarse seconds": ("t\tECG\n", "{t:.2f}\t{mv}", 360, None, {}),
    "clock": ("Timestamp,ECG [uV]\n", "{clock:%Y-%m-%d %H:%M:%S.%f},{uv}", 200, "mV", {}),
    "Polar": (
        "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n",
        "{clock:%Y-%m-%dT%H:%M:%S}.000;{ns};{ms:.6f};{uv}",
        130,
        "mV",
        {},
    ),
    "Polar, newer": ("TIMESTAMP ECG(microV)\n", "{ns} {uv}", 130, "mV", {}),
    "ECGLogger": ("time,ecg,hr,rr,marker\n", "{ns},{mv}", 130, None, {}),
    "a title": ("  ECG  01.01.2020\nTimestamp,Sample\n", "{t:.7f},{uv}", 200, None, {}),
    "rdsamp": (
        "'Elapsed time','MLII','V5'\n'seconds','mV','mV'\n",
        "{t:.3f},{mv},0.1",
        360,
        "mV",
        {},
    ),
    "sample numbers": ("'sample #','MLII','V5'\n", "{n},{adc},1011", 360, None, {"fs": 360}),
    "a rate above": ("Sample rate,499.8 Hz\nLead,Lead I\nUnit,mV\n\n", "{mv}", 499.8, "mV", {}),
    "a rate in a comment": (
        "# Sampling Rate (Hz):= 1000.00\n# Labels:= ECG\n",
        "{adc}",
        1000,
        None,
        {},
    ),
    "among other signals": ("time,resp,ECG,ppg\n", "{t:.3f},0.5,{mv},{n}", 250, None, {}),
    "thousands": ("ECG\n", "{adc:,}", 250, None, {"fs": 250}),
    "minutes": ("min\tECG\n", "{min:g}\t{mv}", 200, None, {}),
    "minutes, unsaid": ("time,ecg\n", "{min:.8f},{mv}", 200, None, {}),
    "minutes, fast and nameless": ("", "{min:.8f} {mv}", 500, None, {"qrs": True}),
    "hours": ("Time (h),ECG\n", "{h:.9f},{mv}", 200, None, {}),
    "thousands in the time": ("Time (ms)\tECG\n", "{ms:,.0f}\t{mv}", 250, None, {}),
    "a month's name": ("Time,ECG\n", "{clock:%d-%b-%Y %H:%M:%S.%f},{mv}", 125, None, {}),
    "the month first": ("Time;ECG\n", "{clock:%B %d, %Y %I:%M:%S.%f %p};{mv}", 125, None, {}),
    "messages": ("ms,ecg\nready\nwait\n" + "off\n" * 9, "{ms:.0f},{adc}", 200, None, {}),
    "a log with no names": ("", "{ms:.0f},{adc}", 200, None, {"qrs": True}),
    "declared": ("", "{de}", 250, None, {"qrs": True, "fs": 250}),
    "declared, with times": ("", "{t:.3f} {mv}", 250, None, {"qrs": True}),
    "chosen": ("time,a,b\n", "{t:.3f},0.5,{mv}", 250, None, {"signal": "b"}),
    "chosen by column": ("", "{t:.3f} 0.5 {mv}", 250, None, {"qrs": True, "column": 3}),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables(name):
    head, row, fs, unit, options = TABLES[name]
    recording = only("x.csv", table(head, row, fs), **options)
    assert_is_the_wave(recording.signal, fs, unit)


def test_a_fast_rate_in_seconds_is_not_minutes():
    assert only("x.csv", table("time,ecg\n", "{t:.5f},{mv}", 4000)).signal.fs == 4000


@pytest.mark.parametrize(
    ("mu", "encoding"),
    [
        *(("µ", encoding) for encoding in ("utf-8", "utf-16", "cp1252", "cp850", "mac-roman")),
        *(("μ", encoding) for encoding in ("utf-8", "cp1253", "shift-jis", "gbk", "euc-kr")),
        ("Âµ", "utf-8"),
    ],
)
def test_microvolts_in_any_encoding(mu, encoding):
    for head in (f"time,ECG ({mu}V)\n", f"time,ECG\ns,{mu}V\n"):
        text = table(head, "{t:.2f},{uv}", 100).encode(encoding)
        assert_is_the_wave(only("x.csv", text).signal, 100, "mV")


@pytest.mark.parametrize("is_shared", [False, True], ids=["a stamp each", "a stamp a packet"])
@pytest.mark.parametrize(
    ("order", "said"),
    [
        ([0, 1, 1, 2, 3, 3, 3, 4, 5], "219 samples came again"),
        ([0, 1, 2, 3, 1, 2, 4, 5], "146 samples came again"),
        ([1, 0, 2, 4, 5, 3], "146 samples came out of order"),
        ([0, 2, 1, 2, 3, 4, 5], "73 samples came again"),
    ],
)
def test_packets_that_come_twice_or_swapped(order, said, is_shared):
    def stamp(n, t):
        return n // 73 * 73 / 130 if is_shared else t

    lines = table("", "{ns},{mv}", 130, stamp=stamp).splitlines(keepends=True)
    sent = [line for packet in order for line in lines[73 * packet :][:73]] + lines[6 * 73 :]
    (recording,), notes = opened("x.csv", "time,ecg\n" + "".join(sent))
    np.testing.assert_allclose(recording.signal.samples, wave(130), atol=1e-6)
    assert recording.signal.fs == pytest.approx(130, rel=0.005) and said in notes[0]


def test_beats_and_clock():
    recording = only("strap.csv", table(*TABLES["ECGLogger"][:3]))
    np.testing.assert_allclose(recording.intervals.beats()[0] / 130, BEATS, atol=0.012)
    assert (recording.name, recording.intervals.about["start"]) == ("strap", "2020-01-01T12:00:00")


@pytest.mark.parametrize(
    ("head", "row", "options", "asks"),
    [
        ("ECG\n", "{adc}", {}, "-F"),
        ("time,ecg\n", "{n},{adc}", {}, "-F"),
        ("", "{mv}", {"qrs": True}, "-F"),
        ("", "{mv}", {}, "--qrs"),
        ("", "{adc}", {"unit": "ms"}, "--qrs"),
        ("RR\n", "{adc}", {}, "--qrs"),
        ("", "{t:.3f},{mv}", {}, "--qrs"),
        ("", "{t:.3f} {adc} {adc}", {}, "--qrs"),
        ("time,EEG\n", "{t:.3f},{uv}", {"qrs": True}, "--signal"),
        ("", "{mv} {mv}", {"qrs": True, "fs": 250}, "--signal"),
        ("fs = 500\nECG\n", "{mv}", {"fs": 250}, "says 500 Hz"),
    ],
)
def test_doubt_names_the_option_that_settles_it(head, row, options, asks):
    with pytest.raises(InputError, match=asks):
        opened("x.csv", table(head, row, 250), **options)


def test_names_that_only_resemble_an_ecg():
    intervals = "\n".join(map(str, np.random.default_rng(0).integers(700, 900, 300)))
    for head in ("V1", "# from the ECG of subject 3", "ECG RR (ms)", "ECG study\nRR"):
        recording = only("x.txt", f"{head}\n{intervals}")
        assert recording.signal is None and len(recording.intervals) == 300
    with pytest.raises(UsageError, match="holds intervals"):
        opened("x.txt", qrs=True, fs=250)


def test_dropouts_are_gaps():
    lost = {*range(1000, 1073), *range(2000, 2700)}
    (recording,), notes = opened("x.csv", table("time,ecg\n", "{ns},{mv}", 130, lost))
    expected = np.where(np.isin(np.arange(24 * 130), list(lost)), np.nan, wave(130))
    np.testing.assert_allclose(recording.signal.samples, expected, atol=1e-6)
    np.testing.assert_allclose(recording.signal.read(1050, 2100), expected[1050:2100], atol=1e-6)
    assert recording.signal.fs == 130 and "2 dropouts" in notes[0]


@pytest.mark.parametrize("within", [0, 0.0001, 1 / 130], ids=["shared", "arrival", "spread"])
def test_packets_that_come_late_are_no_dropouts(within):
    late = np.random.default_rng(0).exponential(0.03, 100)
    late[20] = 0.5

    def stamp(n, _):
        return n // 73 * 73 / 130 + late[n // 73] + n % 73 * within

    signal = only("x.csv", table("time,ecg\n", "{ns},{mv}", 130, stamp=stamp)).signal
    assert signal.fs == pytest.approx(130, rel=0.005) and signal.length == 24 * 130
    lost = range(20 * 73 + 365, 20 * 73 + 730)
    (recording,), notes = opened("x.csv", table("time,ecg\n", "{ns},{mv}", 130, lost, stamp))
    assert "1 dropout" in notes[0] and abs(recording.signal.length - 24 * 130) < 30


def test_a_clock_that_is_reset_or_passes_midnight():
    text = table("time,ecg\n", "{t:.3f},{mv}", 250, stamp=lambda n, t: t % 12)
    (recording,), notes = opened("x.csv", text)
    assert np.isnan(recording.signal.read(3000, 3001)) and recording.signal.fs == 250 and notes
    text = table("time,ecg\n", "{clock:%H:%M:%S.%f},{mv}", 250, stamp=lambda n, t: t + 43190)
    assert_is_the_wave(only("x.csv", text).signal, 250, None)
    with pytest.raises(InputError, match="limit of 62 days"):
        opened(
            "x.csv", table("time,ecg\n", "{t:.3f},{mv}", 250, stamp=lambda n, t: t + 1e7 * (t > 12))
        )


def test_a_row_of_totals_is_no_dropout():
    signal = only("x.csv", table("time,ecg\n", "{t:.3f},{mv}", 250) + "71988,12.5\n").signal
    assert (signal.fs, signal.length) == (250, 6001)


def test_a_bad_line_is_a_missing_sample():
    lines = table("ECG\n", "{mv}", 250).split("\n")
    lines[3000] = "lead off"
    (recording,), notes = opened("x.csv", "\n".join(lines), fs=250)
    assert np.flatnonzero(np.isnan(recording.signal.samples)).tolist() == [2999]
    assert "line 3001" in notes[0]


APPLE = {
    "English": (
        'Name,Someone Private\nDate of Birth,"Jan 2, 1950"',
        "Sample Rate,513.625 hertz",
        "Unit,µV",
        "{:.3f}",
    ),
    "German": (
        "Name,Someone Private\nGeburtstag,02.01.1950",
        "Messrate,513,625 Hertz",
        "Einheit,µV",
        "comma",
    ),
    "French": (
        "Nom,Someone Private\nDate de naissance,2 janv. 1950",
        'Fréquence d’échantillonnage,"513,625\xa0hertz"',
        "Unité,µV",
        "quoted",
    ),
    "Swedish": (
        "Namn,Someone Private\nFödelsedatum,1950-01-02",
        "Samplingsfrekvens,513,625 hertz",
        "Enhet,µV",
        "minus",
    ),
    "Chinese": (
        "姓名,Someone Private\n出生日期,1950年1月2日",
        "采样速率,513.625赫兹",
        "单位,µV",
        "{:.3f}",
    ),
    "Russian": (
        "Имя,Someone Private\nДата рождения,2 янв. 1950 г.",
        "Частота,513,625 герца",
        "Единица,мкВ",
        "comma",
    ),
}


@pytest.mark.parametrize("language", APPLE)
def test_apple_watch(language):
    person, rate, unit, form = APPLE[language]
    values = "".join(f"{1000 * mv:.3f}\n" for mv in wave(513.625))
    values = values if form == "{:.3f}" else values.replace(".", ",")
    values = values.replace("-", "−") if form == "minus" else values
    values = "".join(f'"{value}"\n' for value in values.split()) if form == "quoted" else values
    fields = 'x,2020-01-01 12:00:00 +0100\nx,\nx,1.90\nx,"Watch6,2"'
    head = f"{person}\n{fields}\n{rate}\n\n\nx,I\n{unit}\n\n"
    recording = only("ecg.csv", head + values)
    assert_is_the_wave(recording.signal, 513.625, "mV")
    about = recording.intervals.about
    assert about["start"] == "2020-01-01T12:00:00"
    assert not any(word in str(about) for word in ("Private", "1950"))


@pytest.mark.parametrize("row", ["{uv}.00,14.90", '"{uv},00","14,90"', "{uv},00;14,90"])
def test_apple_watch_with_an_added_column(row):
    head = "Name,\nDate of Birth,\nSample Rate,512 hertz\n\nLead,Lead I\nUnit,µV\n\n"
    assert_is_the_wave(only("ecg.csv", table(head, row, 512)).signal, 512, "mV")


def opensignals(*sensors):
    columns = ["nSeq", "DI", *(f"CH{n + 1}" for n in range(len(sensors)))]
    device = {"sensor": sensors, "column": columns, "sampling rate": 100}
    device |= {"date": "2017-5-22", "time": "9:39:1.0"}
    head = (
        f"# OpenSignals Text File Format. Version 1\n# {json.dumps({'a': device})}\n# EndOfHeader\n"
    )
    return table(head, "{n}\t0\t7\t{adc}\t", 100)


def test_opensignals():
    recording = only("x.txt", opensignals("EDA", "ECGBIT"))
    assert_is_the_wave(recording.signal, 100, None)
    assert recording.intervals.about["start"] == "2017-05-22T09:39:01"
    with pytest.raises(InputError, match=r"--signal: 0 \(RAW CH1\), 1 \(RAW CH2\)"):
        opened("x.txt", opensignals("RAW", "RAW"))
    assert_is_the_wave(only("x.txt", signal="CH2").signal, 100, None)
    with pytest.raises(InputError, match="damaged header"):
        opened("x.txt", opensignals("ECG").replace("sensor", "x"))


def test_withings():
    samples = ",".join(f"{1000 * mv:.0f}" for mv in wave(300))
    kinds = ("Electrocardiogram", "Phonocardiogram", "ECG")
    rows = [
        f'2020-01-0{n + 1} 12:00:00,{kind},300,24,1,"{samples}",,Someone\n'
        for n, kind in enumerate(kinds)
    ]
    head = "date,type,frequency,duration,wearposition,signal,doctor_assessment,doctor_name\n"
    found, notes = opened("signal.csv", head + "".join(rows))
    assert [recording.name for recording in found] == [
        "signal-1",
        "signal-3",
    ] and "line 3" in notes[0]
    assert_is_the_wave(found[1].signal, 300, "mV")
    assert found[1].intervals.about["start"] == "2020-01-03T12:00:00"
    assert only("one.csv", head + rows[0]).name == "one"
    with pytest.raises(InputError, match="line 2 is cut short"):
        opened("cut.csv", head + rows[0][:9000])
