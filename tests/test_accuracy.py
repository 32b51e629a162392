"""Accuracy on the real databases: floors from the papers, and the figures that the docs print."""

import os
import re

import pytest

from afwfdb.detectors.afd import Afd, Med, Sd
from eval import fit_afd
from eval.lab import Lab, scores
from eval.reproduce import comparison, ghodrati
from tests.helpers import IS_THOROUGH, ROOT

thorough = pytest.mark.skipif(not IS_THOROUGH, reason="it takes long; set CI=true")


@pytest.fixture(scope="module")
def lab(shared, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WFDB", str(shared / "physionet"))
        return Lab(os.fspath(tmp_path_factory.mktemp("lab")))


@pytest.mark.parametrize(
    ("method", "floors"),
    [
        ("ks", {"se": 94.4, "sp": 97.2}),
        ("cv", {"se": 82.5, "sp": 82.5}),
        ("rdr", {"se": 94, "sp": 93}),
        ("laplace", {"se": 89, "sp": 87}),
        ("afd", {"f1": 89}),
    ],
)
def test_floors_on_afdb(lab, method, floors):
    gross = lab.trial("afdb", f"-m {method}")["gross"]
    assert sum(gross[key] for key in ("tp", "fn", "fp", "tn", "left_out")) == 1_221_559
    assert all(gross[key] >= floor for key, floor in floors.items()), gross


def test_petrenas_on_afdb(lab):
    gross = lab.trial("afdb", "-m petrenas")["gross"]
    assert (gross["se"], gross["sp"]) == pytest.approx((97.0, 98.3), abs=0.4)


@thorough
def test_lians_auc(lab):
    command = scores("-m rdr", "afdb", "mitdb", "nsrdb", "nsr2db")
    assert lab.json(f"{command} | afroc --by window --summary")["auc"] == pytest.approx(
        0.986, abs=0.01
    )


def test_linkers_auc(lab):
    protocol = "--by window -w 7 --pure --controls 'nsrdb/*' --summary"
    found = lab.json(f"{scores('-m afd -w 7', 'afdb', 'nsrdb')} | afroc {protocol}")
    assert found["auc"] == pytest.approx(0.9966, abs=0.001)


@thorough
def test_linkers_constants_are_the_fitted_ones(physionet):
    assert list(fit_afd.fit().values()) == [Afd(), Sd(), Med()]


def assert_stands_in(page, text):
    """The page has this text, but for rounding in the last digit of a figure."""
    figure = re.compile(r"\d+\.\d+")
    written = (ROOT / page).read_text(encoding="utf-8")
    found = re.search(f"({figure.pattern})".join(map(re.escape, figure.split(text))), written)
    assert found, f"{page} is out of date; run make reproduce"
    for old, new in zip(found.groups(), figure.findall(text), strict=True):
        assert float(new) == pytest.approx(float(old), abs=1.01 * 10 ** -len(old.partition(".")[2]))


@thorough
def test_the_documented_figures_hold(lab, physionet):
    results = comparison.Comparison(lab)
    assert_stands_in("docs/results.md", ghodrati.section(lab))
    assert_stands_in("docs/results.md", comparison.section(results))
