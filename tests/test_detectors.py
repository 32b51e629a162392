"""Each detector against cases done by hand, and against an obvious loop."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from afwfdb import METHODS, detect
from afwfdb.core.errors import UsageError
from afwfdb.detectors import make_detector
from afwfdb.detectors.ks import has_shoulder, kolmogorov
from afwfdb.training.simulation import simulate
from afwfdb.training.templating import build_templates
from tests import slow
from tests.helpers import series_of

SIMULATED = simulate(seed=3, seconds=900, fs=360, burden=0.5, ectopy=0.2)[0][150:]
WHOLE = SIMULATED[:430]
BROKEN = series_of(WHOLE.rr, 360, {40: 1, 41: 300, 200: 900, 333: 5}, WHOLE.beat)
SMALL = build_templates([simulate(seed=4, seconds=1500, burden=0.6)[0]])  # with empty classes

CASES = [
    ("ks", {"templates": SMALL}),
    ("ks", {"templates": SMALL, "series": "rr", "window": 21}),
    ("ks", {"templates": SMALL, "pvc_guard": True, "window": 50}),
    ("cv", {}),
    ("cv", {"series": "rr", "window": 33}),
    *(("rdr", {"window": window}) for window in (32, 64, 128)),
    ("laplace", {}),
    ("laplace", {"constraint": 0, "keep_ventricular": True}),
    ("gauss", {}),
    *(("afd", {"steps": steps, "window": 7}) for steps in ("ABDE", "ABE", "AB", "A", "")),
    ("afd", {"window": 16}),
    ("sd", {}),
    ("med", {}),
    ("petrenas", {}),
]


@pytest.mark.parametrize("series", [WHOLE, BROKEN], ids=["whole", "broken"])
@pytest.mark.parametrize(("method", "settings"), CASES)
def test_equals_the_obvious_loop(method, settings, series):
    expected = getattr(slow, method)(series, make_detector(method, **settings))
    scores = detect(series, method, **settings).score
    np.testing.assert_allclose(scores, expected, rtol=1e-6, atol=1e-12)


def test_cut_off_averages_stay_near_the_endless_ones():
    series = simulate(seed=5, seconds=2400, burden=0.9)[0]
    expected = slow.petrenas(series, None)
    np.testing.assert_allclose(detect(series, "petrenas").score, expected, atol=1e-4)


def test_kolmogorov_agrees_with_scipy():
    statistic = np.linspace(0, 15, 3001)
    np.testing.assert_allclose(kolmogorov(statistic), special.kolmogorov(statistic), rtol=1e-10)


@pytest.mark.parametrize("settings", [{}, {"window": 70}, {"series": "rr", "threshold": 1e-5}])
def test_ks_screening_changes_no_decision(settings):
    rr = simulate(seed=6, seconds=4 * 3600, ectopy=0.3)[0].rr
    series, ks = (
        series_of(rr, 250, dict.fromkeys(range(0, 9000, 333), 50)),
        make_detector("ks", **settings),
    )
    full, quick = ks.score(series), ks.screen(series)
    assert np.array_equal(ks.decide(full), ks.decide(quick))
    assert np.mean(full != quick) > 0.02, "nothing was skipped"


def test_shoulder_by_hand():
    assert has_shoulder(series_of([480] * 10 + [900] * 90), 100).tolist() == [True]
    assert has_shoulder(series_of([480] * 9 + [900] * 91), 100).tolist() == [False]
    assert has_shoulder(series_of(range(400, 1400, 10)), 100).tolist() == [False]


def test_rdr_by_hand():
    # The second window has the cells (32, 0), (31, -1), (32, 0) and (33, 0).
    series = series_of([800, 800, 800, 800, 800, 799, 820, 825])
    assert detect(series, "rdr", window=4, threshold=2).score.tolist() == [1] * 4 + [3] * 4


def test_rdr_cell_edges_do_not_depend_on_rounding():
    multiples = np.arange(-200, 200)
    assert make_detector("rdr").cells(9 * multiples, 360).tolist() == multiples.tolist()


def test_afd_by_hand():
    # Rates of 60, 120, 60, 120, 60 have no trend, a mean of 84, and a median residual of 24.
    scores = detect([1, 0.5, 1, 0.5, 1], "afd", window=5, slope=0.1).score
    assert scores == pytest.approx([24 + 8.4] * 5)


def test_laplace_leaves_out_ventricular_beats_and_large_changes():
    rr = [800, 800, 800, 600, 1000, 800] * 10
    assert detect(series_of(rr, types="NNNVNN" * 10), "laplace").score.max() == 0
    assert detect(series_of(rr), "laplace", constraint=199).score.max() == 0
    assert detect(series_of(rr), "laplace").af.all()


def test_petrenas_ignores_bigeminy():
    assert not detect([0.5, 1.1] * 200, "petrenas").af.any()


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"laplace", "gauss"}))
def test_only_ghodrati_reads_beat_types(method):
    """But for long ventricular runs, which `net` never calls AF."""
    retyped = replace(WHOLE, beat=np.resize(list("VVVSN" if method == "net" else "V"), len(WHOLE)))
    assert np.array_equal(detect(WHOLE, method).score, detect(retyped, method).score)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("nothing", {}),
        ("ks", {"window": 0}),
        ("ks", {"threshold": 2}),
        ("ks", {"cell": 25}),
        ("cv", {"series": "x"}),
        ("cv", {"threshold": float("nan")}),
        ("rdr", {"window": 50}),
        ("afd", {"steps": "AX"}),
        ("laplace", {"alpha": 0}),
        ("net", {"threshold": 50}),
    ],
)
def test_bad_parameters(method, settings):
    with pytest.raises(UsageError):
        make_detector(method, **settings)
