"""What IBM's client makes of a circuit: the one source for what is forecast, checked and sent."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

from grover_qiskit.devices.isa import count_placements, used_qubits
from grover_qiskit.errors import InputError
from grover_qiskit.ibm.client_errors import safe_line
from grover_qiskit.options.models import DeviceOptions

if TYPE_CHECKING:
    from qiskit_ibm_runtime import IBMBackend
    from qiskit_ibm_runtime.options_models.sampler import SamplerOptions

REGISTER = "bits"


def settle_options(options: DeviceOptions, circuits: Sequence[QuantumCircuit]) -> DeviceOptions:
    """Decide the default for decoupling, and refuse options that the circuits rule out."""
    is_dynamic = any(circuit.has_control_flow_op() for circuit in circuits)
    if is_dynamic and (options.dynamical_decoupling or options.twirling):
        raise InputError(
            "Dynamical decoupling and twirling do not work with control flow. Turn them off."
        )
    if options.twirling and any("rzz" in circuit.count_ops() for circuit in circuits):
        raise InputError(
            "IBM cannot twirl the fractional gate rzz. Use --no-twirling (twirling=False in "
            "Python), or a backend without fractional gates."
        )
    if options.dynamical_decoupling is None:
        return options.replace(dynamical_decoupling=not is_dynamic)
    return options


def client_options(options: DeviceOptions) -> "SamplerOptions":
    """Return settled options in the client's terms."""
    from qiskit_ibm_runtime.options_models.sampler import SamplerOptions

    return SamplerOptions(
        dynamical_decoupling={
            "enable": bool(options.dynamical_decoupling),
            "sequence_type": "XX",
            "scheduling_method": "alap",
            # Otherwise every qubit of the chip is pulsed, dead ones too.
            "skip_reset_qubits": True,
        },
        twirling={"enable_gates": options.twirling, "enable_measure": options.twirling},
    )


def shots_taken(shots: int, options: DeviceOptions) -> int:
    """Return the shots that the device takes. Twirling rounds them up."""
    from qiskit_ibm_runtime.executor.calculate_twirling_shots import calculate_twirling_shots

    if not options.twirling:
        return shots
    rounds, shots_each = calculate_twirling_shots(shots, "auto", "auto")
    return int(rounds * shots_each)


def as_sent(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit with one classical register, and no barrier on a qubit it does not use.

    Results come by register, and some names break the client. A barrier would start the
    decoupling of an unused qubit.
    """
    sent = QuantumCircuit(
        QuantumRegister(circuit.num_qubits, "q"), ClassicalRegister(circuit.num_clbits, REGISTER)
    )
    sent.compose(circuit, inplace=True, copy=False)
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
    """Return the circuit with the pulses that settled options add. Twirling's angles are 0."""
    from qiskit_ibm_runtime.executor_sampler.prepare import prepare

    if not (options.dynamical_decoupling or options.twirling):
        return circuit
    try:
        program, _ = prepare([as_sent(circuit)], client_options(options), 1, backend=device)
    except Exception as error:
        raise InputError(
            f"IBM's client cannot decouple or twirl this circuit: {safe_line(error)}. Use "
            "--no-dynamical-decoupling and --no-twirling (both False in Python)."
        ) from None
    template = program.items[0].circuit
    return template.assign_parameters([0.0] * template.num_parameters)
