"""One-qubit gates as matrices."""

import math

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.complex128]

TOLERANCE = 1e-12
IDENTITY: Matrix = np.eye(2, dtype=complex)
HADAMARD: Matrix = np.array([[1, 1], [1, -1]], dtype=complex) / math.sqrt(2)
NOT: Matrix = np.array([[0, 1], [1, 0]], dtype=complex)


def is_diagonal(matrix: Matrix) -> bool:
    """Whether a one-qubit gate changes phases only."""
    return bool(abs(matrix[0, 1]) < TOLERANCE)


def is_flip(matrix: Matrix) -> bool:
    """Whether a one-qubit gate is X, up to phases."""
    return bool(abs(matrix[0, 0]) < TOLERANCE)


def keeps_basis_states(matrix: Matrix) -> bool:
    """Whether a one-qubit gate makes no superposition."""
    return is_diagonal(matrix) or is_flip(matrix)


def is_close(first: Matrix, second: Matrix) -> bool:
    """Whether two matrices differ by rounding alone."""
    return bool(abs(first - second).max() < TOLERANCE)
