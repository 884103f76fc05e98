"""How often ``check`` names the right fault, whether it accuses right circuits, and its speed."""

from collections.abc import Iterator
from dataclasses import replace

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.random import random_circuit

import grover_qiskit as gq
from benchmarks.measure import clocked
from benchmarks.mutations import trials
from benchmarks.options import Options
from benchmarks.student_circuits import (
    DEVELOPMENT,
    HELD_OUT,
    OPTIMISED,
    Recipe,
    Styles,
    diffuser_of,
    oracle_of,
    search_of,
)
from benchmarks.table import TIME_NOTE, print_table

# The checker was developed on other seeds than this.
SEED = 3141
NUM_GATES = 5000


def main(options: Options) -> None:
    sizes, share = (range(2, 5), 2) if options.quick else (range(2, 9), 1)
    runs = (
        ("Styles used in development", DEVELOPMENT, 88),
        ("Styles held out", HELD_OUT, 88),
        ("Optimised or routed by Qiskit", OPTIMISED, 44),
    )
    print_table(
        f"Searches on {sizes[0]} to {sizes[-1]} data qubits, each right and with one fault.",
        [
            "Circuits",
            "Faults",
            "Right code",
            "Other code",
            "Not ok, no cause",
            "Passed",
            "Right circuits not ok",
            "The same, with no problem given",
            "Success differs from the state vector's",
        ],
        ([name, *mutation_row(styles, sizes, count // share)] for name, styles, count in runs),
    )
    print_table(
        f"A check on 16 qubits and about {NUM_GATES:,} gates. {TIME_NOTE}",
        ["Circuit", "Gates", "Result", "Time"],
        (timing_row(*case) for case in large_cases()),
    )


def mutation_row(styles: Styles, sizes: range, count: int) -> list[object]:
    done = list(trials(styles, SEED, sizes, count))
    named = sum(trial.is_named for trial in done)
    passed = sum(trial.faulty.ok for trial in done)
    unexplained = sum(trial.code is None for trial in done) - passed
    blind = [gq.check(search_of(replace(trial.recipe, fault=None))) for trial in done]
    pairs = [(trial.right, trial.right_success) for trial in done]
    pairs += [(trial.faulty, trial.faulty_success) for trial in done]
    differing = sum(abs((found.success_probability or 0) - true) > 1e-6 for found, true in pairs)
    return [
        count,
        f"{named} ({named / count:.1%})",
        count - named - unexplained - passed,
        unexplained,
        passed,
        sum(not trial.right.ok for trial in done),
        sum(not found.ok for found in blind),
        f"{differing} of {len(pairs)}",
    ]


def large_cases() -> Iterator[tuple[str, QuantumCircuit, gq.Problem | None]]:
    wide = Recipe(16, tuple(range(5, 2**16, 2**13 + 77)))
    helped = Recipe(14, tuple(range(3, 2**14, 2**12 + 5)), "flag and kickback")
    cases = {
        "Search, 16 data qubits": wide,
        "Search with a work and a kickback qubit": helped,
        "The same, not uncomputed": replace(helped, fault="no uncompute"),
        "The same, an H missing in the diffuser": replace(helped, fault="first H missing"),
    }
    for name, recipe in cases.items():
        yield (
            name,
            _repeated(recipe),
            gq.MarkedStates(recipe.solutions, num_qubits=recipe.num_qubits),
        )
    small = _repeated(Recipe(11, (77,), "chain", "MCMT"), gates=450)
    native = transpile(small, basis_gates=["rz", "sx", "x", "cz"], seed_transpiler=1)
    yield "Search, optimised by Qiskit", native, gq.MarkedStates([77], num_qubits=11)
    many = replace(wide, solutions=tuple(range(5, 2**16, 255)))
    yield "Oracle alone", oracle_of(many), gq.MarkedStates(many.solutions, num_qubits=16)
    scrambled = random_circuit(16, 385, max_operands=2, seed=1)
    yield "Random gates, of no kind", scrambled, None


def _repeated(recipe: Recipe, gates: int = NUM_GATES) -> QuantumCircuit:
    circuit = QuantumCircuit(recipe.width, recipe.num_qubits)
    if recipe.has_kickback:
        circuit.x(recipe.helpers[-1])
        circuit.h(recipe.helpers[-1])
    circuit.h(recipe.data)
    while len(circuit) < gates:
        circuit.compose(oracle_of(recipe).compose(diffuser_of(recipe)), inplace=True)
    circuit.measure(recipe.data, circuit.clbits)
    return circuit


def timing_row(name: str, circuit: QuantumCircuit, problem: gq.Problem | None) -> list[object]:
    found, times = clocked(gq.check, circuit, problem)
    result = found.findings[0].code if found.findings else "ok" if found.ok else "no cause found"
    return [name, f"{len(circuit):,}", result, times]
