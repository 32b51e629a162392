"""A fault in one recording, even ours, never stops the others."""

import json
import sys
from pathlib import Path

import pytest

from afwfdb.analysis.detection import Detection
from afwfdb.core.failures import survived
from afwfdb.reports import entries
from afwfdb.reports.html import page
from tests.helpers import ROOT, InProcess, rows

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")

WAYS = ["in/a.txt in/bad.txt in/c.txt", "in", "in -j 2", "all.rr"]


@pytest.fixture(autouse=True)
def recordings():
    """Three recordings, as files in a folder and as one stream."""
    Path("in").mkdir()
    for name in ("a", "bad", "c"):
        Path(f"in/{name}.txt").write_text("800\n810\n790\n" * 40)
    Path("all.rr").write_bytes(InProcess("rr2dat in").out)


def spoil(monkeypatch, owner, name):
    """Make a function fail for the recording called bad."""
    sound = getattr(owner, name)

    def spoilt(*arguments):
        names = [getattr(one, key, None) for one in arguments for key in ("name", "record")]
        return 1 / 0 if "bad" in names else sound(*arguments)

    monkeypatch.setattr(owner, name, spoilt)


def assert_reported(run):
    (message,) = (said for said in run.said if "ZeroDivisionError" in said)
    assert run.status == 4 and "bad" in message and "a fault in afwfdb itself" in message


@pytest.mark.parametrize("names", WAYS)
def test_afdetect_goes_on(monkeypatch, names):
    spoil(monkeypatch, Detection, "decide")
    assert_reported(InProcess(f"afdetect {names} -o x -d out"))
    assert sorted(file.name for file in Path("out").iterdir()) == ["a.x", "c.x"]


@pytest.mark.parametrize("names", WAYS)
@pytest.mark.parametrize("place", [(Detection, "decide"), (entries, "figures_of")])
def test_afreport_goes_on(monkeypatch, names, place):
    spoil(monkeypatch, *place)
    run = InProcess(f"afreport {names} --json")
    assert_reported(run)
    assert [found["record"] for found in json.loads(run.out)["records"]] == ["a", "c"]
    assert "ZeroDivisionError" in json.loads(run.out)["failed"][0]["cause"]


@pytest.mark.parametrize("names", WAYS)
def test_the_index_names_what_failed(monkeypatch, names):
    spoil(monkeypatch, page, "page")
    assert_reported(InProcess(f"afreport {names} --html out.html"))
    assert len(list(Path("out-pages").iterdir())) == 2
    summary, _, failed = Path("out.html").read_text().partition("</thead>")
    assert (
        "0 of 2 recordings; 1 more" in summary
        and "ZeroDivisionError" in failed.partition("</tr>")[0]
    )


def test_a_bad_file_among_plain_arguments():
    run = InProcess("rr2dat in/a.txt absent.txt in/c.txt")
    assert run.status == 2 and "absent.txt" in run.said[0] and len(rows(run.out.decode())) == 240


def test_outside_a_command_the_exception_itself_is_raised():
    with pytest.raises(KeyError), survived("a.txt"):
        raise KeyError


def test_a_fault_outside_any_recording_is_one_line(sh):
    script = "import afwfdb.cli.rr2dat as c; c.Named = None; exit(afwfdb.cli.rr2dat_main())"
    line = f"PYTHONPATH={ROOT} {sys.executable} -c 'import afwfdb; {script}' in"
    sh.refuses(line, 4, "a fault in afwfdb itself", "AttributeError at cli/rr2dat.py:")
    assert sh.err.count("\n") == 1
