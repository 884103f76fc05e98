"""Search with your own phase oracle, from an OpenQASM file. A QuantumCircuit works as well."""

from pathlib import Path

import grover_qiskit as gq

circuit = gq.read_qasm(Path(__file__).parent / "data" / "oracle.qasm")
print(circuit)

# This checks that the circuit only flips signs, and returns its work qubit to 0.
problem = gq.CircuitOracle(circuit)
result = gq.run(problem, seed=1)

print(result)
print()
print("Marked states:", sorted(result.solutions))
