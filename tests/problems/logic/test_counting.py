import sys

import pytest

from grover_qiskit.errors import TooLargeError
from grover_qiskit.problems.cnf import CNF
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.logic import counting


def no_two_adjacent_zeros(length):
    return CNF([[n, n + 1] for n in range(1, length)])


def fibonacci(index):
    a, b = 0, 1
    for _ in range(index):
        a, b = b, a + b
    return a


@pytest.fixture
def without_solver(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)


def test_26_variables_need_no_solver(without_solver):
    assert no_two_adjacent_zeros(26).count_solutions() == fibonacci(28)


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (CNF([[n] for n in range(1, 99)], num_variables=100), 4),
        (CNF([range(1, 101)]), 2**100 - 1),
        (CNF([], xor_clauses=[range(1, 101)]), 2**99),
        (CNF([[-100]]), 2**99),
        (CNF([[1, 50], [50, 100]]), 5 * 2**97),
    ],
)
def test_simple_shapes_need_no_solver_at_any_size(without_solver, problem, expected):
    assert problem.count_solutions() == expected


def test_the_solver_counts_exactly_and_prints_nothing(capfd):
    assert no_two_adjacent_zeros(120).count_solutions() == fibonacci(122)
    assert capfd.readouterr() == ("", "")


def test_the_solver_handles_arithmetic_and_unused_variables():
    problem = Formula("x + y == 1000", variables={"x": 16, "y": 16, "spare": 3})

    assert problem.count_solutions() == 1001 * 8


def test_a_missing_solver_names_both_remedies(without_solver):
    with pytest.raises(TooLargeError, match=r'pip install "\.\[sat\]".*--num-solutions'):
        no_two_adjacent_zeros(40).count_solutions()


def test_slow_enumeration_is_the_fallback_for_a_missing_solver(without_solver, monkeypatch):
    monkeypatch.setattr(counting, "_QUICK_WORK", 0)

    assert no_two_adjacent_zeros(10).count_solutions() == fibonacci(12)


def test_the_solver_is_stopped_at_its_limit_and_not_asked_again(monkeypatch):
    problem = no_two_adjacent_zeros(40)
    with monkeypatch.context() as patch:
        patch.setattr(counting, "SOLVER_SECONDS", 0)
        with pytest.raises(TooLargeError, match=r"did not finish.*num_solutions"):
            problem.count_solutions()

    with pytest.raises(TooLargeError, match="did not finish"):
        problem.count_solutions()
