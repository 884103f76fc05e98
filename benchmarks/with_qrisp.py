"""Searches made of Qrisp's multi-controlled gates, compiled by Qrisp and exported to Qiskit."""

import math
from collections.abc import Callable
from functools import cache, partial

import qrisp
from qiskit import QuantumCircuit

import grover_qiskit as gq
from benchmarks.cases import Case
from benchmarks.frame import Gates, mcz_from_mcx, search_circuit

# With few ancillas, Qrisp's gate count or building time grows exponentially.
MAX_SMALL_QUBITS = 6
# Qrisp keeps this method's control state in a 64-bit integer.
MAX_KHATTAR_QUBITS = 63


def ways(problem: Case, iterations: int) -> dict[str, QuantumCircuit]:
    """Return a search for each of Qrisp's methods, with the ancillas that it asks for."""
    flips: dict[str, Callable[[int], QuantumCircuit]] = {
        "balauca mcp": _mcp,
        "balauca": partial(_mcz, "balauca", 0),
        "khattar": _khattar,
    }
    # Qrisp's default compiles to "hybrid", but first builds a Gray code of 2^n gates.
    flips["hybrid"] = lambda width: _mcz("hybrid", width // 2, width)
    if isinstance(problem, gq.MarkedStates) and problem.num_qubits <= MAX_SMALL_QUBITS:
        flips["hybrid, 1 ancilla"] = partial(_mcz, "hybrid", 1)
        flips["gray"] = partial(_mcz, "gray", 0)
    return {
        name: search_circuit(problem, iterations, Gates(flip, _conjunction))
        for name, flip in flips.items()
    }


@cache
def _mcz(method: str, ancillas: int, width: int) -> QuantumCircuit:
    qubits = qrisp.QuantumVariable(width)
    qrisp.mcx(qubits[:-1], qubits[-1], method=method, num_ancilla=ancillas)
    return mcz_from_mcx(_exported(qubits), width)


@cache
def _khattar(width: int) -> QuantumCircuit:
    if width == 5:
        # For four controls, what Qrisp 0.9.9 exports fails the check of the distribution.
        return _mcz("balauca", 0, width)
    if width <= MAX_KHATTAR_QUBITS:
        return _mcz("khattar", 0, width)
    # One more ancilla takes the AND of the first half.
    half = width // 2
    first, rest = mcz_from_mcx(_khattar(half + 1), half + 1), _khattar(width - half + 1)
    circuit = QuantumCircuit(width + max(first.num_qubits - half, rest.num_qubits - width + half))
    ancillas = range(width, circuit.num_qubits)
    for gate, controls in ((first, range(half)), (rest, range(half, width)), (first, range(half))):
        circuit.compose(gate, [*controls, *ancillas][: gate.num_qubits], inplace=True)
    return circuit


@cache
def _mcp(width: int) -> QuantumCircuit:
    qubits = qrisp.QuantumVariable(width)
    qrisp.mcp(math.pi, qubits, method="balauca")
    return _exported(qubits)


@cache
def _conjunction(num_controls: int) -> QuantumCircuit:
    qubits = qrisp.QuantumVariable(num_controls + 1)
    qrisp.mcx(qubits[:-1], qubits[-1], method="gray_pt")
    return _exported(qubits)


def _exported(qubits: qrisp.QuantumVariable) -> QuantumCircuit:
    compiled = qubits.qs.compile().transpile()
    names = [qubit.identifier for qubit in qubits]
    names += [qubit.identifier for qubit in compiled.qubits if qubit.identifier not in names]
    order = [names.index(qubit.identifier) for qubit in compiled.qubits]
    return QuantumCircuit(len(names)).compose(compiled.to_qiskit(), order)
