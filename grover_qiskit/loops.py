"""Qiskit's ``for`` loops, written out."""

from qiskit import QuantumCircuit
from qiskit.transpiler.passes import UnrollForLoops

from grover_qiskit.errors import TooLargeError

_MAX_UNROLLED = 5_000_000


def unroll_loops(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit with each round of each ``for`` loop written out."""
    if not circuit.has_control_flow_op():
        return circuit
    if _size(circuit) > _MAX_UNROLLED:
        raise TooLargeError(
            f"The loops unroll to more than {_MAX_UNROLLED:,} gates. Use fewer rounds."
        )
    return UnrollForLoops()(circuit)


def _size(circuit: QuantumCircuit) -> int:
    total = len(circuit)
    for item in circuit.data:
        if item.is_control_flow():
            rounds = len(item.operation.params[0]) if item.name == "for_loop" else 1
            total += rounds * (1 + sum(map(_size, item.operation.blocks)))
    return total
