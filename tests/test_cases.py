"""Files as users bring them, each with its right result."""

import os
from pathlib import Path

import pytest

import afwfdb
from tests.helpers import ROOT, rows

SHARED = Path(os.environ.get("AFWFDB_SHARED", ROOT.parent / "shared"))


def cases(folder):
    table = SHARED / folder / "cases.tsv"
    lines = table.read_text().splitlines()[1:] if table.exists() else []
    return [line.split("\t") for line in lines]


CASES = cases("inputs")
EVERY = [(folder, *case) for folder in ("inputs", "field", "hospital") for case in cases(folder)]


def test_there_are_cases(shared):
    assert len(CASES) > 30 and len(cases("field")) > 30 and len(cases("hospital")) > 7


@pytest.mark.parametrize(("folder", "file", "options", "result"), EVERY)
def test_case(sh, shared, folder, file, options, result):
    given, (kind, *expected) = f"{options} {shared}/{folder}/{file}", result.split()
    if kind == "refuse":
        assert not sh(f"rr2dat {given}", status=2) and expected[0] in sh.err and file in sh.err
        return
    if kind == "page":
        sh(f"afreport {given} --html page.html")
        assert "</html>" in Path("page.html").read_text()
        return
    if kind in ("af", "no-af"):
        (report,) = sh.json(f"afreport {given} --json")["records"]
        assert report["finding"] == kind.replace("-", "_")
        return
    text = sh(f"rr2dat {given} | tee rr.txt")
    if kind == "warn":
        assert expected[0] in sh.err
    elif kind == "records":
        assert text.count("# afwfdb-rr") == int(expected[0])
    elif kind == "beats":
        assert abs(len(afwfdb.read_text("rr.txt").beats()[0]) - int(expected[0])) <= 2
    else:
        first = [round(1000 * float(row[0])) for row in rows(text)[:3]]
        assert [len(rows(text)), *first] == list(map(int, expected))


def test_sheets_whose_names_collide_are_two_recordings(shared):
    first, second = afwfdb.read(shared / "field" / "sheet-names-collide.xlsx")
    assert first.name != second.name


# These come from AF in mitdb 202, and the others from its sinus rhythm.
WITH_AF = {"ble-list-cell.csv", "ble-two-per-row-named.csv", "garmin.fit", "pause.txt"}
READABLE = {case[0] for case in CASES if not case[1] and case[2].startswith(("beats", "intervals"))}


@pytest.mark.parametrize("file", sorted(READABLE | {"pause.txt", "noise-as-af.edf"}))
def test_the_answer(sh, shared, file):
    (report,) = sh.json(f"afdetect {shared}/inputs/{file} | afreport --json")["records"]
    assert bool(report["episodes"]) == (file in WITH_AF)
    assert report["analysed_seconds"] > 10


def test_each_recording_of_a_file_has_its_own_answer(sh, shared):
    reports = sh.json(f"afdetect {shared}/inputs/withings-signal.csv | afreport --json")["records"]
    assert [report["episodes"] for report in reports] == [[], []]  # both are sinus rhythm
    assert all(report["analysed_seconds"] > 25 for report in reports)
