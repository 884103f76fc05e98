"""Satisfy a formula from a DIMACS file. The oracle is built from its clauses."""

from pathlib import Path

import grover_qiskit as gq

problem = gq.read_dimacs(Path(__file__).parent / "data" / "party.cnf")
result = gq.run(problem, seed=1)

print(result)
print()
for solution in result.solutions:
    print("Invite:", [guest for guest in range(1, 7) if solution[f"x{guest}"]])
