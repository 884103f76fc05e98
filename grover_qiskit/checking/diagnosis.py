"""Walk through a search's structure in order, and name the first thing that is wrong."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grover_qiskit.checking import findings
from grover_qiskit.checking.findings import DIFFUSER_RECIPE, Place
from grover_qiskit.checking.goal import Goal, as_share, named
from grover_qiskit.checking.probe import (
    PHASE_TOLERANCE,
    Marking,
    Mask,
    Reflection,
    marking,
    split_by_qubit,
)
from grover_qiskit.checking.record import Finding, named_qubits
from grover_qiskit.checking.structure import Stretch, Structure
from grover_qiskit.checking.wires import PLUS, TOLERANCE, WireUse, superposes
from grover_qiskit.checking.wiring import Step
from grover_qiskit.ir.matrices import IDENTITY, Matrix
from grover_qiskit.ir.operations import OneQubit, qubits_of


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """A structure held against what it should be."""

    structure: Structure
    goal: Goal | None
    uses: dict[int, WireUse]
    intended_iterations: int | None

    @property
    def data(self) -> list[int]:
        """The data qubits."""
        return self.structure.reading.data

    @cached_property
    def marked(self) -> Mask | None:
        """The states that the first oracle marks, if that can be told."""
        first = self._markings[0]
        if first is None or not self.structure.diffusers:
            return None
        if self.goal is not None and self.goal.is_marked_by(first.states, self._among):
            return self.goal.solutions & self._among
        return first.states

    @cached_property
    def share(self) -> float | None:
        """The chance that the start is measured as a solution."""
        wanted = self.marked if self.goal is None else self.goal.solutions
        if wanted is None:
            return None
        return float(np.sum(abs(self.structure.start[wanted]) ** 2))

    @property
    def is_nested(self) -> bool:
        """Whether some diffuser acts on only a part of the data."""
        return any(len(reflection.places) < len(self.data) for reflection in self._reflections)

    @property
    def is_prepared(self) -> bool:
        """Whether the diffuser reflects about a start that is no even superposition."""
        return bool(self._reflections) and self._reflections[0].is_prepared

    @property
    def has_right_oracle(self) -> bool:
        """Whether the first oracle flips the sign of just the problem's solutions."""
        first = self._markings[0]
        if self.goal is None or first is None or not first.is_sign:
            return False
        return self.goal.is_marked_by(first.states, self._among)

    @property
    def marks_any(self) -> bool:
        """Whether the first oracle is known to mark some state."""
        return self.marked is not None and bool(self.marked.any())

    def marks(self, states: Mask) -> bool:
        """Whether the first oracle marks those states, or all the others."""
        first, goal = self._markings[0], Goal(states, self._among)
        return first is not None and goal.is_marked_by(first.states, self._among)

    @property
    def has_other_phases(self) -> bool:
        """Whether some diffuser has a phase other than π, as in exact and fixed-point search."""
        return any(
            abs(reflection.angle - math.pi) > PHASE_TOLERANCE for reflection in self._reflections
        )

    @property
    def proven(self) -> Finding | None:
        """The first fault among iterations whose two ends were both found."""
        return self._first_fault[1]

    @property
    def progress(self) -> int:
        """How many of the start, the oracles and the diffusers are right, up to that fault."""
        return self._first_fault[0]

    @cached_property
    def _first_fault(self) -> tuple[int, Finding | None]:
        progress, finding = self._first_fault_after_start()
        if self.structure.diffusers and (at_start := self._start_fault()):
            # Iterations that are right in themselves speak for this reading of the start.
            return (progress - 1 if self.structure.is_sound else 0), at_start
        return progress, finding

    def _first_fault_after_start(self) -> tuple[int, Finding | None]:
        structure = self.structure
        for index, stretch in enumerate(structure.stretches[:-1]):
            if stretch.role == "oracle":
                finding = self._oracle_fault(stretch, self._markings[index // 2])
            else:
                finding = self._diffuser_fault(stretch)
            if finding:
                return index + 1, finding
        if not structure.diffusers:
            has_oracle = self.has_right_oracle or structure.is_all_phases
            return (2 if has_oracle else 0), None
        return len(structure.stretches), (self._whole_fault() if structure.is_whole else None)

    @cached_property
    def suspected(self) -> Finding | None:
        """The likely fault where the iterations break off. It may be only a matter of form."""
        structure, last = self.structure, self.structure.stretches[-1]
        if structure.is_whole:
            return None
        if not structure.diffusers and (finding := self._start_fault()):
            return finding
        if structure.diffusers and not any(_is_shared(step) for step in structure.tail):
            return self._stray_gates()
        oracle = Place(f"oracle {last.number}", last.steps)
        if not structure.diffusers:
            if stuck := findings.stuck_kickback(oracle, self.data, self.uses):
                return stuck
            if not structure.tail:
                message = (
                    "Nothing turns the signs into probabilities. After each oracle there should "
                    f"be a diffuser: {DIFFUSER_RECIPE}."
                )
                return Place("after the oracle", last.steps).finding("diffuser", message)
            if not self._has_marked:
                first_gate = next(filter(_is_shared, structure.tail), structure.tail[0])
                return findings.changes_data(Place("oracle 1", [*last.steps, first_gate]))
        elif not self._has_marked:
            diffuser = structure.diffusers[-1]
            message = (
                "The diffuser does not bring every qubit back to its own basis, so the gates after "
                f"it misfire. It should be {DIFFUSER_RECIPE}."
            )
            return _place(diffuser).finding("diffuser", message)
        place = Place(f"diffuser {last.number} or after", structure.tail)
        return findings.wrong_reflection(place, None, self.data)

    @cached_property
    def _among(self) -> Mask:
        """The states on which an oracle matters."""
        if self.is_prepared:
            return np.asarray(abs(self.structure.start) > TOLERANCE**2)
        return np.ones(len(self.structure.start), dtype=bool)

    @cached_property
    def _reflections(self) -> list[Reflection]:
        return [stretch.reflection for stretch in self.structure.diffusers if stretch.reflection]

    @cached_property
    def _markings(self) -> list[Marking | None]:
        oracles = self.structure.stretches[::2]
        return [
            None if each.phases is None else marking(each.phases, self._among) for each in oracles
        ]

    @property
    def _has_marked(self) -> bool:
        """Whether the last oracle got as far as marking some state."""
        found = self._markings[-1]
        return found is not None and bool(found.states.any())

    def _start_fault(self) -> Finding | None:
        structure = self.structure
        if structure.starts_even:
            return None
        place = Place("the start", structure.reading.start)
        if self.is_prepared:
            if self.goal is None or self.share or not self.goal.solutions.any():
                return None
            message = (
                "The start holds none of the solutions, so none can be amplified. Apply H to "
                "every data qubit, there and in the diffuser."
            )
            return place.finding("start_state", message)
        uneven, lacking = [], []
        for position, qubit in enumerate(self.data):
            halves = split_by_qubit(structure.start, position)
            even, ones = (float(np.linalg.norm(each)) ** 2 for each in (PLUS @ halves, halves[1]))
            if even < 1 - TOLERANCE:
                uneven.append(qubit)
            if min(even, ones, 1 - ones) < TOLERANCE:
                lacking.append(qubit)
        if lacking:
            return findings.uneven_start(place, lacking)
        if not structure.diffusers:
            return None
        message = (
            "The diffuser does not reflect about the state that the search starts from. Use the "
            "inverse of the preparation in place of its first H gates, and the preparation in "
            "place of its last."
        )
        return _place(structure.diffusers[0]).finding("diffuser", message, uneven)

    def _oracle_fault(self, oracle: Stretch, found: Marking | None) -> Finding | None:
        place, program, first = _place(oracle), self.structure.reading.program, self._markings[0]
        if oracle.entangled:
            return findings.left_entangled(place, oracle.entangled, program, self.uses)
        if found is None:
            return findings.wrong_phase(place, None)
        if self.goal is not None and self.goal.is_marked_by(found.states, self._among):
            return None
        if not found.states.any():
            following = self.structure.diffusers[oracle.number - 1]
            if (
                following.reflection is None
                and not following.entangled
                and not any(map(_is_shared, oracle.steps))
            ):
                # What passed for a diffuser holds an oracle that flips a bit in place of a sign.
                first_gate = list(filter(_is_shared, following.steps))[:1]
                return findings.changes_data(Place(place.name, first_gate))
            return findings.marks_nothing(place, self.data, self.uses)
        if oracle.number > 1 and first is not None and (first.states != found.states).any():
            message = (
                f"This oracle marks {named(found.states)}, and the first marks "
                f"{named(first.states)}. Use the same oracle each time, and undo its X gates after "
                "its controlled gate."
            )
            return place.finding("wrong_states", message)
        if self.goal is None:
            return None
        return findings.wrong_marks(
            place, found.states, self._among, self.goal, self.data, program.qubits
        )

    def _diffuser_fault(self, diffuser: Stretch) -> Finding | None:
        place, reflection = _place(diffuser), diffuser.reflection
        if diffuser.entangled:
            if superposed := [wire for wire in diffuser.entangled if self.uses[wire].is_superposed]:
                return findings.diffuser_too_wide(place, superposed)
            program = self.structure.reading.program
            return findings.left_entangled(place, diffuser.entangled, program, self.uses)
        if reflection is not None and not reflection.places:
            wires = {wire for step in diffuser.steps for wire in qubits_of(step.operation)}
            return findings.diffuser_too_wide(place, sorted(wires - set(self.data)))
        return findings.wrong_reflection(place, reflection, self.data)

    def _whole_fault(self) -> Finding | None:
        """Return a fault that shows only once all the iterations are known."""
        stretches = self.structure.stretches
        reached = {place for reflection in self._reflections for place in reflection.places}
        if missed := [qubit for place, qubit in enumerate(self.data) if place not in reached]:
            return findings.diffuser_too_narrow(_place(stretches[1]), missed)
        markings = [found for found in self._markings[:-1] if found]
        oracle_angles = sorted(found.angle for found in markings if found.states.any())
        diffuser_angles = sorted(reflection.angle for reflection in self._reflections)
        # Exact and fixed-point search use the same phases in their oracles and their diffusers.
        if oracle_angles and not np.allclose(oracle_angles, diffuser_angles, atol=PHASE_TOLERANCE):
            for oracle, found in zip(stretches[::2], markings, strict=False):
                if not found.is_sign:
                    return findings.wrong_phase(_place(oracle), found)
            message = "The diffuser's phase is not π, as the oracle's is. Use a controlled Z."
            return _place(stretches[1]).finding("diffuser", message)
        if self.share is None or self.is_nested or self.has_other_phases:
            return None
        if self.goal is None and as_share(self.share) == 0.5:
            message = (
                f"The oracle marks {named(markings[0].states)}, which is half of all states, so "
                "nothing can be amplified. A row of CX gates marks a parity: use one MCX."
            )
            return _place(stretches[0]).finding("wrong_states", message)
        iterations = len(self.structure.diffusers)
        return findings.wrong_iterations(iterations, as_share(self.share), self.intended_iterations)

    def _stray_gates(self) -> Finding:
        """Explain one-qubit gates that are left over after the last diffuser."""
        frames: dict[int, Matrix] = {}
        for gate, _ in self.structure.tail:
            if isinstance(gate, OneQubit) and gate.qubit in self.data:
                frames[gate.qubit] = gate.matrix @ frames.get(gate.qubit, IDENTITY)
        if superposed := sorted(qubit for qubit, frame in frames.items() if superposes(frame)):
            message = (
                f"The search ends with {named_qubits(superposed)} in another basis, so an H is "
                f"missing or left over. The diffuser should be {DIFFUSER_RECIPE}."
            )
            return _place(self.structure.diffusers[-1]).finding("diffuser", message, superposed)
        flipped = sorted(qubit for qubit, frame in frames.items() if abs(frame[0, 1]) > 0.5)
        message = (
            f"An X on {named_qubits(flipped)} is never undone, so the answer comes out flipped. "
            "Repeat the oracle's X gates after its controlled gate."
        )
        return _place(self.structure.stretches[-3]).finding("wrong_states", message, flipped)


def _place(stretch: Stretch) -> Place:
    return Place(f"{stretch.role} {stretch.number}", stretch.steps)


def _is_shared(step: Step) -> bool:
    return not isinstance(step.operation, OneQubit)
