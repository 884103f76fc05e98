"""How long a benchmark's dry run takes to compile and price every marked state."""

import grover_qiskit as gq
from benchmarks.measure import in_fresh_process
from benchmarks.options import Options
from benchmarks.table import TIME_NOTE, megabytes, print_table

BACKEND = "fake_kingston"
ARMS = (("auto", "stock", "control"), ("auto", "tuned", "control"))
# The free plan's allowance.
QPU_SECONDS = 600


def quoted(num_qubits: int, arms: tuple[str, ...]) -> tuple[int, int]:
    """Return the circuits of a dry run over all states, and the shots that each can have."""
    quote = gq.benchmark(
        num_qubits, BACKEND, arms=arms, qpu_seconds=QPU_SECONDS, seed=1, dry_run=True
    )
    return quote.circuits, quote.shots


def row(num_qubits: int, arms: tuple[str, ...]) -> list[object]:
    """Time one dry run, from cold caches."""
    (circuits, shots), times, peak = in_fresh_process(quoted, num_qubits, arms)
    return [", ".join(arms), circuits, f"{shots:,}", times, megabytes(peak)]


def main(options: Options) -> None:
    num_qubits = 3 if options.quick else 6
    print_table(
        f"A dry run of all {2**num_qubits} states on {BACKEND}, with a budget of {QPU_SECONDS} QPU "
        f"seconds. Each has a process of its own. {TIME_NOTE}",
        ["Arms", "Circuits", "Shots of each", "Time", "Peak memory"],
        (row(num_qubits, arms) for arms in ARMS[: 1 if options.quick else None]),
    )
