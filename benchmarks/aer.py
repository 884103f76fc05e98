"""Noiseless searches on Aer, beside the textbook circuit on Aer's default method."""

import multiprocessing
from collections.abc import Iterable, Iterator
from importlib.util import find_spec

from qiskit import transpile
from qiskit_aer import AerSimulator

import grover_qiskit as gq
from benchmarks.cases import one_state
from benchmarks.measure import clear_caches, in_fresh_process, timed
from benchmarks.options import Options, corpus_folder
from benchmarks.table import megabytes, print_table, seconds
from benchmarks.with_qiskit import textbook

SHOTS = 1024
# Seconds that a rival is given.
PATIENCE = 60


def run_textbook(problem: gq.MarkedStates, iterations: int) -> tuple[float, float]:
    """Return the success rate and Aer's seconds. Building and transpiling are not charged."""
    simulator = AerSimulator()
    circuit = transpile(textbook(problem, iterations), simulator, optimization_level=1)
    result, elapsed = timed(lambda: simulator.run(circuit, shots=SHOTS, seed_simulator=1).result())
    hits = sum(count for bits, count in result.get_counts().items() if problem.is_solution(bits))
    return hits / SHOTS, elapsed


def run_ddsim(problem: gq.MarkedStates, iterations: int) -> tuple[float, float]:
    """Return the same for MQT's decision diagrams."""
    from mqt.ddsim import DDSIMProvider

    simulator = DDSIMProvider().get_backend("qasm_simulator")
    circuit = textbook(problem, iterations)
    result, elapsed = timed(lambda: simulator.run(circuit, shots=SHOTS, seed_simulator=1).result())
    hits = sum(count for bits, count in result.get_counts().items() if problem.is_solution(bits))
    return hits / SHOTS, elapsed


def ddsim_rows(sizes: Iterable[int]) -> Iterator[list[object]]:
    """Yield both times for two marked states, since that of decision diagrams depends on it."""
    for size in sizes:
        for problem in (one_state(size), gq.MarkedStates(2**size - 1, num_qubits=size)):
            clear_caches()
            result, ours = timed(gq.run, problem, shots=SHOTS, seed=1)
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                running = pool.apply_async(run_ddsim, (problem, result.iterations))
                try:
                    rate, theirs = running.get(PATIENCE)
                    cells = [seconds(theirs), f"{rate:.3f}", f"{theirs / ours:.1f}"]
                except multiprocessing.TimeoutError:
                    cells = [f"over {PATIENCE} s", "", ""]
            yield [size, problem.description, seconds(ours), *cells]


def speed_rows(num_qubits: int, problems: dict[str, gq.Problem]) -> Iterator[list[object]]:
    """Yield the textbook run, then ours for the same problem and for the others."""
    marked = one_state(num_qubits)
    iterations = gq.optimal_iterations(num_states=marked.num_states, num_solutions=1)
    rate, baseline = run_textbook(marked, iterations)
    yield [f"n = {num_qubits}, textbook", 1, iterations, f"{rate:.3f}", seconds(baseline), "1"]
    for name, problem in {f"n = {num_qubits}, gq.run": marked, **problems}.items():
        clear_caches()
        result, elapsed = timed(gq.run, problem, shots=SHOTS, seed=1)
        yield [
            name,
            result.num_solutions,
            result.iterations,
            f"{result.success_rate:.3f}",
            seconds(elapsed),
            f"{baseline / elapsed:.1f}",
        ]


def memory_rows(num_qubits: int) -> Iterator[list[object]]:
    """Yield the time and memory of a search whose statevector would be large."""
    result, times, peak = in_fresh_process(gq.run, one_state(num_qubits), shots=SHOTS, seed=1)
    rate = f"{result.success_rate:.3f}"
    yield [num_qubits, f"{result.iterations:,}", rate, seconds(times.wall), megabytes(peak)]


def main(options: Options) -> None:
    corpus = corpus_folder()
    files = sorted((corpus / "satlib").glob("uf20-*.cnf")) if corpus else []
    if not files:
        print("SATLIB is left out. Put its uf20 files in $GROVER_CORPUS/satlib to include it.\n")
    problems: dict[str, gq.Problem] = {
        f"{path.name}, gq.run": gq.read_dimacs(path)
        for path in files[: 1 if options.quick else None]
    }
    print_table(
        f"Whole searches of {SHOTS:,} shots. The textbook time is Aer's alone, while gq.run's "
        "includes counting, building and comparing. Each speed-up is against the first row.",
        ["Run", "M", "k", "Success", "Time", "Speed-up"],
        speed_rows(14 if options.quick else 20, problems),
    )
    if find_spec("mqt") and find_spec("mqt.ddsim"):
        print_table(
            "Beside the textbook circuit on mqt-ddsim, which is not charged for building it:",
            ["n", "Problem", "gq.run", "mqt-ddsim", "Its success", "Speed-up"],
            ddsim_rows([12] if options.quick else [16, 20]),
        )
    print_table(
        "One marked state, in a process of its own:",
        ["n", "k", "Success", "Time", "Peak memory"],
        memory_rows(18 if options.quick else 30),
    )
