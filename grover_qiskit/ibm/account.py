"""Signing in to IBM Quantum, and the devices that an account may use without surprise costs."""

import sys
from typing import TYPE_CHECKING

from grover_qiskit.errors import BackendError, InputError, shorten, suggestion
from grover_qiskit.ibm.client_errors import client_errors

if TYPE_CHECKING:
    from qiskit_ibm_runtime import IBMBackend, QiskitRuntimeService


_FREE_PRICING = ("free", "trial")


def connect(
    service: "QiskitRuntimeService | None" = None, *, instance: str | None = None
) -> "QiskitRuntimeService":
    """Return ``service``, or sign in with the saved account or the environment variables."""
    from qiskit_ibm_runtime import QiskitRuntimeService

    if service is not None:
        if not isinstance(service, QiskitRuntimeService) or service.is_local:
            raise InputError(
                f"service must be a QiskitRuntimeService for IBM's cloud, got {shorten(service)}."
            )
        return service
    with client_errors("sign in to IBM Quantum"):
        # "auto" keeps an instance that the account names, and otherwise loads them all.
        return QiskitRuntimeService(instance=instance or "auto")


def list_devices(
    service: "QiskitRuntimeService",
    *,
    instance: str | None = None,
    name: str | None = None,
    fractional_gates: bool = False,
) -> list["IBMBackend"]:
    """Return the devices of the named instance, or else those of the free instances."""
    devices: dict[str, IBMBackend] = {}
    with client_errors("list IBM's devices", service):
        for crn in _usable_instances(service, instance):
            for device in service.backends(
                name, instance=crn, use_fractional_gates=fractional_gates
            ):
                devices.setdefault(device.name, device)
    if not devices and name is None:
        # The client swallows a failed listing, so an outage looks like an empty instance.
        raise BackendError(
            "IBM Quantum lists no device for this instance. Check the network, or name another "
            "instance."
        )
    return list(devices.values())


def find_device(
    service: "QiskitRuntimeService",
    name: str,
    *,
    instance: str | None = None,
    fractional_gates: bool = False,
) -> "IBMBackend":
    """Return the device of that name, with its calibration loaded."""
    if found := list_devices(
        service, instance=instance, name=name, fractional_gates=fractional_gates
    ):
        return _with_calibration(found[0])
    known = [device.name for device in list_devices(service, instance=instance)]
    with client_errors(f"look for {name}", service):
        elsewhere = [
            entry["name"]
            for entry in service.instances()
            if service.backends(name, instance=entry["crn"])
        ]
    if elsewhere:
        raise InputError(
            f"{name} is only in the instance {' or '.join(elsewhere)}, which may cost money. "
            f"To use it, name it: --instance {elsewhere[0]} (instance= in Python)."
        )
    raise InputError(
        f"This account has no device {shorten(name)}.{suggestion(name, known)} "
        "`grover backends` lists them."
    )


def least_busy_device(
    service: "QiskitRuntimeService",
    *,
    instance: str | None = None,
    min_qubits: int = 1,
    fractional_gates: bool = False,
) -> "IBMBackend":
    """Return the working device with the shortest queue."""
    # The client's own least_busy searches paid instances too, and reuses old queue lengths.
    devices = list_devices(service, instance=instance, fractional_gates=fractional_gates)
    with client_errors("read the devices' queues", service):
        queues = [
            (status.pending_jobs, device)
            for device in devices
            if device.configuration().n_qubits >= min_qubits
            and (status := device.status()).operational
            and status.status_msg == "active"
        ]
    if not queues:
        raise BackendError(
            f"No device with {min_qubits} or more qubits is online. `grover backends` lists them."
        )
    return _with_calibration(min(queues, key=lambda queue: queue[0])[1])


def _with_calibration(device: "IBMBackend") -> "IBMBackend":
    # Left to the first use of .target, this request would fail deep inside the transpiler.
    with client_errors(f"read the calibration of {device.name}", device.service):
        device.properties()
    return device


def _usable_instances(service: "QiskitRuntimeService", instance: str | None) -> list[str]:
    entries = service.instances()
    names = ", ".join(entry["name"] for entry in entries)
    account = service.active_account() or {}
    named = instance if instance not in (None, "auto") else account.get("instance")
    if named:
        matches = [entry["crn"] for entry in entries if named in (entry["name"], entry["crn"])]
        if not matches:
            raise InputError(f"This account has no instance {shorten(named)}. Choose from {names}.")
        if len(matches) > 1:
            raise InputError(f"Several instances are called {shorten(named)}. Give the CRN of one.")
        return matches
    free = [
        entry["crn"]
        for entry in entries
        if entry["pricing_type"] in _FREE_PRICING and account.get("region", "") in entry["crn"]
    ]
    if not free:
        raise BackendError(
            "This account has no free instance, and a paid one is never picked for you. "
            f"Name one of {names} with --instance (instance= in Python)."
        )
    return free


def is_client_object(value: object, class_name: str) -> bool:
    """Tell whether ``value`` is of that class of IBM's client."""
    # The client takes seconds to import, and none of its objects can exist before that.
    runtime_class = getattr(sys.modules.get("qiskit_ibm_runtime"), class_name, None)
    return runtime_class is not None and isinstance(value, runtime_class)
