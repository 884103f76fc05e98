"""Check an oracle or a diffuser alone, on every input at once."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from grover_qiskit.checking import findings
from grover_qiskit.checking.findings import Place
from grover_qiskit.checking.goal import Goal, bit_strings
from grover_qiskit.checking.probe import (
    PHASE_TOLERANCE,
    Probe,
    marking,
    phases_between,
    random_probe,
    reflection_between,
    split_by_qubit,
    width_of,
)
from grover_qiskit.checking.program import Program, Simulation
from grover_qiskit.checking.record import Check, Finding, Kind, named_qubits
from grover_qiskit.checking.wires import TOLERANCE, WireUse, is_parallel, part_data, wire_uses
from grover_qiskit.checking.wiring import Step
from grover_qiskit.circuits.statevector import Amplitudes
from grover_qiskit.ir.matrices import HADAMARD, NOT
from grover_qiskit.ir.operations import OneQubit

_MAX_OUTPUTS_TRIED = 2


class _Trial(NamedTuple):
    """A part run on a random state of its data, with its kickback qubits in |−⟩."""

    program: Program
    uses: dict[int, WireUse]
    data: list[int]
    kickback: list[int]
    before: Probe
    after: Probe

    @classmethod
    def run(
        cls,
        program: Program,
        uses: dict[int, WireUse],
        data: list[int],
        kickback: list[int],
        seed: int = 0,
    ) -> "_Trial":
        simulation = Simulation(program, data)
        state = np.zeros(simulation.shape, dtype=complex)
        state[0] = random_probe(simulation.shape[1], seed)
        state = simulation.run(state, [Step(OneQubit(q, HADAMARD @ NOT), 0) for q in kickback])
        before = Probe(state.copy())
        after = Probe(simulation.run(state, program.steps))
        return cls(program, uses, data, kickback, before, after)

    @property
    def others(self) -> list[int]:
        return [wire for wire in self.program.wires if wire not in self.data]

    def changed_ancillas(self) -> list[int]:
        """Return the other wires that do not end as they began."""
        if self.after.data is None:
            return self.after.entangled(self.others)
        if is_parallel(self.before.rest, self.after.rest):
            return []
        pairs = zip(_densities(self.before.rest), _densities(self.after.rest), strict=True)
        moved = [abs(old - new).max() > TOLERANCE for old, new in pairs]
        return [wire for wire, has_moved in zip(self.others, moved, strict=True) if has_moved]

    def record(
        self, kind: Kind, finding: Finding | None, notes: Sequence[str], **facts: Any
    ) -> Check:
        ancillas = [q for q in self.others if q in self.program.used and q in self.program.qubits]
        kickback = [q for q in ancillas if q in self.kickback or self.uses[q].starts_in_minus]
        return Check(
            ok=finding is None,
            kind=kind,
            findings=[finding] if finding else [],
            notes=list(notes),
            data_qubits=self.data,
            work_qubits=[qubit for qubit in ancillas if qubit not in kickback],
            kickback_qubits=kickback,
            **facts,
        )


def check_part(program: Program, kind: Kind, goal: Goal | None, runs: int) -> Check:
    """Try up to ``runs`` roles for the qubits, and take the first in which the part is right."""
    judge = _judge_oracle if kind == "oracle" else _judge_diffuser
    first: Check | None = None
    for trial in islice(_trials(program, kind, goal), runs):
        found = judge(trial, goal)
        if found.ok:
            return found
        # Of two roles for the same ancillas, the one that leaves them clean is the right one.
        is_clearer = (
            first and found.data_qubits == first.data_qubits and found.marked and not first.marked
        )
        if first is None or is_clearer:
            first = found
    assert first is not None
    return first


def _trials(program: Program, kind: Kind, goal: Goal | None) -> Iterator[_Trial]:
    uses = wire_uses(program.refolded.steps)
    choices = part_data(program, uses, is_oracle=kind == "oracle")
    if goal is not None:
        choices = [*choices, *(data[: goal.num_qubits] for data in choices)]
        choices = [data for data in choices if len(data) == goal.num_qubits] or choices[:1]
    for data in map(list, dict.fromkeys(map(tuple, choices))):
        others = [qubit for qubit in program.qubits if qubit not in data]
        outputs = [q for q in others if uses[q].is_passive and uses[q].acting_chance == 0.5]
        trial = _Trial.run(program, uses, data, outputs[-1:])
        yield trial
        if not outputs:
            # A decomposed gate hides which qubit is the output, but that one changes.
            changed = [wire for wire in trial.changed_ancillas() if wire in others]
            for output in changed[-_MAX_OUTPUTS_TRIED:]:
                yield _Trial.run(program, uses, data, [output])
        may_hold_output = kind == "oracle" and goal is None and len(data) > 1
        if may_hold_output and not trial.after.is_phased_from(trial.before):
            for output in _changed_data(trial)[-_MAX_OUTPUTS_TRIED:]:
                yield _Trial.run(program, uses, [q for q in data if q != output], [output])


def _judge_oracle(trial: _Trial, goal: Goal | None) -> Check:
    place, facts = Place("the oracle", trial.program.steps), dict[str, Any]()
    before, after = trial.before.data, trial.after.data
    if goal is not None and goal.num_qubits != len(trial.data):
        return trial.record("oracle", findings.wrong_width(trial.data, goal), [])
    if not trial.after.is_phased_from(trial.before):
        finding: Finding | None = findings.changes_data(place, _changed_data(trial))
        if not any(use.wanted or use.is_superposed for use in trial.uses.values()):
            finding = findings.marks_nothing(place, trial.data, trial.uses)
    elif not (finding := _ancilla_fault(trial, place)):
        assert before is not None and after is not None
        found = marking(phases_between(before, after), goal and goal.space)
        if found is None or not found.is_sign:
            finding = findings.wrong_phase(place, found)
        else:
            marked = found.states
            if goal is not None and goal.is_marked_by(marked, goal.space):
                marked = goal.solutions
            elif not marked.any():
                finding = findings.marks_nothing(place, trial.data, trial.uses)
            elif goal is not None:
                finding = findings.wrong_marks(
                    place, marked, goal.space, goal, trial.data, trial.data
                )
            facts = {"marked": bit_strings(marked), "num_marked": int(marked.sum())}
    notes = []
    if trial.kickback:
        notes.append(
            f"It is a bit-flip oracle. Its output, qubit {trial.kickback[0]}, must be in |−⟩."
        )
    if goal is None and not finding:
        notes.append("No problem was given, so the data qubits were inferred from the gates.")
    solutions = goal and bit_strings(goal.solutions)
    return trial.record("oracle", finding, notes, solutions=solutions, **facts)


def _judge_diffuser(trial: _Trial, goal: Goal | None) -> Check:
    place, data, notes = Place("the diffuser", trial.program.steps), trial.data, []
    if goal is not None and goal.num_qubits != len(data):
        return trial.record("diffuser", findings.wrong_width(data, goal), [])
    if superposed := [wire for wire in trial.changed_ancillas() if trial.uses[wire].is_superposed]:
        return trial.record("diffuser", findings.diffuser_too_wide(place, superposed), [])
    finding = _ancilla_fault(trial, place)
    if finding is None and trial.after.is_diffused_from(trial.before):
        reflection = reflection_between(trial.before, trial.after)
        finding = findings.wrong_reflection(place, reflection, data)
        if reflection is not None and finding is None:
            missed = [
                qubit for position, qubit in enumerate(data) if position not in reflection.places
            ]
            if missed:
                finding = findings.diffuser_too_narrow(place, missed)
            elif abs(reflection.angle - math.pi) > PHASE_TOLERANCE:
                notes.append(
                    f"Its phase is {reflection.angle / math.pi:.3g}π, which the oracle must match."
                )
    elif finding is None:
        centre = _centre(trial)
        if centre is None or _lacks_an_h(centre):
            finding = findings.wrong_reflection(place, None, data)
        else:
            notes.append(
                "It reflects about a state that is no even superposition, so the search must "
                "start from that state."
            )
    return trial.record("diffuser", finding, notes)


def _ancilla_fault(trial: _Trial, place: Place) -> Finding | None:
    if not (wires := trial.changed_ancillas()):
        return None
    if trial.after.data is None:
        return findings.left_entangled(place, wires, trial.program, trial.uses)
    is_kickback = all(trial.uses[wire].starts_in_minus for wire in wires)
    message = (
        f"The state of {named_qubits(wires)} is not the same afterwards, so a second call would "
        "act differently. Undo every gate on a qubit that holds no data."
    )
    return place.finding("kickback" if is_kickback else "dirty_ancilla", message, wires)


def _changed_data(trial: _Trial) -> list[int]:
    """Return the data qubits whose chance of being 1 has changed."""
    change = trial.after.sizes**2 - trial.before.sizes**2
    ones = (change.reshape(-1, 2, 1 << place)[:, 1].sum() for place in range(len(trial.data)))
    return [qubit for qubit, each in zip(trial.data, ones, strict=True) if abs(each) > TOLERANCE]


def _centre(trial: _Trial) -> Amplitudes | None:
    """Return the one state that the part reflects about, whichever it is, if there is one."""
    second = _Trial.run(trial.program, trial.uses, trial.data, trial.kickback, seed=1)
    rest = trial.before.rest.conj()
    inputs = np.array([rest @ each.before.state for each in (trial, second)]).T
    outputs = np.array([rest @ each.after.state for each in (trial, second)]).T
    # A reflection multiplies one mixture of two states by its global phase alone.
    phases = np.linalg.eigvals(np.linalg.lstsq(inputs, outputs)[0])
    moved = outputs - phases[abs(phases).argmax()] * inputs
    vectors, sizes, _ = np.linalg.svd(moved, full_matrices=False)
    return np.asarray(vectors[:, 0]) if sizes[0] > TOLERANCE > sizes[1] / len(moved) else None


def _lacks_an_h(centre: Amplitudes) -> bool:
    return any(abs(density[0, 0] * density[1, 1]) < TOLERANCE for density in _densities(centre))


def _densities(state: Amplitudes) -> Iterator[Amplitudes]:
    """Yield the density matrix of each qubit."""
    for place in range(width_of(state)):
        halves = split_by_qubit(state, place)
        yield halves @ halves.conj().T
