"""Every slip gets its remedy, and what worked in the first release still does."""

import importlib
import pickle
import sys
from pathlib import Path

import pytest

import afwfdb
from afwfdb.cli import _help_text, abbreviations
from afwfdb.cli.arguments import parse
from afwfdb.core.errors import UsageError
from afwfdb.core.moved import HOMES
from tests.helpers import COMMANDS, ROOT


@pytest.mark.parametrize(
    ("typed", "remedy"),
    [
        ("--treshold 0.4", "did you mean --threshold"),
        ("--score-s", "did you mean --scores"),
        ("-scores", "did you mean --scores"),
        ("-M ks", "did you mean -m"),
        ("--min 3", "could be --min-gap or --min-duration"),
        ("--html r.html", "afreport has"),
        ("--fs 250", "is -F"),
        ("-i x", "plain argument"),
        ("--zzz", "see -h"),
    ],
)
def test_a_misspelt_option(typed, remedy):
    with pytest.raises(UsageError, match=remedy):
        parse(_help_text("afdetect"), typed.split())


@pytest.mark.parametrize(
    ("typed", "status", "remedy"),
    [
        ("afdetect r1", 2, "did you mean db/r1"),
        ("afdetect db/r1 atr", 2, "-a atr"),
        ("afdetect -r db/RECORDS", 1, "-R"),
        ("afdetect -R db/r1", 1, "-r"),
        ("afdetect db/r1 | afdetect", 2, "afreport"),
        ("afplot db/r1", 1, "-o picture.png"),
    ],
)
def test_a_wrong_argument(sh, typed, status, remedy):
    sh("afsim -r db/r1 -t 60; echo r1 > db/RECORDS")
    sh.refuses(typed, status, remedy)


def test_old_abbreviations_keep_their_meaning():
    assert parse(_help_text("afdetect"), ["--del=3"])["--delta"] == "3"
    assert parse(_help_text("afdetect"), ["--dela", "3"])["--delay"] == "3"
    assert parse(_help_text("afreport"), ["--t"])["--tsv"]
    for command, names in abbreviations._FIRST.items():
        assert all(f"--{name} " in _help_text(command) for name in names.split())


def test_the_package_lists_its_commands(sh):
    python = f"PYTHONPATH={ROOT} {sys.executable} -m afwfdb"
    listed = sh(python)
    assert all(f"\n  {command} " in listed for command in COMMANDS)
    assert sh(f"{python} rr2dat", "800\n810\n").endswith("0.810000\tN\t1.610000\t?\n")
    sh.refuses(f"{python} detect", 1, "no command 'detect'", "afdetect")


def test_old_module_names():
    for name in HOMES:
        importlib.import_module(f"afwfdb.{name}")
    from afwfdb.errors import InputError

    assert issubclass(InputError, afwfdb.AfwfdbError)
    assert pickle.loads(b"cafwfdb.values\nRRSeries\n.") is afwfdb.RRSeries
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("afwfdb.nothing")


def test_times_with_units_and_by_the_clock(sh, sim):
    Path("sim.hea").write_text("sim 0 250 450000 23:50:00 31/12/2020\n")
    for command in ("afdetect -r sim", "afreport sim --tsv", "afscore -r sim -a atr atr"):
        parts = ("-f 5:0 -t 900", "-f 5min -t 0.25h", "-f 4min60s -t '[00:05:00 01/01/2021]'")
        assert len({sh(f"{command} {part}") for part in (*parts, "-f [23:55] -t [0:05:00]")}) == 1
        sh(f"{command} -t 14:30:00")
        assert "elapsed time" in sh.err and "[14:30:00]" in sh.err
    assert sh("afdetect -r sim --min-duration 2min") == sh("afdetect -r sim --min-duration 120")
    sh.refuses("afreport sim -f 23:55:00", 2, "[23:55:00]")
    sh.refuses("afdetect -f [10:00:00]", 1, "no clock", stdin="800\n810\n" * 20)


def test_usage_has_a_line_for_each_form(sh):
    sh.refuses("afscore mitdb/202", 1, "for example", "\nUsage:\n  afscore (-r")


def test_the_command_afwfdb(sh):
    assert "afreport" in sh("afwfdb") and sh("afwfdb afsim -h") == sh("afsim -h")
