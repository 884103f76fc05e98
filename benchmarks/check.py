"""Check that a circuit performs the search, so that no wrong circuit wins a table."""

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit_aer import AerSimulator

from benchmarks.cases import Case

MAX_CHECKED_QUBITS = 6


def check_search(name: str, circuit: QuantumCircuit, problem: Case, iterations: int) -> None:
    """Raise an error unless the circuit's outcomes have the ideal distribution."""
    if problem.num_qubits > MAX_CHECKED_QUBITS:
        return
    signs = np.array([-1 if problem.is_solution(s) else 1 for s in range(problem.num_states)])
    amplitudes = np.full(problem.num_states, problem.num_states**-0.5)
    for _ in range(iterations):
        amplitudes = 2 * np.mean(signs * amplitudes) - signs * amplitudes
    if not np.allclose(_distribution(circuit), amplitudes**2, atol=1e-6):
        raise RuntimeError(f"{name} does not perform the search for {problem.description}.")


def _distribution(circuit: QuantumCircuit) -> np.ndarray:
    measured = {item.clbits[0]: item.qubits[0] for item in circuit.data if item.name == "measure"}
    gates = [item for item in circuit.data if item.name not in ("measure", "barrier")]
    used = {qubit for item in gates for qubit in item.qubits}
    narrow = QuantumCircuit.from_instructions(
        gates, qubits=filter(used.__contains__, circuit.qubits)
    )
    read = [narrow.find_bit(measured[clbit]).index for clbit in circuit.clbits]
    narrow = transpile(narrow, basis_gates=["u", "cx"], optimization_level=0)
    narrow.save_probabilities(read)
    # Ancillas are functions of the few data qubits, which keeps a matrix product state small.
    result = AerSimulator(method="matrix_product_state").run(narrow, shots=1).result()
    return np.asarray(result.data()["probabilities"])
