"""Find a name in a list.

Loading the list takes as many gates as reading it would take steps, so this is no faster than a
classical search. It shows how a table is written.
"""

import grover_qiskit as gq

NAMES = ["Ola", "Ben", "Kim", "Ada", "Pia", "Eve", "Max", "Ivy", "Dan", "Lea", "Gus", "Ned"]

# An index that is not declared runs over its table.
problem = gq.Formula("names[i] == 'Lea'", tables={"names": NAMES})
result = gq.search(problem, seed=1)

print(result)
print()
print("Entry:", problem.describe(result.solution))
print("Position:", result.assignment["i"])
