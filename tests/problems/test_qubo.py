"""A QUBO as an objective, against NumPy on every state."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import grover_qiskit as gq
from grover_qiskit.problems.objective import Objective
from grover_qiskit.problems.readers.matrices import read_qubo
from tests.problems.strategies import solutions

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.GroverWarning")

Q = np.array([[-1.5, 2, 0], [0.25, -2, 1], [0, 0, -0.1]])
WEIGHTS = {(i, j): Q[i, j] for i in range(3) for j in range(3) if Q[i, j]}


def values_of(matrix):
    states = np.arange(2 ** len(matrix))[:, None] >> np.arange(len(matrix)) & 1
    return np.einsum("si,ij,sj->s", states, matrix, states)


@pytest.mark.parametrize(
    "given", [Q, Q.tolist(), Q.astype(np.float32), WEIGHTS, sparse.csr_array(Q), pd.DataFrame(Q)]
)
def test_values_are_in_the_users_units(given):
    objective = Objective(given)

    assert [objective.value(state) for state in range(8)] == pytest.approx(values_of(Q), abs=1e-15)
    assert (objective.describe(0b110), objective.notes) == ("x0=0 x1=1 x2=1", ())
    assert solutions(objective.below(-1.5)) == list(np.flatnonzero(values_of(Q) < -1.5))


def test_names_are_kept_and_whole_weights_give_integers():
    objective = Objective({("b", "a"): 2, "a": -1})

    assert (objective.decode("10"), objective.value("10")) == ({"b": 0, "a": 1}, -1)
    assert isinstance(objective.value("10"), int)


def test_computed_weights_are_rounded_within_the_stated_error():
    matrix = np.random.default_rng(0).normal(size=(5, 5))
    objective = Objective(matrix)

    bound = float(re.search(r"off by (\S+) at most", objective.notes[0])[1])
    values = np.array([objective.value(state) for state in range(32)])
    assert 0 < abs(values - values_of(matrix)).max() <= bound < 1e-9
    assert objective.below(values.min()).count_solutions() == 0
    assert solutions(objective.below(np.sort(values)[1])) == [values_of(matrix).argmin()]


@pytest.mark.parametrize(
    "constraint",
    [
        ["x0 + x1 + x2 == 2", "x0 <= x1"],
        [lambda x: sum(x) == 2, lambda x0, x1: x0 <= x1],
        lambda *x: sum(x) == 2 and x[0] <= x[1],
    ],
)
def test_every_constraint_holds(constraint):
    assert solutions(Objective(Q, constraint=constraint).feasible()) == [0b011, 0b110]


def test_a_function_may_have_decimals_branches_and_no_value():
    def cost(a, b):
        if a == b:
            return float("inf")
        return 1.5 * a - 2.25 * b if b else None

    objective = Objective(cost, variables={"a": 2, "b": 1})

    values = {state: objective.value(state) for state in solutions(objective.feasible())}
    assert values == {4: -2.25, 6: 0.75, 7: 2.25}


def test_a_constraints_index_runs_over_the_objectives_table():
    objective = Objective(
        "t[i]", tables={"t": [5, 1, 4, 2]}, constraint=lambda i: i.bit_count() == 2
    )

    assert [objective.describe(state) for state in solutions(objective.feasible())] == [
        "i=3 (t[i]=2)"
    ]


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        ([[1, 2, 3], [4, 5, 6]], {}, "must be square"),
        ([[1, 2], [3]], {}, "must be square"),
        ([[1, np.nan], [0, 1]], {}, "weight of x0 and x1 is nan"),
        ([[1, None], [0, "2"]], {}, "weight of x0 and x1 is None"),
        ({(0, 1, 2): 1}, {}, "keys are pairs"),
        ({}, {}, "no variables"),
        (Q, {"constraint": "x1 + x3 == 1"}, "uses 'x3'"),
        (np.ones((500, 500)), {}, "250,000 is past the limit"),
    ],
)
def test_faults_are_named(given, options, cause):
    with pytest.raises(gq.InputError, match=cause):
        Objective(given, **options)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("-1.5,2,0\n0.25,-2,1\n0,0,-0.1\n", "x0 x1 x2"),
        ("-1,5;2,25;0\r\n;-2;1\r\n;;-0,1\r\n", "x0 x1 x2"),
        ("# saved by NumPy\n-1.5e+00 2 0\n2.5e-01 -2 1\n0 0 -1e-01\n", "x0 x1 x2"),
        (pd.DataFrame(Q).to_csv(), "x0 x1 x2"),
        (pd.DataFrame(Q).to_csv(index=False), "x0 x1 x2"),
        (pd.DataFrame(Q, list("cab"), list("cab")).to_csv(), "c a b"),
        (pd.DataFrame(Q, columns=list("cab")).to_csv(index=False), "c a b"),
        ("c,-1.5,2,0\na,0.25,-2,1\nb,0,0,-0.1\n", "c a b"),
    ],
)
def test_a_matrix_from_a_file(text, names, tmp_path):
    (tmp_path / "q.csv").write_text(text, newline="")
    objective = Objective(read_qubo(tmp_path / "q.csv"))

    assert list(objective.decode(0)) == names.split()
    assert [objective.value(state) for state in range(8)] == pytest.approx(values_of(Q))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2,3\n4,5,6\n", "line 1: 3 cells.*square"),
        ("1,2,3\n4,,6\n7,8,9\n", "line 2: cell 2 of the matrix is empty"),
        ("1,2\n3,x\n", "line 2: 'x' is no number"),
        ("1,2\n#DIV/0!,4\n", "line 2: '#DIV/0!' is no number"),
        (",a,b\nb,1,2\na,3,4\n", "rows and columns differently"),
    ],
)
def test_unclear_matrices_are_refused(text, cause, tmp_path):
    (tmp_path / "q.csv").write_text(text)

    with pytest.raises(gq.InputError, match=cause):
        read_qubo(tmp_path / "q.csv")
