"""Find one marked state among 64, and compare what is measured with theory."""

import grover_qiskit as gq

problem = gq.MarkedStates("101101")
result = gq.run(problem, seed=1)

print(result)
print()
print("Most frequent outcome:", max(result.counts, key=result.counts.get))
print(f"Success rate: {result.success_rate:.3f}")
