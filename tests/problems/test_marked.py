import numpy as np
import pytest

from grover_qiskit.errors import InputError
from grover_qiskit.problems.logic.planes import evaluate, input_blocks, set_bits
from grover_qiskit.problems.marked import MarkedStates


def test_spellings_of_one_problem_are_equal():
    assert (
        MarkedStates(["101", "101"])
        == MarkedStates("101")
        == MarkedStates(5, num_qubits=3)
        == MarkedStates(np.array([5]), num_states=8)
    )
    assert MarkedStates(["101", 5]).count_solutions() == 1


@pytest.mark.parametrize("states", [[], [0], [1, 6], [0, 1, 2, 4, 7], list(range(8))])
def test_logic_marks_exactly_the_states(states):
    problem = MarkedStates(states[::-1], num_qubits=3)
    ((_, size, planes),) = input_blocks(3, 20)

    assert set_bits(evaluate(problem.logic, planes, size)) == list(problem.states) == states
    assert [state for state in range(8) if problem.is_solution(state)] == states


def test_search_space_need_not_be_a_power_of_two():
    problem = MarkedStates([42], num_states=100)

    assert (problem.num_qubits, problem.num_states, problem.decode(42)) == (7, 100, "0101010")
    assert not problem.is_solution(127)


def test_hundreds_of_qubits_are_one_gate():
    problem = MarkedStates("10" * 250)

    assert problem.num_states == 2**500
    assert [len(gate.operands) for gate in problem.logic.gates] == [500]
    assert problem.description == "1 marked state on 500 qubits"


@pytest.mark.parametrize(
    ("states", "options", "cause"),
    [
        (["101", "10"], {}, "2 bits.*3 qubits"),
        ([9], {"num_qubits": 3}, "4 qubits.*has 3"),
        ([100], {"num_states": 100}, "outside the 100"),
        ([5], {}, "Give num_qubits"),
        ([], {}, "Give num_qubits"),
        ([""], {}, "only 0 and 1"),
        (["1_1"], {}, "only 0 and 1"),
        ([1], {"num_qubits": 2, "num_states": 5}, "Use 3 qubits"),
        ([1], {"num_qubits": 10**12}, "limit"),
        (range(10**12), {"num_qubits": 50}, "limit"),
        (None, {}, "must be a list"),
    ],
)
def test_bad_states_are_refused(states, options, cause):
    with pytest.raises(InputError, match=cause):
        MarkedStates(states, **options)
