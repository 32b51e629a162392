"""The `net` detector and its training, without PyTorch unless that is installed."""

from dataclasses import replace

import numpy as np
import pytest

import afwfdb
from afwfdb.analysis.driver import run_detector
from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import UsageError
from afwfdb.detectors import make_detector, net
from afwfdb.detectors.decoding import probabilities
from afwfdb.formats.native import model as model_file
from afwfdb.formats.native.model import Episodes
from afwfdb.networks.forward import outputs
from afwfdb.networks.layers import CEILING, UNIT
from afwfdb.training.job import Job
from afwfdb.training.net import corpus
from afwfdb.training.net.examples import Examples
from afwfdb.training.simulation import simulate
from tests import slow
from tests.helpers import ROOT, series_of

MODEL = model_file.shipped_model()
SIMULATED, RHYTHM = simulate(seed=9, seconds=3 * 3600, fs=1000, ectopy=0.1)
BROKEN = series_of(SIMULATED.rr[500:1300], breaks={50: 700, 51: 1, 400: 2000})
RULE = Episodes(shortest=2, episode_evidence=10, episode_span=8, gap_evidence=20, gap_span=12)
WAVERING = replace(  # two layers, which change their mind every few beats
    afwfdb.read_model(str(ROOT / "tests/stored/model-1.json")),
    episodes=replace(RULE, episode_evidence=0, gap_evidence=0),
)


@pytest.fixture(scope="module")
def logit():
    return slow.net_logits(BROKEN, MODEL)


def test_version_1_equals_the_obvious_loop(logit):
    def near(values, i, reach):
        return [values[min(max(j, 0), len(values) - 1)] for j in range(i - reach, i + reach + 1)]

    mean = [np.mean(near(logit, i, 4)) for i in range(len(logit))]
    evidence = np.array([max(near(mean, i, 32)) for i in range(len(logit))])
    expected = 1 / (1 + np.exp(-np.minimum(logit, np.maximum(2 * (evidence - 1.5), -1))))
    older = replace(MODEL, smoothing=4, support=32, margin=1.5, episodes=None)
    found = afwfdb.detect(BROKEN, model=older)
    np.testing.assert_allclose(found.score, expected, rtol=1e-9)
    assert expected.min() < 0.1 and expected.max() > 0.9


def test_version_2_keeps_the_probabilities_of_clear_episodes(logit):
    found = afwfdb.detect(BROKEN, model=replace(MODEL, episodes=RULE))
    kept = found.af == (np.array(logit) > 0)
    np.testing.assert_allclose(found.score[kept], 1 / (1 + np.exp(-np.array(logit)[kept])))
    assert kept.mean() > 0.98


def decoded(logits, ms=800, goes_on=False):
    whole = np.rint(np.array([logits]) * UNIT).astype(np.int64)
    return probabilities(whole, np.full_like(whole, ms), 1000, RULE, goes_on)[0]


@pytest.mark.parametrize(
    ("around", "middle", "is_af"),
    [
        (-5, [3] * 3, False),  # too little evidence
        (-5, [4] * 3, True),
        (-5, [9] * 2, False),  # 1.6 s
        (-5, [0.1] * 9, True),  # too long to overrule
        (5, [-2] * 9, True),
        (5, [-2] * 10, False),
        (5, [-15] * 2, True),
        (5, [-0.1] * 13, False),
    ],
)
def test_which_episodes_and_gaps_stand(around, middle, is_af):
    score = decoded([around] * 20 + middle + [around] * 20)
    assert (score > 0.5).tolist() == [around > 0] * 20 + [is_af] * len(middle) + [around > 0] * 20
    assert is_af == (middle[0] > 0) or 0.3 < score[20] < 0.7


def test_weak_evidence_at_an_edge_closes_no_gap():
    logits = [-1] * 5 + [5] * 9 + [-1] * 5
    assert (decoded(logits) > 0.5).tolist() == [value > 0 for value in logits]
    assert (decoded(logits, goes_on=True) > 0.5).tolist() == [False] * 5 + [True] * 14


def restless():
    """Blocks of AF and sinus rhythm so short that a network wavers."""
    rng = np.random.default_rng(3)
    spread = np.repeat(rng.uniform(0, 0.22, 400), 6)
    return series_of(np.rint(600 * np.exp(spread * rng.standard_normal(len(spread)))))


@pytest.mark.parametrize("delay", [None, 0, 32])
def test_nothing_lasts_under_two_seconds(delay):
    found = afwfdb.detect(restless(), model=WAVERING, delay=delay)
    lengths = np.diff(afwfdb.rhythm_of(found).time)[:-1]
    assert len(lengths) > 10 and lengths.min() >= 2000
    assert np.array_equal(found.af, found.score > 0.5)


@pytest.mark.parametrize(
    ("model", "delay", "most"),
    [(MODEL, None, 480), (MODEL, 32, 46), (WAVERING, None, 30), (WAVERING, 0, 14)],
)
def test_a_delay_is_kept_however_the_input_is_cut(model, delay, most):
    series, fed, pieces, size = restless()[:700], [0], [], 7 if delay is None else 1
    detector = make_detector(model=model, delay=delay)

    def arriving():
        for row in range(0, len(series), size):
            piece = series[row : row + size]
            fed[0] += len(piece)
            yield piece

    for piece in run_detector(arriving(), detector):
        assert fed[0] - 1 - sum(map(len, pieces)) <= most
        pieces.append(piece)
    whole = Decisions.join(list(run_detector([series], detector)))
    assert np.array_equal(Decisions.join(pieces).score, whole.score)


def test_a_delay_costs_little():
    found = afwfdb.detect(SIMULATED[:4000], delay=32)
    assert np.mean(found.af == (SIMULATED.rhythm[:4000] == "AFIB")) > 0.98


def test_other_methods_take_only_a_delay_that_they_keep():
    assert make_detector("sd", delay=32) == make_detector("sd")
    with pytest.raises(UsageError, match="ks needs a delay of 50"):
        make_detector("ks", delay=32)


def test_tiles_do_not_show():
    planes = net.features(SIMULATED.seconds, SIMULATED.joined)
    assert np.array_equal(outputs(MODEL.layers, planes, 1), outputs(MODEL.layers, planes, 1 << 15))


def test_no_difference_is_taken_across_a_break():
    steady = series_of([600] * 5 + [1200] * 5, breaks={5: 1})
    assert np.abs(net.features(steady.seconds, steady.joined)[3:11]).max() == 0


@pytest.mark.parametrize("fs", [128, 250, 360, 1000])
def test_any_sampling_frequency(fs):
    beats = afwfdb.RRSeries.from_beats(np.rint(SIMULATED.beats()[0] * fs / 1000), fs)
    assert afwfdb.score(RHYTHM, afwfdb.detect(beats)).statistics["f1"] > 98


@pytest.mark.parametrize("burden", [0, 1])
def test_thirty_second_strips(burden):
    called = [afwfdb.detect(simulate(seed, 30, burden=burden)[0]).state for seed in range(30)]
    assert np.mean(np.concatenate(called) == burden) > 0.95


def test_model_file():
    data = (ROOT / "afwfdb/data/net.json").read_bytes()
    assert len(data) < 500_000 and model_file.dumps(MODEL) == data
    databases = {name.partition("/")[0] for name in MODEL.training["records"].split()}
    assert databases == {"ltafdb", "nsr2db", "svdb", "ltdb"}


def test_split_keeps_a_patient_on_one_side(physionet):
    training, held = corpus.split(corpus.physionet_tapes(), Job(fold=0).held_out)
    assert not {tape.series.record for tape in training} & {tape.series.record for tape in held}
    assert {tape.group for tape in held} == {"ltafdb", "ltafdb qrs", "nsr2db", "svdb", "ltdb"}


def test_examples_are_seeded_and_of_both_classes():
    examples = Examples(corpus.own_tapes([SIMULATED]))
    (planes, labels), (again, _) = (
        examples.batch(np.random.default_rng(1), 200, 128) for _ in "ab"
    )
    assert np.array_equal(planes, again) and np.abs(planes).max() <= CEILING
    assert 0.1 < np.mean(labels == 1) < 0.6 and np.mean(labels == 0) > 0.2
