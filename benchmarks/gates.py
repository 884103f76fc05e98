"""Gates, depth and compile time on IBM chips, beside other toolkits."""

import importlib
import importlib.util
from collections.abc import Callable, Iterator, Mapping

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

import grover_qiskit as gq
from benchmarks import with_qiskit
from benchmarks.cases import Case, all_cases, formula, one_state
from benchmarks.check import MAX_CHECKED_QUBITS, check_search
from benchmarks.compiling import (
    FINALISTS,
    MAX_THOROUGH_GATES,
    SEEDS,
    Compiled,
    best_of,
    compile_ours,
    fewest_gates,
    level_3_runs,
)
from benchmarks.measure import Times
from benchmarks.options import Options
from benchmarks.table import TIME_NOTE, print_table

PEERS = {"Qrisp": "qrisp", "PennyLane": "pennylane"}
QUICK_CASES = ("n = 3", "n = 6", "n = 5, M = 3", "sat6")

Ways = Callable[[Case, int], Mapping[str, QuantumCircuit]]

FIGURES: dict[str, Callable[[Compiled], str]] = {
    "two-qubit gates / two-qubit depth": lambda compiled: (
        f"{compiled.cost.two_qubit_gates:,} / {compiled.cost.two_qubit_depth:,}"
    ),
    "compile time, of the one run that was kept": lambda compiled: str(compiled.times),
    "the way that was kept, and the qubits that it uses": lambda compiled: (
        f"{compiled.way} ({compiled.cost.qubits})"
    ),
}


def installed_rivals() -> dict[str, Ways]:
    """Return how each toolkit that is installed writes a search."""
    rivals: dict[str, Ways] = {
        "Stock Qiskit": with_qiskit.stock_ways,
        "Tuned Qiskit": with_qiskit.ways,
    }
    for name, package in PEERS.items():
        if importlib.util.find_spec(package):
            rivals[name] = importlib.import_module(f"benchmarks.with_{package}").ways
    return rivals


def compile_all(
    problem: Case, backend: BackendV2, rivals: Mapping[str, Ways]
) -> dict[str, Compiled | None]:
    """Return our circuit for one iteration, and each rival's best."""
    row: dict[str, Compiled | None] = {"grover_qiskit": compile_ours(problem, 1, backend)}
    for name, ways in rivals.items():
        row[name] = best_of(ways(problem, 1), backend, fewest_gates)
    for name, compiled in row.items():
        if compiled:
            # Routing scatters a formula's ancillas, and Aer then takes many minutes.
            circuit = compiled.source if isinstance(problem, gq.CNF) else compiled.circuit
            check_search(f"{name}'s {compiled.way}", circuit, problem, 1)
    return row


def compile_time_rows(backend: BackendV2, quick: bool) -> Iterator[list[object]]:
    """Yield the time of a long search against one stock run, and a formula's against five."""
    name = "sat6" if quick else "sat20"
    for label, problem, iterations, seeds in (
        ("n = 10, k = 25", one_state(10), 25, SEEDS[:1]),
        (f"{name}, k = 1", formula(name), 1, SEEDS),
    ):
        circuit = with_qiskit.textbook(problem, iterations)
        if circuit.num_qubits <= backend.num_qubits:
            ours = compile_ours(problem, iterations, backend).times
            runs = [run.times for run in level_3_runs(label, circuit, backend, seeds)]
            stock = Times(sum(run.processor for run in runs), sum(run.wall for run in runs))
            yield [label, ours, stock, len(seeds), f"{ours.processor / stock.processor:.2f}"]


def main(options: Options) -> None:
    cases, rivals = all_cases(), installed_rivals()
    if options.quick:
        cases = {name: cases[name] for name in QUICK_CASES}
    print(
        "One iteration, with preparation and measurement. grover_qiskit is compiled once, from "
        "cold caches. Each other column has the fewest two-qubit gates over that toolkit's ways to "
        f"write the gates, under Qiskit's level 3 with {len(SEEDS)} seeds. Past "
        f"{MAX_THOROUGH_GATES:,} gates, only the {FINALISTS} best ways get more than one seed. "
        f"Each circuit shown with n ≤ {MAX_CHECKED_QUBITS} is simulated (a formula's before "
        f"routing), and must give the ideal distribution. {TIME_NOTE}\n"
    )
    for name in options.backends:
        backend = gq.get_backend(name)
        print(f"### {name}\n", flush=True)
        # The first run on a backend loads its target and Qiskit's plugins.
        next(level_3_runs("warm-up", with_qiskit.textbook(one_state(3), 1), backend))
        rows = {case: compile_all(problem, backend, rivals) for case, problem in cases.items()}
        for caption, show in FIGURES.items():
            print_table(
                f"{caption.capitalize()}:",
                ["Case", "grover_qiskit", *rivals],
                (
                    [case, *(show(cell) if cell else "too wide" for cell in row.values())]
                    for case, row in rows.items()
                ),
            )
        print_table(
            "Compile time of larger circuits:",
            ["Case", "grover_qiskit", "Stock Qiskit", "Stock runs", "Ratio"],
            compile_time_rows(backend, options.quick),
        )
