"""Find the shortest round trip from city 0 through three others."""

import grover_qiskit as gq

DISTANCES = [[0, 12, 29, 22], [12, 0, 19, 31], [29, 19, 0, 17], [22, 31, 17, 0]]

# With ranges there are 27 states to search, where two bits each would make 64.
result = gq.minimize(
    "d[0][a] + d[a][b] + d[b][c] + d[c][0]",
    constraint="all_different(a, b, c)",
    variables=dict.fromkeys("abc", range(1, 4)),
    tables={"d": DISTANCES},
    seed=1,
)

print(result)
print()
print("Tour:", [0, *result.assignment.values(), 0])
print("Length:", result.value)
