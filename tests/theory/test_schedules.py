from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grover_qiskit.errors import InputError
from grover_qiskit.theory.schedules import Schedule, exact_schedule, fixed_point_schedule
from grover_qiskit.theory.standard import best_iterations

shares = st.fractions(0, 1, max_denominator=200)


def by_matrices(schedule, share):
    start = np.sqrt([float(share), float(1 - share)]).astype(complex)
    state = start.copy()
    for oracle, diffuser, repeats, *_ in schedule.runs():
        for _ in range(repeats):
            state[0] *= np.exp(1j * oracle)
            state = (1 - np.exp(1j * diffuser)) * start * (start @ state) - state
    return abs(state[0]) ** 2


@given(
    shares, st.integers(0, 9), st.floats(0.1, 3.1), st.none() | st.just(0) | st.floats(0.01, 0.9)
)
def test_closed_forms_match_matrices(share, iterations, phase, failure):
    schedule = Schedule(iterations, phase, failure)
    assert schedule.success(share) == pytest.approx(by_matrices(schedule, share), abs=1e-9)


def test_exact_search_is_certain_for_every_share():
    for solutions in range(1, 65):
        share = Fraction(solutions, 64)
        assert by_matrices(exact_schedule(share), share) == pytest.approx(1, abs=1e-12)
    assert exact_schedule(Fraction(1, 4)) == Schedule(1)
    assert exact_schedule(Fraction(1)).iterations == 0


def test_fixed_point_values():
    share = Fraction(1, 16)
    curve = [fixed_point_schedule(share, 0.1, steps).success(share) for steps in range(1, 9)]
    expected = [0.2953, 0.6241, 0.8888, 0.9968, 0.9729, 0.9147, 0.9037, 0.9474]
    assert curve == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("failure", [0.01, 0.1, 0.5])
@pytest.mark.parametrize("least", [1, 3, 40])
def test_fixed_point_stays_above_its_floor_with_the_fewest_steps(failure, least):
    schedule = fixed_point_schedule(Fraction(least, 64), failure)
    assert min(by_matrices(schedule, Fraction(m, 64)) for m in range(least, 65)) >= 1 - failure
    if schedule.iterations:
        shorter = Schedule(schedule.iterations - 1, failure=failure)
        assert by_matrices(shorter, Fraction(least, 64)) < 1 - failure


def test_zero_failure_is_monotone():
    share = Fraction(1, 16)
    curve = [by_matrices(fixed_point_schedule(share, 0, steps), share) for steps in range(12)]
    assert curve == sorted(curve)
    assert by_matrices(fixed_point_schedule(share, 0), share) >= 0.99


def test_a_one_percent_sampler_takes_seven_iterations():
    assert best_iterations(Fraction(0.01)) == 7


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: exact_schedule(Fraction(0)), "at least one solution"),
        (lambda: exact_schedule(Fraction(1, 64), 2), "at least 6 iterations"),
        (lambda: fixed_point_schedule(Fraction(1, 4), 1), "below 1"),
        (lambda: fixed_point_schedule(Fraction(1, 4), -0.1), "failure"),
    ],
)
def test_impossible_settings(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
