"""What IBM would refuse, found before a job is sent: its client checks none of it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from grover_qiskit.devices.isa import PlacedGate, check_isa, check_runnable, count_placements
from grover_qiskit.devices.timing import qpu_seconds
from grover_qiskit.errors import BackendError, InputError, TooLargeError, warn
from grover_qiskit.ibm.calibration import faulty_parts
from grover_qiskit.ibm.client_errors import client_errors, safe_line
from grover_qiskit.ibm.program import as_run, shots_taken
from grover_qiskit.ibm.spending import check_quota, execution_cap
from grover_qiskit.internals import instance_of, rest_client
from grover_qiskit.options.models import DeviceOptions

if TYPE_CHECKING:
    from qiskit_ibm_runtime import IBMBackend


# From IBM's guide "Job limits".
MAX_EXECUTIONS = 10_000_000
MAX_GATES = {"two-qubit": 5_000_000, "rz": 30_000_000, "sx": 20_000_000}
MAX_CONTROL_INSTRUCTIONS = 26_800_000
_CONTROL_INSTRUCTIONS = {"sx": 2, "x": 2, "cx": 5, "cz": 5, "ecr": 5, "measure": 10, "reset": 17}
# IBM lists no figure for fractional gates, so they count as the gates that they stand in for.
_CONTROL_INSTRUCTIONS |= {"rx": 2, "rzz": 5}
_MAX_RZZ_ANGLE = math.pi / 2 + 1e-10
_RECOMPILE = "Compile it again with transpile_for(circuit, backend)."


class JobEstimate(NamedTuple):
    """A job as it will run: the shots taken, its QPU time and its cap."""

    shots: int
    qpu_seconds: float
    max_execution_time: int


def estimate_job(
    circuits: Sequence[QuantumCircuit],
    device: "IBMBackend",
    shots: int,
    options: DeviceOptions,
    max_execution_time: int | None,
) -> JobEstimate:
    """Measure a job on a device whose calibration is loaded, and refuse it if IBM would."""
    check_runnable(circuits)
    shots = shots_taken(shots, options)
    # A search repeats its circuits.
    distinct = {id(circuit): circuit for circuit in circuits}
    written = {key: check_isa(circuit, device) for key, circuit in distinct.items()}
    # Adding pulses is slow, so what is too large without them is refused first.
    _check_sizes([written[id(circuit)] for circuit in circuits], shots)
    placements, durations = {}, {}
    for key, circuit in distinct.items():
        _check_angles(circuit)
        pulsed = as_run(circuit, device, options)
        placements[key], durations[key] = count_placements(pulsed), _duration(pulsed, device)
        _check_faults(placements[key], device)
    _check_sizes([placements[id(circuit)] for circuit in circuits], shots)
    seconds = qpu_seconds([durations[id(circuit)] for circuit in circuits], shots, device)
    return JobEstimate(shots, seconds, execution_cap(seconds, max_execution_time))


def check_ready(device: "IBMBackend", seconds: float) -> None:
    """Raise an error unless the device takes jobs now, and the quota has ``seconds`` left."""
    with client_errors(f"read the state of {device.name}", device.service):
        status = device.status()
    if not status.operational:
        raise BackendError(
            f"{device.name} is offline. Choose another from `grover backends`, or use least_busy."
        )
    # IBM's client reads this too as it submits, so there is no going on without it.
    with client_errors("read the instance's usage, without which IBM takes no job", device.service):
        usage = rest_client(device.service, instance_of(device)).cloud_usage()
    check_quota(usage, seconds)
    if status.status_msg != "active":
        warn(f"{device.name} is paused ({safe_line(status.status_msg)}), so the job will wait.")


def _check_angles(circuit: QuantumCircuit) -> None:
    for angle in _rzz_angles(circuit):
        if not 0 <= angle <= _MAX_RZZ_ANGLE:
            raise InputError(
                f"The circuit has rzz({angle:.4g}), and IBM takes angles from 0 to pi/2 only. "
                f"{_RECOMPILE}"
            )


def _rzz_angles(circuit: QuantumCircuit) -> Iterator[float]:
    for instruction in circuit.data:
        if instruction.is_control_flow():
            for block in instruction.operation.blocks:
                yield from _rzz_angles(block)
        # An angle that is a loop's variable has no value yet.
        elif instruction.name == "rzz" and not instruction.is_parameterized():
            yield float(instruction.params[0])


def _check_faults(placements: Counter[PlacedGate], device: "IBMBackend") -> None:
    qubits, gates = faulty_parts(device)
    for name, place in placements:
        if (name, place) in gates or qubits.intersection(place):
            raise InputError(
                f"The circuit uses {name} on qubits {list(place)}, which {device.name} reports as "
                f"faulty. {_RECOMPILE}"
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
                    "Use fewer iterations, a smaller problem or no twirling."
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
