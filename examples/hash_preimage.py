"""Invert a 16-bit toy hash in 201 iterations. Trying inputs in turn takes 32,768 on average."""

import grover_qiskit as gq

DIGEST = 0xBEEF


def toy_hash(x):
    """Mix 16 bits. No step merges two inputs, so each digest has exactly one preimage."""
    x = (x * 5 + 0x3C6F) & 0xFFFF
    x = x ^ (x >> 7)
    x = (x * 9) & 0xFFFF
    return x ^ (x >> 5)


# The function is traced into gates, so the oracle itself computes the hash.
problem = gq.Formula(lambda x: toy_hash(x) == DIGEST, variables={"x": 16})
result = gq.run(problem, num_solutions=1, seed=1)

print(result)
print()
print("Iterations:", result.iterations)
print(f"Preimage: {result.solutions[0]['x']:#06x}")
