"""Apply operations to a state vector, for checks that a closed form cannot make."""

import cmath
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.ir.operations import Literals, OneQubit, Operation, Toggle

MAX_DENSE_QUBITS = 24

Amplitudes = NDArray[np.complex128]


def evolve(amplitudes: Amplitudes, operations: Iterable[Operation]) -> Amplitudes:
    """Return the state after the operations. Qubit 0 is the lowest bit of an index."""
    width = len(amplitudes).bit_length() - 1
    state = np.array(amplitudes, dtype=complex).reshape((2,) * width)

    def part(literals: Literals) -> Amplitudes:
        index = [slice(None)] * width
        for qubit, value in literals:
            index[width - 1 - qubit] = slice(value, value + 1)
        return state[tuple(index)]

    for operation in operations:
        if isinstance(operation, OneQubit):
            zero, one = (part(((operation.qubit, value),)) for value in (0, 1))
            (a, b), (c, d) = operation.matrix
            zero[...], one[...] = a * zero + b * one, c * zero + d * one
        elif isinstance(operation, Toggle):
            zero, one = (part((*operation.controls, (operation.target, value))) for value in (0, 1))
            zero[...], one[...] = one.copy(), zero.copy()
        else:
            part(operation.literals)[...] *= cmath.exp(1j * operation.angle)
    return state.reshape(-1)


def basis_state(index: int, width: int) -> Amplitudes:
    """Return the state in which qubit i has bit i of ``index``."""
    state = np.zeros(1 << width, dtype=complex)
    state[index] = 1
    return state
