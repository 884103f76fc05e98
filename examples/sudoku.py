"""Solve a 4 by 4 Sudoku. Each letter is a blank, and takes two qubits."""

import grover_qiskit as gq

PUZZLE = [
    "1 a 3 b",
    "c 4 1 2",
    "2 d e 3",
    "4 3 f 1",
]

GRID = [line.split() for line in PUZZLE]
BLANKS = [cell for row in GRID for cell in row if cell.isalpha()]


def filled(digits):
    return [[digits[cell] if cell in BLANKS else int(cell) for cell in row] for row in GRID]


def is_solved(**digits):
    rows = filled(digits)
    columns = list(zip(*rows, strict=True))
    boxes = [rows[r][c : c + 2] + rows[r + 1][c : c + 2] for r in (0, 2) for c in (0, 2)]
    return all(len(set(group)) == 4 for group in rows + columns + boxes)


result = gq.run(gq.Formula(is_solved, variables=dict.fromkeys(BLANKS, range(1, 5))), seed=1)

print(result)
print()
for row in filled(result.solutions[0]):
    print("Row:", row)
