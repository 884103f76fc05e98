"""Oracle calls and coverage of amplitude estimation, beside qiskit-algorithms' iterative method."""

import importlib.util
import math
import statistics
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Statevector

import grover_qiskit as gq
from benchmarks.options import Options
from benchmarks.table import print_table

# The iterative estimator wastes calls on many shots, so it gets the number that suits it too.
_THEIR_SHOTS = (10, 30, 100)
_MAX_ROUNDS = 400

# The calls that were made, and the interval.
Outcome = tuple[int, tuple[float, float]]


def coin(chance: float) -> QuantumCircuit:
    circuit = QuantumCircuit(1)
    circuit.ry(2 * math.asin(math.sqrt(chance)), 0)
    return circuit


def rare_event(seed: int) -> QuantumCircuit:
    """Return a small chance on qubit 3, which noise disturbs most."""
    generator, circuit = np.random.default_rng(seed), QuantumCircuit(4)
    for qubit in range(3):
        circuit.ry(generator.uniform(0.3, 2), qubit)
    circuit.cx([0, 1], [1, 2])
    for qubit in range(3):
        circuit.cry(generator.uniform(0.05, 0.3), qubit, 3)
    return circuit


def integral(seed: int) -> QuantumCircuit:
    """Return a mean over four points on qubit 2, which stays entangled with the points."""
    base, *slopes = np.random.default_rng(seed).uniform(0, 1.2, 3)
    circuit = QuantumCircuit(3)
    circuit.h([0, 1])
    circuit.ry(base, 2)
    for qubit, slope in enumerate(slopes):
        circuit.cry(slope, qubit, 2)
    return circuit


def ours(chance: float, epsilon: float, seed: int) -> Outcome:
    result = gq.estimate_amplitude(coin(chance), 0, epsilon, seed=seed)
    return result.oracle_calls, result.interval


class _LimitedSampler(StatevectorSampler):
    """With few shots, the iterative estimator sometimes repeats one circuit without end."""

    rounds = 0

    def run(self, pubs: Any, *, shots: int | None = None) -> Any:
        self.rounds += 1
        if self.rounds > _MAX_ROUNDS:
            raise TimeoutError
        return super().run(pubs, shots=shots)


def theirs(shots: int, chance: float, epsilon: float, seed: int) -> Outcome | None:
    from qiskit_algorithms import AlgorithmError, EstimationProblem, IterativeAmplitudeEstimation

    sampler = _LimitedSampler(default_shots=shots, seed=np.random.default_rng(seed))
    estimator = IterativeAmplitudeEstimation(epsilon, 0.05, sampler=sampler)
    try:
        result = estimator.estimate(EstimationProblem(coin(chance), 0))
    except (AlgorithmError, TimeoutError):
        return None
    return result.num_oracle_queries, result.confidence_interval


def _row(estimate: Callable[..., Outcome | None], epsilon: float, runs: int) -> list[str]:
    calls, held = [], 0
    for seed, chance in enumerate(np.random.default_rng(0).uniform(0, 1, runs)):
        if outcome := estimate(chance, epsilon, seed):
            spent, (low, high) = outcome
            calls.append(spent)
            held += low <= chance <= high
    figures = (statistics.fmean(calls), statistics.median(calls), max(calls))
    return [f"{epsilon:g}", *(f"{each:,.0f}" for each in figures), f"{held} of {len(calls)}"]


def _noisy_row(
    backend: str, make: Callable[[int], QuantumCircuit], epsilon: float, runs: int
) -> list[str]:
    held, reached, deepest = 0, [], []
    for seed in range(runs):
        circuit = make(seed)
        last = circuit.num_qubits - 1
        truth = Statevector(circuit).probabilities([last])[1]
        with warnings.catch_warnings(action="ignore", category=gq.GroverWarning):
            result = gq.estimate_amplitude(circuit, last, epsilon, backend=backend, seed=seed)
        held += result.interval[0] <= truth <= result.interval[1]
        reached.append(result.precision)
        deepest.append(max(result.iterations))
    precision = f"{statistics.median(reached):.2g}"
    return [
        backend,
        make.__name__,
        f"{epsilon:g}",
        precision,
        str(max(deepest)),
        f"{held} of {runs}",
    ]


def main(options: Options) -> None:
    runs = 10 if options.quick else 50
    rows = [["ours", *_row(ours, epsilon, runs)] for epsilon in (0.01, 0.001, 0.0001)]
    if importlib.util.find_spec("qiskit_algorithms"):
        for shots in _THEIR_SHOTS:
            rows.append([f"iterative, {shots} shots", *_row(partial(theirs, shots), 0.001, runs)])
    print_table(
        "Oracle calls without noise, at alpha = 0.05, for chances drawn evenly from 0 to 1. "
        f"Of {runs} runs, any that take over {_MAX_ROUNDS} rounds are left out.",
        ["Estimator", "Epsilon", "Mean", "Median", "Most", "Intervals that hold the truth"],
        rows,
    )
    print_table(
        "Under a snapshot's noise, for two families of random state preparations.",
        ["Snapshot", "Family", "Epsilon", "Median precision", "Most iterations", "Hold the truth"],
        (
            _noisy_row(backend, make, 0.001, runs * 2 // 5)
            for backend in ("fake_kingston", "fake_brisbane")
            for make in (integral, rare_event)
        ),
    )
