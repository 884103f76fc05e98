"""What a search would take, at sizes that nothing can run."""

import math
from bisect import bisect
from typing import Any

from grover_qiskit.analysis.resources import (
    clean_probability,
    controlled_flip,
    error_for_even_odds,
    tally,
)
from grover_qiskit.circuits.oracles.choice import choose_oracle
from grover_qiskit.devices.chip import read_chip
from grover_qiskit.errors import InputError, TooLargeError, probability, whole_number
from grover_qiskit.problems.limits import MAX_QUBITS
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import Record, amount
from grover_qiskit.runners.choice import choose_runner
from grover_qiskit.theory.standard import optimal_iterations, success_probability

DEFAULT_GATE_ERROR = 0.001
# The iterations of a 256-bit key fit on a line. JSON always has every digit.
_MAX_SPELLED_OUT = 10**40


class Resources(Record):
    """The cost of one whole search.

    Attributes:
        predicted: The success rate without noise.
        qubits: Data and ancillas, with no error correction.
        gate_error: The two-qubit gate error that the next figures assume.
        clean_probability: The chance that no two-qubit gate fails.
        error_needed: The gate error at which that chance is 50%.
        largest_num_qubits: The largest search for one marked state that has such a chance.
        security_bits: Half of log₂(N/M): what a key or hash of this length keeps.
        assumptions: What the figures rest on.
    """

    num_qubits: int
    num_solutions: int
    iterations: int
    predicted: float
    qubits: int
    toffoli_gates: int
    t_gates: int
    two_qubit_gates: int
    gate_error: float
    clean_probability: float
    error_needed: float
    largest_num_qubits: int
    security_bits: float
    assumptions: list[str]

    def summary(self) -> list[tuple[str, str]]:
        at_error = f"at a gate error of {self.gate_error:.2g}"
        exact = self.iterations < _MAX_SPELLED_OUT
        return [
            ("search", f"n = {self.num_qubits}, M = {amount(self.num_solutions)}"),
            ("iterations", f"{self.iterations:,}" if exact else amount(self.iterations)),
            ("qubits", amount(self.qubits)),
            ("Toffoli gates", amount(self.toffoli_gates)),
            ("T gates", amount(self.t_gates)),
            ("two-qubit gates", amount(self.two_qubit_gates)),
            ("chance of a clean run", f"{_positive(self.clean_probability, 3)} {at_error}"),
            ("gate error for 50%", _positive(self.error_needed, 2)),
            ("largest n for 50%", f"{self.largest_num_qubits} {at_error}, for one marked state"),
            ("security bits left", f"{self.security_bits:.4g}"),
            *(("assumes", assumption) for assumption in self.assumptions),
        ]


def estimate_resources(
    problem: Problem | None = None,
    *,
    num_qubits: int | None = None,
    num_solutions: int | None = None,
    oracle_toffolis: int | None = None,
    oracle_ancillas: int = 0,
    gate_error: float | None = None,
    backend: Any = None,
) -> Resources:
    """Count a search's iterations, qubits and gates, without building its circuit.

    Args:
        problem: Its oracle is priced. Give this or ``num_qubits``.
        num_qubits: The length of a key or hash, in bits.
        num_solutions: By default the problem's, if they can be counted, or else 1.
        oracle_toffolis: Toffoli gates in one oracle call, uncomputing included. By default the
            oracle is one comparison with a known value, the least that any oracle costs.
        oracle_ancillas: Work qubits of that oracle.
        gate_error: Of a two-qubit gate. By default the backend's median, or 0.001.
        backend: A device or snapshot, for its gate error and its number of qubits.

    Example:
        >>> estimate_resources(num_qubits=128).iterations
        14488038916154245684
    """
    if (problem is None) == (num_qubits is None):
        raise InputError("Give either a problem or num_qubits, such as 128 for a key.")
    notes = [
        "Any two qubits can interact, and only two-qubit gates fail. No error correction.",
        "A gate with c controls is 2c-3 Toffolis, 8c-9 T and 6c-6 CX, on c-2 clean ancillas.",
        "One machine runs all iterations in a row; p machines would each do 1/sqrt(p) of them.",
    ]
    ancillas = whole_number("oracle_ancillas", oracle_ancillas)
    if problem is None:
        width = whole_number("num_qubits", num_qubits, minimum=1, maximum=MAX_QUBITS)
        states, call = 2**width, controlled_flip(width - 1)
    else:
        oracle = choose_oracle(problem)
        width, states, call = problem.num_qubits, problem.num_states, tally(oracle.phase(math.pi))
        ancillas = ancillas or oracle.num_ancillas
        if states < 2**width:
            notes.append("The rotations that prepare a space of no power of two are left out.")
    if oracle_toffolis is not None:
        call = controlled_flip(2).times(whole_number("oracle_toffolis", oracle_toffolis))
        notes.append(f"An oracle call is {oracle_toffolis:,} Toffolis and no other two-qubit gate.")
    elif problem is None:
        notes.append("The oracle is one comparison. A real cipher or hash costs far more.")
    solutions = _solutions(problem, notes) if num_solutions is None else num_solutions
    size = {"num_states": states, "num_solutions": solutions}
    iterations = optimal_iterations(**size)
    total = call.then(controlled_flip(width - 1)).times(iterations)
    error, capacity = _hardware(backend, gate_error)
    return Resources(
        num_qubits=width,
        num_solutions=solutions,
        iterations=iterations,
        predicted=success_probability(**size, iterations=iterations),
        qubits=width + ancillas + total.borrowed,
        toffoli_gates=total.toffoli,
        t_gates=total.t,
        two_qubit_gates=total.two_qubit,
        gate_error=error,
        clean_probability=clean_probability(total.two_qubit, error),
        error_needed=error_for_even_odds(total.two_qubit),
        largest_num_qubits=_largest(error, capacity),
        security_bits=(math.log2(states) - math.log2(max(1, solutions))) / 2,
        assumptions=notes,
    )


def _positive(value: float, digits: int) -> str:
    """Return a figure that is 0 only because a float cannot hold it."""
    return f"{value:.{digits}g}" if value else "below 1e-300"


def _solutions(problem: Problem | None, notes: list[str]) -> int:
    try:
        return 1 if problem is None else problem.count_solutions()
    except TooLargeError:
        notes.append("There is one solution. The problem is too large to count.")
        return 1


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
