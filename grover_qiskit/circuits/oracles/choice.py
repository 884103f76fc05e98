"""Which oracle a problem gets, and which states that oracle's gates mark."""

import math
from functools import lru_cache

from grover_qiskit.circuits.oracles.circuit_oracle import CircuitOracle, black_box
from grover_qiskit.circuits.oracles.forms import ComputedOracle, Oracle, check_listing
from grover_qiskit.circuits.oracles.synthesis import synthesize
from grover_qiskit.circuits.oracles.verify import verify_operations
from grover_qiskit.errors import InputError, one_of, whole_number
from grover_qiskit.problems.logic.planes import set_bits
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import FrozenProblem, LogicProblem, Problem

ORACLES = ("logic", "table")


def check_problem(problem: object) -> None:
    """Raise an error that says how to make a problem, unless this is one."""
    if not isinstance(problem, FrozenProblem):
        raise InputError(
            f"The first argument must be a problem, not a {type(problem).__name__}. Make one with "
            "MarkedStates, Formula, read_dimacs, read_coloring or CircuitOracle."
        )


def choose_oracle(
    problem: Problem, oracle: str = "logic", max_ancillas: int | None = None
) -> Oracle:
    """Return the oracle built from the problem's own terms, or from the list of its solutions."""
    check_problem(problem)
    if str(oracle).lower().endswith(".qasm"):
        raise InputError(f"An oracle's file is the problem itself, as in: grover run {oracle}")
    one_of("oracle", oracle, ORACLES)
    if max_ancillas is not None:
        max_ancillas = whole_number("max_ancillas", max_ancillas)
    if isinstance(problem, MarkedStates):
        return ComputedOracle.of_states(problem.states, problem.num_qubits)
    if oracle == "table":
        return _table_oracle(problem)
    if isinstance(problem, CircuitOracle):
        return black_box(problem)
    assert isinstance(problem, LogicProblem)
    return synthesize(problem.logic, max_ancillas)


def solution_table(problem: Problem) -> int:
    """Return an integer whose bit x says whether the default oracle's gates mark state x."""
    return marked_by(choose_oracle(problem), problem.num_qubits)


@lru_cache(maxsize=4)
def marked_by(oracle: Oracle, num_qubits: int) -> int:
    """Evaluate an oracle's gates on every input, which also proves its ancillas clean."""
    width = num_qubits + oracle.num_ancillas
    return verify_operations(oracle.phase(math.pi), width, num_qubits).table


def _table_oracle(problem: Problem) -> ComputedOracle:
    table = solution_table(problem)
    negated = 2 * table.bit_count() > problem.num_states
    if negated:
        table ^= (1 << problem.num_states) - 1
    check_listing(table.bit_count(), problem.num_qubits)
    return ComputedOracle(
        ComputedOracle.of_states(set_bits(table), problem.num_qubits).cubes, negated=negated
    )
