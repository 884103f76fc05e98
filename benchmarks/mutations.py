"""Hold ``check`` against Qiskit's state vector, on right circuits and on single faults."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import grover_qiskit as gq
from benchmarks.student_circuits import FAULTS, Recipe, Styles, recipes, search_of


class Trial(NamedTuple):
    """A recipe, the checks of its right and its faulty circuit, and their true successes."""

    recipe: Recipe
    right: gq.Check
    faulty: gq.Check
    right_success: float
    faulty_success: float

    @property
    def code(self) -> str | None:
        return self.faulty.findings[0].code if self.faulty.findings else None

    @property
    def is_named(self) -> bool:
        return self.code == FAULTS[self.recipe.fault]


def trials(styles: Styles, seed: int, sizes: range, count: int) -> Iterator[Trial]:
    """Yield ``count`` trials, passing over each fault that leaves the search as good as it was."""
    return islice(filter(None, map(_trial, recipes(styles, seed, sizes))), count)


def _trial(recipe: Recipe) -> Trial | None:
    right = replace(recipe, fault=None)
    right_success, faulty_success = true_success(right), true_success(recipe)
    if faulty_success > 0.9 * right_success and recipe.fault != "answer written":
        return None
    checks = [gq.check(search_of(each), _problem(recipe)) for each in (right, recipe)]
    return Trial(recipe, *checks, right_success, faulty_success)


def _problem(recipe: Recipe) -> gq.Problem:
    return gq.MarkedStates(recipe.solutions, num_qubits=recipe.num_qubits)


def true_success(recipe: Recipe) -> float:
    """Return the chance that the data's bits show a solution, by Qiskit's state vector."""
    circuit = search_of(replace(recipe, form="flat"))
    gates, read = QuantumCircuit(circuit.qubits), {}
    for item in circuit.data:
        if item.name == "measure":
            read[circuit.find_bit(item.clbits[0]).index] = circuit.find_bit(item.qubits[0]).index
        else:
            gates.append(item)
    states = np.arange(2**circuit.num_qubits)
    shown = np.zeros_like(states)
    for place, bit in enumerate(recipe.data_bits):
        if bit in read:
            shown |= (states >> read[bit] & 1) << place
    return float(Statevector(gates).probabilities()[np.isin(shown, recipe.solutions)].sum())
