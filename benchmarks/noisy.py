"""The sparse engine's speed beside Aer's trajectories, and its bias beside density matrices."""

import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.quantum_info import Kraus, pauli_basis

import grover_qiskit as gq
from benchmarks.cases import one_state
from benchmarks.exact import exact_success, probabilities, read_qubits, success_weights
from benchmarks.measure import clocked, in_fresh_process
from benchmarks.options import Options
from benchmarks.table import TIME_NOTE, megabytes, print_table, seconds
from grover_qiskit.simulators.engines import Engine
from grover_qiskit.simulators.faults import Fault, Matrix, with_faults
from grover_qiskit.simulators.noise_model import with_noise
from grover_qiskit.simulators.noisy import run_noisy, sample_on

BACKEND = "fake_kingston"
PARTY = Path(__file__).parents[1] / "examples" / "data" / "party.cnf"
SHOTS = 1024

Case = tuple[str, gq.Problem, dict[str, object]]


def scheduled(problem: gq.Problem, **options: object) -> tuple[QuantumCircuit, BackendV2]:
    """Return a search as it is sent, and its backend."""
    plan = gq.plan(problem, BACKEND, seed=0, **options)
    return plan.sent_circuit, plan.resolved_backend


def speed_row(name: str, problem: gq.Problem, iterations: int, shots: int) -> list[object]:
    """Time a whole run, with its choice of engine, and then a few of Aer's trajectories."""
    circuit, backend = scheduled(problem, iterations=iterations)
    faulty = with_faults(circuit, backend.target)
    run, times = clocked(run_noisy, [circuit], backend, shots=shots, seed=1)

    def on_aer(shots: int) -> float:
        chunks = sample_on(Engine("statevector", 0), circuit, backend, shots=shots, seed=1)
        return clocked(list, chunks)[1].processor

    # The difference leaves out what Aer spends before its first shot.
    more = max(2, 2**17 >> faulty.num_qubits)
    first = on_aer(1)
    each = (on_aer(1 + more) - first) / more
    return [
        f"{name}, k = {iterations}",
        faulty.num_qubits,
        len(faulty.links),
        f"{shots:,}",
        f"{times} on {run.source.split()[0]}",
        seconds(each),
        f"{each * shots / times.processor:.0f}",
    ]


def default_run(problem: gq.Problem) -> gq.Result:
    """Run a problem with no options but a seed, and without the advice to choose better ones."""
    with warnings.catch_warnings(action="ignore", category=gq.GroverWarning):
        return gq.run(problem, BACKEND, seed=1)


def default_row(name: str, problem: gq.Problem) -> list[object]:
    """Time a default run in a process of its own."""
    result, times, peak = in_fresh_process(default_run, problem)
    return [name, result.iterations, times, megabytes(peak)]


def as_channel(fault: Fault, basis: Matrix | None) -> Kraus:
    """Return a fault averaged over whether it strikes."""
    identity = np.eye(2 ** len(fault.qubits))
    if fault.kind == "damping":
        kept, lost = math.sqrt(1 - fault.strength), math.sqrt(fault.strength)
        struck = [np.diag([1, kept]), np.array([[0, lost], [0, 0]])]
    else:
        paulis = pauli_basis(len(fault.qubits))[3 if fault.kind == "z" else 1 :]
        struck = [pauli.to_matrix() / math.sqrt(len(paulis)) for pauli in paulis]
    basis = identity if basis is None else basis
    struck = [math.sqrt(fault.chance) * basis.conj().T @ matrix @ basis for matrix in struck]
    return Kraus([math.sqrt(1 - fault.chance) * identity, *struck])


def bias_row(name: str, problem: gq.Problem, options: dict[str, object]) -> list[object]:
    """Compare Aer's channels with the exact average of the sparse engine's shots, and a sample."""
    from grover_qiskit.simulators.sparse import sample
    from grover_qiskit.simulators.sparse_program import write_program

    circuit, backend = scheduled(problem, **options)
    program = write_program(with_faults(circuit, backend.target), math.inf)
    channels = defaultdict(list)
    for position, qubit in program.resting:
        channels[position].append((Kraus([np.diag([1, 0]), np.diag([0, 1])]), [qubit]))
    for placed in program.faults:
        channel = as_channel(placed.fault, placed.basis)
        channels[placed.position].append((channel, placed.fault.qubits))
    average = QuantumCircuit(program.circuit.num_qubits)
    recorder = SimpleNamespace(
        u3=lambda qubit, *angles: average.u(*angles, qubit),
        cz=average.cz,
        mcphase=lambda controls, angle: average.cp(angle, *dict(controls)),
    )
    for position, call in enumerate(program.calls):
        for channel, qubits in channels[position]:
            average.append(channel, qubits)
        call(recorder)
    exact = exact_success(circuit, backend.target, problem)
    read = read_qubits(with_noise(circuit, backend.target)[0])
    averaged = success_weights(circuit, backend.target, problem) @ probabilities(average, read)
    counts = Counter(sample(program, SHOTS, 1))
    rate = sum(n for bits, n in counts.items() if problem.is_solution(bits)) / counts.total()
    return [
        name,
        average.num_qubits,
        f"{exact:.4f}",
        f"{averaged - exact:+.5f}",
        f"{rate:.3f} ± {math.sqrt(rate * (1 - rate) / counts.total()):.3f}",
    ]


def bias_cases(quick: bool) -> Iterator[Case]:
    """Yield searches that are narrow enough for a density matrix."""
    yield "n = 5, k = 4", one_state(5), {"iterations": 4}
    if quick:
        return
    yield "n = 6, k = 4", one_state(6), {"iterations": 4}
    yield "n = 6, nested", one_state(6), {"method": "nested"}
    yield "Four clauses, k = 2", gq.Formula("(a|b) & (~a|c) & (b^d) & (c|d)"), {"iterations": 2}
    addition = gq.Formula("x + y == 5", variables={"x": 2, "y": 2})
    yield "`x + y == 5`, fractional gates", addition, {"fractional_gates": True}


def main(options: Options) -> None:
    party = gq.read_dimacs(PARTY)
    product = gq.Formula("x*y == 35", variables={"x": 3, "y": 3})
    speeds = [
        ("n = 7", one_state(7), 3, SHOTS),
        ("party.cnf", party, 2, SHOTS),
        ("`x*y == 35`", product, 2, SHOTS),
        ("n = 11", one_state(11), 3, SHOTS // 2),
        ("n = 8", one_state(8), 5, 2 * SHOTS),
    ]
    print_table(
        f"Searches on {BACKEND} with idle decay. A run's time includes choosing its engine. The "
        f"speed-up is against as many of Aer's trajectories. {TIME_NOTE}",
        ["Search", "Qubits", "Two-qubit gates", "Shots", "Run", "One shot on Aer", "Speed-up"],
        (speed_row(*case) for case in speeds[: 1 if options.quick else None]),
    )
    if not options.quick:
        print_table(
            "`gq.run` with default options, in a process of its own:",
            ["Problem", "k", "Time", "Peak memory"],
            (default_row(*case) for case in [("party.cnf", party), ("`x*y == 35`", product)]),
        )
    print_table(
        "Success by Aer's density matrix, the sparse engine's bias by a density matrix of its own "
        f"channels, and {SHOTS:,} of its shots:",
        ["Search", "Qubits", "Exact", "Bias", "Sampled"],
        (bias_row(*case) for case in bias_cases(options.quick)),
    )
