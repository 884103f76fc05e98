import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grover_qiskit.errors import InputError
from grover_qiskit.theory.standard import (
    classical_probability,
    grover_angle,
    optimal_iterations,
    success_probability,
)

KNOWN = [
    (4, 1, 1, 1),
    (8, 1, 2, 0.945312),
    (16, 1, 3, 0.961319),
    (32, 1, 4, 0.999182),
    (64, 1, 6, 0.996586),
    (100, 1, 7, 0.995344),
    (256, 1, 12, 0.999947),
    (1024, 1, 25, 0.999461),
    (16, 2, 2, 0.945312),
    (16, 4, 1, 1),
    (16, 8, 0, 0.5),
    (4, 3, 0, 0.75),
    (128, 19, 1, 0.859459),
    (8, 0, 0, 0),
    (8, 8, 0, 1),
]


@pytest.mark.parametrize(("states", "solutions", "iterations", "success"), KNOWN)
def test_known_values(states, solutions, iterations, success):
    size = {"num_states": states, "num_solutions": solutions}
    assert optimal_iterations(**size) == iterations
    assert success_probability(**size, iterations=iterations) == pytest.approx(success, abs=1e-6)


@pytest.mark.parametrize(
    ("states", "iterations"),
    [
        (2**16, 201),
        (10**6, 785),
        (2**20, 804),
        (2**40, 823549),
        (2**128, 14488038916154245684),
        (2**256, 267257146016241686964920093290467695825),
    ],
)
def test_large_searches_are_exact(states, iterations):
    size = {"num_states": states, "num_solutions": 1}
    assert optimal_iterations(**size) == iterations
    assert success_probability(**size, iterations=iterations) >= 1 - 1 / states
    assert success_probability(**size, iterations=2 * iterations) < 16 / states


def test_oscillation_for_sixteen_states():
    table = "0625 4727 9084 9613 5817 1255 0204 3649 8361 9922 6869 2064 0011 2636"
    curve = [success_probability(num_states=16, num_solutions=1, iterations=k) for k in range(14)]
    assert curve == pytest.approx([int(digits) / 1e4 for digits in table.split()], abs=5e-5)


@given(st.integers(1, 60), st.data(), st.integers(0, 12))
def test_success_matches_explicit_reflections(states, data, iterations):
    solutions = data.draw(st.integers(0, states))
    amplitudes = np.full(states, states**-0.5)
    for _ in range(iterations):
        amplitudes[:solutions] *= -1
        amplitudes = 2 * amplitudes.mean() - amplitudes
    actual = success_probability(num_states=states, num_solutions=solutions, iterations=iterations)
    assert actual == pytest.approx(np.sum(amplitudes[:solutions] ** 2), abs=1e-12)


@pytest.mark.parametrize(("solutions", "iterations"), list(itertools.product(range(8), range(7))))
def test_classical_baseline_matches_listing_every_choice(solutions, iterations):
    choices = list(itertools.combinations(range(7), iterations + 1))
    hits = sum(choice[0] < solutions for choice in choices)
    actual = classical_probability(num_states=7, num_solutions=solutions, iterations=iterations)
    assert actual == pytest.approx(hits / len(choices))


def test_classical_baseline_keeps_its_digits_at_256_bits():
    actual = classical_probability(num_states=2**256, num_solutions=1, iterations=2**100 - 1)
    assert actual == pytest.approx(2.0**-156, rel=1e-12, abs=0)


def test_angle():
    assert grover_angle(num_states=4, num_solutions=1) == pytest.approx(math.pi / 6)


@pytest.mark.parametrize(
    ("name", "value"),
    [("num_states", 0), ("num_solutions", 9), ("iterations", -1), ("iterations", 1.5)],
)
def test_bad_sizes_are_named(name, value):
    with pytest.raises(InputError, match=name):
        success_probability(**{"num_states": 8, "num_solutions": 1, "iterations": 1, name: value})
