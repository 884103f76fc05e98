"""What IBM's client makes of a circuit: the one source for what is forecast, checked and sent."""

from typing import TYPE_CHECKING

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

from grover_qiskit.devices.isa import count_placements, used_qubits
from grover_qiskit.errors import InputError
from grover_qiskit.ibm.client_errors import safe_line
from grover_qiskit.internals import client_template, set_layout, twirled_shots
from grover_qiskit.options.models import DeviceOptions
from grover_qiskit.options.table import ON_DEVICES

if TYPE_CHECKING:
    from qiskit_ibm_runtime import IBMBackend
    from qiskit_ibm_runtime.options_models.sampler import SamplerOptions

REGISTER = "bits"


def fills_every_gap(asked: bool | str | None, circuit: QuantumCircuit, on_device: bool) -> bool:
    """Tell whether a value of ``dynamical_decoupling`` asks for an echo in each of the gaps."""
    if asked is True and circuit.has_control_flow_op():
        raise InputError("Dynamical decoupling does not work with control flow. Turn it off.")
    return asked is True or (
        asked == ON_DEVICES and on_device and not circuit.has_control_flow_op()
    )


def client_options(options: DeviceOptions) -> "SamplerOptions":
    """Return the options in the client's terms. It decouples only what it also twirls."""
    from qiskit_ibm_runtime.options_models.sampler import SamplerOptions

    return SamplerOptions(
        dynamical_decoupling={
            "enable": options.twirling and bool(options.dynamical_decoupling),
            "sequence_type": "XX",
            "scheduling_method": "alap",
            # Otherwise every qubit of the chip is pulsed, dead ones too.
            "skip_reset_qubits": True,
        },
        twirling={"enable_gates": options.twirling, "enable_measure": options.twirling},
    )


def shots_taken(shots: int, options: DeviceOptions) -> int:
    """Return the shots that the device takes. Twirling rounds them up."""
    return twirled_shots(shots) if options.twirling else shots


def as_sent(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit with one classical register, and no barrier on a qubit it does not use.

    Results come by register, and some names break the client. A barrier would start the
    client's decoupling of an unused qubit.
    """
    sent = QuantumCircuit(
        QuantumRegister(circuit.num_qubits, "q"), ClassicalRegister(circuit.num_clbits, REGISTER)
    )
    sent.compose(circuit, inplace=True, copy=False)
    set_layout(sent, circuit.layout)
    if "barrier" not in sent.count_ops():
        return sent
    used = {sent.qubits[qubit] for qubit in used_qubits(count_placements(sent))}
    narrow = sent.copy_empty_like()
    for instruction in sent.data:
        if instruction.name != "barrier":
            narrow.append(instruction, copy=False)
        elif kept := [qubit for qubit in instruction.qubits if qubit in used]:
            narrow.barrier(kept)
    return narrow


def as_run(circuit: QuantumCircuit, device: "IBMBackend", options: DeviceOptions) -> QuantumCircuit:
    """Return the circuit with the pulses that the client adds if it twirls. Their angles are 0."""
    if not options.twirling:
        return circuit
    if circuit.has_control_flow_op():
        raise InputError("Twirling does not work with control flow. Turn it off.")
    if "rzz" in circuit.count_ops():
        raise InputError(
            "IBM cannot twirl the fractional gate rzz. Use --no-twirling (twirling=False in "
            "Python), or a backend without fractional gates."
        )
    try:
        template = client_template(as_sent(circuit), client_options(options), device)
    except Exception as error:
        raise InputError(
            f"IBM's client cannot twirl this circuit: {safe_line(error)}. Use --no-twirling "
            "(twirling=False in Python)."
        ) from None
    return template.assign_parameters([0.0] * template.num_parameters)
