import json

import numpy as np
import pytest

from grover_qiskit.errors import InputError
from grover_qiskit.problems.expressions.tracing import all_different
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.stored import problem_from_dict
from tests.problems.strategies import solutions, split


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: (x * y == 35) & (x < y),
        lambda x, y: (3 - x) * (y - 4) % 5 >= 2,
        lambda x, y: (1 << x ^ 200 >> y) & 9,
        lambda x, y: (abs(-x + y) // 2 != 1) | (~x <= -7),
        lambda x, y: all_different(x, y, 3) ^ all_different([1, 2]),
        lambda x, y: np.int64(3) * x > sum([y, y, 1]),
        lambda x, y, modulus=7: pow(x, 3, modulus) == y,
    ],
)
def test_a_traced_function_agrees_with_calling_it(function):
    variables = {"x": 3, "y": 3}
    expected = [state for state in range(64) if function(**split(state, variables))]

    assert solutions(Formula.from_function(function, variables=variables)) == expected


@pytest.mark.parametrize(
    "function",
    [
        lambda y, /, *, x: x > y,
        lambda *values: values[0] > values[1],
        lambda **values: values["x"] > values["y"],
    ],
)
def test_every_kind_of_parameter_receives_its_variable(function):
    assert solutions(Formula.from_function(function, variables=["x", "y"])) == [0b01]


def test_parameters_are_booleans_in_their_own_order():
    problem = Formula.from_function(lambda b, a: b & ~a)

    assert (problem.variables, solutions(problem)) == ({"b": 1, "a": 1}, [0b01])


def test_shared_values_are_stored_once():
    def scramble(x):
        for _ in range(100):
            x = (x ^ x >> 1) + 3 & 15
        return x == 6

    problem = Formula.from_function(scramble, variables={"x": 4})
    text = json.dumps(problem.to_dict())

    assert len(text) < 10_000
    assert solutions(problem_from_dict(json.loads(text))) == list(filter(scramble, range(16)))


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda y: y, "no parameter 'x'"),
        ("x", "Expected a Python function"),
    ],
)
def test_what_cannot_be_traced_is_named(function, cause):
    with pytest.raises(InputError, match=cause):
        Formula.from_function(function, variables={"x": 3})
