"""The success rate of a circuit as it is sent, by Aer's density matrix, with no sampling error."""

from functools import reduce

import numpy as np
from qiskit import QuantumCircuit
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

import grover_qiskit as gq
from grover_qiskit.simulators.noise_model import with_detuning, with_noise

# Plackett and Burman's design: 12 patterns of signs for up to 11 qubits. Each qubit has each sign
# equally often, and so has each pair. Their mean is that of all patterns, to second order.
_FIRST_PATTERN = (1, 1, -1, 1, 1, 1, -1, -1, -1, 1, -1)
SIGN_PATTERNS = np.array([*(np.roll(_FIRST_PATTERN, shift) for shift in range(11)), [-1] * 11])


def exact_success(
    sent: QuantumCircuit, target: Target, problem: gq.Problem, detuning: float = 0.0
) -> float:
    """Return the chance of reading a solution, under a snapshot's gate, readout and idle noise.

    Args:
        sent: A scheduled circuit, with a delay for each wait.
        target: The snapshot's.
        problem: Says which outcomes are solutions.
        detuning: In hertz. Each qubit's frequency is off by this much while it waits, with a sign
            that changes from shot to shot.
    """
    turned, frequencies = with_detuning(sent, target)
    narrow, model = with_noise(turned, target)
    patterns = SIGN_PATTERNS if detuning else SIGN_PATTERNS[:1]
    chances = []
    for signs in patterns[:, : len(frequencies)]:
        bound = narrow.assign_parameters(dict(zip(frequencies, detuning * signs, strict=True)))
        chances.append(probabilities(without_measurements(bound), read_qubits(narrow), model))
    return float(success_weights(sent, target, problem) @ np.mean(chances, axis=0))


def read_qubits(circuit: QuantumCircuit) -> list[int]:
    """Return the qubit that each classical bit is read from."""
    found = {item.clbits[0]: item.qubits[0] for item in circuit.data if item.name == "measure"}
    return [circuit.find_bit(found[clbit]).index for clbit in circuit.clbits]


def without_measurements(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return a copy with all the other instructions."""
    unread = circuit.copy_empty_like()
    unread.data = [item for item in circuit.data if item.name != "measure"]
    return unread


def probabilities(
    circuit: QuantumCircuit, qubits: list[int], model: NoiseModel | None = None
) -> np.ndarray:
    """Return the distribution of those qubits before readout."""
    circuit = circuit.copy()
    circuit.save_probabilities(qubits)
    simulator = AerSimulator(
        method="density_matrix", noise_model=model, fusion_threshold=1, fusion_max_qubit=2
    )
    return np.asarray(simulator.run(circuit, shots=1).result().data()["probabilities"])


def success_weights(sent: QuantumCircuit, target: Target, problem: gq.Problem) -> np.ndarray:
    """Return the chance that each state before readout is read as a solution."""
    errors = [target["measure"][site,].error for site in reversed(read_qubits(sent))]
    misread = reduce(np.kron, ([[1 - error, error], [error, 1 - error]] for error in errors))
    return np.array([problem.is_solution(state) for state in range(len(misread))]) @ misread
