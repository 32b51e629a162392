"""afreport's pages: strips, charts and the index, also in a real browser."""

import json
import os
import re
import shlex
import shutil
import subprocess
from html import escape
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest

from afwfdb.core.signal import Signal
from afwfdb.core.stretches import Spans
from afwfdb.reports import strips
from afwfdb.reports.figures import Episode
from afwfdb.reports.html import paper
from afwfdb.reports.html.charts import Chart, Scale
from afwfdb.reports.html.evidence import chosen
from afwfdb.reports.html.page import page
from afwfdb.reports.measuring import figures_of
from afwfdb.reports.summary import Report
from afwfdb.training.simulation import simulate
from tests.helpers import BROWSER_FLAGS, rhythm_of, series_of

HOSTILE = "<img src=x onerror=\"document.title='run'\">$\\x$"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text.append(data)


@pytest.fixture
def hostile(sh, sim):
    quoted = "".join(f"%{byte:02X}" for byte in HOSTILE.encode())
    Path("scores").write_text(
        sh("afdetect -r sim --scores").replace("record=sim", f"record={quoted}")
    )
    sh("afreport --html page.html scores")


def check_page(page):
    assert page.text.count(f"AF report: {HOSTILE}") == 2
    targets = [a[key] for _, a in page.tags for key in ("src", "href") if key in a]
    places = {f"#{a['id']}" for _, a in page.tags if "id" in a}
    assert targets and all(t in places or t.startswith("data:image/png") for t in targets)
    tags = [tag for tag, _ in page.tags]
    assert tags.count("script") == 1 and not {"link", "img"} & set(tags)
    assert {"Timeline", "RR intervals (s)", "Reference episodes"} <= set(page.text)
    assert "Poincaré: next RR by RR (s)" in page.text and "Burden by hour (%)" not in page.text
    assert "not a diagnosis" in "".join(page.text)


def test_page_is_self_contained_and_names_stay_text(hostile):
    check_page(Page(Path("page.html").read_text()))


def browse(*arguments):
    browser = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if browser is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium on PATH")
    command = [browser, *BROWSER_FLAGS, "--user-data-dir=browser", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120).stdout


def test_page_in_a_browser(hostile, tmp_path):
    check_page(Page(browse("--dump-dom", f"file://{tmp_path}/page.html")))


def test_the_grid_is_true_and_fits_a_phone(sh, tmp_path):
    page = sh("afsim -r e -t 10:0 --ecg; afreport e --html -")
    frames = (f'<iframe width="{width}" srcdoc="{escape(page)}"></iframe>' for width in (900, 360))
    measure = """onload = () => document.body.innerText = JSON.stringify([0, 1].map(i => [
        frames[i].document.querySelector('.row svg').getBoundingClientRect().width,
        frames[i].document.documentElement.scrollWidth]))"""
    Path("frames.html").write_text(f"{''.join(frames)}<script>{measure}</script>", encoding="utf-8")
    desk, phone = json.loads(
        "".join(Page(browse("--dump-dom", f"file://{tmp_path}/frames.html")).text)
    )
    assert 'viewBox="0 0 1850 ' in page and desk[0] / 96 * 25.4 == pytest.approx(185, abs=0.1)
    assert 300 < phone[0] < phone[1] <= 360


def pulses(fs, unit="mV"):
    """1 mV for a fifth of each second, on a large offset, with no signal from 4 s to 5 s."""
    seconds = np.arange(20 * fs) / fs
    samples = np.where((seconds >= 4) & (seconds < 5), np.nan, 300.0 + (seconds % 1 < 0.2))
    report = Report("r", rhythm_of("0 N, 3000 AFIB, 20000 UNK", 1000), 0, series_of([1000] * 19))
    return report, [Signal.of(samples, fs, "II", unit)]


@pytest.mark.parametrize("fs", [250, 2000])
def test_a_strip_is_to_scale(fs):
    drawn = paper.strip(*pulses(fs), 1.5, 8.5, "")
    paths = [a["d"] for _, a in Page(drawn).tags if a.get("class") == "trace"]
    before, after = (
        np.cumsum(np.reshape(list(map(int, re.findall(r"-?\d+", part))), (-1, 2)), axis=0) / 10
        for part in paths[1].split("M")[1:]
    )
    rises = before[1:, 0][np.diff(before[:, 1]) == -10]
    assert rises == pytest.approx([10 + 12.5, 10 + 37.5], abs=0.3)
    assert [before[-1, 0], after[0, 0]] == pytest.approx([10 + 62.5, 10 + 87.5], abs=0.4)
    assert "25 mm/s, 10 mm/mV" in drawn and 'class="beats" d="M225 32v18M475 ' in drawn
    assert 'class="shade" d="M475 0H1850' in drawn


def test_a_length_at_the_end_of_a_row_stays_between_its_beats():
    report = Report("r", rhythm_of("0 N, 4000 UNK", 1000), 0, series_of([1000, 760, 400, 840]))
    first, second = strips.rows(report, pulses(250)[1], 0, 4, 2)
    assert [length for _, length, _ in first.intervals] == ["1000", "760"]
    assert second.intervals[0] == (pytest.approx(10 - 25 * 0.04), "400", False)


def test_an_unknown_unit_is_said():
    drawn = paper.strip(*pulses(250, None), 0, 7, "")
    assert "unit is unknown" in drawn and "mm/mV" not in drawn and drawn.count('"trace"') == 1


def test_only_the_stretches_shown_are_read():
    series, rhythm = simulate(seconds=86400)
    read = []

    def samples(start, stop):
        read.append(stop - start)
        return np.random.default_rng(0).normal(0, 0.5, stop - start)

    leads = [Signal("I", 250, 86400 * 250, samples)] * 12
    report = Report("r", rhythm, rhythm.end, series, leads=lambda: leads)
    found = figures_of(report)
    made = page(report, None, found).decode()
    assert len(made) < 5e6 and sum(read) < 2 * 1000 * 250
    assert made.count("<article") == 16 and made.count("<b>Onset, ") == made.count("<b>End, ") >= 15
    assert f"{found.episode_count - 16} of {found.episode_count} are left out" in made
    assert all(words in made for words in ("Lowest rate", "Highest rate", "Burden by hour"))


@pytest.mark.parametrize(("side", "rest"), [("above", range(15, 21)), ("below", range(1, 7))])
def test_the_longest_and_least_certain_are_chosen(side, rest):
    episodes = [Episode(0, n, None, None, 1 / n, None, None, False) for n in range(1, 31)]
    assert chosen(episodes, side) == [*rest, *range(21, 31)]


def test_headings_tell_labels_from_detection(sh, sim):
    labelled = sh("afreport -r sim -a atr --html -")
    assert "Episodes labelled in atr" in labelled and "Detected" not in labelled
    piped = sh("afdetect -r sim | afreport --html -")
    assert "<h1>AF report</h1>" in piped and "need the beats" in piped


def test_the_pause_is_on_the_tachogram(sh, shared):
    made = sh(f"afreport {shared}/inputs/pause.txt --html -")
    assert 'path class="pause few"' in made and ">6.00 s</text>" in made


def test_the_pause_ends_its_episode(sh, shared):
    assert "ends episode" in sh(f"afreport {shared}/inputs/pause.txt --html -")


def test_a_watch_strip_is_whole_and_names_nobody(sh, shared):
    export = (shared / "inputs/apple-en.csv").read_text().split("\n", 2)[2]
    Path("w.csv").write_text(f'Name,Zyxwv Utsrq\nDate of Birth,"Jul 13, 1947"\n{export}')
    outputs = [sh(f"afreport w.csv {option}") for option in ("--html -", "--json", "--tsv", "")]
    assert outputs[0].count('<div class="row">') == 5 and "No AF found" in outputs[0]
    assert not re.search("Zyxwv|Jul 13|1947-", "".join(outputs) + sh.err)


def test_a_damaged_signal_costs_only_the_strips(sh):
    sh("afsim -r e -t 20:0 --ecg")
    os.truncate("e.dat", 1000)
    made = sh("afreport -r e -a atr --html -")
    assert "no ECG strips" in sh.err and "Poincaré" in made and 'class="row"' not in made


def test_many_episodes_do_not_merge_into_one_bar():
    chart, starts = Chart(Scale(0, 100_000), Scale(0, 1)), np.arange(0, 50_000, 20)
    chart.cover(Spans(starts, starts + 2), "af")
    assert chart.drawn[:2] == ['<g opacity="0.29">', '<path class="af" d="M0 0h1000V2000H0z"/>']
    assert "".join(chart.drawn).count("<path") == 1


def test_index(sh):
    names = ["a/rr.txt", "b/rr.txt", "javascript:x #?%.txt", "<b>é&.txt"]
    for name in names:
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("800\n810\n" * 40)
    Path("bad.txt").write_text("")
    sh(f"afreport {shlex.join(names)} bad.txt -j 2 --html 'out/a:#.html'", status=2)
    index = Page(Path("out/a:#.html").read_text())
    links = [urlsplit(a["href"]) for tag, a in index.tags if tag == "a"]
    assert len(set(links)) == 4 and all(link.geturl() == link.path for link in links)
    for name, link in zip(names, links, strict=True):
        assert name in Page(Path("out", unquote(link.path)).read_text()).text
    assert {"<b>é&", "failed", "bad"} <= set(index.text)
