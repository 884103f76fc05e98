"""What IBM would refuse, found before a job is sent: its client checks none of it."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from grover_qiskit.devices.isa import PlacedGate, check_isa, count_placements
from grover_qiskit.devices.timing import qpu_seconds
from grover_qiskit.errors import BackendError, InputError, TooLargeError, warn
from grover_qiskit.ibm.client_errors import client_errors, safe_line

if TYPE_CHECKING:
    from qiskit_ibm_runtime import IBMBackend


# From IBM's guides "Job limits" and "Maximum execution time".
MAX_EXECUTIONS = 10_000_000
MAX_QPU_SECONDS = 3 * 3600
MAX_GATES = {"two-qubit": 5_000_000, "rz": 30_000_000, "sx": 20_000_000}
MAX_CONTROL_INSTRUCTIONS = 26_800_000
_CONTROL_INSTRUCTIONS = {"sx": 2, "x": 2, "cx": 5, "cz": 5, "ecr": 5, "measure": 10, "reset": 17}


def check_job(
    circuits: Sequence[QuantumCircuit], device: "IBMBackend", *, shots: int, instance: str
) -> None:
    """Raise an error unless the device can run the circuits now, within the quota that is left."""
    with client_errors(f"read the state of {device.name}", device.service):
        calibration = device.properties()
        status = device.status()
        # usage() reports on whichever instance the service used last.
        device.service.backends(device.name, instance=instance)
        usage = device.service.usage()
    if calibration is not None:
        broken: list[tuple[int, ...]] = [(qubit,) for qubit in calibration.faulty_qubits()]
        broken += [tuple(gate.qubits) for gate in calibration.faulty_gates() if gate.qubits[1:]]
        _check_faults(circuits, broken, device.name)
    _check_sizes([check_isa(circuit, device) for circuit in circuits], shots)
    seconds = qpu_seconds([_duration(circuit, device) for circuit in circuits], shots, device)
    if seconds > MAX_QPU_SECONDS:
        raise TooLargeError(
            f"The job needs about {seconds:,.0f} QPU seconds, and IBM stops a job after "
            f"{MAX_QPU_SECONDS:,}. Use fewer shots or iterations."
        )
    if not status.operational:
        raise BackendError(
            f"{device.name} is offline. Choose another from `grover backends`, or use least_busy."
        )
    remaining = usage.get("usage_remaining_seconds")
    if usage.get("usage_limit_reached") or remaining == 0:
        raise BackendError(
            "This instance's QPU quota is spent, so the job would not run. Wait until it renews, "
            "or name another instance with --instance."
        )
    if remaining is not None and seconds > remaining:
        raise BackendError(
            f"The job needs about {seconds:,.0f} QPU seconds, and {remaining:,.0f} are left of "
            "the quota. Use fewer shots, or name another instance with --instance."
        )
    if status.status_msg != "active":
        warn(f"{device.name} is paused ({safe_line(status.status_msg)}), so the job will wait.")


def _check_faults(
    circuits: Sequence[QuantumCircuit], broken: list[tuple[int, ...]], device_name: str
) -> None:
    if not broken:
        return
    for circuit in circuits:
        for _, qubits in count_placements(circuit):
            if qubits in broken or any((qubit,) in broken for qubit in qubits):
                raise InputError(
                    f"The circuit uses qubits {list(qubits)}, which {device_name} reports as "
                    "faulty. Compile it again with transpile_for(circuit, backend)."
                )


def _check_sizes(circuits: Sequence[Counter[PlacedGate]], shots: int) -> None:
    if len(circuits) * shots > MAX_EXECUTIONS:
        raise TooLargeError(
            f"Circuits times shots is {len(circuits) * shots:,}, and IBM allows "
            f"{MAX_EXECUTIONS:,} in a job. Use fewer shots."
        )
    instructions: Counter[int] = Counter()
    for placements in circuits:
        gates: Counter[str] = Counter()
        for (name, qubits), count in placements.items():
            gates["two-qubit" if len(qubits) == 2 else name] += count
            instructions.update(dict.fromkeys(qubits, count * _CONTROL_INSTRUCTIONS.get(name, 1)))
        for kind, limit in MAX_GATES.items():
            if gates[kind] > limit:
                raise TooLargeError(
                    f"A circuit has {gates[kind]:,} {kind} gates, and IBM allows {limit:,}. "
                    "Use fewer iterations or a smaller problem."
                )
    for qubit, count in instructions.most_common(1):
        if count > MAX_CONTROL_INSTRUCTIONS:
            raise TooLargeError(
                f"Qubit {qubit} needs {count:,} control instructions, and IBM allows "
                f"{MAX_CONTROL_INSTRUCTIONS:,} in a job. Send fewer or shorter circuits."
            )


def _duration(circuit: QuantumCircuit, device: "IBMBackend") -> float:
    try:
        return float(circuit.estimate_duration(device.target))
    except QiskitError:
        # Control flow has no fixed duration, and the pause between shots is still a lower bound.
        return 0.0
