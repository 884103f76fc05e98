"""Refit the forecast's factors to runs on real devices, and check it on each unseen source.

``$GROVER_CORPUS`` holds the two files of runs that docs/explanation/forecast.md describes.
"""

import json
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Statevector

from benchmarks.options import Options, corpus_folder
from benchmarks.table import print_table
from grover_qiskit.analysis.forecast import forecast_from
from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.loss import FITTED, Factors, Loss, measure_loss
from grover_qiskit.runners.names import get_backend

# The runs' seeds and layouts were not recorded, so each is compiled several times.
SEEDS = range(4)
# Wider circuits take seconds to compile, and are at chance under any layout.
MAX_RECOMPILED_QUBITS = 5
COVERAGE = 0.8
# As the second source's authors state them.
MARKED = {3: ("011",), 4: ("0011", "0101"), 5: ("00011", "00101", "00110", "01001")}
# The third source gives no circuits. Level 3 leaves about this many pulses for each of its gates.
PULSES_PER_GATE = 2.2
READOUT_SECONDS = 1.7e-6


class Case(NamedTuple):
    """One configuration's median success rate, and the loss of its circuit."""

    source: str
    measured: float
    ideal: float
    chance: float
    loss: Loss


class Score(NamedTuple):
    """How a forecast fares."""

    coverage: float
    mean_width: float
    mean_error: float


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


def load_cases(corpus: Path, seeds: Sequence[int] = SEEDS) -> list[Case]:
    """Return a case for each source, device, problem and iteration count."""
    rates, figures = defaultdict(list), defaultdict(list)
    for run in json.loads((corpus / "hardware-runs.json").read_text()):
        hits = sum(run["counts"].get(state, 0) for state in run["marked"])
        key = "qiskit-qward", run["device"], tuple(run["marked"]), run["iterations"]
        rates[key].append(hits / sum(run["counts"].values()))
    for group in json.loads((corpus / "hardware-figures.json").read_text()):
        source = group["source"].rpartition("/")[2]
        for run in group["runs"]:
            size, steps = run["search_qubits"], run["iterations"]
            if "duration_us" in run:
                figures[source, run["backend"], size, run["marked_count"], steps].append(run)
            else:
                rates[source, run["backend"], MARKED[size], steps].append(run["measured"])
    rebuilt = [_rebuilt(*key, statistics.median(each), seeds) for key, each in rates.items()]
    return rebuilt + [_from_figures(key[0], key[1], runs) for key, runs in figures.items()]


def _rebuilt(
    source: str,
    device: str,
    marked: Sequence[str],
    steps: int,
    measured: float,
    seeds: Sequence[int],
) -> Case:
    """Compile the textbook circuit on the device's snapshot, and take the middle loss."""
    width, snapshot = len(marked[0]), get_backend(device.replace("ibm_", "fake_"))
    circuit = textbook_circuit(width, marked, steps)
    chances = Statevector(circuit).probabilities()
    ideal = min(1.0, sum(chances[int(state, 2)] for state in marked))
    circuit.measure_all()
    losses = [
        measure_loss(
            transpile(circuit, snapshot, optimization_level=3, seed_transpiler=seed), snapshot
        )
        for seed in seeds[: None if width <= MAX_RECOMPILED_QUBITS else 1]
    ]
    losses.sort(key=lambda loss: loss.calibrated)
    return Case(source, measured, ideal, len(marked) / 2**width, losses[len(losses) // 2])


def _from_figures(source: str, device: str, runs: list[dict[str, Any]]) -> Case:
    """Price the stated gates and duration at the snapshot's medians."""

    def median(name: str) -> float:
        return statistics.median(run[name] for run in runs)

    chip = Calibration(get_backend(device.replace("ibm_", "fake_")).target)
    count = median("two_qubit_gates")
    gates = count * (chip.median_error("cz") + PULSES_PER_GATE * chip.median_error("sx"))
    readout = median("search_qubits") * chip.median_error("measure")
    busy = count * (2 * chip.seconds("cz", ()) + PULSES_PER_GATE * chip.seconds("sx", ()))
    in_use = median("active_qubits") * (median("duration_us") * 1e-6 - READOUT_SECONDS)
    waiting = (in_use - busy) * chip.median_rate
    loss = Loss(gates, readout, waiting, busy * chip.median_rate, gates + readout + waiting)
    return Case(source, median("measured"), median("ideal"), median("chance"), loss)


def score(cases: Sequence[Case], factors: Factors) -> Score:
    """Compare the forecasts under these factors with what was measured."""
    rows = []
    for case in cases:
        rates = forecast_from(case.loss, ideal=case.ideal, chance=case.chance, factors=factors)
        is_inside = rates.low <= case.measured <= rates.high
        rows.append((is_inside, rates.high - rates.low, abs(rates.expected - case.measured)))
    return Score(*np.mean(rows, axis=0))


def fit(cases: Sequence[Case], spread: float) -> Factors:
    """Give each account the factor of least mean error, with the sources weighted equally."""
    sizes, grid = Counter(case.source for case in cases), np.arange(50, 801) / 100

    def best(losses: Sequence[float]) -> float:
        errors = sum(
            abs(case.chance + (case.ideal - case.chance) * np.exp(-grid * loss) - case.measured)
            / sizes[case.source]
            for case, loss in zip(cases, losses, strict=True)
        )
        return float(grid[np.argmin(errors)])

    typical = best([case.loss.gates + case.loss.readout for case in cases])
    time = best([case.loss.waiting + case.loss.busy for case in cases])
    return Factors(
        typical, round(typical / spread, 2), round(typical * spread, 2), time, FITTED.bias
    )


def left_out(cases: Sequence[Case], spread: float) -> Iterator[tuple[str, int, Factors, Score]]:
    """Yield each source, its size, the factors from the others, and their score on it."""
    for source in dict.fromkeys(case.source for case in cases):
        own = [case for case in cases if case.source == source]
        factors = fit([case for case in cases if case.source != source], spread)
        yield source, len(own), factors, score(own, factors)


def narrowest_spread(cases: Sequence[Case]) -> float:
    """Return the least ratio of a bad day to a typical one that covers each unseen source."""
    spreads = (np.arange(20, 80) / 20).tolist()
    return next(
        s for s in spreads if all(row[3].coverage >= COVERAGE for row in left_out(cases, s))
    )


def main(_: Options) -> None:
    corpus = corpus_folder()
    assert corpus is not None
    cases = load_cases(corpus)
    spread = narrowest_spread(cases)
    rows = list(left_out(cases, spread))
    unseen = Score(*np.average([row[3] for row in rows], axis=0, weights=[row[1] for row in rows]))
    rows += [
        ("All three, each unseen", len(cases), None, unseen),
        (
            "All three, fitted on all",
            len(cases),
            fit(cases, spread),
            score(cases, fit(cases, spread)),
        ),
        ("All three, as shipped", len(cases), FITTED, score(cases, FITTED)),
    ]
    print_table(
        f"The narrowest spread is {spread}.",
        ["Checked on", "Configurations", "Factors", "In range", "Mean width", "Mean error"],
        (
            [
                name,
                size,
                tuple(factors or ()),
                f"{found.coverage:.0%}",
                *(f"{x:.3f}" for x in found[1:]),
            ]
            for name, size, factors, found in rows
        ),
    )
