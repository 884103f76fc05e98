"""Searches written as chains of Toffoli gates, in the shapes that public benchmark suites have."""

import random
import statistics
from collections.abc import Callable, Sequence
from functools import partial

from qiskit import QuantumCircuit

import grover_qiskit as gq
from benchmarks.compiling import level_3_runs
from benchmarks.options import Options
from benchmarks.table import print_table


def chain(
    circuit: QuantumCircuit,
    controls: Sequence[int],
    work: Sequence[int],
    target: int,
    gate: str = "ccx",
) -> None:
    """Flip ``target`` where all controls are 1, by a ladder of Toffolis that is undone again."""
    held, rungs = controls[0], []
    for control, ancilla in zip(controls[1:-1], work, strict=False):
        rungs.append((held, control, ancilla))
        held = ancilla
    for rung in rungs:
        getattr(circuit, gate)(*rung)
    circuit.ccx(held, controls[-1], target)
    for rung in reversed(rungs):
        getattr(circuit, gate)(*rung)


def diffuse(
    circuit: QuantumCircuit, data: Sequence[int], work: Sequence[int], gate: str = "ccx"
) -> None:
    circuit.h(data)
    circuit.x(data)
    circuit.h(data[-1])
    chain(circuit, data[:-1], work, data[-1], gate)
    circuit.h(data[-1])
    circuit.x(data)
    circuit.h(data)


def and_chain(
    width: int, iterations: int, gate: str = "ccx", measure: bool = True
) -> QuantumCircuit:
    """Return the search for 1…1, with work qubits and a kickback qubit in the one register."""
    data, work, output = range(width), range(width, 2 * width - 2), 2 * width - 2
    circuit = QuantumCircuit(output + 1, width * measure)
    circuit.x(output)
    circuit.h([*data, output])
    for _ in range(iterations):
        chain(circuit, data, work, output, gate)
        diffuse(circuit, data, work, gate)
    if measure:
        circuit.measure(data, data)
    return circuit


def clauses(width: int, count: int, kickback: bool = True) -> QuantumCircuit:
    """Return one iteration for random clauses of three literals, each with a qubit of its own."""
    generator, data = random.Random(width * count), range(width)
    flags, work = (
        range(width, width + count),
        range(width + count, width + count + max(width, count) - 2),
    )
    compute = QuantumCircuit(work.stop + 1)
    for flag in flags:
        variables = generator.sample(data, 3)
        positive = [variable for variable in variables if generator.random() < 0.5]
        compute.x([flag, *positive])
        chain(compute, variables, work, flag)
        for variable in positive:
            compute.x(variable)
    circuit = QuantumCircuit(work.stop + 1, width)
    circuit.h(data)
    if kickback:
        circuit.x(work.stop)
        circuit.h(work.stop)
    circuit.compose(compute, inplace=True)
    chain(circuit, flags, work, work.stop)
    circuit.compose(compute.inverse(), inplace=True)
    diffuse(circuit, data, work)
    circuit.measure(data, data)
    return circuit


CHAINS: dict[str, Callable[[], QuantumCircuit]] = {
    "kickback chain, 3": partial(and_chain, 3, 2),
    "kickback chain, 5": partial(and_chain, 5, 2),
    "kickback chain, 10": partial(and_chain, 10, 1),
    "unmeasured chain, 5": partial(and_chain, 5, 2, measure=False),
    "relative-phase chain, 7": partial(and_chain, 7, 2, "rccx"),
    "decomposed chain, 6": lambda: and_chain(6, 2).decompose(),
    "clauses, 4": partial(clauses, 4, 3),
    "clauses, 5": partial(clauses, 5, 7),
    "clauses onto a plain output, 4": partial(clauses, 4, 4, kickback=False),
    "decomposed clauses, 4": lambda: clauses(4, 5).decompose(),
}


def main(options: Options) -> None:
    backend, rows, ratios = gq.get_backend(options.backends[0]), [], []
    for name, build in CHAINS.items():
        circuit = build()
        ours = gq.circuit_cost(gq.transpile_for(circuit, backend)).two_qubit_gates
        runs = level_3_runs(name, circuit, backend, range(3))
        stock = min(run.cost.two_qubit_gates for run in runs)
        ratios.append(ours / stock)
        rows.append([name, ours, stock, f"{ratios[-1]:.2f}"])
    print_table(
        f"Two-qubit gates on {backend.name}, beside the best of three seeds of Qiskit's level 3:",
        ["Circuit, data qubits", "grover_qiskit", "Qiskit", "Ratio"],
        [*rows, ["Geometric mean", "", "", f"{statistics.geometric_mean(ratios):.2f}"]],
    )
