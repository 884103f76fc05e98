"""Backends by name: the ideal simulator, IBM's snapshots and IBM's devices."""

from itertools import starmap
from typing import TYPE_CHECKING, Any

from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from grover_qiskit.errors import InputError, TooLargeError, shorten, suggestion, truth, whole_number
from grover_qiskit.ibm.account import (
    connect,
    find_device,
    is_client_object,
    least_busy_device,
    list_devices,
    with_status,
)
from grover_qiskit.ibm.calibration import load_calibration
from grover_qiskit.ibm.client_errors import NoAccountError
from grover_qiskit.internals import instance_of
from grover_qiskit.records import Record
from grover_qiskit.runners.snapshots import load_snapshot, snapshot_classes, with_fractional_gates

if TYPE_CHECKING:
    from qiskit_ibm_runtime import Batch, QiskitRuntimeService


_MIN_LISTED_QUBITS = 100


class BackendInfo(Record):
    """One row of the list of backends. A snapshot has no queue, so its length is ``None``."""

    name: str
    num_qubits: int
    processor: str
    queue_length: int | None
    online: bool
    simulated: bool


def get_backend(
    backend: "str | BackendV2 | Batch",
    *,
    service: "QiskitRuntimeService | None" = None,
    instance: str | None = None,
    min_qubits: int = 1,
    fractional_gates: bool = False,
) -> BackendV2:
    """Return the backend that a name stands for.

    Args:
        backend: ``aer``, a snapshot such as ``fake_kingston``, a device such as ``ibm_kingston``,
            or ``least_busy``. A backend is returned as it is, and a ``Batch`` gives its own.
        service: The account to use, in place of the saved one or the environment variables.
        instance: Name or CRN of an IBM instance. Without one here or in the account, only free
            instances are used.
        min_qubits: The fewest qubits that a named snapshot or device may have.
        fractional_gates: Add ``rx``, and ``rzz`` if the chip has it. IBM calls them experimental.

    Returns:
        The backend.

    Raises:
        InputError: If there is no such backend, or it has too few qubits.
        BackendError: If a device is named, and IBM cannot be reached or refuses the account.

    Example:
        >>> get_backend("aer").name
        'aer_simulator'
    """
    if truth("fractional_gates", fractional_gates):
        return _fractional(backend, service, instance, min_qubits)
    if is_client_object(backend, "IBMBackend"):
        return load_calibration(backend)
    if isinstance(backend, BackendV2):
        return backend
    if is_client_object(backend, "Batch"):
        from qiskit_ibm_runtime.executor_sampler import Sampler

        return load_calibration(Sampler(mode=backend).backend())
    if is_client_object(backend, "Session"):
        raise InputError("A Session is billed while it idles. Pass a Batch or a backend instead.")
    if not isinstance(backend, str):
        raise InputError(f"backend must be a name, a BackendV2 or a Batch, got {shorten(backend)}.")
    min_qubits = whole_number("min_qubits", min_qubits, minimum=1)
    name = backend.strip().lower()
    if name == "aer":
        return AerSimulator()
    if name == "least_busy":
        return least_busy_device(connect(service), instance=instance, min_qubits=min_qubits)
    if name.startswith("ibm_"):
        found = find_device(connect(service), name, instance=instance)
    elif name in snapshot_classes():
        found = load_snapshot(name)
    else:
        known = ["aer", "least_busy", *snapshot_classes()]
        raise InputError(
            f"There is no backend {shorten(backend)}.{suggestion(name, known)} Use aer, a snapshot "
            "such as fake_kingston, a device such as ibm_kingston, or least_busy."
        )
    if found.num_qubits < min_qubits:
        raise TooLargeError(
            f"{name} has {found.num_qubits} qubits and {min_qubits} are needed. "
            "Choose a larger one from `grover backends`."
        )
    return found


def _fractional(backend: Any, service: Any, instance: str | None, min_qubits: int) -> BackendV2:
    if isinstance(backend, str) and backend.strip().lower() == "least_busy":
        return least_busy_device(
            connect(service), instance=instance, min_qubits=min_qubits, fractional_gates=True
        )
    found = get_backend(backend, service=service, instance=instance, min_qubits=min_qubits)
    if "rx" not in found.target and not is_client_object(backend, "Batch"):
        if is_client_object(found, "IBMBackend"):
            place = instance_of(found)
            found = find_device(found.service, found.name, instance=place, fractional_gates=True)
        elif hasattr(found, "props_filename"):
            found = with_fractional_gates(found)
    if "rx" not in found.target:
        raise InputError(
            f"{found.name} has no fractional gates. Leave out fractional_gates "
            "(--fractional-gates), or choose a Heron chip such as fake_kingston. A Batch must be "
            "opened on a device that was loaded with them."
        )
    return found


def list_backends(
    *, service: "QiskitRuntimeService | None" = None, instance: str | None = None
) -> list[BackendInfo]:
    """List the account's devices by name, or without an account the snapshots of 100+ qubits."""
    try:
        service = connect(service)
    except NoAccountError:
        if instance is not None:
            raise
        snapshots = [
            _describe(each, each.status())
            for each in map(load_snapshot, sorted(snapshot_classes()))
        ]
        return [info for info in snapshots if info.num_qubits >= _MIN_LISTED_QUBITS]
    devices = list_devices(service, instance=instance)
    return sorted(starmap(_describe, with_status(devices)), key=lambda info: info.name)


def _describe(backend: BackendV2, status: Any) -> BackendInfo:
    configuration = backend.configuration()
    processor = getattr(configuration, "processor_type", None) or {}
    revision = f" r{processor['revision']}" if "revision" in processor else ""
    simulated = not is_client_object(backend, "IBMBackend")
    return BackendInfo(
        name=backend.name,
        num_qubits=configuration.n_qubits,
        processor=processor.get("family", "unknown") + revision,
        queue_length=None if simulated else status.pending_jobs,
        online=status.operational and status.status_msg == "active",
        simulated=simulated,
    )
