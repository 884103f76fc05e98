"""What holds for every kind of problem."""

import contextlib
import json
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grover_qiskit.errors import InputError
from grover_qiskit.problems.cnf import CNF
from grover_qiskit.problems.coloring import Coloring
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import Problem
from grover_qiskit.problems.stored import problem_from_dict
from tests.problems.strategies import cnfs, colorings, expressions, solutions

STORED = [
    (
        MarkedStates([5, 2], num_states=6),
        {"kind": "marked", "states": ["010", "101"], "num_qubits": 3, "num_states": 6},
    ),
    (
        CNF([[1, -2]], num_variables=3, xor_clauses=[[2, 3]]),
        {"kind": "cnf", "num_variables": 3, "clauses": [[1, -2]], "xor_clauses": [[2, 3]]},
    ),
    (
        Coloring([(1, 0)], colors=2, num_vertices=3),
        {"kind": "coloring", "num_vertices": 3, "colors": 2, "edges": [[0, 1]]},
    ),
    (
        Formula("x > a", variables={"x": 2}),
        {"kind": "formula", "variables": [["x", 2], ["a", 1]], "expression": "x > a"},
    ),
    (
        Formula.from_function(lambda x: x < 3, variables={"x": 3}),
        {
            "kind": "formula",
            "variables": [["x", 3]],
            "description": "function(x)",
            "steps": ["x", 3, ["<", 0, 1]],
        },
    ),
]
PROBLEMS = [problem for problem, _ in STORED]
JSON_VALUES = st.recursive(
    st.sampled_from([None, True, -1, 0, 1, 2, 10**30, 0.5, "x", "<", "abs", "101", {}]),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=200)
@given(expressions() | cnfs() | colorings())
def test_logic_agrees_with_plain_python_and_has_the_promised_shape(case):
    problem, reference = case
    expected = [state for state in range(2**problem.num_qubits) if reference(state)]

    assert solutions(problem) == expected
    assert problem.count_solutions() == len(expected)
    assert problem_from_dict(json.loads(json.dumps(problem.to_dict()))) == problem

    logic = problem.logic
    read = {logic.output >> 1} | {signal >> 1 for gate in logic.gates for signal in gate.operands}
    assert len(set(logic.gates)) == len(logic.gates)
    for node, gate in enumerate(logic.gates, logic.num_inputs + 1):
        operands = {signal >> 1 for signal in gate.operands}
        assert node in read
        assert len(operands) == len(gate.operands) >= 2
        assert all(0 < operand < node for operand in operands)


@pytest.mark.parametrize(("problem", "data"), STORED)
def test_stored_format_is_stable(problem, data):
    assert problem.to_dict() == data
    assert problem_from_dict(data) == problem
    assert problem_from_dict(data).description == problem.description


@pytest.mark.parametrize("problem", PROBLEMS)
def test_problems_are_frozen_values(problem):
    copy = pickle.loads(pickle.dumps(problem))

    assert isinstance(problem, Problem)
    assert (copy, hash(copy), copy.logic) == (problem, hash(problem), problem.logic)
    assert PROBLEMS.count(problem) == 1
    with pytest.raises(AttributeError, match="frozen"):
        problem.num_qubits = 9


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("state", [8, -1, "10", "1x1", "", 1.0, None])
def test_states_that_do_not_fit_are_refused(problem, state):
    for method in (problem.is_solution, problem.decode):
        with pytest.raises(InputError):
            method(state)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([], "JSON object"),
        ({"kind": "sudoku"}, "sudoku"),
        ({"kind": "cnf", "clauses": []}, "no num_variables"),
        ({**STORED[0][1], "num_qubits": None}, "num_qubits must be of type int"),
        ({**STORED[3][1], "variables": [["x", 2]]}, "'a' is missing"),
        ({**STORED[4][1], "steps": ["x", ["<", 0, 1]]}, "Step 1"),
        ({**STORED[4][1], "steps": ["x", ["<", 0]]}, "Step 1"),
        ({**STORED[4][1], "steps": ["y"]}, "'y' is missing"),
    ],
)
def test_damage_is_named(data, cause):
    with pytest.raises(InputError, match=f"damaged.*{cause}"):
        problem_from_dict(data)


@pytest.mark.filterwarnings("ignore::grover_qiskit.errors.GroverWarning")
@settings(max_examples=200)
@given(st.sampled_from([(data, key) for _, data in STORED for key in data]), JSON_VALUES)
def test_any_damage_gives_a_problem_or_an_input_error(field, value):
    data, key = field
    with contextlib.suppress(InputError):
        assert isinstance(problem_from_dict({**data, key: value}), Problem)
