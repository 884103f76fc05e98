import pytest

from grover_qiskit.errors import InputError
from grover_qiskit.problems.cnf import CNF


def test_variable_one_is_qubit_zero():
    problem = CNF([[1], [-2], [-3]])

    assert problem.is_solution("001")
    assert problem.decode("001") == {"x1": 1, "x2": 0, "x3": 0}


def test_each_distinct_clause_is_one_gate_under_one_and():
    logic = CNF([[1, 2, 3], [3, 2, 1], [-1, 4], [2, -2], [4]]).logic

    assert [(gate.kind, len(gate.operands)) for gate in logic.gates] == [
        ("and", 3),
        ("and", 2),
        ("and", 3),
    ]


def test_no_clauses_and_an_empty_clause():
    assert CNF([], num_variables=200).count_solutions() == 2**200
    assert CNF([[]], num_variables=200).count_solutions() == 0


@pytest.mark.parametrize(
    ("clauses", "options", "cause"),
    [
        ([[1, 0]], {}, "literal 0"),
        ([[1.5]], {}, "literal 1.5"),
        ([1, 2], {}, "Clause 1 must be a list"),
        ([[4]], {"num_variables": 3}, "4 exceeds the 3"),
        ([], {}, "no variables"),
        ([[10**12]], {}, "limit"),
    ],
)
def test_bad_clauses_are_refused(clauses, options, cause):
    with pytest.raises(InputError, match=cause):
        CNF(clauses, **options)
