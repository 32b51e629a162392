"""afroc."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from afwfdb.scoring.roc import Roc
from tests.helpers import rows

SCORES = st.lists(st.integers(0, 6), min_size=1, max_size=30).map(lambda s: np.array(s, float))


@given(SCORES, SCORES)
def test_auc_is_mann_and_whitneys_u(af, other):
    share = stats.mannwhitneyu(af, other, method="asymptotic").statistic / len(af) / len(other)
    assert Roc.of(af, other).auc == pytest.approx(share)
    assert Roc.of(af, other, af_above=False).auc == pytest.approx(1 - share)


def test_by_hand():
    roc = Roc.of(np.array([2.0, 3, 4, 5]), np.array([0.0, 1, 2, 2, 4]))
    assert (roc.threshold[roc.best], roc.se[roc.best], roc.sp[roc.best]) == (2, 75, 80)
    assert roc.sp[roc.reaching(76)] == 40


@pytest.mark.parametrize("method", ["cv", "rdr", "ks"])
def test_best_threshold_gives_its_figures_in_afdetect(sh, sim, method):
    best = sh.json(f"afdetect -r sim -m {method} --scores | afroc --json")["best"]
    command = f"afdetect -r sim -m {method} --threshold {best['threshold'] * 1.000001}"  # 7 digits
    gross = sh.gross(f"{command} | afscore -r sim -a atr -")
    assert (gross["tp"], gross["fp"]) == pytest.approx((best["tp"], best["fp"]), abs=1)
    assert best["se"] > 80 and best["sp"] > 80


@pytest.mark.parametrize("pure", ["", "--pure"])
def test_windows_are_those_of_afscore(sh, sim, pure):
    points = sh.json(f"afdetect -r sim -m rdr --scores | afroc --by window {pure} --json")["points"]
    point = next(p for p in points if p["threshold"] <= 40)
    gross = sh.gross(f"afdetect -r sim -m rdr | afscore -r sim -a atr - --by window {pure}")
    assert (point["tp"], point["fp"]) == (gross["tp"], gross["fp"])
    assert points[-1]["fp"] == gross["fp"] + gross["tn"]


def test_controls_and_records(sh, database):
    sh(f"afdetect -R {database} -m sd --scores > s")
    table = rows(sh("afroc s --per-record --controls '*/r1' --exclude r4"))
    assert [(row[0], row[2] == "0") for row in table[1:]] == [
        ("db/r1", False),
        ("db/r2", True),
        ("db/r3", True),
    ]
    alone = sh.json("afroc s --exclude r2,r3,r4 --json")["auc"]
    assert float(table[1][3]) == pytest.approx(alone, abs=1e-4)


def test_needs_scores_and_labels(sh, sim):
    sh.refuses("rr2dat -r sim | afroc", 2, "--scores")
    sh.refuses(
        "rr2dat -r sim | tail -n +2 | cut -f1 | afdetect -m cv --scores | afroc", 2, "--rhythm"
    )
