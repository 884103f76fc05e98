"""Running circuits: backends by name, Aer with a device's noise, IBM's devices, and stored jobs.

Counts are keyed by one string over all of a circuit's classical bits, with bit 0 rightmost.
"""

from grover_qiskit.execution.backends import (
    BackendInfo,
    BackendKind,
    backend_kind,
    backend_name,
    get_backend,
    is_batch,
    list_backends,
    qpu_seconds,
)
from grover_qiskit.execution.noisy import sample_noisy
from grover_qiskit.execution.options import DeviceOptions

__all__ = [
    "BackendInfo",
    "BackendKind",
    "DeviceOptions",
    "backend_kind",
    "backend_name",
    "get_backend",
    "is_batch",
    "list_backends",
    "qpu_seconds",
    "sample_noisy",
]
