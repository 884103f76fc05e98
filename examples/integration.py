"""Estimate the mean of a function over eight points, as one would price an option."""

from qiskit import QuantumCircuit

import grover_qiskit as gq

# Qubits 0 to 2 hold a point x from 0 to 7. Qubit 3 then reads 1 with the chance sin²(0.1 x).
mean = QuantumCircuit(4)
mean.h([0, 1, 2])
for qubit in range(3):
    mean.cry(0.2 * 2**qubit, qubit, 3)

result = gq.estimate_amplitude(mean, objective_qubits=[3], epsilon=0.001, seed=1)

print(result)
print()
print("Mean:", result.estimate)
