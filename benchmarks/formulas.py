"""How reading, oracle building and classical counting grow with a formula's size."""

import random
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import grover_qiskit as gq
from benchmarks.measure import clear_caches, clocked, in_fresh_process
from benchmarks.options import Options
from benchmarks.table import TIME_NOTE, megabytes, print_table

# Just below the ratio at which random 3-SAT stops having solutions.
CLAUSES_PER_VARIABLE = 4


def random_clauses(num_clauses: int) -> list[list[int]]:
    """Return the same random 3-SAT formula each time."""
    generator = random.Random(num_clauses)
    variables = range(1, num_clauses // CLAUSES_PER_VARIABLE + 1)
    return [
        [generator.choice((-1, 1)) * variable for variable in generator.sample(variables, 3)]
        for _ in range(num_clauses)
    ]


def building_rows(sizes: Iterable[int], folder: Path) -> Iterator[list[object]]:
    """Yield the time to read a file of each size, and to build its oracle."""
    for num_clauses in sizes:
        lines = [f"p cnf {num_clauses // CLAUSES_PER_VARIABLE} {num_clauses}"]
        lines += [f"{a} {b} {c} 0" for a, b, c in random_clauses(num_clauses)]
        path = folder / f"{num_clauses}.cnf"
        path.write_text("\n".join(lines) + "\n")
        clear_caches()
        problem, reading = clocked(gq.read_dimacs, path)
        oracle, building = clocked(gq.phase_oracle, problem)
        yield [
            f"{num_clauses:,}",
            f"{problem.num_qubits:,}",
            reading,
            building,
            f"{(reading.processor + building.processor) / num_clauses * 1e6:.0f} µs",
            f"{oracle.size():,}",
        ]


def counting_rows(sizes: Iterable[int]) -> Iterator[list[object]]:
    """Yield the time and memory to count the solutions for each number of variables."""
    for num_variables in sizes:
        clauses = random_clauses(num_variables * CLAUSES_PER_VARIABLE)
        problem = gq.CNF(clauses, num_variables=num_variables)
        solutions, times, peak = in_fresh_process(gq.CNF.count_solutions, problem)
        yield [num_variables, len(clauses), solutions, times, megabytes(peak)]


def main(options: Options) -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            f"Random 3-SAT, from a DIMACS file to a phase oracle. {TIME_NOTE}",
            ["Clauses", "Variables", "Reading", "Building", "Both, per clause", "Gates"],
            building_rows((100, 1000) if options.quick else (1000, 10_000), Path(folder)),
        )
    print_table(
        "Counting solutions classically, each in a process of its own:",
        ["Variables", "Clauses", "Solutions", "Time", "Peak memory"],
        counting_rows((20,) if options.quick else (20, 26)),
    )
