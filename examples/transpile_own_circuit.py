"""Compile a search written in plain Qiskit for an IBM chip, beside Qiskit's own transpiler."""

from qiskit import QuantumCircuit, transpile

import grover_qiskit as gq

*controls, target = qubits = range(8)
circuit = QuantumCircuit(len(qubits))


def flip_sign(zeros):
    """Flip the sign of the state with 0 on these qubits and 1 on the others."""
    circuit.x(zeros)
    circuit.h(target)
    circuit.mcx(controls, target)
    circuit.h(target)
    circuit.x(zeros)


circuit.h(qubits)
flip_sign([1, 3, 6])  # The oracle marks 10110101, where qubit 0 is rightmost.
circuit.h(qubits)
flip_sign(qubits)
circuit.h(qubits)
circuit.measure_all()

backend = gq.get_backend("fake_kingston")
stock = transpile(circuit, backend, optimization_level=3, seed_transpiler=1)
compiled = gq.transpile_for(circuit, backend, seed=1)

print(gq.circuit_cost(compiled, backend))
print()
print("Two-qubit gates from Qiskit:", gq.circuit_cost(stock).two_qubit_gates)
print("Two-qubit gates from transpile_for:", gq.circuit_cost(compiled).two_qubit_gates)
