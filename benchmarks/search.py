"""Oracle calls of the search that does not know M, against √(N/M) and the paper's bound."""

import math
import random
import statistics
from collections.abc import Iterator

import grover_qiskit as gq
from benchmarks.options import Options
from benchmarks.table import print_table

# Pairs of n and M.
SIZES = ((8, 1), (10, 1), (12, 16), (12, 4), (12, 1), (14, 1))
NUM_SEEDS = 200


def searches(num_qubits: int, num_solutions: int, num_seeds: int) -> Iterator[gq.SearchResult]:
    """Yield a search for other random states with each seed."""
    for seed in range(num_seeds):
        states = random.Random(seed).sample(range(2**num_qubits), num_solutions)
        yield gq.search(gq.MarkedStates(states, num_qubits=num_qubits), seed=seed)


def paper_bound(num_states: int, num_solutions: int) -> float:
    """Return 9 / (2 sin 2θ), from Theorem 3 of Boyer, Brassard, Høyer and Tapp."""
    return 9 * num_states / (4 * math.sqrt(num_solutions * (num_states - num_solutions)))


def main(options: Options) -> None:
    sizes, num_seeds = (SIZES[:3], 10) if options.quick else (SIZES, NUM_SEEDS)
    log_ratios, log_calls, rows = [], [], []
    for num_qubits, num_solutions in sizes:
        results = list(searches(num_qubits, num_solutions, num_seeds))
        calls = [result.oracle_calls for result in results]
        mean, ratio = statistics.fmean(calls), 2**num_qubits / num_solutions
        log_ratios.append(math.log(ratio))
        log_calls.append(math.log(mean))
        rows.append(
            [
                num_qubits,
                num_solutions,
                sum(result.solution is not None for result in results),
                f"{mean:.1f} ± {statistics.stdev(calls) / math.sqrt(num_seeds):.1f}",
                f"{math.sqrt(ratio):.0f}",
                f"{mean / math.sqrt(ratio):.2f}",
                f"{paper_bound(2**num_qubits, num_solutions):.1f}",
            ]
        )
    print_table(
        f"Oracle calls of gq.search over {num_seeds} seeds, with one standard error:",
        ["n", "M", "Solved", "Mean calls", "√(N/M)", "Calls / √(N/M)", "Paper's bound"],
        rows,
    )
    exponent = statistics.linear_regression(log_ratios, log_calls).slope
    print(
        f"The calls grow as (N/M)^{exponent:.2f}. Theory tends to 0.5; a classical search has 1.\n"
    )
