"""Find the shortest round trip from city 0 through three others."""

from itertools import pairwise

import grover_qiskit as gq

DISTANCES = [[0, 12, 29, 22], [12, 0, 19, 31], [29, 19, 0, 17], [22, 31, 17, 0]]


def length(a, b, c):
    return sum(DISTANCES[here][there] for here, there in pairwise([0, a, b, c, 0]))


# With ranges there are 27 states to search, where two bits each would make 64.
result = gq.minimize(
    length,
    constraint=lambda a, b, c: len({a, b, c}) == 3,
    variables=dict.fromkeys("abc", range(1, 4)),
    seed=1,
)

print(result)
print()
print("Tour:", [0, *result.assignment.values(), 0])
print("Length:", result.value)
