"""Turn a sampler that succeeds once in 100 tries into one that almost always does."""

import math

from qiskit import QuantumCircuit

import grover_qiskit as gq

# Four coins, of which two show 1 with chance 0.2 and two with chance 0.5.
sampler = QuantumCircuit(4)
for qubit, chance in enumerate([0.2, 0.2, 0.5, 0.5]):
    sampler.ry(2 * math.asin(math.sqrt(chance)), qubit)

all_ones = gq.MarkedStates("1111")
before = gq.run(all_ones, state_preparation=sampler, iterations=0, shots=10_000, seed=1)
after = gq.run(all_ones, state_preparation=sampler, shots=10_000, seed=1)

print(after)
print()
print("Iterations:", after.iterations)
print(f"Success before: {before.success_rate:.4f}")
print(f"Success after: {after.success_rate:.4f}")
