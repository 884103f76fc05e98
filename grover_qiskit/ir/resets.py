"""Resets at the start of a circuit, which change nothing in the search that follows."""

from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import Initialize, StatePreparation

from grover_qiskit.internals import append_unchecked


def split_opening_resets(circuit: QuantumCircuit) -> tuple[list[int], QuantumCircuit]:
    """Return the qubits that begin with ``reset`` or ``initialize``, and the circuit's rest."""
    if circuit.count_ops().keys().isdisjoint(("reset", "initialize")):
        return [], circuit
    rest, touched, reset = circuit.copy_empty_like(), set[Any](), set[Any]()
    for item in circuit.data:
        if item.name in ("reset", "initialize") and touched.isdisjoint(item.qubits):
            reset.update(item.qubits)
            if not isinstance(item.operation, Initialize):
                continue
            parts = (part.operation for part in item.operation.definition)
            gate = next(part for part in parts if isinstance(part, StatePreparation))
            item = item.replace(operation=gate, params=gate.params)
        append_unchecked(rest, item)
        touched.update(item.qubits if item.name != "barrier" else ())
    return sorted(circuit.find_bit(qubit).index for qubit in reset), rest
