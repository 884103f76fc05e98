"""Signing in to IBM Quantum, and the devices that an account may use without surprise costs."""

import sys
from typing import TYPE_CHECKING, Any

from grover_qiskit.errors import BackendError, InputError, shorten, suggestion, warn
from grover_qiskit.ibm.calibration import load_calibration
from grover_qiskit.ibm.client_errors import UnreachableError, client_errors, safe_line
from grover_qiskit.internals import limit_silence, rest_client

if TYPE_CHECKING:
    from qiskit_ibm_runtime import IBMBackend, QiskitRuntimeService


_FREE_PRICING = ("free", "trial")
_OUTAGE = "That may be an outage, so try again later"
_NO_FRACTIONAL_GATES = "Leave out --fractional-gates (fractional_gates= in Python)"
# How many times the QPU time of the account's cheapest shot is worth a warning.
_COSTLY = 2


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
        limit_silence(service)
        return service
    with client_errors("sign in to IBM Quantum"):
        # "auto" keeps an instance that the account names, and otherwise loads them all.
        service = QiskitRuntimeService(instance=instance or "auto")
    limit_silence(service)
    return service


def list_devices(
    service: "QiskitRuntimeService",
    *,
    instance: str | None = None,
    name: str | None = None,
    fractional_gates: bool = False,
) -> list["IBMBackend"]:
    """Return the devices of the named instance, or else those of the free instances."""
    devices: dict[str, IBMBackend] = {}
    listed: set[str] = set()
    with client_errors("list IBM's devices", service):
        for crn in _usable_instances(service, instance):
            for device in service.backends(
                name, instance=crn, use_fractional_gates=fractional_gates
            ):
                devices.setdefault(device.name, device)
            if name not in devices:
                # The call above swallows failures, so that an outage looks like a missing device.
                listed |= {each for each in _listed(service, crn) if name in (None, each)}
    if missing := safe_line(", ".join(sorted(listed - set(devices)))):
        message = f"IBM lists {missing} but sent no description. {_OUTAGE}."
        if not devices:
            raise UnreachableError(message)
        warn(message)
    if not devices and name is None:
        raise BackendError(
            f"IBM Quantum lists no device for this instance. {_OUTAGE}, or name another instance."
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
        if fractional_gates and not _has_fractional_gates(found[0]):
            raise InputError(
                f"{name} has no fractional gates. {_NO_FRACTIONAL_GATES}, or choose a Heron "
                "device from `grover backends`."
            )
        return load_calibration(found[0])
    with client_errors(f"look for {name}", service):
        usable = _usable_instances(service, instance)
        known = [each for crn in usable for each in _listed(service, crn)]
        # This listing passes over instances that the account may see but not use.
        elsewhere = [
            entry["name"]
            for entry in service.instances()
            if entry["crn"] not in usable and service.backends(name, instance=entry["crn"])
        ]
    if elsewhere:
        raise InputError(
            f"{name} is only in the instance {' or '.join(elsewhere)}, which may cost money. "
            f"To use it, name it: --instance {elsewhere[0]} (instance= in Python)."
        )
    raise InputError(
        f"IBM lists no device {shorten(name)} for this account.{suggestion(name, known)} "
        "`grover backends` lists them. If it is usually there, IBM may have an outage."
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
    if fractional_gates and not (devices := list(filter(_has_fractional_gates, devices))):
        raise InputError(
            f"No device of this instance has fractional gates. {_NO_FRACTIONAL_GATES}."
        )
    large = [device for device in devices if device.configuration().n_qubits >= min_qubits]
    queues = [
        (status.pending_jobs, device)
        for device, status in with_status(large)
        if status.operational and status.status_msg == "active"
    ]
    if not queues:
        raise BackendError(
            f"No device with {min_qubits} or more qubits is online. `grover backends` lists them."
        )
    chosen = min(queues, key=lambda queue: queue[0])[1]
    _warn_if_costly(chosen, devices)
    return load_calibration(chosen)


def with_status(devices: list["IBMBackend"]) -> list[tuple["IBMBackend", Any]]:
    """Return each device with its status. One that has none is skipped, unless all are."""
    found, failures = [], []
    for device in devices:
        try:
            with client_errors(f"read the queue of {device.name}", device.service):
                found.append((device, device.status()))
        except BackendError as error:
            failures.append(error)
    if failures and not found:
        raise failures[0]
    for failure in failures:
        warn(f"{failure} That device is skipped.")
    return found


def _warn_if_costly(chosen: "IBMBackend", devices: list["IBMBackend"]) -> None:
    # The pause between shots is most of what a shot is charged for.
    pauses = {
        device.name: pause
        for device in devices
        if (pause := getattr(device.configuration(), "default_rep_delay", None))
    }
    if chosen.name in pauses:
        cheapest = min(pauses, key=pauses.__getitem__)
        if (ratio := pauses[chosen.name] / pauses[cheapest]) >= _COSTLY:
            warn(
                f"least_busy chose {chosen.name}, where a shot costs up to {ratio:.0f} times the "
                f"QPU time that it does on {cheapest}. To spend less, name a device."
            )


def _has_fractional_gates(device: "IBMBackend") -> bool:
    return bool({"rx", "rzz"} & set(device.configuration().basis_gates))


def _listed(service: "QiskitRuntimeService", crn: str) -> list[str]:
    return [entry["name"] for entry in rest_client(service, crn).list_backends()]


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
    # The client calls the price unknown when IBM's catalogue does not answer.
    if not free and any(entry["pricing_type"] == "unknown" for entry in entries):
        raise UnreachableError(
            f"IBM did not say which instances are free. {_OUTAGE}, or name one of {names} with "
            "--instance (instance= in Python)."
        )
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
