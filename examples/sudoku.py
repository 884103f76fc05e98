"""Solve a 4 by 4 Sudoku. Each letter is a blank, and takes two qubits."""

import grover_qiskit as gq

PUZZLE = [
    "1 a 3 b",
    "c 4 1 2",
    "2 d e 3",
    "4 3 f 1",
]

rows = [line.split() for line in PUZZLE]
columns = list(zip(*rows, strict=True))
boxes = [rows[r][c : c + 2] + rows[r + 1][c : c + 2] for r in (0, 2) for c in (0, 2)]
blanks = [cell for row in rows for cell in row if cell.isalpha()]


def no_repeats(group):
    # Two qubits hold 0 to 3, and the digits are 1 to 4.
    digits = [f"{cell} + 1" if cell in blanks else cell for cell in group]
    return f"all_different({', '.join(digits)})"


rules = " and ".join(no_repeats(group) for group in rows + columns + boxes)
result = gq.run(gq.Formula(rules, variables=dict.fromkeys(blanks, 2)), seed=1)

print(result)
print()
found = result.solutions[0]
for row in rows:
    print("Row:", [found[cell] + 1 if cell in blanks else int(cell) for cell in row])
