"""afreport's figures, and the inputs that it takes."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from afwfdb.analysis.episodes import drop_short, join_close, to_rhythm
from afwfdb.core.decisions import Decisions
from afwfdb.formats.native.printing import tsv
from afwfdb.formats.wfdb.times import Clock
from afwfdb.reports import words
from afwfdb.reports.figures import as_json
from afwfdb.reports.labels import tidied
from afwfdb.reports.measuring import figures_of
from afwfdb.reports.summary import Origin, Report
from tests.helpers import rhythm_of, rows, series_of, write_record


@pytest.fixture
def record():
    beats = [*range(0, 6000, 100), *range(6000, 12000, 50), *range(12000, 40000, 100)]
    labels = "0 N, 6001 AFIB, 9000 AFIB, 12001 N, 20000 UNK, 30000 AFIB, 33000 N, 40000 UNK"
    write_record("r", 100, 50000, af=labels, atr=("0 N, 6001 AFIB, 13000 N", beats))
    Path("r.hea").write_text("r 0 100 50000 23:58:00 31/12/2020\n")


def test_figures_by_hand(sh, record):
    (report,) = sh.json("afreport -r r -a af --reference atr --json")["records"]
    keys = ("analysed_seconds", "burden_percent", "episode_count", "longest_seconds")
    assert [report[key] for key in keys] == [300, 30, 2, 60]
    assert [list(episode.values())[:5] for episode in report["episodes"]] == [
        [60.01, 60, "2020-12-31 23:59:00", 120, None],
        [300, 30, "2021-01-01 00:03:00", 60, None],
    ]
    assert report["reference"]["episode_count"] == 1
    text = sh("afreport -r r -a af")
    assert ["AF", "burden", "30.00%"] in rows(text)
    assert rows(sh("afreport r.af"))[2:12] == rows(text)[2:12]
    table = [line.split("\t") for line in sh("afreport -r r -a af --tsv").splitlines()]
    assert table[2][3:8] == ["30.000", "2", "60.000", "300.000", "30.000"]


def test_burden_by_hour():
    report = Report("r", rhythm_of("0 N, 2700 AFIB, 5400 UNK"), 0)
    np.testing.assert_equal(report.burden_between(np.arange(4) * 3600), [25, 100, np.nan])


def test_nothing_analysed_has_no_burden(sh):
    assert ["AF", "burden", "-"] in rows(sh("afdetect -m ks | afreport", "800\n810\n"))


def test_cells_stay_text():
    assert tsv([["=1+1", "@x", "-1.5", "-", "a\tb\x1b"]]) == "'=1+1\t'@x\t-1.5\t-\ta\\tb\\x1b\n"


def test_rates_and_lengths_by_hand(sh, record):
    (report,) = sh.json("afreport -r r -a af --json")["records"]
    rates = {
        part: [report["heart_rate"][part][f"{key}_bpm"] for key in ("lowest", "mean", "highest")]
        for part in ("all", "in_af", "outside_af")
    }
    assert rates["all"] == pytest.approx([60, 60 * 459 / 399, 120])
    assert rates["in_af"] == pytest.approx([60, 60 * 150 / 89.5, 120], abs=1)
    assert rates["outside_af"] == [60, 60, 60]
    assert [found["episode_count"] for found in report["by_length"]] == [0, 2, 0, 0, 0]
    assert (report["recording_seconds"], report["unreadable_seconds"]) == (500, 101)
    hours = [(hour["clock"], hour["af_seconds"]) for hour in report["hours"]]
    assert hours == [("2020-12-31 23:58:00", 59.99), ("2021-01-01 00:00:00", 30.01)]
    assert report["sentence"] == (
        "AF found in the labels of af: 2 episodes, 30% of the 5 min analysed; "
        "1 min 41 s was unreadable."
    )


def test_earlier_lines_columns_and_keys_come_first(sh, record):
    assert sh("afreport -r r -a af").splitlines()[1:12] == [
        "Record           r",
        "Start            2020-12-31 23:58:00",
        "Analysed time    5:00.000",
        "Time in AF       1:30.000",
        "AF burden        30.00%",
        "Episodes         2",
        "Longest episode  1:00.000",
        "",
        "Episode     Onset                Clock  Duration  Rate (/min)",
        "      1  1:00.010  2020-12-31 23:59:00  1:00.000          120",
        "      2  5:00.000  2021-01-01 00:03:00  0:30.000           60",
    ]
    burden = [
        "analysed_seconds",
        "af_seconds",
        "burden_percent",
        "episode_count",
        "longest_seconds",
    ]
    episode = ["onset_seconds", "duration_seconds", "clock", "mean_rate_bpm"]
    assert rows(sh("afreport -r r -a af --tsv"))[0][:10] == ["record", *burden, *episode]
    (report,) = sh.json("afreport -r r -a af --reference atr --json")["records"]
    assert list(report)[:9] == ["record", "start", *burden, "episodes", "reference"]


def figures(series, labels, **fields):
    rhythm = rhythm_of(labels, 1000)
    return as_json(figures_of(Report("r", rhythm, rhythm.end, series, **fields)))


def test_a_pause_is_an_interval_and_a_gap_is_none():
    rr = [500] * 20 + [6000] + [1000] * 20 + [3000, 4000, 5000, 12000] + [1000] * 20
    series, labels = series_of(rr, breaks={55: 7000}), "0 AFIB, 10001 N, 87001 UNK"
    found = figures(series, labels, noise=np.array([45000]))
    pauses = [
        [p["onset_seconds"], p["duration_seconds"], p["ends_episode"]] for p in found["pauses"]
    ]
    assert pauses == [[10, 6, 1], [39, 4, None]]
    assert (found["unreadable_seconds"], found["gap_count"]) == (5 + 12 + 7, 2)
    for finder, longest in (("learned", 12), ("xqrs", 6)):
        found = figures(replace(series, about={"qrs": "II", "finder": finder}), labels)
        assert found["longest_pause_seconds"] == longest


def test_a_pause_inside_an_episode_does_not_end_it():
    found = figures(series_of([500] * 20 + [4000] + [500] * 20), "0 AFIB, 24001 UNK")
    assert [pause["ends_episode"] for pause in found["pauses"]] == [None]


@pytest.mark.parametrize(
    ("late", "annotator", "ends"),
    [
        ([500] * 20, None, 1),
        ([500] * 20, "atr", None),
        ([500] * 40, None, None),
        ([400, 600] * 10, None, None),
    ],
)
def test_a_method_may_end_an_episode_a_few_steady_beats_after_its_pause(late, annotator, ends):
    series = series_of([400, 600] * 10 + [4000] + late + [500] * 10)
    labels = f"0 AFIB, {14001 + sum(late)} N, {19001 + sum(late)} UNK"
    found = figures(series, labels, origin=Origin(labels=annotator))
    assert [pause["ends_episode"] for pause in found["pauses"]] == [ends]


def test_noise_in_normal_subjects_is_no_pause(sh, physionet):
    (report,) = sh.json("afreport -r nsr2db/nsr002 -a ecg --json")["records"]
    assert report["pause_count"] == 0 < report["gap_count"]


@pytest.mark.parametrize(
    ("labels", "length", "sentence"),
    [
        ("0 N, 60000 UNK", 100_000, "No AF found in the 1 min analysed; 40 s was unreadable."),
        ("0 N, 60000 UNK", 130_000, "Not enough readable signal: only 1 min of 2 min 10 s could"),
        ("0 N, 20000 UNK, 60000 UNK", 0, "Not enough readable signal: only 20 s of 1 min could"),
        ("0 UNK", 0, "Not enough readable signal: none of 1 min could be judged."),
        ("0 AFIB, 5000 UNK", 900_000, "AF found: 1 episode, 100% of the 5 s analysed; 14 min was"),
    ],
)
def test_the_sentence(labels, length, sentence):
    found = figures(series_of([1000] * 60), labels, length=max(length, 60_000))
    assert found["sentence"].startswith(sentence)


def test_words_never_round_to_a_limit():
    assert list(map(words.share, (0, 0.01, 99.99, 100))) == ["0%", "<0.1%", ">99.9%", "100%"]
    assert list(map(words.lasting, (29.99, 359.9, 86400, 200000))) == [
        *("29.9 s", "5 min 59 s", "24 h", "2 d 7 h")
    ]


def test_words_take_numpy_numbers():
    said = list(map(words.lasting, np.array([70.1, 3660, 200000])))
    assert said == ["1 min 10 s", "1 h 1 min", "2 d 7 h"]


def test_days_follow_the_clock():
    clock = Clock.parse("2020-02-28T18:00:00")
    found = figures(None, "0 N, 18000000 AFIB, 25200000 N, 172800000 UNK", clock=clock)
    days = [(day["clock"][5:13], day["af_seconds"], day["episode_count"]) for day in found["days"]]
    assert days == [("02-28 18", 3600, 1), ("02-29 00", 3600, 0), ("03-01 00", 0, 0)]
    assert len(found["hours"]) == 48 and found["heart_rate"] is found["pause_count"] is None


def test_mean_scores():
    state = np.array([1] * 10 + [0] * 10 + [1] * 30 + [0] + [1] * 5, np.int8)
    score = np.array([0.6] * 10 + [0.1] * 10 + [0.8, 1] * 15 + [0] + [0.9] * 5)
    decisions = Decisions(series_of([1000] * 56), score, state, np.arange(56) == 0)
    rhythm = to_rhythm([decisions])
    found = figures_of(Report("r", rhythm, rhythm.end, decisions.series, decisions=decisions))
    assert [e.mean_score for e in found.episodes] == pytest.approx([0.6, 0.9, 0.9])
    assert [c.mean_score for c in found.by_length[:3]] == pytest.approx([0.7, 0.9, None])


@given(st.lists(st.integers(0, 2), min_size=1, max_size=40), st.integers(0, 4), st.integers(0, 4))
def test_labels_are_tidied_as_afdetect_would(states, gap, shortest):
    series, opens = series_of([900] * len(states)), np.arange(len(states)) == 0
    decisions = Decisions(series, np.zeros(len(states)), np.array(states, np.int8), opens)
    theirs = to_rhythm(drop_short(join_close([decisions], gap), shortest))
    ours = tidied(to_rhythm([decisions]), 0, gap, shortest)
    assert ours.at(series.time).tolist() == theirs.at(series.time).tolist()


def test_every_input_gives_the_same_report(sh, sim):
    sh("afdetect -r sim -m sd -o sd")
    lines = [
        "afreport sim -m sd",
        "afreport -r sim -m sd",
        "rr2dat -r sim | afreport -m sd",
        "afdetect -r sim -m sd --scores | afreport",
        "afreport -r sim -a sd",
        "afdetect -r sim -m sd | afreport -r sim",
        "afdetect -r sim -m sd | afreport",
    ]
    *reports, bare = (sh.json(f"{line} --min-duration 20 --json")["records"][0] for line in lines)
    assert [report["origin"]["method"] for report in reports] == ["sd"] * 4 + [None] * 2
    assert ["reference" in report for report in reports] == [True] * 4 + [False] * 2
    for report in reports:
        for entry in (report, *report["episodes"], *report["by_length"]):
            for key in ("origin", "reference", "sentence", "mean_score"):
                entry.pop(key, None)
        assert report == reports[0] and report["episodes"]
    assert bare["burden_percent"] == pytest.approx(reports[0]["burden_percent"])


def test_a_part_of_a_record(sh, record):
    (report,) = sh.json("afreport -r r -a af -f 90 -t 150 --json")["records"]
    assert (report["recording_seconds"], report["analysed_seconds"]) == (60, 60)
    assert [(e["onset_seconds"], e["duration_seconds"]) for e in report["episodes"]] == [
        (90, 30.01)
    ]


def test_the_reference_has_its_exact_times(sh, physionet):
    def onsets(report):
        return [(e["onset_seconds"], e["duration_seconds"]) for e in report["episodes"]]

    (labelled,) = sh.json("afreport -r mitdb/202 -a atr --json")["records"]
    sh("afdetect -r mitdb/202 -a atr --scores > scores")
    for name in ("scores", "mitdb/202"):
        reference = sh.json(f"afreport {name} --json")["records"][0]["reference"]
        assert onsets(reference) == onsets(labelled) and not reference["origin"]["to_the_beat"]
    alone = sh.json("WFDB=. afreport scores --json")["records"][0]["reference"]
    assert alone["origin"]["to_the_beat"] and alone["episode_count"] == labelled["episode_count"]


def test_another_record_of_the_same_name_is_not_used(sh, sim):
    sh("afdetect -r sim --scores > scores; afsim -r sim -t 40:0 --seed 2 --ecg")
    assert "Leads shown" not in sh("afreport scores --html -")


def test_unreadable_signal(sh, shared):
    noisy = shared / "inputs/noise-as-af.edf"
    (report,) = sh.json(f"afreport {noisy} --json")["records"]
    assert report["finding"] == "unreadable" and 29 < report["unreadable_seconds"] < 33
    assert sh(f"afdetect {noisy} --scores | afreport").splitlines()[0] == report["sentence"]
    assert sh(f"afreport {noisy} -t 29").startswith("No AF found")


def test_several_recordings_have_a_row_each(sh, database):
    table = sh(f"afreport -R {database}")
    assert [row[:2] for row in rows(table)[1:]] == [[f"db/r{i}", "AF"] for i in (1, 2, 3, 4)]
    assert sh("afreport db -j 2") == table


def test_output_files(sh, sim):
    sh("afreport sim -o r.txt; afreport sim -o r.json; afreport sim -o r.html")
    assert Path("r.txt").read_text().startswith(sh.json("cat r.json")["records"][0]["sentence"])
    assert Path("r.html").read_text().startswith("<!DOCTYPE html>")
    sh.refuses("afreport --html r.txt", 3, "RECORDING --html report.html")


def test_beats_without_labels_are_judged(sh, physionet):
    listed = "".join(f"    0:{i:02}.000 {250 * i:8}     N    0    0    0\n" for i in range(1, 60))
    assert sh("afreport", listed).startswith("No AF found")
    assert sh("afreport afdb/04015.qrs").startswith("AF found: ")
    assert sh("afreport afdb/04015.atr").startswith("AF found in the labels of atr")


def test_rhythm_streams_in_turn(sh, sim):
    sh("afdetect -r sim > one")
    first, second = sh.json("cat one one | afreport --json")["records"]
    assert first == second and "-r" in sh("afreport one")
    sh.refuses("cat one one | afreport -r sim", 2, "backward")


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("afreport sim --html r.pdf", "print that to PDF"),
        ("afreport sim -o r.pdf", "print that to PDF"),
        ("afreport sim r.html", "put -o before it"),
        ("afplot sim", "-o picture.png"),
        ("afreport sim -a atr -m ks", "with -b"),
        ("afdetect -r sim | afreport -m ks", "rhythm stream"),
        ("afreport sim sim --html -", "index"),
    ],
)
def test_slips(sh, sim, line, remedy):
    sh.refuses(line, 1, remedy)
    assert sorted(path.name for path in Path().iterdir()) == ["sim.atr", "sim.hea"]
