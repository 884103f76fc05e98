"""A traced function is called on sample states and on every answer, and must agree."""

import pickle

import numpy as np
import pytest

import grover_qiskit as gq
from grover_qiskit.problems.objective import Objective
from grover_qiskit.problems.stored import problem_from_dict
from tests.problems.strategies import solutions

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.GroverWarning")

V = [3, 7, 0, 7, 5]


def entry_or_zero(i):
    try:
        return V[i]
    except Exception:
        return 0


def entry_whatever_happens(i):
    try:
        return V[i]
    except:  # noqa: E722
        return 0


def looked_up_or_zero(i):
    try:
        return gq.lookup(V, i)
    except IndexError:
        return 0


def doubled_if_integer(x):
    return 2 * x if isinstance(x, int) else x


@pytest.mark.parametrize(
    "helper", [entry_or_zero, entry_whatever_happens, looked_up_or_zero, doubled_if_integer]
)
def test_a_function_with_try_or_isinstance_gives_pythons_answers(helper):
    problem = gq.Formula.from_function(lambda i: helper(i) + i == 6, variables={"i": 3})

    assert solutions(problem) == [i for i in range(8) if helper(i) + i == 6] != []


def test_an_except_does_not_hide_a_refusal():
    def digits(x):
        try:
            return len(str(x))
        except:  # noqa: E722
            return 0

    with pytest.raises(gq.InputError, match=r"line \d+: the function turns a variable into text"):
        gq.Formula.from_function(digits, variables={"x": 4})


def offset(x):
    """Return 1 for a traced variable and for every integer but one, which no sample finds."""
    return 0 if repr(x) == "12345" else 1


def test_a_disagreement_names_the_input():
    with pytest.raises(gq.InputError, match=r"For x=2 the function returns False, but .* True"):
        gq.Formula.from_function(lambda x: x + (repr(x) == "2") == 2, variables={"x": 2})


def test_an_answer_that_no_sample_met_is_checked():
    problem = gq.Formula.from_function(lambda x: x + offset(x) == 12346, variables={"x": 20})

    assert not problem.is_solution(12344)
    with pytest.raises(gq.InputError, match="For x=12345 the function returns False"):
        gq.compare(problem, {f"{12345:020b}": 10})


@pytest.mark.parametrize(
    "options",
    [
        {"expression": lambda x: x + offset(x)},
        {"expression": "x", "constraint": lambda x: x + offset(x) > 12345},
    ],
)
def test_an_objective_and_its_constraint_are_checked(options):
    objective = Objective(**options, variables={"x": 20})

    assert objective.value(20_000) in (20_000, 20_001)
    with pytest.raises(gq.InputError, match="For x=12345"):
        objective.value(12345)


def none_is_three(x, a):
    seen = False
    for digit in (x & 3, x >> 2):
        seen |= digit == 3
    return ~seen & a


@pytest.mark.parametrize(
    ("function", "reference"),
    [
        (lambda x, a: x[0] & ~x[2] & ~a, lambda x, a: x & 5 == 1 and not a),
        (lambda x, a: ~(x > 2) | (~x == -6), lambda x, a: x <= 2 or x == 5),
        (lambda x, a: ~gq.all_different(x, a, 3), lambda x, a: x in (a, 3)),
        (lambda x, a: gq.lookup(V, x)[1], lambda x, a: x < 5 and V[x] & 2),
        (lambda x, a: ~gq.lookup([x > 1, x > 5], a), lambda x, a: x <= (1, 5)[a]),
        (lambda x, a: gq.lookup(np.uint8(V), x) << 8 == 1792, lambda x, a: x in (1, 3)),
        (none_is_three, lambda x, a: x & 3 != 3 and a),
    ],
)
def test_spellings_that_integers_lack_pass_the_check(function, reference):
    problem = gq.Formula.from_function(function, variables={"x": 3})

    assert solutions(problem) == [s for s in range(16) if reference(s % 8, s // 8)]


def test_lambdas_made_in_a_loop_keep_the_value_that_they_were_traced_with():
    problems = []
    for target in range(3):
        problems.append(gq.Formula.from_function(lambda x: x == target, variables={"x": 2}))  # noqa: B023

    assert [solutions(problem) for problem in problems] == [[0], [1], [2]]


def test_copies_need_no_function():
    problem = gq.Formula.from_function(lambda x: x * x == 9, variables={"x": 3})
    objective = Objective(lambda x: x * x, variables={"x": 3}, constraint=lambda x: x > 1)

    for copy in (pickle.loads(pickle.dumps(problem)), problem_from_dict(problem.to_dict())):
        assert (copy, solutions(copy)) == (problem, [3])
    assert pickle.loads(pickle.dumps(objective)).value(5) == 25


def test_a_function_is_not_asked_about_states_outside_its_ranges():
    problem = gq.Formula.from_function(lambda x: x > 1, variables={"x": range(3)})

    assert [problem.is_solution(state) for state in range(4)] == [False, False, True, False]
