"""The state that a search starts from and reflects about."""

import math
from dataclasses import dataclass

from qiskit import QuantumCircuit
from qiskit.circuit.library import Initialize, StatePreparation, UniformSuperpositionGate

from grover_qiskit.errors import InputError
from grover_qiskit.ir.flatten import flatten_gates
from grover_qiskit.ir.matrices import HADAMARD
from grover_qiskit.ir.operations import Literals, OneQubit, Operation, Phase, inverted


@dataclass(frozen=True)
class StartState:
    """Operations that prepare |s⟩ from |0…0⟩. ``is_uniform`` if it is even over the space."""

    num_qubits: int
    operations: tuple[Operation, ...]
    is_uniform: bool
    num_ancillas: int = 0

    @classmethod
    def of(
        cls, num_qubits: int, num_states: int, preparation: QuantumCircuit | None = None
    ) -> "StartState":
        """Return what a user's circuit prepares, or else an even superposition of the states."""
        if preparation is not None:
            return cls(num_qubits, _prepared(num_qubits, preparation), False)
        used = (num_states - 1).bit_length()
        if num_states == 1 << used:
            return cls(num_qubits, tuple(OneQubit(qubit, HADAMARD) for qubit in range(used)), True)
        gate = UniformSuperpositionGate(num_states, used)
        return cls(num_qubits, tuple(flatten_gates(gate, "The start")), True)

    def reflection(self, angle: float, controls: Literals = ()) -> list[Operation]:
        """Return −(I − (1 − e^{i angle})|s⟩⟨s|), which is 2|s⟩⟨s| − I at π."""
        zero = tuple((qubit, 0) for qubit in range(self.num_qubits))
        back = [inverted(operation) for operation in reversed(self.operations)]
        return [*back, Phase(zero + controls, angle), *self.operations, Phase(controls, math.pi)]


def _prepared(num_qubits: int, preparation: QuantumCircuit) -> tuple[Operation, ...]:
    operations = flatten_gates(_without_resets(preparation), "state_preparation")
    if preparation.num_qubits != num_qubits:
        raise InputError(
            f"state_preparation has {preparation.num_qubits} qubits and the problem has "
            f"{num_qubits}. Give both the same qubits."
        )
    return tuple(operations)


def _without_resets(preparation: QuantumCircuit) -> QuantumCircuit:
    """``initialize`` resets first, which does nothing at the start and cannot be undone."""
    if not isinstance(preparation, QuantumCircuit):
        return preparation
    result, touched = preparation.copy_empty_like(), set[object]()
    for item in preparation.data:
        gate = item.operation
        if isinstance(gate, Initialize) and touched.isdisjoint(item.qubits):
            gate = next(
                i.operation for i in gate.definition if isinstance(i.operation, StatePreparation)
            )
        result.append(gate, item.qubits, item.clbits)
        touched.update(item.qubits)
    return result
