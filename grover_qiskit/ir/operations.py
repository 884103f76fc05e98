"""The three kinds of operation that every circuit is flattened to."""

import cmath
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from grover_qiskit.ir.matrices import (
    HADAMARD,
    NOT,
    TOLERANCE,
    Matrix,
    is_close,
    is_diagonal,
    is_flip,
)

# (qubit, the value it must have), sorted by qubit.
Literals = tuple[tuple[int, int], ...]

MAX_GATES = 5_000_000


class OneQubit(NamedTuple):
    """Any gate on one qubit."""

    qubit: int
    matrix: Matrix


class Toggle(NamedTuple):
    """Flip ``target`` where all ``controls`` hold."""

    controls: Literals
    target: int

    @property
    def literals(self) -> Literals:
        """The controls, under the name that a ``Phase`` has for where it acts."""
        return self.controls


class Phase(NamedTuple):
    """Multiply by e^{i angle} where all ``literals`` hold. With none, it is a global phase."""

    literals: Literals
    angle: float


Operation = OneQubit | Toggle | Phase


def is_unbound(angle: object) -> bool:
    """Whether an angle is one of Qiskit's expressions, with a parameter that has no value yet."""
    return bool(getattr(angle, "parameters", None))


def wrap_angle(angle: float) -> float:
    """Return the angle in (−π, π], as exactly 0 or π when only rounding says otherwise."""
    if is_unbound(angle):
        return angle
    angle = math.remainder(angle, math.tau)
    if abs(angle) < TOLERANCE:
        return 0.0
    return math.pi if math.pi - abs(angle) < TOLERANCE else angle


def qubits_of(operation: Operation) -> list[int]:
    """Return the qubits that an operation touches."""
    if isinstance(operation, OneQubit):
        return [operation.qubit]
    if isinstance(operation, Toggle):
        return [*(qubit for qubit, _ in operation.controls), operation.target]
    return [qubit for qubit, _ in operation.literals]


def is_hadamard(operation: Operation) -> bool:
    """Whether an operation is exactly H."""
    return isinstance(operation, OneQubit) and is_close(operation.matrix, HADAMARD)


def read_qubits(operations: Iterable[Operation]) -> set[int]:
    """Return the qubits that some toggle or phase is conditional on."""
    return {q for op in operations if not isinstance(op, OneQubit) for q, _ in op.literals}


def as_one_qubit(operation: Operation) -> Operation:
    """Return a bare X, or a phase on one qubit, as a matrix. Anything else stays as it is."""
    match operation:
        case Toggle((), target):
            return OneQubit(target, NOT)
        case Phase([(qubit, value)], angle):
            entries = np.ones(2, dtype=complex)
            entries[value] = cmath.exp(1j * angle)
            return OneQubit(qubit, np.diag(entries))
    return operation


def as_toggles_and_phases(operation: Operation) -> list[Toggle | Phase]:
    """Rewrite an operation that keeps basis states, global phase included."""
    if not isinstance(operation, OneQubit):
        return [operation]
    qubit, matrix = operation
    low, high = (cmath.phase(entry) for entry in matrix.sum(axis=0))
    steps: list[Toggle | Phase] = [Phase((), low)]
    if angle := wrap_angle(high - low):
        steps.append(Phase(((qubit, 1),), angle))
    if is_flip(matrix):
        steps.append(Toggle((), qubit))
    return steps


def relabelled(operation: Operation, qubits: list[int]) -> Operation:
    """Return the operation with qubit i renamed to ``qubits[i]``."""
    if isinstance(operation, OneQubit):
        return OneQubit(qubits[operation.qubit], operation.matrix)
    literals = tuple(sorted((qubits[qubit], value) for qubit, value in operation.literals))
    if isinstance(operation, Toggle):
        return Toggle(literals, qubits[operation.target])
    return Phase(literals, operation.angle)


def inverted(operation: Operation) -> Operation:
    """Return the inverse."""
    if isinstance(operation, OneQubit):
        return OneQubit(operation.qubit, operation.matrix.conj().T)
    if isinstance(operation, Phase):
        return Phase(operation.literals, wrap_angle(-operation.angle))
    return operation


def controlled(operation: Operation, controls: Literals) -> list[Operation]:
    """Return operations that apply this one only where ``controls`` hold."""
    if isinstance(operation, Toggle):
        return [Toggle(tuple(sorted(operation.controls + controls)), operation.target)]
    if isinstance(operation, Phase):
        return [Phase(tuple(sorted(operation.literals + controls)), operation.angle)]
    qubit, matrix = operation
    if is_close(matrix, NOT):
        return [Toggle(controls, qubit)]
    if not is_diagonal(matrix):
        basis = np.linalg.qr(np.linalg.eig(matrix)[1])[0].astype(complex)
        back = basis.conj().T
        diagonal = OneQubit(qubit, np.diag(np.diag(back @ matrix @ basis)))
        return [OneQubit(qubit, back), *controlled(diagonal, controls), OneQubit(qubit, basis)]
    angles = [wrap_angle(cmath.phase(matrix[value, value])) for value in (0, 1)]
    return [
        Phase(tuple(sorted((*controls, (qubit, value)))), angle)
        for value, angle in enumerate(angles)
        if angle
    ]
