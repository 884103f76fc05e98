"""Pack the most valuable items that weigh 15 at most."""

import grover_qiskit as gq

WEIGHTS = [12, 2, 1, 1, 4]
VALUES = [4, 2, 2, 1, 10]


def total(amounts, packed):
    """Bit i of `packed` says whether item i goes in."""
    return sum(amount for item, amount in enumerate(amounts) if packed >> item & 1)


result = gq.minimize(
    lambda packed: total(VALUES, packed),
    constraint=lambda packed: total(WEIGHTS, packed) <= 15,
    variables={"packed": len(WEIGHTS)},
    maximize=True,
    seed=1,
)

print(result)
print()
print("Items:", [item for item in range(len(WEIGHTS)) if result.assignment["packed"] >> item & 1])
print("Value:", result.value)
