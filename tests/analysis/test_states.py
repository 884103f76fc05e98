import numpy as np
import pytest

from grover_qiskit.analysis.states import Tally, mean_interval, paired_interval

TRIALS = 500


@pytest.mark.parametrize(
    ("sampled", "shots"), [(4, 4000), (8, 300), (16, 4000), (60, 9000), (64, 99)]
)
@pytest.mark.parametrize("spread", [0, 0.05])
def test_intervals_cover_the_mean_of_states_that_differ(sampled, shots, spread):
    generator, covered, widths = np.random.default_rng(1), np.zeros(2), []
    for _ in range(TRIALS):
        first = generator.normal(0.4, spread, 64)
        second = first / 2 + generator.normal(0, spread / 2, 64)
        chosen = generator.choice(64, sampled, replace=False)
        one, other = (
            [Tally(hits, shots) for hits in generator.binomial(shots, rates[chosen]).tolist()]
            for rates in (first, second)
        )
        low, high = mean_interval(one, 64)
        least, most = paired_interval(one, other, 64)[1]
        covered += [low <= first.mean() <= high, least <= (first - second).mean() <= most]
        widths.append(high - low)

    assert min(covered / TRIALS) > 0.925
    assert np.mean(widths) < 8 * np.sqrt((spread**2 + 0.24 / shots) / sampled)


def test_pairing_cancels_what_the_states_have_in_common():
    first = [Tally(hits, 10_000) for hits in (3000, 5000, 7000, 9000)]
    second = [Tally(each.hits - 500, 10_000) for each in first]

    estimate, (low, high) = paired_interval(first, second, 64)

    assert estimate == pytest.approx(0.05)
    assert 0.04 < low < high < 0.06
