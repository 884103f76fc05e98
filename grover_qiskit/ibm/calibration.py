"""A device's calibration, brought into its target so that a faulty part costs only itself."""

import statistics
from typing import TYPE_CHECKING

from qiskit.transpiler import InstructionProperties, Target

from grover_qiskit.devices.isa import PlacedGate
from grover_qiskit.devices.targets import without_delays
from grover_qiskit.ibm.client_errors import client_errors
from grover_qiskit.internals import set_target, target_from

if TYPE_CHECKING:
    from qiskit_ibm_runtime import IBMBackend

# No compiled circuit can use a qubit that lacks one of these.
_ESSENTIAL = ("sx", "x", "rx", "rz", "measure")


def load_calibration(device: "IBMBackend") -> "IBMBackend":
    """Return the device, whose target now gives an error of 1 to whatever is out of order."""
    # Left to the first use of .target, a failure would surface deep inside the transpiler.
    with client_errors(f"read the calibration of {device.name}", device.service):
        qubits, gates = faulty_parts(device)
        if qubits or gates:
            # The client's own filter crashes on qubit 0.
            whole = target_from(device.configuration(), device.properties(), filter_faulty=False)
            _mark_dead(whole, qubits, gates)
            set_target(device, without_delays(whole, qubits))
        _fill_durations(device.target)
    return device


def faulty_parts(device: "IBMBackend") -> tuple[set[int], set[PlacedGate]]:
    """Return the qubits, and the single gates, that IBM reports as not operational."""
    if (calibration := device.properties()) is None:
        return set(), set()
    gates = {(gate.gate, tuple(gate.qubits)) for gate in calibration.faulty_gates()}
    return set(calibration.faulty_qubits()), gates


def _mark_dead(target: Target, qubits: set[int], gates: set[PlacedGate]) -> None:
    qubits = qubits | {place[0] for name, place in gates if name in _ESSENTIAL and name in target}
    for name in set(target.operation_names) - {"delay"}:
        for place, stated in list(target[name].items()):
            # Both directions of a two-qubit gate are one pulse.
            if place and (qubits & set(place) or gates & {(name, place), (name, place[::-1])}):
                dead = InstructionProperties(getattr(stated, "duration", None), error=1.0)
                target.update_instruction_properties(name, place, dead)


def _fill_durations(target: Target) -> None:
    """Give an untimed gate the usual time. Decoupling asks for it even on qubits not in use."""
    for name in list(target.operation_names):
        times = {place: getattr(each, "duration", None) for place, each in target[name].items()}
        known = [time for time in times.values() if time is not None]
        for place in (place for place, time in times.items() if known and time is None):
            error = getattr(target[name][place], "error", None)
            timed = InstructionProperties(statistics.median_low(known), error)
            target.update_instruction_properties(name, place, timed)
