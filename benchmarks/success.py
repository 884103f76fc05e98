"""Success rates under Aer's noise model of a chip, beside stock and tuned Qiskit."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from qiskit.providers import BackendV2

import grover_qiskit as gq
from benchmarks import with_qiskit
from benchmarks.cases import one_state
from benchmarks.check import check_search
from benchmarks.compiling import Compiled, best_of, fewest_errors
from benchmarks.options import Options
from benchmarks.table import print_table
from grover_qiskit.devices.options import DeviceOptions
from grover_qiskit.simulators.noisy import sample_noisy

BACKEND = "fake_kingston"
SIZES = ((5, 3), (6, 4), (7, 5))
# A standard error of 0.005 at most.
SHOTS = 10_000
MIN_SHOTS = 500

Value = TypeVar("Value")


def with_affordable_shots(simulate: Callable[..., Value], shots: int) -> Value:
    """Halve the shots for as long as the simulation is refused as too slow."""
    try:
        return simulate(shots=shots)
    except gq.TooLargeError:
        if shots // 2 < MIN_SHOTS:
            raise
    return with_affordable_shots(simulate, shots // 2)


def with_error(rate: float, shots: float) -> str:
    """Return a rate with its standard error."""
    return f"{rate:.3f} ± {math.sqrt(rate * (1 - rate) / shots):.3f}"


def rival_rate(
    compiled: Compiled, problem: gq.Problem, backend: BackendV2, shots: int, idle_noise: bool
) -> str:
    """Return the raw success rate of a circuit that Qiskit compiled."""
    options = DeviceOptions(idle_noise=idle_noise)
    sample = partial(sample_noisy, [compiled.circuit], backend, seed=1, options=options)
    [counts] = with_affordable_shots(sample, shots)
    taken = sum(counts.values())
    hits = sum(count for bits, count in counts.items() if problem.is_solution(bits))
    return with_error(hits / taken, taken)


def rows_for(num_qubits: int, iterations: int, shots: int) -> Iterator[list[object]]:
    """Yield a row without idle decay, and one with it."""
    problem, backend = one_state(num_qubits), gq.get_backend(BACKEND)
    rivals = []
    for ways in (with_qiskit.stock_ways, with_qiskit.ways):
        best = best_of(ways(problem, iterations), backend, fewest_errors)
        assert best is not None
        check_search(best.way, best.circuit, problem, iterations)
        rivals.append(best)
    for idle_noise in (False, True):
        run = partial(gq.run, problem, backend, iterations=iterations, seed=1, postselect=True)
        ours = with_affordable_shots(partial(run, idle_noise=idle_noise), shots)
        clean = ours.postselected
        assert clean is not None and clean.success_rate is not None
        yield [
            f"{num_qubits}, {iterations}",
            f"{ours.predicted:.3f}",
            "yes" if idle_noise else "no",
            *(rival_rate(rival, problem, backend, shots, idle_noise) for rival in rivals),
            with_error(ours.success_rate, ours.shots),
            f"{with_error(clean.success_rate, clean.kept * ours.shots)} ({clean.kept:.0%} kept)",
        ]


def main(options: Options) -> None:
    sizes, shots = (((4, 2),), 1000) if options.quick else (SIZES, SHOTS)
    print_table(
        f"Success on Aer's model of {BACKEND}, with up to {shots:,} shots and one standard error. "
        "Qiskit's columns take the way and seed that the calibration favours. Only the last "
        "column drops shots: those in which an ancilla reads 1.",
        [
            "n, k",
            "Ideal",
            "Idle decay",
            "Stock Qiskit",
            "Tuned Qiskit",
            "grover_qiskit",
            "With postselect",
        ],
        (row for size in sizes for row in rows_for(*size, shots)),
    )
