"""Oracle calls and coverage of amplitude estimation, beside qiskit-algorithms' iterative method."""

import importlib.util
import math
import statistics
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Statevector

import grover_qiskit as gq
from benchmarks.options import Options
from benchmarks.table import print_table

# The iterative estimator wastes calls on many shots, so it gets the number that suits it too.
_THEIR_SHOTS = (10, 30, 100)

# The calls that were made, and the interval.
Outcome = tuple[int, tuple[float, float]]


def coin(chance: float) -> QuantumCircuit:
    circuit = QuantumCircuit(1)
    circuit.ry(2 * math.asin(math.sqrt(chance)), 0)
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


def theirs(shots: int, chance: float, epsilon: float, seed: int) -> Outcome:
    from qiskit_algorithms import EstimationProblem, IterativeAmplitudeEstimation

    sampler = StatevectorSampler(default_shots=shots, seed=np.random.default_rng(seed))
    estimator = IterativeAmplitudeEstimation(epsilon, 0.05, sampler=sampler)
    result = estimator.estimate(EstimationProblem(coin(chance), 0))
    return result.num_oracle_queries, result.confidence_interval


def _row(estimate: Callable[..., Outcome], epsilon: float, runs: int) -> list[str]:
    chances = np.random.default_rng(0).uniform(0, 1, runs)
    outcomes = [estimate(chance, epsilon, seed) for seed, chance in enumerate(chances)]
    calls = [spent for spent, _ in outcomes]
    held = sum(low <= p <= high for p, (_, (low, high)) in zip(chances, outcomes, strict=True))
    figures = (statistics.fmean(calls), statistics.median(calls), max(calls))
    return [f"{epsilon:g}", *(f"{each:,.0f}" for each in figures), f"{held} of {runs}"]


def _noisy_row(backend: str, epsilon: float, runs: int) -> list[str]:
    held, reached, deepest = 0, [], []
    for seed in range(runs):
        truth = Statevector(integral(seed)).probabilities([2])[1]
        with warnings.catch_warnings(action="ignore", category=gq.GroverWarning):
            result = gq.estimate_amplitude(integral(seed), 2, epsilon, backend=backend, seed=seed)
        held += result.interval[0] <= truth <= result.interval[1]
        reached.append(result.precision)
        deepest.append(max(result.iterations))
    precision = f"{statistics.median(reached):.2g}"
    return [backend, f"{epsilon:g}", precision, str(max(deepest)), f"{held} of {runs}"]


def main(options: Options) -> None:
    runs = 10 if options.quick else 50
    rows = [["ours", *_row(ours, epsilon, runs)] for epsilon in (0.01, 0.001, 0.0001)]
    if importlib.util.find_spec("qiskit_algorithms"):
        for shots in _THEIR_SHOTS:
            rows.append([f"iterative, {shots} shots", *_row(partial(theirs, shots), 0.001, runs)])
    print_table(
        "Oracle calls without noise, at alpha = 0.05, for chances drawn evenly from 0 to 1.",
        ["Estimator", "Epsilon", "Mean", "Median", "Most", "Intervals that hold the truth"],
        rows,
    )
    print_table(
        "Under a snapshot's noise, for a mean over four points on 3 qubits.",
        ["Snapshot", "Epsilon", "Median precision", "Most iterations", "Hold the truth"],
        (
            _noisy_row(backend, epsilon, runs // 5)
            for backend in ("fake_kingston", "fake_brisbane")
            for epsilon in (0.01, 0.0001)
        ),
    )
