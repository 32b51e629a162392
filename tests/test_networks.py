"""The network code that all models share, in NumPy and in PyTorch."""

import numpy as np
import pytest

from afwfdb.core.errors import OutputError
from afwfdb.formats.native.layers import decode, encode
from afwfdb.networks.forward import forward, outputs
from afwfdb.networks.layers import UNIT

torch = pytest.importorskip("torch")

from afwfdb.training import optimiser  # noqa: E402
from afwfdb.training.network import Network  # noqa: E402

# Three inputs, and two outputs for every fourth value.
PLAN = (
    ("down", 8, 1, 1),
    ("conv", 8, 3, 2),
    ("down", 40, 1, 1),
    ("up", 8, 1, 1),
    ("out", 2, 1, 1),
)
PLANES = np.random.default_rng(0).integers(-300, 300, (2, 3, 1600)).astype(np.float32)


def test_numpy_follows_pytorch_through_a_file_and_back():
    network = Network(PLAN, 3)
    layers = decode(encode(network.layers()), 3, 2)
    expected = network(PLANES).detach().numpy()
    assert expected.shape == (2, 2, 400) and expected.std() > 0.1
    np.testing.assert_allclose(forward(layers, PLANES) / UNIT, expected, atol=0.02)
    np.testing.assert_allclose(Network.of(layers)(PLANES).detach(), expected, atol=0.02)


def test_tiles_do_not_show_in_coarse_outputs():
    layers = Network(PLAN, 3).layers()
    assert np.array_equal(outputs(layers, PLANES[0], tile=1), forward(layers, PLANES)[0])


def test_muon_moves_weights_as_pytorchs_does():
    ours, theirs, start = (Network(PLAN, 3).weights for _ in range(3))
    muon = optimiser._Muon(ours)
    reference = torch.optim.Muon(theirs, 0.01, weight_decay=0.05, adjust_lr_fn="match_rms_adamw")
    for _ in range(3):
        for a, b in zip(ours, theirs, strict=True):
            a.grad = b.grad = torch.randn_like(a)
        muon.step(0.01)
        reference.step()
    for a, b, c in zip(ours, theirs, start, strict=True):
        assert (a - b).norm() < 0.05 * (b - c).norm()


def test_a_network_that_has_learnt_little_is_exported():
    """Its probabilities all lie near 0.5, where rounding moves many to the other side."""
    network = Network(PLAN, 3)
    network.weights[-1].data *= 0.002
    text = network.check(network.layers(), PLANES)
    assert float(text.split("; ")[1].partition("%")[0]) > 1


def test_a_faulty_export_is_refused(monkeypatch):
    network = Network(PLAN, 3)
    monkeypatch.setattr("afwfdb.training.network.forward", lambda *given: -forward(*given))
    with pytest.raises(OutputError, match="do not match"):
        network.check(network.layers(), PLANES)
