"""Colour a map of Australia, so that no two states with a border have the same colour."""

from pathlib import Path

import grover_qiskit as gq

COLORS = ["red", "green", "blue"]

# A NetworkX graph works too: gq.Coloring(graph, colors=3).
problem = gq.read_coloring(Path(__file__).parent / "data" / "australia.csv", colors=len(COLORS))
result = gq.run(problem, seed=1)

print(result)
print()
print("Colouring:", {state: COLORS[color] for state, color in result.solutions[0].items()})
