"""A snapshot's noise, for the qubits that a circuit uses.

The channels are those of Aer's ``NoiseModel.from_backend``: depolarizing, then relaxation, which
together have the calibrated error. Aer builds them as thousands of small circuits for the whole
chip, which takes seconds. Here each is a few matrices, and only those in use are built.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import IGate
from qiskit.quantum_info import Kraus, SuperOp
from qiskit.transpiler import Target
from qiskit_aer.noise import NoiseModel, QuantumError, ReadoutError

from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.isa import count_placements, used_qubits
from grover_qiskit.internals import append_unchecked

_Lifetimes = tuple[float, float]


def with_detuning(
    circuit: QuantumCircuit, target: Target
) -> tuple[QuantumCircuit, list[Parameter]]:
    """Rotate each qubit while it waits, at a frequency in hertz that is left free."""
    calibration, detuned = Calibration(target), circuit.copy_empty_like()
    frequencies: dict[object, Parameter] = {}
    for item in circuit.data:
        append_unchecked(detuned, item)
        if item.name == "delay":
            [qubit] = item.qubits
            frequency = frequencies.setdefault(qubit, Parameter(f"frequency{len(frequencies)}"))
            detuned.rz(math.tau * calibration.delay_seconds(item.operation) * frequency, qubit)
    return detuned, list(frequencies.values())


def with_noise(circuit: QuantumCircuit, target: Target) -> tuple[QuantumCircuit, NoiseModel]:
    """Return the circuit on its used qubits alone, and the noise model for that numbering."""
    placements, calibration = count_placements(circuit), Calibration(target)
    position = {qubit: index for index, qubit in enumerate(used_qubits(placements))}
    model = NoiseModel(basis_gates=["id", *{name for name, _ in placements}])
    for name, qubits in placements:
        if name == "delay":
            continue
        place = [position[qubit] for qubit in qubits]
        error, seconds = calibration.error(name, qubits), calibration.seconds(name, qubits)
        if name == "measure":
            if error:
                flips = ReadoutError([[1 - error, error], [error, 1 - error]])
                model.add_readout_error(flips, place)
            continue
        if not isinstance(target.operation_from_name(name), Gate):
            error = 0.0
        if error or seconds:
            lifetimes = tuple(calibration.lifetimes[qubit] for qubit in qubits)
            model.add_quantum_error(_channel(error, seconds, lifetimes), name, place)
    return _narrow(circuit, position, calibration, model), model


def _narrow(
    circuit: QuantumCircuit, position: dict[int, int], calibration: Calibration, model: NoiseModel
) -> QuantumCircuit:
    """Drop unused qubits, and turn each delay into an identity whose decay joins ``model``."""
    narrow = QuantumCircuit(len(position))
    narrow.add_bits(circuit.clbits)
    for register in circuit.cregs:
        narrow.add_register(register)
    for variable in circuit.iter_declared_vars():
        narrow.add_uninitialized_var(variable)
    physical = {bit: index for index, bit in enumerate(circuit.qubits)}
    moved = {circuit.qubits[qubit]: narrow.qubits[index] for qubit, index in position.items()}
    # Decay after a qubit's last operation changes no count, but would stop Aer from drawing all
    # the shots from one final state.
    last_use = {
        bit: step
        for step, instruction in enumerate(circuit.data)
        if instruction.name not in ("barrier", "delay")
        for bit in instruction.qubits
    }
    waits: dict[tuple[int, float], IGate] = {}
    for step, instruction in enumerate(circuit.data):
        if instruction.name == "barrier":
            continue
        if instruction.name == "delay":
            if last_use.get(instruction.qubits[0], -1) < step:
                continue
            qubit = physical[instruction.qubits[0]]
            seconds = calibration.delay_seconds(instruction.operation)
            if (qubit, seconds) not in waits:
                wait = waits[qubit, seconds] = IGate(label=f"wait{len(waits)}")
                decay = _channel(0.0, seconds, (calibration.lifetimes[qubit],))
                model.add_quantum_error(decay, wait.label, [position[qubit]])
            instruction = instruction.replace(operation=waits[qubit, seconds], params=[])
        append_unchecked(
            narrow, instruction.replace(qubits=[moved[bit] for bit in instruction.qubits])
        )
    return narrow


def _relaxation(seconds: float, t1: float, t2: float) -> SuperOp:
    excited, coherent = math.exp(-seconds / t1), math.exp(-seconds / t2)
    matrix = np.diag([1, coherent, coherent, excited])
    matrix[0, 3] = 1 - excited
    return SuperOp(matrix)


def depolarizing(error: float, seconds: float, lifetimes: Sequence[_Lifetimes]) -> float:
    """Return the chance of a fully mixed state that, with relaxation, makes up a gate's error."""
    size = 2 ** len(lifetimes)
    kept = [(1 + 2 * math.exp(-seconds / t2) + math.exp(-seconds / t1)) / 4 for t1, t2 in lifetimes]
    fidelity = (size * math.prod(kept) + 1) / (size + 1)
    if error <= 1 - fidelity or size * fidelity <= 1:
        return 0.0
    unexplained = min(error, size / (size + 1)) - (1 - fidelity)
    return float(min(size * unexplained / (size * fidelity - 1), size**2 / (size**2 - 1)))


@functools.lru_cache(maxsize=4096)
def _channel(error: float, seconds: float, lifetimes: tuple[_Lifetimes, ...]) -> QuantumError:
    channel = functools.reduce(SuperOp.expand, (_relaxation(seconds, *pair) for pair in lifetimes))
    if strength := depolarizing(error, seconds, lifetimes):
        size = 2 ** len(lifetimes)
        identity = np.eye(size).ravel()
        mixing = (1 - strength) * np.eye(size**2) + strength * np.outer(identity, identity) / size
        channel = SuperOp(mixing).compose(channel)
    # Aer tries the operators in order, so the likeliest goes first.
    operators = sorted(Kraus(channel).data, key=lambda matrix: -np.linalg.norm(matrix))
    return QuantumError(Kraus(operators))
