"""How sure an answer is: each doubt on a case made by hand, and on spoilt ECGs."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import afwfdb
from afwfdb.analysis.episodes import to_rhythm
from afwfdb.core.decisions import Decisions
from afwfdb.reports.measuring import figures_of
from afwfdb.reports.summary import Report
from tests.helpers import series_of
from tests.test_ecg_method import FS, drawn, irregular

NO, AF = 0.001, 0.99


def judged(*parts, rr=1000, types=None, breaks=(), fs=1000, **about):
    """The figures for parts of so many beats, each with its score."""
    score = np.concatenate([np.full(count, value, float) for count, value in parts])
    series = series_of(np.broadcast_to(rr, len(score)), fs, breaks, types)
    series = replace(series, about={"method": "net", **about})
    decisions = Decisions(series, score, (score > 0.5).astype(np.int8), series.gaps(10)[1])
    rhythm = to_rhythm([decisions])
    return figures_of(Report("r", rhythm, rhythm.end, series, decisions=decisions))


@pytest.mark.parametrize(
    ("parts", "options", "finding", "doubts"),
    [
        ([(30, NO)], {}, "no_af", ()),
        ([(30, 0.42)], {}, "no_af", ("near_threshold",)),
        ([(10, AF)], {}, "af", ()),
        ([(30, 0.7)], {}, "af", ("near_threshold",)),
        ([(20, NO), (10, AF)], {}, "af", ("brief",)),
        ([(900, NO), (40, 0.1), (900, NO)], {}, "no_af", ()),
        ([(900, NO), (90, 0.42), (900, NO)], {}, "no_af", ("near_threshold",)),
        ([(1800, NO), (60, AF), (1800, NO)], {}, "af", ()),
        ([(900, NO), (90, 0.6), (40, AF), (900, NO)], {}, "af", ()),
        ([(43200, NO), (60, AF), (43200, NO)], {}, "af", ("brief",)),
        ([(300_000, NO), (360, AF), (300_000, NO)], {}, "af", ()),
        ([(5, NO)], {}, "no_af", ("few_beats",)),
        ([(24, NO)], {"rr": 430}, "no_af", ("fast_regular",)),
        ([(9000, NO)], {"rr": 430}, "no_af", ("fast_regular",)),
        ([(30, NO)], {"types": "NV" * 15}, "no_af", ("ectopy",)),
        ([(30, NO)], {"types": "/" * 30}, "no_af", ("pacing",)),
        ([(30, NO)], {"breaks": {15: 20_000}}, "no_af", ("poor_signal",)),
        ([(30, NO)], {"breaks": {15: 90_000}}, "unreadable", ("poor_signal",)),
        ([(30, AF)], {"rr": 50, "fs": 50}, "af", ("low_rate",)),
        ([(30, AF)], {"sensor": "pulse"}, "af", ("pulse",)),
    ],
)
def test_each_doubt(parts, options, finding, doubts):
    figures = judged(*parts, **options)
    assert (figures.finding, figures.doubts) == (finding, doubts)
    assert figures.certainty == ("uncertain" if doubts else "confident")
    openings = {
        "af": ("AF found:", "Possible AF:"),
        "no_af": ("No AF found in", "No AF found, but"),
    }
    assert figures.sentence.startswith(openings.get(finding, ("", "Not enough"))[bool(doubts)])


def test_af_is_as_sure_as_its_surest_episode():
    figures = judged((400, NO), (100, AF), (100, NO), (10, AF), (100, NO), (90, 0.6), (200, NO))
    assert [one.doubts for one in figures.episodes] == [(), ("brief",), ("near_threshold",)]
    assert figures.certainty == "confident" and figures.confident_episode_count == 1
    assert [figures.burden_percent, figures.confident_burden_percent] == pytest.approx([20, 10])
    assert "2 of them are uncertain; without those the burden is 10%" in figures.sentence


def test_flutter_is_steady_where_exercise_wanders():
    rest, exercise = np.full(3000, 900), np.linspace(480, 400, 1000).astype(int)
    assert not judged((7000, NO), rr=np.r_[rest, exercise, rest]).doubts
    figures = judged((7000, NO), rr=np.r_[rest, np.full(1000, 420), rest])
    (look,) = figures.second_looks
    assert look.doubt == "fast_regular" and "may be flutter. Look at the " in figures.sentence
    assert [look.onset_seconds, look.end_seconds] == pytest.approx([2700, 3120], abs=120)


@pytest.mark.parametrize("line", ["afreport sim -m ks", "afreport sim -a atr"])
def test_other_methods_and_labels_claim_no_certainty(sh, sim, line):
    (report,) = sh.json(f"{line} --json")["records"]
    for entry in (report, *report["episodes"]):
        assert entry["certainty"] is entry["doubts"] is None
    assert report["sentence"].startswith("AF found") and report["episodes"]


def test_a_review_settles_a_doubt():
    rr = np.tile([0.42, 0.43, 0.425], 100)
    assert afwfdb.report(rr).doubts == ["fast_regular"]
    assert afwfdb.report(rr, review=[(0, "e", "N")]).certainty == "confident"


@pytest.mark.parametrize("heading", ["PP-interval [ms]", "PPI (ms)"])
def test_pulse_intervals_are_known_through_a_pipe(sh, heading):
    Path("w.csv").write_text(f"{heading}\n" + "800\n810\n790\n" * 30)
    assert sh.json("rr2dat w.csv | afreport --json")["records"][0]["doubts"] == ["pulse"]


@pytest.mark.parametrize(("band", "hertz"), [("highpass", 4), ("lowpass", 15)])
def test_a_heavy_filter_is_seen(shared, band, hertz):
    lead = afwfdb.read(shared / "inputs/apple-en.csv")[0].signal
    filtered = signal.sosfiltfilt(
        signal.butter(4, hertz, band, fs=lead.fs, output="sos"), lead.samples
    )
    assert (
        afwfdb.report(lead).doubts == [] and "filtered" in afwfdb.report(filtered, lead.fs).doubts
    )


def test_leads_that_disagree():
    sinus, af = (drawn(irregular(30), label) for label in ("N", "AFIB"))
    assert "leads_disagree" in afwfdb.report([sinus, af], FS).doubts
    assert afwfdb.report([af, -af], FS).doubts == []


def test_an_episode_that_a_person_rejects_leaves_no_doubt_around_it():
    rr = np.concatenate([np.full(400, 0.9), irregular(300), np.full(400, 0.9)])
    (episode,) = afwfdb.report(rr).figures.episodes
    cleared = afwfdb.report(rr, review=[(episode.onset_seconds, episode.end_seconds, "N")])
    assert (cleared.finding, cleared.doubts) == ("no_af", [])
