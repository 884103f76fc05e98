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
from grover_qiskit.execution.jobs import cancel_job, fetch_job, list_jobs
from grover_qiskit.execution.noisy import sample_noisy
from grover_qiskit.execution.options import DeviceOptions
from grover_qiskit.execution.store import JobRecord, JobStatus, library_versions, store_finished
from grover_qiskit.execution.submit import submit_circuits

__all__ = [
    "BackendInfo",
    "BackendKind",
    "DeviceOptions",
    "JobRecord",
    "JobStatus",
    "backend_kind",
    "backend_name",
    "cancel_job",
    "fetch_job",
    "get_backend",
    "is_batch",
    "library_versions",
    "list_backends",
    "list_jobs",
    "qpu_seconds",
    "sample_noisy",
    "store_finished",
    "submit_circuits",
]
