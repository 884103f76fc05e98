import pickle

import pytest

from grover_qiskit.errors import InputError
from grover_qiskit.problems.objective import Objective
from grover_qiskit.problems.stored import problem_from_dict
from tests.problems.strategies import solutions

OBJECTIVE = Objective("(x - 5) * (y + 1)", variables={"x": 3, "y": 2}, constraint="x != y")
VALUES = {x + 8 * y: (x - 5) * (y + 1) for y in range(4) for x in range(8) if x != y}


def test_values_and_feasible_states():
    assert {state: OBJECTIVE.value(state) for state in solutions(OBJECTIVE.feasible())} == VALUES
    assert OBJECTIVE.decode("10011") == OBJECTIVE.below(0).decode("10011") == {"x": 3, "y": 2}


@pytest.mark.parametrize("bound", [-100, -20, -19, -1, 0, 7, 8, 100])
def test_bounds_are_strict_and_keep_the_constraint(bound):
    assert solutions(OBJECTIVE.below(bound)) == [s for s, value in VALUES.items() if value < bound]
    assert solutions(OBJECTIVE.above(bound)) == [s for s, value in VALUES.items() if value > bound]


def test_without_a_constraint_every_state_is_feasible():
    assert Objective("x - a", variables={"x": 3}).feasible().count_solutions() == 16


def test_objectives_and_their_problems_can_be_stored():
    assert pickle.loads(pickle.dumps(OBJECTIVE)) == OBJECTIVE
    assert problem_from_dict(OBJECTIVE.below(-3).to_dict()) == OBJECTIVE.below(-3)


def test_faults_are_reported_at_once():
    with pytest.raises(InputError, match="divisor"):
        Objective("x % 0", variables={"x": 2})
    with pytest.raises(InputError, match="must be a number"):
        OBJECTIVE.below("5")
