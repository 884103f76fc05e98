"""What a search would take, at sizes that nothing can run."""

import math
import numbers
from bisect import bisect
from typing import Any, NamedTuple

from grover_qiskit.algorithms.resources import Resources
from grover_qiskit.analysis.false_keys import compared_bits
from grover_qiskit.analysis.fault_tolerance import Assumptions, CorrectedSearch, OracleCost
from grover_qiskit.analysis.logical_cost import LogicalCost, logical_cost
from grover_qiskit.analysis.resources import (
    Tally,
    clean_probability,
    controlled_flip,
    error_for_even_odds,
    tally,
)
from grover_qiskit.circuits.oracles.choice import choose_oracle
from grover_qiskit.circuits.start import StartState
from grover_qiskit.devices.chip import read_chip
from grover_qiskit.errors import InputError, TooLargeError, probability, shorten, warn, whole_number
from grover_qiskit.ir.operations import Phase
from grover_qiskit.problems.limits import MAX_QUBITS
from grover_qiskit.problems.logic.planes import MAX_ENUMERATED_QUBITS
from grover_qiskit.problems.problem import LogicProblem, Problem
from grover_qiskit.runners.choice import choose_runner
from grover_qiskit.theory.standard import optimal_iterations, success_probability

DEFAULT_GATE_ERROR = 0.001
# A cipher with more ANDs than this is past what the model counter can finish.
_MAX_COUNTED_ANDS = 300
_TOLERATED_FALSE_KEYS = 0.01
_CONVENTIONS = (
    "Any two qubits can interact.",
    "Without error correction, only two-qubit gates fail, and one machine runs every iteration. A "
    "gate with c controls is 2c-3 Toffolis, 8c-9 T and 6c-6 CX, on c-2 clean ancillas, and "
    "rotations are left out.",
    "With it, an AND takes 4 T and is uncomputed by measurement. A rotation takes 3 log2(1/e) T, "
    "for the precision e that the whole search needs.",
    "The surface code is Gidney and Fowler's, with half as many tiles again for routing. A layer "
    "takes as many cycles as the code distance, and there are factories enough to keep up.",
    "p machines each search 1/p of the states, in 1/sqrt(p) of the iterations.",
)


class _Search(NamedTuple):
    """A search's size, its start state, and its oracle call counted in both ways."""

    num_states: int
    start: StartState
    ancillas: int
    call: Tally
    logical_call: LogicalCost


def estimate_resources(
    problem: Problem | None = None,
    *,
    num_qubits: int | None = None,
    num_solutions: int | None = None,
    oracle_toffolis: int | None = None,
    oracle_ancillas: int = 0,
    gate_error: float | None = None,
    backend: Any = None,
    max_ancillas: int | None = None,
    max_depth: int | None = None,
    physical_error: float = 0.001,
    cycle_time: float = 1e-6,
    failure_budget: float = 0.01,
    classical_rate: float = 1e9,
) -> Resources:
    """Count a search's iterations, qubits and gates, without and with error correction.

    Args:
        problem: Its oracle is priced, as ``phase_oracle`` builds it. Give this or ``num_qubits``.
        num_qubits: The length of a key or hash, in bits.
        num_solutions: By default the problem's, if they can be counted, or else 1.
        oracle_toffolis: Toffoli gates in one oracle call, uncomputing included. By default the
            oracle is one comparison with a known value, the least that any oracle costs.
        oracle_ancillas: Work qubits of that oracle.
        gate_error: Of a two-qubit gate. By default the backend's median, or 0.001.
        backend: A device or snapshot, for its gate error and its number of qubits.
        max_ancillas: The most ancillas for the problem's oracle. More of them take fewer gates.
        max_depth: The most layers on one machine, such as ``2**40``. More machines share the rest.
        physical_error: Of each operation under error correction.
        cycle_time: Of the surface code, in seconds.
        failure_budget: The chance that errors may spoil the error-corrected search.
        classical_rate: States that one classical machine checks in a second.

    Returns:
        The costs, and what they assume. A warning says if a cipher's known bits leave false keys.

    Raises:
        InputError: If an option is out of range, or one iteration is deeper than ``max_depth``.

    Example:
        >>> estimate_resources(num_qubits=128).iterations
        14488038916154245684
    """
    if (problem is None) == (num_qubits is None):
        raise InputError("Give either a problem or num_qubits, such as 128 for a key.")
    if problem is None and max_ancillas is not None:
        raise InputError(
            "max_ancillas shapes a problem's oracle. Without one, give oracle_ancillas."
        )
    assumed = Assumptions(
        None if max_depth is None else _depth(max_depth),
        _positive("physical_error", physical_error, below=1),
        _positive("cycle_time", cycle_time),
        _positive("failure_budget", failure_budget, below=1),
        _positive("classical_rate", classical_rate),
    )
    error, capacity = _hardware(backend, gate_error)
    notes: list[str] = []
    search = _search(problem, num_qubits, max_ancillas, notes)
    search = _with_stated_oracle(search, oracle_toffolis, oracle_ancillas, notes)
    if problem is None and oracle_toffolis is None:
        notes.append("The oracle is one comparison. A real cipher or hash costs far more.")
    width, states = search.start.num_qubits, search.num_states
    solutions, false_keys = _solutions(problem, num_solutions, notes)
    size = {"num_states": states, "num_solutions": solutions}
    iterations = optimal_iterations(**size)
    total = search.call.then(controlled_flip(width - 1)).times(iterations)

    wires = width + search.ancillas
    start = logical_cost(search.start.operations, width, wires)
    diffuser = logical_cost(search.start.reflection(math.pi), width, wires)
    corrected = CorrectedSearch(start, search.logical_call.then(diffuser), assumed)
    fault_tolerant, classical = corrected.costs(states, solutions)
    call = search.logical_call.with_rotations_priced(fault_tolerant.t_gates_per_rotation)
    return Resources(
        num_qubits=width,
        num_solutions=solutions,
        iterations=iterations,
        predicted=success_probability(**size, iterations=iterations),
        qubits=wires + total.borrowed,
        toffoli_gates=total.toffoli,
        t_gates=total.t,
        two_qubit_gates=total.two_qubit,
        gate_error=error,
        clean_probability=clean_probability(total.two_qubit, error),
        error_needed=error_for_even_odds(total.two_qubit),
        largest_num_qubits=_largest(error, capacity),
        security_bits=(math.log2(states) - math.log2(max(1, solutions))) / 2,
        oracle=OracleCost(
            qubits=call.qubits,
            extra_qubits=call.qubits - wires,
            and_gates=call.and_gates,
            rotations=call.rotations,
            t_gates=call.all_t_gates,
            depth=call.depth,
            t_depth=call.t_depth,
        ),
        fault_tolerant=fault_tolerant,
        classical=classical,
        false_keys=false_keys,
        notes=[*notes, *(problem.notes if problem else ())],
        assumptions=[*_CONVENTIONS, *notes],
    )


def _search(
    problem: Problem | None, num_qubits: int | None, max_ancillas: int | None, notes: list[str]
) -> _Search:
    if problem is None:
        width = whole_number("num_qubits", num_qubits, minimum=1, maximum=MAX_QUBITS)
        call: list[Any] = [Phase(tuple((qubit, 1) for qubit in range(width)), math.pi)]
        states, start, ancillas = 2**width, StartState.of(width, 2**width), 0
    else:
        oracle = choose_oracle(problem, max_ancillas=max_ancillas)
        call, ancillas = oracle.phase(math.pi), oracle.num_ancillas
        width, states = problem.num_qubits, problem.num_states
        try:
            start = StartState.for_problem(problem)
        except TooLargeError:
            start = StartState.of(width, 2**width)
            notes.append("The start state is too large to build, and its gates are left out.")
    return _Search(
        states, start, ancillas, tally(call), logical_cost(call, width, width + ancillas)
    )


def _with_stated_oracle(
    search: _Search, toffolis: int | None, ancillas: int, notes: list[str]
) -> _Search:
    """Put the user's own figures in place of the oracle's."""
    ancillas = whole_number("oracle_ancillas", ancillas) or search.ancillas
    qubits = search.start.num_qubits + ancillas
    if toffolis is None:
        extra = search.logical_call.qubits - search.start.num_qubits - search.ancillas
        call = search.logical_call._replace(qubits=qubits + extra)
        return search._replace(ancillas=ancillas, logical_call=call)
    count = whole_number("oracle_toffolis", toffolis)
    notes.append(f"An oracle call is {count:,} Toffolis in a row, and no other two-qubit gate.")
    call = LogicalCost(qubits, and_gates=count, depth=count, t_depth=count)
    return search._replace(
        ancillas=ancillas, call=controlled_flip(2).times(count), logical_call=call
    )


def _solutions(
    problem: Problem | None, stated: int | None, notes: list[str]
) -> tuple[int, float | None]:
    """Return the number of solutions, and for a cipher or a hash that of its false keys."""
    if problem is None:
        return 1 if stated is None else stated, None
    bits, count = compared_bits(problem), None
    if stated is None:
        count = _counted(problem, is_cipher=bits is not None)
        if count is None:
            notes.append("There is one solution. The problem is too large to count.")
    solutions = stated if stated is not None else 1 if count is None else count
    if bits is None:
        return solutions, None
    surplus = math.log2(problem.num_states) - bits
    false_keys = 2.0 ** min(surplus, 1000) if count is None else max(0, count - 1)
    if false_keys > _TOLERATED_FALSE_KEYS:
        needed = max(bits + 1, math.ceil(bits + surplus - math.log2(_TOLERATED_FALSE_KEYS)))
        notes.append(
            f"Only {bits} bits are compared, which leaves {'about ' if count is None else ''}"
            f"{false_keys:.3g} false {'key' if round(false_keys, 2) == 1 else 'keys'} beside the "
            f"right one. Add known pairs until {needed} bits or more are compared."
        )
        warn(notes[-1])
    return solutions, false_keys


def _counted(problem: Problem, *, is_cipher: bool) -> int | None:
    if is_cipher and problem.num_qubits > MAX_ENUMERATED_QUBITS:
        assert isinstance(problem, LogicProblem)
        if sum(gate.kind == "and" for gate in problem.logic.gates) > _MAX_COUNTED_ANDS:
            return None
    try:
        return problem.count_solutions()
    except TooLargeError:
        return None


def _depth(value: object) -> int:
    """Take 1e12 as well as 10**12."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return whole_number("max_depth", value, minimum=1)


def _positive(name: str, value: object, *, below: float = math.inf) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not 0 < float(value) < below
    ):
        limit = f" and below {below}" if below < math.inf else ""
        raise InputError(f"{name} must be a number above 0{limit}, got {shorten(value)}.")
    return float(value)


def _hardware(backend: Any, gate_error: float | None) -> tuple[float, int]:
    """Return the gate error to assume, and how many qubits there are."""
    error, capacity = DEFAULT_GATE_ERROR, MAX_QUBITS
    if backend is not None and (runner := choose_runner(backend)).has_chip:
        error, capacity = read_chip(runner.backend.target).median_error, runner.backend.num_qubits
    return error if gate_error is None else probability("gate_error", gate_error), capacity


def _largest(error: float, capacity: int) -> int:
    def fits(width: int) -> bool:
        iterations = optimal_iterations(num_states=2**width, num_solutions=1)
        total = controlled_flip(width - 1).times(2 * iterations)
        return (
            width + total.borrowed <= capacity and clean_probability(total.two_qubit, error) >= 0.5
        )

    return bisect(range(1, capacity + 1), False, key=lambda width: not fits(width))
