"""Success under the whole noise of a chip's snapshot, beside stock and tuned Qiskit."""

from collections.abc import Iterator
from functools import partial

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

import grover_qiskit as gq
from benchmarks import with_qiskit
from benchmarks.cases import one_state
from benchmarks.check import check_search
from benchmarks.compiling import best_of, fewest_errors
from benchmarks.options import Options
from benchmarks.table import print_table, span
from grover_qiskit.options.models import DeviceOptions
from grover_qiskit.simulators.noisy import run_noisy

FIXED = (
    ("fake_kingston", 5, 3),
    ("fake_kingston", 6, 4),
    ("fake_kingston", 7, 5),
    ("fake_boston", 6, 4),
)
# Each chip, whether every column gets fractional gates, and its sizes.
BEST = (
    ("fake_kingston", False, range(4, 9)),
    ("fake_kingston", True, (6,)),
    ("fake_boston", False, (6,)),
    ("fake_boston", True, range(6, 9)),
)
RIVALS = (with_qiskit.stock_ways, with_qiskit.ways)
# A standard error of 0.005 at most.
SHOTS = 10_000
# Of the lengths that the calibration favours, this many are simulated.
LENGTHS = 2


def simulated(
    circuit: QuantumCircuit, problem: gq.Problem, backend: BackendV2, shots: int
) -> float:
    """Return the raw success rate of a compiled circuit."""
    options = DeviceOptions(idle_noise=True)
    [counts] = run_noisy([circuit], backend, shots=shots, seed=1, options=options).counts
    return sum(count for bits, count in counts.items() if problem.is_solution(bits)) / shots


def fixed_row(name: str, num_qubits: int, iterations: int, shots: int) -> list[object]:
    problem, backend, rates = one_state(num_qubits), gq.get_backend(name), []
    for ways in RIVALS:
        best = best_of(ways(problem, iterations), backend, fewest_errors)
        assert best is not None
        check_search(best.way, best.circuit, problem, iterations)
        rates.append(simulated(best.circuit, problem, backend, shots))
    run = partial(gq.run, problem, name, iterations=iterations, shots=shots, seed=1)
    ours = run()
    rates += [ours.success_rate, run(fractional_gates=True).success_rate]
    label = f"`{name}`, {num_qubits}, {iterations}"
    return [label, f"{ours.predicted:.3f}", *(f"{rate:.3f}" for rate in rates), span(ours.forecast)]


def at_best_length(
    circuits: dict[int, QuantumCircuit], problem: gq.Problem, backend: BackendV2, shots: int
) -> str:
    """Return the best simulated rate of a standard search, with its length."""

    def promise(steps: int) -> float:
        ideal = gq.success_probability(
            num_states=problem.num_states, num_solutions=1, iterations=steps
        )
        return gq.forecast(
            circuits[steps], backend, ideal=ideal, chance=1 / problem.num_states
        ).calibrated

    lengths = sorted(circuits, key=promise)[-LENGTHS:]
    rate, steps = max((simulated(circuits[k], problem, backend, shots), k) for k in lengths)
    return f"{rate:.3f} ({steps})"


def best_rows(name: str, fractional: bool, sizes: range, shots: int) -> Iterator[list[object]]:
    backend = gq.get_backend(name, fractional_gates=fractional)
    for num_qubits in sizes:
        problem, columns = one_state(num_qubits), []
        ideal_length = gq.optimal_iterations(num_states=problem.num_states, num_solutions=1)
        lengths = range(1, min(ideal_length, 8) + 1)
        for ways in RIVALS:
            way = best_of(ways(problem, 2), backend, fewest_errors).way
            columns.append(
                {
                    k: best_of({way: ways(problem, k)[way]}, backend, fewest_errors).circuit
                    for k in lengths
                }
            )
        columns.append({k: gq.plan(problem, backend, iterations=k).circuit for k in lengths})
        nested = gq.run(problem, backend, method="nested", shots=shots, seed=1)
        yield [
            f"`{name}`{', `rx`' * fractional}",
            num_qubits,
            *(at_best_length(circuits, problem, backend, shots) for circuits in columns),
            f"{nested.success_rate:.3f} ({nested.iterations})",
            f"{nested.classical:.3f}",
            span(nested.forecast),
        ]


def main(options: Options) -> None:
    shots = 1000 if options.quick else SHOTS
    fixed = (("fake_kingston", 4, 2),) if options.quick else FIXED
    best = (("fake_kingston", False, (4,)),) if options.quick else BEST
    print_table(
        f"One marked state at a fixed length, with {shots:,} shots. Qiskit's columns take the way "
        "and seed that the calibration favours.",
        [
            "Chip, n, k",
            "Ideal",
            "Stock Qiskit",
            "Tuned Qiskit",
            "grover_qiskit",
            "With `rx`",
            "Device forecast",
        ],
        (fixed_row(*case, shots) for case in fixed),
    )
    print_table(
        "Each at its best length, in brackets. The last two columns are for the nested one.",
        [
            "Chip",
            "n",
            "Stock Qiskit",
            "Tuned Qiskit",
            "Standard",
            "Nested",
            "Classical",
            "Device forecast",
        ],
        (row for case in best for row in best_rows(*case, shots)),
    )
