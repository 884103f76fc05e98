"""Faults at the start, found by mending them. This needs no structure, only more simulations."""

from collections.abc import Iterator
from itertools import islice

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
    data, goal = evidence.outcomes.data, evidence.goal
    if not evidence.fits(data):
        return None
    # The readings have had their share of the time already.
    for gate, finding in islice(_repairs(evidence), evidence.program.affordable_runs - MIN_RUNS):
        outcomes = Outcomes.of(evidence.program.opened([gate]), data)
        found = outcomes.amplification(goal and goal.space)
        if found is None or outcomes.chance_of(found.marked) < 0.5:
            continue
        if goal is None or goal.is_marked_by(found.marked, goal.space):
            return finding
    return None


def _repairs(evidence: Evidence) -> Iterator[tuple[OneQubit, Finding]]:
    program, data, place = evidence.program, evidence.outcomes.data, Place("the start")
    for qubit in reversed(program.qubits):
        if qubit in program.used and qubit not in data:
            # These lead to |−⟩ from |0⟩ or |1⟩, and from |+⟩.
            for matrix in (HADAMARD @ NOT, NOT):
                yield OneQubit(qubit, matrix), findings.wrong_kickback(place, qubit)
    for qubit in data:
        yield OneQubit(qubit, HADAMARD), findings.uneven_start(place, [qubit])
