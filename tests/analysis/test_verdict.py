import numpy as np
import pytest

from grover_qiskit.analysis.binomial import interval
from grover_qiskit.analysis.decay import fit_decay
from grover_qiskit.analysis.readout import corrected_rate
from grover_qiskit.analysis.verdict import Expectation, judge

SIXTEEN = Expectation(predicted=0.9613, chance=1 / 16, classical=0.25, noise=1 / 16)


@pytest.mark.parametrize(
    ("hits", "shots", "verdict"),
    [
        (1, 1, "inconclusive"),
        (960, 1000, "matches_theory"),
        (600, 1000, "beats_classical"),
        (260, 1000, "above_chance"),
        (70, 1000, "no_signal"),
    ],
)
def test_each_verdict(hits, shots, verdict):
    assert judge(hits, shots, SIXTEEN) == verdict


def test_noise_is_no_gain_over_a_poor_start():
    assert judge(500, 1000, Expectation(0.99, 0.01, 0.08, noise=0.5)) == "no_signal"


def test_interval_matches_the_published_table():
    assert interval(5, 10) == pytest.approx((0.1871, 0.8129), abs=1e-4)
    assert interval(0, 10) == pytest.approx((0, 0.3085), abs=1e-4)


def test_readout_correction_inverts_known_errors():
    # The state 01, where bit 0 decays one time in five and bit 1 rises one time in ten.
    counts = {"01": 720, "00": 180, "11": 80, "10": 20}
    assert corrected_rate(counts, [(0, 0.2), (0.1, 0)], "01".__eq__) == pytest.approx(1)


def test_the_decay_error_covers_the_true_decay():
    steps = np.arange(11)
    ideal = np.sin((2 * steps + 1) * np.arcsin(0.25)) ** 2
    truth = 1 / 16 + 0.95 * np.exp(-0.12 * steps) * (ideal - 1 / 16)
    generator = np.random.default_rng(0)
    fits = [
        fit_decay(steps, generator.binomial(1000, truth) / 1000, ideal, [1000] * 11, 1 / 16)
        for _ in range(100)
    ]
    assert sum(abs(fit.rate - 0.12) < 2 * fit.error for fit in fits) >= 90
    assert max(fit.error for fit in fits) < 0.012
    assert fit_decay([0, 1], [0.06, 0.4], ideal[:2], [1000] * 2, 1 / 16) is None
