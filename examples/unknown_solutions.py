"""Find a right triangle with whole sides, without knowing how many there are."""

import grover_qiskit as gq

problem = gq.Formula("a*a + b*b == c*c and 0 < a < b", variables={"a": 4, "b": 4, "c": 4})

# Each round tries a random number of iterations, from a range that grows after every miss.
result = gq.search(problem, seed=1)

print(result)
print()
print("Iterations in each round:", result.rounds)
print("Triangle:", result.assignment)
