"""Refit the forecast's two factors to runs on real devices, and print how well it does.

Usage: GROVER_CORPUS=FOLDER python -m benchmarks forecast

The folder holds hardware-runs.json, which docs/forecast.md describes.
"""

import json
import os
import statistics
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Statevector

from grover_qiskit.analysis.forecast import ErrorBudget, error_budget, forecast_from
from grover_qiskit.devices.loss import FITTED, Factors
from grover_qiskit.samplers.names import get_backend

# The runs used levels 2 and 3. Their seeds and layouts were not recorded.
COMPILATIONS = [(level, seed) for level in (2, 3) for seed in range(8)]
# Wider circuits take seconds to compile, and are at chance under any layout.
MAX_RECOMPILED_QUBITS = 5


class Case(NamedTuple):
    """One configuration's median success rate, and the budget of one compilation of it."""

    device: str
    compilation: tuple[int, int]
    measured: float
    ideal: float
    chance: float
    budget: ErrorBudget


class Score(NamedTuple):
    """How a forecast fares. ``worst_coverage`` is that of the least lucky compilation."""

    coverage: float
    worst_coverage: float
    mean_width: float
    max_width: float
    mean_error: float
    calibrated_error: float


def textbook_circuit(num_qubits: int, marked: Sequence[str], iterations: int) -> QuantumCircuit:
    """Return Grover's search with one multi-controlled Z for each marked state, unmeasured."""
    circuit = QuantumCircuit(num_qubits)
    *controls, last = qubits = list(range(num_qubits))

    def flip_sign(state: str) -> None:
        zeros = [qubit for qubit in qubits if state[-1 - qubit] == "0"]
        for qubit in zeros:
            circuit.x(qubit)
        circuit.h(last)
        circuit.mcx(controls, last)
        circuit.h(last)
        for qubit in zeros:
            circuit.x(qubit)

    circuit.h(qubits)
    for _ in range(iterations):
        for state in marked:
            flip_sign(state)
        circuit.h(qubits)
        flip_sign("0" * num_qubits)
        circuit.h(qubits)
    return circuit


def load_cases(corpus: Path, compilations: Sequence[tuple[int, int]]) -> list[Case]:
    """Rebuild each configuration on its device's snapshot, at each (optimization level, seed)."""
    rates = defaultdict(list)
    for run in json.loads((corpus / "hardware-runs.json").read_text()):
        hits = sum(run["counts"].get(state, 0) for state in run["marked"])
        configuration = run["device"], run["num_qubits"], tuple(run["marked"]), run["iterations"]
        rates[configuration].append(hits / sum(run["counts"].values()))
    cases = []
    for (device, num_qubits, marked, iterations), measured in rates.items():
        snapshot = get_backend(device.replace("ibm_", "fake_"))
        circuit = textbook_circuit(num_qubits, marked, iterations)
        probabilities = Statevector(circuit).probabilities()
        ideal = min(1.0, sum(probabilities[int(state, 2)] for state in marked))
        chance = len(marked) / 2**num_qubits
        circuit.measure_all()
        budget = None
        for level, seed in compilations:
            if budget is None or num_qubits <= MAX_RECOMPILED_QUBITS:
                isa = transpile(circuit, snapshot, optimization_level=level, seed_transpiler=seed)
                budget = error_budget(isa, snapshot)
            median = statistics.median(measured)
            cases.append(Case(device, (level, seed), median, ideal, chance, budget))
    return cases


def score(cases: Sequence[Case], factors: Factors) -> Score:
    """Compare the forecasts under these factors with what was measured."""
    covered, widths, errors, calibrated_errors = defaultdict(list), [], [], []
    for case in cases:
        rates = forecast_from(case.budget, ideal=case.ideal, chance=case.chance, factors=factors)
        covered[case.compilation].append(rates.low <= case.measured <= rates.high)
        widths.append(rates.high - rates.low)
        errors.append(abs(rates.expected - case.measured))
        calibrated_errors.append(abs(rates.calibrated - case.measured))
    coverages = list(map(statistics.fmean, covered.values()))
    return Score(
        coverage=statistics.fmean(coverages),
        worst_coverage=min(coverages),
        mean_width=statistics.fmean(widths),
        max_width=max(widths),
        mean_error=statistics.fmean(errors),
        calibrated_error=statistics.fmean(calibrated_errors),
    )


def fit(cases: Sequence[Case]) -> Factors:
    """Choose ``typical`` for the least mean error, then ``good`` for the most coverage."""
    grid = (np.arange(50, 251) / 100).tolist()
    typical = min(grid, key=lambda factor: score(cases, Factors(factor, factor)).mean_error)
    coverage = {
        good: round(score(cases, Factors(typical, good)).coverage, 9)
        for good in grid
        if good <= typical
    }
    best = [good for good in coverage if coverage[good] == max(coverage.values())]
    return Factors(typical, statistics.median_low(best))


def main() -> None:
    if "GROVER_CORPUS" not in os.environ:
        sys.exit("Set GROVER_CORPUS to the folder that holds hardware-runs.json.")
    cases = load_cases(Path(os.environ["GROVER_CORPUS"]), COMPILATIONS)
    rows = [("shipped", "both", FITTED, cases), ("both", "both", fit(cases), cases)]
    for device in sorted({case.device for case in cases}):
        others = [case for case in cases if case.device != device]
        factors = fit([case for case in cases if case.device == device])
        rows.append((device, ", ".join(sorted({case.device for case in others})), factors, others))
    print(f"{len(cases) // len(COMPILATIONS)} configurations, {len(COMPILATIONS)} compilations\n")
    header = ["fitted on", "checked on", *Factors._fields, *Score._fields]
    print(*(f"{label.replace('_', ' '):<14}" for label in header))
    for fitted_on, checked_on, factors, checked in rows:
        figures = [f"{figure:.3f}" for figure in (*factors, *score(checked, factors))]
        print(*(f"{cell:<14}" for cell in (fitted_on, checked_on, *figures)))
