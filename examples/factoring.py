"""Factor 143 with an oracle that multiplies two 4-bit integers."""

import grover_qiskit as gq

# Without x < y there would be two solutions, one for each order of the factors.
problem = gq.Formula("x * y == 143 and x < y", variables={"x": 4, "y": 4})
result = gq.run(problem, seed=1)

print(result)
print()
factors = result.solutions[0]
print("Factors:", [factors["x"], factors["y"]])
