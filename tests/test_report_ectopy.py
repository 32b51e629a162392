"""Ectopic beats and notes in a report."""

from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from afwfdb.core.signal import Signal
from afwfdb.reports import strips, text, tsv
from afwfdb.reports.html.page import page
from afwfdb.reports.measuring import figures_of
from afwfdb.reports.summary import Report
from tests import signals
from tests.helpers import InProcess, rhythm_of, series_of


def report_of(types, labels="0 N", rr=1000, breaks=(), **fields):
    series = series_of(np.broadcast_to(rr, len(types)), breaks=breaks, types=types)
    return Report("r", rhythm_of(labels, 1000), int(series.time[-1]) + 1, series, **fields)


def counts(figures, name):
    return list(getattr(figures, name))


@given(st.text("NVVVEASjFQ/L", min_size=1))
def test_counts_agree_with_a_loop(types):
    figures = figures_of(report_of(types + "L"))
    for name, codes in (("ventricular", "VE"), ("supraventricular", "ASj")):
        sizes = [len(list(group)) for is_in, group in groupby(types, codes.__contains__) if is_in]
        runs = [size for size in sizes if size > 2]
        assert counts(figures, name) == [sum(sizes), sizes.count(2), len(runs)]
        longest = getattr(figures, f"{name}_longest_run")
        assert (longest and longest.beat_count) == max(runs, default=None)
    assert figures.unclassified_beat_count == types.count("Q")


def test_a_break_or_a_pause_ends_a_run():
    report = report_of("NVVVVVVN", rr=[1000] * 5 + [4000, 500, 500], breaks={3: 2000})
    assert counts(figures_of(report), "ventricular") == [6, 3, 0]


def test_the_longest_run_is_the_fastest_of_its_length_and_has_a_strip():
    rr = [1000] * 200 + [500] * 3 + [1000] * 10
    lead = Signal.of(np.zeros(25_000), 100, unit="mV")
    report = report_of("NVVV" + "N" * 196 + "VVV" + "N" * 10, rr=rr, leads=lambda: [lead])
    figures = figures_of(report)
    assert list(vars(figures.ventricular_longest_run).values()) == [3, 200.5, 1, None, 120]
    html = page(report, None, figures).decode()
    strip = html.partition('id="ventricular-run"')[2].partition("</figure>")[0]
    assert "3 beats, 120/min, 3:20" in strip and strip.count('"type ventricular"') == 3
    assert 'href="#ventricular-run"' in html and "#supraventricular-run" not in html


def test_no_s_is_counted_or_marked_in_af():
    report = report_of("SNSSSVSSNN", "0 N, 2001 AFIB, 7001 N")
    figures = figures_of(report)
    assert counts(figures, "supraventricular") == [2, 0, 0]
    assert counts(figures, "ventricular") == [1, 0, 0]
    (row,) = strips.rows(report, [Signal.of(np.zeros(1100), 100)], 0, 10, 10)
    assert "".join(sign or "." for _, sign in row.beats) == ".S....V.S."


def test_hours_add_up_and_one_without_beats_is_unknown():
    types = "N" * 3597 + "VVVV" + "N" * 10 + "ANVVN"
    figures = figures_of(report_of(types, breaks={3610: 7_200_000}))
    by_hour = [counts(hour, "ventricular") for hour in figures.hours]
    assert by_hour == [[2, 0, 1], [2, 0, 0], [None] * 3, [2, 1, 0]]
    assert ["3:00:00", "2", "1", "0", "1", "0", "0"] in map(
        str.split, text.text(figures).split("\n")
    )


@pytest.mark.parametrize("types", ["NNNN", "NQNN"])
def test_beats_without_types_have_no_count(types):
    figures = figures_of(report_of(types))
    assert counts(figures, "ventricular") == counts(figures.hours[0], "ventricular") == [None] * 3
    assert "not counted" in text.text(figures) and "Couplets" not in text.text(figures)
    heading, (row,) = tsv.heading(episodes=False), tsv.rows(figures, episodes=False)
    assert set(row[heading.index("version") + 1 : heading.index("status")]) == {"-"}


def test_mitdb_208_as_its_directory_counts_it(physionet):
    heading, row = (
        line.split("\t")
        for line in InProcess("afreport -r mitdb/208 -a atr --tsv").out.decode().splitlines()
    )
    found = dict(zip(heading, row, strict=True))
    names = ("ventricular", "supraventricular", "unclassified")
    assert [found[f"{name}_beat_count"] for name in names] == ["992", "2", "2"]


def test_a_note_is_on_the_page_of_its_own_recording():
    samples = np.rint(1000 * signals.wave(250)).astype("<i2")
    for name, error in (("bad", 1), ("good", 0)):
        samples.tofile(f"{name}.dat")
        stated = int(samples.sum(dtype=np.int16)) + error
        line = f"{name}.dat 16 1000 16 0 {samples[0]} {stated} 0 II"
        Path(f"{name}.hea").write_text(f"{name} 1 250 {len(samples)}\n{line}\n")
    Path("odd.txt").write_text("800\n" * 40 + "<b>\n" + "810\n" * 40)
    said = InProcess("afreport bad good odd.txt --html all.html").said
    (warning,) = (line for line in said if "checksum" in line)
    bad, good, odd = (file.read_text() for file in sorted(Path("all-pages").iterdir()))
    assert warning in bad and "checksum" not in good + odd
    assert "&lt;b&gt;" in odd and "&lt;b&gt;" not in bad + good
