"""Real problems: twelve small ones for gate counts, and ten classic exercises."""

from itertools import combinations
from pathlib import Path

import grover_qiskit as gq

PARTY = Path(__file__).parents[1] / "examples" / "data" / "party.cnf"
TRIANGLE = [(1, 2), (2, 3), (1, 3)]
SQUARE = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 3)]
VALUES = [83, 41, 117, 9, 66, 102, 27, 58, 124, 15, 90, 73, 36, 111, 4, 49]
NAMES = "Ola Ben Kim Ada Pia Eve Max Cy Ivy Dan Lea Gus Ned Fay Jo Hal".split()  # noqa: SIM905
DISTANCES = [[0, 12, 29, 22], [12, 0, 19, 31], [29, 19, 0, 17], [22, 31, 17, 0]]
# The S-box of the PRESENT cipher.
SBOX = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2]


def twelve() -> dict[str, gq.Problem]:
    """Return the problems of the table of gate counts, by name."""
    formulas = {
        "x*y == 15": {"x": 2, "y": 3},
        "x*y == 35": {"x": 3, "y": 3},
        "x*y == 143": {"x": 4, "y": 4},
        "x + y == 9": {"x": 3, "y": 3},
        "3*a+5*b+7*c+11*d+13*e+2*f == 21": {},
        "a+b+c+d+e+f == 1": {},
        "(a^b)+(b^c)+(c^d)+(d^e)+(e^a)+(a^c) >= 5": {},
        "x > y + 5": {"x": 3, "y": 3},
        "2*a+3*b+4*c+5*d <= 7 and 3*a+4*b+5*c+8*d >= 11": {},
    }
    return {
        "party.cnf": gq.read_dimacs(PARTY),
        "Triangle, 3 colours": gq.Coloring(TRIANGLE, colors=3),
        "Square with a diagonal, 3 colours": gq.Coloring(SQUARE, colors=3),
        **{text: gq.Formula(text, variables=bits) for text, bits in formulas.items()},
    }


def ten() -> dict[str, gq.Problem]:
    """Return the exercises, by name."""
    queens = [f"abs(q{i} - q{j}) != {j - i}" for i, j in combinations(range(4), 2)]
    lights = [
        " ^ ".join(f"p{j}" for j in range(9) if abs(i // 3 - j // 3) + abs(i % 3 - j % 3) <= 1)
        for i in range(9)
    ]
    sudoku = ["a, 2, b, 4", "3, c, 1, 2", "a, 3, 2, 4", "2, c, d, 3", "2, d, 4, 3", "b, 1, 4, 2"]
    covers = ["a + b", "e + f", "d + e", "a + b + c", "c + d", "d + e", "a + c + e + f"]
    return {
        "A name among 16": gq.Formula("names[i] == 'Lea'", tables={"names": NAMES}),
        "4×4 sudoku, 4 blanks": gq.Formula(
            " and ".join(f"all_different({group})" for group in sudoku),
            variables=dict.fromkeys("abcd", range(1, 5)),
        ),
        "4 queens": gq.Formula(
            " and ".join(["all_different(q0, q1, q2, q3)", *queens]),
            variables={f"q{i}": 2 for i in range(4)},
        ),
        "3×3 lights-out": gq.Formula(" and ".join(f"({light})" for light in lights)),
        "Knapsack, 5 items": gq.Formula(
            "12*a + 2*b + c + d + 4*e <= 15 and 4*a + 2*b + 2*c + d + 10*e >= 15"
        ),
        "Tour of 4 cities": gq.Formula(
            "all_different(a, b, c) and d[0][a] + d[a][b] + d[b][c] + d[c][0] <= 70",
            variables=dict.fromkeys("abc", range(1, 4)),
            tables={"d": DISTANCES},
        ),
        "Largest clique, 5 vertices": gq.Formula(
            "~(a&d) & ~(a&e) & ~(b&d) & ~(b&e) & ~(c&e) and a + b + c + d + e >= 3"
        ),
        "Exact cover, 6 sets": gq.Formula(" and ".join(f"{cover} == 1" for cover in covers)),
        "Key of two S-box rounds": gq.Formula(
            "s[s[3 ^ k] ^ m] == 14 and s[s[10 ^ k] ^ m] == 7",
            variables={"k": 4, "m": 4},
            tables={"s": SBOX},
        ),
        "Minimum of 16 values": gq.Formula("values[i] < 9", tables={"values": VALUES}),
    }
