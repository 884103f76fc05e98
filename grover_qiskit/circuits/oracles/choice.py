"""Which oracle a problem gets, and which states that oracle's gates mark."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from grover_qiskit.circuits.oracles.circuit_oracle import CircuitOracle, black_box
from grover_qiskit.circuits.oracles.forms import ComputedOracle, Oracle, check_listing
from grover_qiskit.circuits.oracles.variants import adder_oracles, fourier_oracles, rough_cost
from grover_qiskit.circuits.oracles.verify import verify_operations
from grover_qiskit.errors import InputError, TooLargeError, one_of, warn, whole_number
from grover_qiskit.problems.logic.planes import complement, is_mostly_ones, set_bits
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import FrozenProblem, LogicProblem, Problem

ORACLES = ("logic", "adders", "fourier", "table")

# Routing multiplies every oracle's gates by much the same factor, so a dearer one cannot catch up.
_RIVAL_RATIO = 1.25
_MAX_RIVALS = 2
_MAX_SMALL_GATES = 200
_CLEAR_GAIN = 0.9


def check_problem(problem: object) -> None:
    """Raise an error that says how to make a problem, unless this is one."""
    if not isinstance(problem, FrozenProblem):
        raise InputError(
            f"The first argument must be a problem, not a {type(problem).__name__}. Make one with "
            "MarkedStates, Formula, read_dimacs, read_coloring or CircuitOracle."
        )


def choose_oracle(
    problem: Problem,
    oracle: str = "logic",
    max_ancillas: int | None = None,
    *,
    everywhere: bool = True,
) -> Oracle:
    """Return the oracle built from the problem's own terms, or from the list of its solutions.

    Unless ``everywhere``, it may also mark states that are outside the problem's space.
    """
    max_ancillas = _checked(problem, oracle, max_ancillas)
    if isinstance(problem, MarkedStates) and oracle != "fourier":
        return ComputedOracle.of_states(problem.states, problem.num_qubits)
    if oracle == "table":
        return _table_oracle(problem)
    if oracle == "fourier":
        assert isinstance(problem, FrozenProblem)
        if not (oracles := fourier_oracles(problem, max_ancillas, everywhere)):
            raise InputError(
                "The fourier oracle needs a formula that compares a sum, a product or a table's "
                "entry, joined to its other conditions by 'and', and an ancilla for each bit of "
                "that sum. Leave oracle out, or raise max_ancillas."
            )
        return oracles[0]
    if isinstance(problem, CircuitOracle):
        return black_box(problem)
    assert isinstance(problem, LogicProblem)
    return warn_if_solved_classically(adder_oracles(problem, max_ancillas, everywhere)[0])


def candidate_oracles(
    problem: LogicProblem, max_ancillas: int | None, *, everywhere: bool
) -> list[ComputedOracle]:
    """Return the oracles that might be the cheapest on some chip."""
    oracles = list(fourier_oracles(problem, max_ancillas, everywhere))
    try:
        oracles += _adders_for_chip(problem, max_ancillas, everywhere)
    except TooLargeError:
        if not oracles:
            raise
    oracles = sorted(
        [each for each in oracles if not each.is_normal_form] or oracles, key=rough_cost
    )
    limit = _RIVAL_RATIO * rough_cost(oracles[0])
    return [each for each in oracles[:_MAX_RIVALS] if rough_cost(each) <= limit]


def _adders_for_chip(
    problem: LogicProblem, max_ancillas: int | None, everywhere: bool
) -> tuple[ComputedOracle, ...]:
    """Split small tables only for a clear gain, since the XORs that it adds are hard to route."""
    split = adder_oracles(problem, max_ancillas, everywhere)
    if len(problem.logic.gates) <= _MAX_SMALL_GATES:
        with suppress(TooLargeError):
            whole = adder_oracles(problem, max_ancillas, everywhere, splits_tables=False)
            is_close = min(map(rough_cost, split)) > _CLEAR_GAIN * min(map(rough_cost, whole))
            if is_close and not whole[0].is_normal_form:
                return whole
    return split


def warn_if_solved_classically(oracle: ComputedOracle) -> ComputedOracle:
    """Return the oracle, with a warning if it no longer contains the problem."""
    if oracle.is_normal_form:
        warn(
            "To fit its ancillas, most of the formula was multiplied out into products of its "
            "variables. Like the table oracle, that amounts to solving it classically. Raise "
            "max_ancillas, or use a larger backend."
        )
    return oracle


def _checked(problem: Problem, oracle: str, max_ancillas: int | None) -> int | None:
    check_problem(problem)
    if str(oracle).lower().endswith(".qasm"):
        raise InputError(f"An oracle's file is the problem itself, as in: grover run {oracle}")
    one_of("oracle", oracle, ORACLES)
    return None if max_ancillas is None else whole_number("max_ancillas", max_ancillas)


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
    negated = is_mostly_ones(table, problem.num_qubits)
    if negated:
        table = complement(table, problem.num_qubits)
    check_listing(table.bit_count(), problem.num_qubits)
    return replace(ComputedOracle.of_states(set_bits(table), problem.num_qubits), negated=negated)
