"""Succeed every time, by tuning the phases so that the last iteration lands on the solutions."""

import grover_qiskit as gq

# With 3 solutions in 8, one standard iteration already turns too far.
problem = gq.MarkedStates(["001", "100", "111"])

for method in ("standard", "exact"):
    result = gq.run(problem, method=method, shots=4000, seed=1)
    print(f"Success of {method} search: {result.success_rate:.3f}")
