"""A state in qblaze, which stores only nonzero amplitudes, with a guard on its memory."""

import cmath
import math
import time
from collections.abc import Callable, Iterable
from operator import methodcaller
from typing import Any

import numpy as np
import psutil
import qblaze
from numpy.typing import NDArray

from grover_qiskit.errors import TooLargeError
from grover_qiskit.ir.matrices import Matrix

Call = Callable[[qblaze.Simulator], object]

# One gate can make the state four times as large, and needs a second buffer to do it.
MAX_BYTES = psutil.virtual_memory().total // 16
_SECONDS_BETWEEN_CHECKS = 0.005
_ROUNDING = 1e-9


def new_state(num_qubits: int) -> qblaze.Simulator:
    """Return |0…0⟩. Such small states gain nothing from threads."""
    return qblaze.Simulator(qubit_count=num_qubits, thread_count=1)


def rotation(qubit: int, matrix: Matrix) -> Call:
    """Return the call that applies a one-qubit gate."""
    (a, b), (c, d) = matrix.tolist()
    root = cmath.sqrt(a * d - b * c)
    total, difference = cmath.phase(d / root), cmath.phase(c / root)
    theta = 2 * math.atan2(abs(c), abs(d))
    return methodcaller("u3", qubit, theta, total + difference, total - difference)


def amplitudes(state: qblaze.Simulator, num_qubits: int) -> tuple[NDArray[Any], Matrix]:
    """Return the basis states in use and their amplitudes, in no order."""
    key = np.int64 if num_qubits < 64 else object
    entries = np.fromiter(state, np.dtype([("key", key), ("value", complex)]))
    entries = entries[np.abs(entries["value"]) > _ROUNDING]
    return entries["key"], entries["value"]


class MemoryGuard:
    """Applies gates, and watches the process grow, since qblaze does not tell a state's size."""

    def __init__(self) -> None:
        self._process = psutil.Process()
        self._limit = self._process.memory_info().rss + MAX_BYTES
        self._next_check = 0.0

    def apply(self, state: qblaze.Simulator, calls: Iterable[Call]) -> None:
        """Make the calls in turn, or raise ``TooLargeError``."""
        clock = time.monotonic
        for call in calls:
            call(state)
            # Asking is slower than a gate on a small state, and only slow gates take much memory.
            if clock() > self._next_check:
                self._next_check = clock() + _SECONDS_BETWEEN_CHECKS
                if self._process.memory_info().rss > self._limit:
                    raise TooLargeError(
                        f"The noisy state grew past {MAX_BYTES / 1e6:,.0f} MB, the share of this "
                        "machine's memory that it may take. Use a smaller problem, or get a "
                        "forecast from `grover inspect`."
                    )
