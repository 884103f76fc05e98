"""Find the cheapest order: boxes of 5 cost 7, boxes of 8 cost 11, and 47 items are needed."""

import grover_qiskit as gq

# Each search looks for an order that is cheaper than the best so far.
result = gq.minimize(
    "7 * small + 11 * large",
    variables={"small": 4, "large": 3},
    constraint="5 * small + 8 * large >= 47",
    seed=1,
)

print(result)
print()
print("Order:", result.assignment)
print("Price:", result.value)
