"""Faults at the start, found by mending them. This needs no structure, only the outcomes."""

from itertools import islice

import numpy as np

from grover_qiskit.checking import findings
from grover_qiskit.checking.evidence import Evidence
from grover_qiskit.checking.findings import Place
from grover_qiskit.checking.goal import Outcomes
from grover_qiskit.checking.program import MIN_RUNS
from grover_qiskit.checking.record import Finding
from grover_qiskit.ir.matrices import HADAMARD, NOT
from grover_qiskit.ir.operations import OneQubit


def mended_start(evidence: Evidence) -> Finding | None:
    """Return the finding for one qubit that would make the search right by starting otherwise."""
    program, data, place = evidence.program, evidence.outcomes.data, Place("the start")
    if not evidence.fits(data):
        return None
    ancillas = [qubit for qubit in program.qubits[::-1] if qubit in program.used - set(data)]
    for qubit in ancillas:
        # A kickback qubit in |0⟩ or |1⟩ is half |−⟩, and in that half the search is right.
        zero, one = np.hsplit(program.final_matrix([*data, qubit]), 2)
        chances = (abs(zero - one) ** 2).sum(axis=0)
        if np.isclose(chances.sum(), 1) and _is_right(Outcomes(data, chances), evidence):
            return findings.wrong_kickback(place, qubit)
    # An X before its H turns a kickback qubit from |+⟩ to |−⟩.
    repairs = [(OneQubit(q, NOT), findings.wrong_kickback(place, q)) for q in ancillas]
    repairs += [(OneQubit(q, HADAMARD), findings.uneven_start(place, [q])) for q in data]
    # The readings have had their share of the time already.
    for gate, finding in islice(repairs, program.affordable_runs - MIN_RUNS):
        if _is_right(Outcomes.of(program.opened([gate]), data), evidence):
            return finding
    return None


def _is_right(outcomes: Outcomes, evidence: Evidence) -> bool:
    goal = evidence.goal
    found = outcomes.amplification(goal and goal.space)
    if found is None or outcomes.chance_of(found.marked) < 0.5:
        return False
    return goal is None or goal.is_marked_by(found.marked, goal.space)
