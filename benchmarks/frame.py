"""A search as a careful user would write it, around any toolkit's multi-controlled gates."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit

import grover_qiskit as gq
from benchmarks.cases import Case


class Gates(NamedTuple):
    """A toolkit's gates. Any qubits after those named are ancillas, which start and end at 0.

    Attributes:
        mcz: Given a width, flips the sign where that many qubits are all 1.
        conjunction: Given a number of controls, puts their AND on the next qubit, which was 0.
            It may add phases, because its inverse always follows.
    """

    mcz: Callable[[int], QuantumCircuit]
    conjunction: Callable[[int], QuantumCircuit]


def search_circuit(
    problem: Case, iterations: int, gates: Gates, oracle: QuantumCircuit | None = None
) -> QuantumCircuit:
    """Return a measured search, with the data qubits first."""
    data = range(problem.num_qubits)
    oracle = phase_oracle(problem, gates) if oracle is None else oracle
    reflection = _marking([0], len(data), gates)
    circuit = QuantumCircuit(max(oracle.num_qubits, reflection.num_qubits), len(data))
    circuit.h(data)
    for _ in range(iterations):
        circuit.compose(oracle, inplace=True)
        circuit.h(data)
        circuit.compose(reflection, inplace=True)
        circuit.h(data)
    circuit.measure(data, data)
    return circuit


def phase_oracle(problem: Case, gates: Gates) -> QuantumCircuit:
    """Return one sign flip for each marked state, or a formula with an ancilla for each clause."""
    if isinstance(problem, gq.MarkedStates):
        return _marking(problem.states, problem.num_qubits, gates)
    results = range(problem.num_qubits, problem.num_qubits + len(problem.clauses))
    conjunctions = {size: gates.conjunction(size) for size in set(map(len, problem.clauses))}
    flip = gates.mcz(len(results))
    spare = [gate.num_qubits - size - 1 for size, gate in conjunctions.items()]
    compute = QuantumCircuit(results.stop + max(*spare, flip.num_qubits - len(results)))
    for clause, result in zip(problem.clauses, results, strict=True):
        # A clause fails where all its literals are false.
        positive = [literal - 1 for literal in clause if literal > 0]
        qubits = [*(abs(literal) - 1 for literal in clause), result]
        _negate(compute, positive)
        _place(compute, conjunctions[len(clause)], qubits, first_ancilla=results.stop)
        _negate(compute, [*positive, result])
    oracle = compute.copy()
    _place(oracle, flip, results, first_ancilla=results.stop)
    return oracle.compose(compute.inverse())


def mcz_from_mcx(mcx: QuantumCircuit, width: int) -> QuantumCircuit:
    """Put H on both sides of a multi-controlled X, whose target is qubit ``width - 1``."""
    circuit = QuantumCircuit(mcx.num_qubits)
    circuit.h(width - 1)
    circuit.compose(mcx, inplace=True)
    circuit.h(width - 1)
    return circuit


def _marking(states: Iterable[int], num_qubits: int, gates: Gates) -> QuantumCircuit:
    flip = gates.mcz(num_qubits)
    circuit = QuantumCircuit(flip.num_qubits)
    for state in states:
        zeros = [qubit for qubit in range(num_qubits) if not state >> qubit & 1]
        _negate(circuit, zeros)
        circuit.compose(flip, inplace=True)
        _negate(circuit, zeros)
    return circuit


def _negate(circuit: QuantumCircuit, qubits: Iterable[int]) -> None:
    for qubit in qubits:
        circuit.x(qubit)


def _place(
    circuit: QuantumCircuit, gate: QuantumCircuit, qubits: Sequence[int], *, first_ancilla: int
) -> None:
    ancillas = range(first_ancilla, first_ancilla + gate.num_qubits - len(qubits))
    circuit.compose(gate, [*qubits, *ancillas], inplace=True)
