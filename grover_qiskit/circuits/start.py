"""The state that a search starts from and reflects about."""

import math
from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UniformSuperpositionGate

from grover_qiskit.circuits.oracles.verify import ancilla_qubits
from grover_qiskit.circuits.spaces import even_superposition
from grover_qiskit.circuits.statevector import MAX_DENSE_QUBITS, basis_state, evolve
from grover_qiskit.errors import InputError, TooLargeError
from grover_qiskit.ir.flatten import flatten_gates
from grover_qiskit.ir.matrices import HADAMARD
from grover_qiskit.ir.operations import Literals, OneQubit, Operation, Phase, inverted
from grover_qiskit.ir.resets import split_opening_resets
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import Problem, space_of

# The chance that is put down to rounding, as in the angles of an OpenQASM file.
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class StartState:
    """Operations that prepare |s⟩ from |0…0⟩. ``is_uniform`` if it is even over the space.

    Ancillas follow the data, and are 0 in |s⟩.
    """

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
            operations = _prepared(num_qubits, preparation)
            return cls(num_qubits, operations, False, preparation.num_qubits - num_qubits)
        used = (num_states - 1).bit_length()
        if num_states == 1 << used:
            return cls(num_qubits, tuple(OneQubit(qubit, HADAMARD) for qubit in range(used)), True)
        gate = UniformSuperpositionGate(num_states, used)
        return cls(num_qubits, tuple(flatten_gates(gate, "The start")), True)

    @classmethod
    def for_problem(
        cls, problem: Problem, preparation: QuantumCircuit | None = None
    ) -> "StartState":
        """Return what a user's circuit prepares, or else the even superposition of a space."""
        if preparation is not None or isinstance(problem, MarkedStates):
            return cls.of(problem.num_qubits, problem.num_states, preparation)
        return cls(problem.num_qubits, even_superposition(space_of(problem)), True)

    def reflection(self, angle: float, controls: Literals = ()) -> list[Operation]:
        """Return −(I − (1 − e^{i angle})|s⟩⟨s|), which is 2|s⟩⟨s| − I at π."""
        zero = tuple((qubit, 0) for qubit in range(self.num_qubits + self.num_ancillas))
        back = [inverted(operation) for operation in reversed(self.operations)]
        return [*back, Phase(zero + controls, angle), *self.operations, Phase(controls, math.pi)]


def _prepared(num_qubits: int, preparation: QuantumCircuit) -> tuple[Operation, ...]:
    if isinstance(preparation, QuantumCircuit):
        # A reset does nothing at the start, and could not be undone.
        _, preparation = split_opening_resets(preparation)
    operations = flatten_gates(preparation, "state_preparation")
    width = preparation.num_qubits
    if width == num_qubits:
        return tuple(operations)
    if width < num_qubits or ancilla_qubits(preparation) != list(range(num_qubits, width)):
        raise InputError(
            f"state_preparation has {width} qubits and the problem has {num_qubits}. Give both "
            "the same qubits, and put any work qubits after them in an AncillaRegister."
        )
    if width > MAX_DENSE_QUBITS:
        raise TooLargeError(
            f"A state_preparation's ancillas are checked up to {MAX_DENSE_QUBITS} qubits in all, "
            f"and this has {width}. Use fewer, or prepare the state without ancillas."
        )
    stray = np.sum(abs(evolve(basis_state(0, width), operations)[1 << num_qubits :]) ** 2)
    if stray > _NEGLIGIBLE:
        raise InputError(
            f"state_preparation leaves its ancillas dirty with a chance of {stray:.2g}. Uncompute "
            "them, so that they end at 0."
        )
    return tuple(operations)
