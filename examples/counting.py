"""Estimate how many solutions there are, without listing them."""

import grover_qiskit as gq

problem = gq.Formula("x + y == 20", variables={"x": 4, "y": 4})

# Phase estimation controls the iteration. Likelihood needs only plain searches, so suits devices.
for method in ("phase-estimation", "likelihood"):
    result = gq.count(problem, method=method, seed=1)
    print(result, end="\n\n")
    print(f"Solutions by {method}: {result.estimate}", end="\n\n")
