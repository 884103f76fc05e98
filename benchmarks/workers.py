"""One noisy sweep with one worker and with two."""

import grover_qiskit as gq
from benchmarks.cases import one_state
from benchmarks.measure import in_fresh_process
from benchmarks.options import Options
from benchmarks.table import print_table, seconds

BACKEND = "fake_kingston"


def main(options: Options) -> None:
    num_qubits, iterations = (3, range(3)) if options.quick else (6, range(10))
    # Fresh processes, so that neither run gains from what an earlier section left in caches.
    runs = {
        workers: in_fresh_process(
            gq.sweep, one_state(num_qubits), BACKEND, iterations=iterations, seed=1, workers=workers
        )
        for workers in (1, 2)
    }
    serial, baseline, _ = runs[1]
    if any(sweep.to_dict() != serial.to_dict() for sweep, _, _ in runs.values()):
        raise RuntimeError("The sweep's results depend on the number of workers.")
    print_table(
        f"A sweep of n = {num_qubits} over k = 0 to {iterations[-1]} on {BACKEND}, with the time "
        "to start the workers. The results were checked to be equal.",
        ["Workers", "Time", "Speed-up"],
        (
            [workers, seconds(times.wall), f"{baseline.wall / times.wall:.2f}"]
            for workers, (_, times, _) in runs.items()
        ),
    )
