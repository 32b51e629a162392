"""The manual against the product: options, delays, links, and every example."""

import os
import re
import shutil
import sys
from collections import defaultdict
from pathlib import Path

import pytest

import afwfdb
from afwfdb import detectors
from tests.helpers import COMMANDS, IS_THOROUGH, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OPTION = r"(?<![\w-])--?[A-Za-z][\w-]*"


def man(command):
    text = (ROOT / f"man/{command}.1").read_text()
    return (
        re.sub(r"\\f[BIR]", "", text).replace(r"\-", "-").replace(r"\(aq", "'").replace(r"\e", "\\")
    )


def help_options(sh, command):
    """The spellings of each option."""
    return [
        re.findall(OPTION, head) for head in re.findall(r"^  (-.*?)  ", sh(f"{command} -h"), re.M)
    ]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("command", COMMANDS)
def test_man_page_has_the_options_of_help(sh, command):
    text = man(command)
    documented = re.findall(OPTION, " ".join(re.findall(r"^\.TP\n(-.*)", text, re.M)))
    assert sorted(documented) == sorted(
        name for names in help_options(sh, command) for name in names
    )
    sections = "NAME,SYNOPSIS,DESCRIPTION,OPTIONS,EXAMPLES,ENVIRONMENT,FILES,DIAGNOSTICS,SEE ALSO"
    assert re.findall(r"^\.SH (.*)", text, re.M) == sections.split(",")
    assert f"{command} = afwfdb.cli:{command}_main" in (ROOT / "setup.cfg").read_text()
    if shutil.which("man"):
        assert command in sh(f"man --warnings -l {ROOT}/man/{command}.1") and not sh.err


def test_a_letter_means_the_same_everywhere(sh):
    meanings = defaultdict(set)
    for command in COMMANDS:
        for names in help_options(sh, command):
            meanings[names[0]].add(names[-1])
            meanings[names[-1]].add(names[0])
    assert not {name: found for name, found in meanings.items() if len(found) > 1}


@pytest.mark.parametrize("method", afwfdb.METHODS)
def test_stated_delays(method):
    context = detectors.make_detector(method).context
    shortest = max(context.width, context.shortest)
    assert f"\n{method}\nDelay {context.delay} beats; needs a run of {shortest} " in man("afdetect")


@pytest.fixture
def as_a_user(physionet, shared):
    shutil.copy(shared / "rr-text/polar.hrm", ".")


@pytest.mark.parametrize("command", COMMANDS)
def test_man_page_examples(sh, as_a_user, command):
    if command == "aftrain":
        pytest.importorskip("torch")
    blocks = re.findall(r"^\.EX\n(.*?)^\.EE", man(command), re.M | re.S)
    assert blocks and (sh("".join(blocks)) or len(os.listdir()) > 1)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if examples(p, "sh")], ids=lambda page: page.name
)
def test_shell_examples(sh, as_a_user, page):
    script = "".join(block for block in examples(page, "sh") if "https://" not in block)
    if "parallel" in script and not shutil.which("parallel") and not os.environ.get("CI"):
        pytest.skip("no GNU parallel")
    assert "Gross" in sh(f"export PARALLEL_HOME=$PWD\n{script}")


def test_the_tutorial(sh):
    page = ROOT / "docs/library.md"
    line = f"afsim -r sim -t 20:0 --ecg; PYTHONPATH={ROOT} {sys.executable} -"
    finding, certainty, burden, f1 = sh(line, *examples(page, "python")).split()
    assert (finding, certainty) == ("af", "confident") and float(burden) > 5 and float(f1) > 85
    assert all(Path(f"sim.{extension}").exists() for extension in ("png", "html", "seen"))
    assert all(f"`{name}" in page.read_text() and getattr(afwfdb, name) for name in afwfdb.__all__)


def test_readme_example(sh):
    python = f"PYTHONPATH={ROOT} {sys.executable} -"
    assert float(sh(python, *examples(ROOT / "README.md", "python"))) > 98


@pytest.mark.parametrize("record", ["", "sim"] if IS_THOROUGH else [""])
def test_demo(sh, sim, record):
    text = sh(f"PYTHONPATH={ROOT} {sys.executable} -m eval.demo work {record}")
    assert ("SIMULATED" in text) == (not record)
    assert all(re.search(rf"^{method} +\d", text, re.M) for method in afwfdb.METHODS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^):#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()
