"""Apply operations to a state vector, for checks that a closed form cannot make."""

import cmath
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.ir.matrices import Matrix
from grover_qiskit.ir.operations import Literals, OneQubit, Operation, Toggle

MAX_DENSE_QUBITS = 24
_SHORT_STRIDE = 8

Amplitudes = NDArray[np.complex128]


def evolve(amplitudes: Amplitudes, operations: Iterable[Operation]) -> Amplitudes:
    """Return the state after the operations. Qubit 0 is the lowest bit of an index."""
    state = np.array(amplitudes, dtype=complex)
    for operation in operations:
        state = apply(state, operation)
    return state


def apply(state: Amplitudes, operation: Operation) -> Amplitudes:
    """Return the state after one operation. The array that is given may be overwritten."""
    if isinstance(operation, OneQubit):
        return _with_one_qubit_gate(state, *operation)
    if isinstance(operation, Toggle):
        controls, target = operation
        zero, one = (_part(state, (*controls, (target, value))) for value in (0, 1))
        kept = zero.copy()
        zero[...] = one
        one[...] = kept
    else:
        _part(state, operation.literals)[...] *= cmath.exp(1j * operation.angle)
    return state


def _part(state: Amplitudes, literals: Literals) -> Amplitudes:
    width = len(state).bit_length() - 1
    index = [slice(None)] * width
    for qubit, value in literals:
        index[width - 1 - qubit] = slice(value, value + 1)
    return state.reshape((2,) * width)[tuple(index)]


def _with_one_qubit_gate(state: Amplitudes, qubit: int, matrix: Matrix) -> Amplitudes:
    stride = 1 << qubit
    if stride <= _SHORT_STRIDE:
        # NumPy is slow over many short rows, so these go through one wider product.
        wide = np.zeros((2, stride, 2, stride), dtype=complex)
        wide[:, range(stride), :, range(stride)] = matrix.T
        return (state.reshape(-1, 2 * stride) @ wide.reshape(2 * stride, -1)).reshape(-1)
    return (matrix @ state.reshape(-1, 2, stride)).reshape(-1)


def basis_state(index: int, width: int) -> Amplitudes:
    """Return the state in which qubit i has bit i of ``index``."""
    state = np.zeros(1 << width, dtype=complex)
    state[index] = 1
    return state
