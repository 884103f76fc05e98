"""Compile a search for a chip: here, or with Qiskit's level 3 at its best."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit, transpile
from qiskit.providers import BackendV2

import grover_qiskit as gq
from benchmarks.cases import Case
from benchmarks.measure import Times, clear_caches, clocked

SEEDS = range(5)
# Large circuits are slow, so after the first seed only this many of the best ways go on.
FINALISTS = 3
MAX_THOROUGH_GATES = 1000


class Compiled(NamedTuple):
    """A circuit for a chip.

    Attributes:
        way: How it was written.
        source: The circuit before it was compiled.
        times: Of this one transpiler run.
    """

    way: str
    source: QuantumCircuit
    circuit: QuantumCircuit
    cost: gq.CircuitCost
    times: Times


def fewest_gates(compiled: Compiled) -> tuple[float, ...]:
    """Rank by two-qubit gates, and then by their depth."""
    return compiled.cost.two_qubit_gates, compiled.cost.two_qubit_depth


def compile_ours(problem: Case, iterations: int, backend: BackendV2) -> Compiled:
    """Return what ``gq.run`` would send to the chip, compiled once from cold caches."""
    # A plan fits the oracle's ancillas to the chip.
    circuit = gq.plan(problem, backend, iterations=iterations).logical_circuit
    clear_caches()
    compiled, times = clocked(gq.transpile_for, circuit, backend)
    return Compiled("transpile_for", circuit, compiled, gq.circuit_cost(compiled), times)


def level_3_runs(
    way: str, circuit: QuantumCircuit, backend: BackendV2, seeds: Sequence[int] = SEEDS
) -> Iterator[Compiled]:
    """Yield Qiskit's level 3 result for each seed."""
    options = {"optimization_level": 3, "hls_config": circuit.metadata.get("synthesis")}
    for seed in seeds:
        compiled, times = clocked(transpile, circuit, backend, seed_transpiler=seed, **options)
        yield Compiled(way, circuit, compiled, gq.circuit_cost(compiled), times)


def best_of(
    ways: Mapping[str, QuantumCircuit],
    backend: BackendV2,
    rank: Callable[[Compiled], tuple[float, ...]],
) -> Compiled | None:
    """Return the best over the ways and seeds, or ``None`` if no way fits on the chip."""
    distinct: dict[str, QuantumCircuit] = {}
    for way, circuit in ways.items():
        if circuit.num_qubits <= backend.num_qubits and circuit not in distinct.values():
            distinct[way] = circuit
    runs = [next(level_3_runs(way, circuit, backend)) for way, circuit in distinct.items()]
    for place, run in enumerate(sorted(runs, key=rank)):
        if place < FINALISTS or run.cost.two_qubit_gates <= MAX_THOROUGH_GATES:
            runs += level_3_runs(run.way, run.source, backend, SEEDS[1:])
    return min(runs, key=rank, default=None)
