"""`afwfdb.report`, and a detector of one's own."""

import json
import re
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
import threadpoolctl
import wfdb

import afwfdb
from afwfdb.networks import forward
from afwfdb.training.simulation import simulate
from tests import signals
from tests.helpers import rows

RR = simulate(1, 900, 1000, 0.5, ectopy=0)[0].seconds
OWN = """import numpy as np
def unrest(rr):
    return 5 * np.convolve(np.abs(np.diff(rr, prepend=rr[0])), np.ones(15) / 15, "same")
def broken(rr):
    return rr[99999]
"""


def test_a_file_gives_what_afreport_does(sh, sim):
    report = afwfdb.report(Path("sim"), min_duration=20)
    for kind in ("json", "tsv", "txt"):
        report.save(f"ours.{kind}")
        sh(f"afreport sim --min-duration 20 -o theirs.{kind}")
        assert Path(f"ours.{kind}").read_bytes() == Path(f"theirs.{kind}").read_bytes()
    (theirs,) = json.loads(Path("theirs.json").read_text())["records"]
    assert report.episodes.to_dict("records") == theirs["episodes"]
    assert (report.finding, report.certainty) == ("af", "confident")
    assert report.burden == theirs["burden_percent"] and len(report.beats) == theirs["beat_count"]
    assert report.beats.groupby("rhythm").score.mean().round().to_dict() == {"AFIB": 1, "N": 0}
    assert afwfdb.report(afwfdb.read("sim"), min_duration=20).burden == report.burden
    assert afwfdb.detect(afwfdb.read("sim")).af.any()
    assert afwfdb.score(afwfdb.read_rhythm("sim", "atr"), report).statistics["f1"] > 90


def test_every_way_to_hold_intervals():
    column = pd.Series(RR, index=np.arange(len(RR))[::-1])
    ways = [list(RR), column, column.astype("Float64"), column.to_frame(), RR[:, None], RR[None]]
    burdens = [afwfdb.report(way).burden for way in ways]
    assert set(burdens) == {afwfdb.report(1000 * RR, unit="ms").burden} and burdens[0] > 20


def test_every_way_to_hold_an_ecg(sh):
    sh("afsim -r e -t 60 --ecg --burden 100")
    record = wfdb.rdrecord("e")
    lead, fs = record.p_signal[:, 0], record.fs
    expected = afwfdb.report("e", qrs=True).beats["sample"].tolist()
    pair = np.stack([lead, -0.5 * lead])
    frame = pd.DataFrame({"time": np.arange(len(lead)) / fs, "II": lead})
    ways = [record, wfdb.rdsamp("e"), wfdb.rdrecord("e", physical=False)]
    reports = [afwfdb.report(way) for way in ways]
    ways = [lead, list(lead), pd.Series(lead), pair, pair.T, frame, frame.to_numpy()]
    reports += [afwfdb.report(way, fs=fs) for way in ways]
    assert all(report.beats["sample"].tolist() == expected for report in reports)
    assert {report.finding for report in reports} == {"af"}


@pytest.mark.parametrize(
    ("held", "options", "remedy"),
    [
        (signals.wave(250), {}, "fs=250"),
        (signals.wave(250) + 1, {}, "fs=250"),
        (np.ones((3, 900)), {}, "fs=250"),
        (1000 * RR, {}, 'unit="ms"'),
        (RR.cumsum(), {}, "differences"),
        (RR.cumsum() * 250, {"fs": 250}, "from_beats"),
        (np.append(np.nan, RR), {}, "drop those"),
        ([], {}, "empty"),
        (None, {}, "no row or matrix"),
        ({"rr": RR}, {}, "no row or matrix"),
        (["a", "b"], {}, "real numbers"),
        ([[1, 2], [3]], {"fs": 250}, "real numbers"),
        ([[1, 2], [3]], {}, "real numbers"),
        (np.ones((9, 9, 9)), {"fs": 250}, "not one lead"),
        (signals.wave(250), {"fs": "250"}, "fs must be"),
        (RR, {"treshold": 0.4}, "no parameter treshold"),
        (RR, {"review": [(5, 1)]}, "ends before"),
        (RR, {"method": lambda rr: rr[1:]}, "a score for each"),
        (RR, {"method": lambda rr: None}, "not None"),
        ("absent.edf", {}, "absent.edf"),
    ],
)
def test_mistakes_have_a_remedy(held, options, remedy):
    with pytest.raises(afwfdb.AfwfdbError, match=remedy):
        afwfdb.report(held, **options)


def test_a_review_from_python():
    table = pd.DataFrame({"start": [0], "end": [RR.sum() + 1], "label": ["N"]})
    cleared = afwfdb.report(RR, review=table)
    assert cleared.finding == "no_af" and cleared.episodes.empty
    assert "mean_score" in cleared.episodes and cleared.episodes.duration_seconds.sum() == 0
    added = afwfdb.report(RR, review=[(0, "e", "N"), (10, 70)])
    assert added.episodes.duration_seconds.tolist() == [60]


def test_pictures_leave_the_settings_of_a_notebook_alone():
    before = dict(matplotlib.rcParams)
    for report in (afwfdb.report(RR), afwfdb.report(np.zeros(2500), 250)):
        figure = report.plot()
        assert isinstance(figure, matplotlib.figure.Figure) and b"PNG" in figure._repr_png_()
        assert re.fullmatch(r'<iframe [^<>]*srcdoc="[^<>"]*"[^<>]*></iframe>', report._repr_html_())
    assert dict(matplotlib.rcParams) == before and report.burden is None


def test_blas_has_one_thread_in_our_products_alone(monkeypatch):
    def threads():
        return [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]

    seen, taps = [], forward._taps
    monkeypatch.setattr(forward, "_taps", lambda *given: seen.append(threads()) or taps(*given))
    with threadpoolctl.threadpool_limits(2):
        before = threads()
        afwfdb.detect(RR)
        afwfdb.detect(RR, lambda rr: seen.append(threads()) or rr)
        assert 1 in seen[0] and seen[-1] == threads() == before


def test_a_function_as_a_method():
    decisions = afwfdb.detect([0.4, 0.6, 20, 0.9, 0.5], lambda rr: rr / rr.max(), threshold=0.6)
    assert decisions.state.tolist() == [1, 1, 2, 1, 0]

    def net(rr):
        return np.ones(len(rr))

    assert afwfdb.report(RR, method=net).certainty is None


def test_a_function_in_the_commands(sh, database):
    Path("mine.py").write_text(OWN)
    sh(f"afdetect -m mine:unrest -R {database} -o mine -j 2; afdetect -R {database} -o net")
    assert "95%-low" in sh(f"afscore -R {database} -a atr net mine").split("mine-net", 1)[1]
    scores = sh(f"afdetect -m mine.py:unrest -R {database} --scores")
    assert json.loads(sh("afroc --json --summary", scores))["auc"] > 0.9
    sh.refuses("afdetect -m mine:broken -r db/r1", 1, "mine.py:5", "IndexError")
    sh.refuses("afdetect -m mine:absent -r db/r1", 1, "no function 'absent'")
    Path("mine.py").write_text("raise SystemExit('loaded')")
    assert sh("afreport", scores).startswith("AF found")
    sh.refuses("afdetect -m mine:unrest -r db/r1", 1, "cannot load mine")


def test_an_entry_point(monkeypatch, tmp_path):
    Path("theirs.py").write_text(OWN)
    Path("theirs-1.dist-info").mkdir()
    Path("theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1\n")
    Path("theirs-1.dist-info/entry_points.txt").write_text(
        "[afwfdb.detectors]\nunrest = theirs:unrest\nnet = theirs:broken\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert afwfdb.detect(RR, "net").af.any() and "theirs" not in sys.modules
    assert 0.2 < afwfdb.detect(RR, "unrest").af.mean() < 0.9


def test_afroc_takes_a_plain_table(sh, sim):
    scores = sh("afdetect -r sim -m sd --scores")
    expected = sh("afroc --summary", scores).splitlines()[1:]
    found = [(row[2], row[4], row[3]) for row in rows(scores)]
    for options, heading, form in (
        ("-r sim -a atr", "", "{0} {1}"),
        ("-r sim -a atr", "Score;Time\n", "{1};{0}"),
        ("-a atr", "record,time,score\n", "sim,{0},{1}"),
        ("", "time\tscore\tlabel\n", "{0}\t{1}\t{2}"),
    ):
        text = heading + "".join(form.format(*row) + "\n" for row in reversed(found))
        assert sh(f"afroc --summary {options}", text).splitlines()[1:] == expected
    sh.refuses("afroc", 1, "-r RECORD -a ANN", stdin="1 0.5\n")
    sh.refuses("afroc -r sim -a atr", 2, "outside sim", stdin="900000 0.5\n")
    sh.refuses("afroc sim", 1, "afdetect -r sim")
