"""Give a graph's vertices three colours, so that no edge joins two of the same colour."""

from pathlib import Path

import grover_qiskit as gq

COLORS = ["red", "green", "blue"]

problem = gq.read_coloring(Path(__file__).parent / "data" / "house.col", colors=len(COLORS))
result = gq.run(problem, seed=1)

print(result)
print()
print("Colouring:", {vertex: COLORS[color] for vertex, color in result.solutions[0].items()})
