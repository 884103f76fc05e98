"""What can be learnt about a whole search: its structure if it can be found, and its outcomes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice, zip_longest

import numpy as np

from grover_qiskit.checking.diagnosis import Diagnosis
from grover_qiskit.checking.goal import GOOD_ENOUGH, Amplification, Goal, Outcomes
from grover_qiskit.checking.probe import Mask, Probe
from grover_qiskit.checking.program import Program
from grover_qiskit.checking.readings import Reading, readings
from grover_qiskit.checking.structure import find_structure
from grover_qiskit.checking.wires import WireUse, is_as_written, is_plain, search_data, wire_uses

_MAX_COMPLETIONS = 64
# Faults that no other reading would explain better.
_SETTLED = ("iterations", "bit_order", "measurement")


@dataclass(frozen=True, eq=False)
class Evidence:
    """One search, with each fact about it worked out when it is first needed.

    Attributes:
        given_data: The data qubits in order, if the user has named their bits.
        intended_iterations: A number of iterations that is meant, though it is not the best.
    """

    program: Program
    goal: Goal | None
    given_data: list[int] | None = None
    intended_iterations: int | None = None

    @cached_property
    def uses(self) -> dict[int, WireUse]:
        """How each wire is used."""
        return wire_uses(self.program.refolded.steps)

    @cached_property
    def is_plain(self) -> bool:
        """Whether the circuit is in gates as people write them, or can be put back in those."""
        return is_plain([step.operation for step in self.program.refolded.steps])

    @cached_property
    def diagnosis(self) -> Diagnosis | None:
        """That of the reading which explains most of the circuit."""
        best = None
        for reading in islice(self._readings(), self.program.affordable_runs):
            if (structure := find_structure(reading)) is None:
                continue
            goal = self.goal if self.fits(reading.data) else None
            found = Diagnosis(structure, goal, self.uses, self.intended_iterations)
            if not self._is_credible(found):
                continue
            if best is None or self._rank(found) > self._rank(best):
                best = found
            if self._is_settled(found):
                break
        return best

    @property
    def followed(self) -> Diagnosis | None:
        """The diagnosis, if it follows the circuit to its end on as many qubits as it should."""
        found = self.diagnosis
        if not found or not found.structure.is_whole or found.data != self.outcomes.data:
            return None
        is_readable = self.is_plain or found.structure.is_sound
        return found if is_readable and self.fits(found.data) else None

    @cached_property
    def outcomes(self) -> Outcomes:
        """The outcomes on the data qubits. Without a structure, those that look most like it."""
        found = self.diagnosis
        if found and self.fits(found.data) and (found.marks_any or self._is_as_written):
            structure = found.structure
            is_read = bool(structure.diffusers) or structure.is_all_phases
            if structure.is_sound or (is_read and self.is_plain):
                return Outcomes.of(structure.reading.program, found.data)
        choices = list(filter(self.fits, self._choices)) or self._choices
        choices = [data for data in choices if set(data) <= set(self.measured)] or choices
        if best := self._best_outcomes(choices):
            return best
        candidates = [Outcomes.of(self.program, data) for data in choices]
        searches = filter(self._amplification_in, candidates)
        # A part of the data looks like a search too, but is entangled with the rest.
        whole = (each for each in searches if not self.entangled_with(each.data))
        return next(whole, candidates[0])

    @cached_property
    def amplification(self) -> Amplification | None:
        """The right search that has the same outcomes, if there is one."""
        found, diagnosis = self._amplification_in(self.outcomes), self.diagnosis
        if found is None or diagnosis is None or diagnosis.data != self.outcomes.data:
            return found
        # A faulty diffuser can give the outcomes of a search for other states than are marked.
        is_known = diagnosis.has_right_oracle or (
            self._is_as_written and diagnosis.marked is not None
        )
        return None if is_known and not diagnosis.marks(found.marked) else found

    @cached_property
    def measured(self) -> list[int]:
        """The qubits that are measured at the end, in the order of their bits."""
        wires = dict.fromkeys(self.program.readout.values())
        return [wire for wire in wires if wire in self.program.qubits]

    @cached_property
    def marked(self) -> Mask | None:
        """The states that the oracle marks, if that can be told."""
        found, search = self.diagnosis, self.amplification
        # Merged gates can be split in several ways, so outcomes that are right outrank them.
        if self.goal is None and search and self.outcomes.chance_of(search.marked) > GOOD_ENOUGH:
            return search.marked
        if found and found.marked is not None and found.data == self.outcomes.data:
            # Up to a global sign, the other states are marked as well. Exact search may mean them.
            is_inverse = self.outcomes.chance_of(~found.marked) > GOOD_ENOUGH
            if self.goal is None and found.has_other_phases and is_inverse:
                return ~found.marked
            if self.followed or self.is_plain or found.has_right_oracle:
                return found.marked
        return search.marked if search and not self.followed else None

    @cached_property
    def wanted(self) -> Mask | None:
        """The states that count as a success."""
        if self.goal is not None:
            return self.goal.solutions if self.fits(self.outcomes.data) else None
        if self.marked is not None:
            return self.marked
        peaks = self.outcomes.peaks
        return peaks if peaks.sum() == 1 or 2 * peaks.sum() < len(peaks) else None

    @property
    def success(self) -> float | None:
        """The exact chance of one of those states."""
        return None if self.wanted is None else self.outcomes.chance_of(self.wanted)

    @cached_property
    def chance(self) -> float | None:
        """That chance before any iteration."""
        if self.wanted is None:
            return None
        if self.followed and self.followed.is_prepared:
            return self.followed.share
        states = len(self.wanted) if self.goal is None else self.goal.space.sum()
        return float(self.wanted.sum() / states)

    @property
    def iterations(self) -> int | None:
        """The number of oracle calls, if that can be told."""
        if self.followed:
            return len(self.followed.structure.diffusers)
        return self.amplification.iterations if self.amplification else None

    @cached_property
    def left_out(self) -> list[int]:
        """The measured qubits that only a guess keeps out of the data."""
        if self.given_data is not None or self.followed:
            return []
        return [qubit for qubit in self.measured if qubit not in self.outcomes.data]

    @cached_property
    def is_data_in_doubt(self) -> bool:
        """Whether one of those ends in |+⟩, as neither a work qubit nor a kickback qubit would."""
        circuit = self.program.circuit
        if circuit.layout is not None or "sx" in circuit.count_ops():
            # In a chip's gates, a transpiler drops the last RZ, which turns |−⟩ into |+⟩.
            return False
        halves = (self.program.final_matrix([qubit]).T for qubit in self.left_out)
        return any(np.allclose(zero, one) for zero, one in halves)

    def entangled_with(self, data: list[int]) -> list[int]:
        """Return the other wires that end entangled with those."""
        final = Probe(self.program.final_matrix(data) * 2 ** (len(data) / 2))
        others = [wire for wire in self.program.wires if wire not in data]
        return [] if final.data is not None else final.entangled(others)

    def fits(self, data: list[int]) -> bool:
        """Whether those are as many qubits as the problem has, if there is one."""
        return self.goal is None or len(self.goal.solutions) == 1 << len(data)

    @cached_property
    def _is_as_written(self) -> bool:
        return is_as_written([step.operation for step in self.program.steps])

    @cached_property
    def _mixed(self) -> list[int]:
        """The measured qubits that end entangled. In a right search, only the data can be."""
        final = self.program.final_matrix([]) * 2 ** (len(self.measured) / 2)
        entangled = Probe(final).entangled(self.program.wires)
        return [qubit for qubit in self.measured if qubit in entangled]

    def _best_outcomes(self, choices: list[list[int]]) -> Outcomes | None:
        """Return the outcomes on measured qubits that solve the problem, if some do."""
        if self.goal is None or self.given_data is not None:
            return None
        # Clean work qubits would show the solution 00…0, whatever the data does.
        spare = [q for q in self.measured if q not in self._mixed and self.uses[q].is_superposed]
        completions = combinations(spare, max(0, self.goal.num_qubits - len(self._mixed)))
        for completion in islice(completions, _MAX_COMPLETIONS):
            choices = [*choices, [q for q in self.measured if q in self._mixed or q in completion]]
        solutions, allowed = self.goal.solutions, {*self._mixed, *spare}
        fitting = (
            data for data in choices if self.fits(data) and set(self._mixed) <= set(data) <= allowed
        )
        candidates = (Outcomes.of(self.program, data) for data in fitting)

        def rank(outcomes: Outcomes) -> tuple[float, float]:
            rarest = outcomes.probabilities[solutions].min(initial=1)
            return round(outcomes.chance_of(solutions), 6), round(rarest, 6)

        best = max(candidates, key=rank, default=None)
        return best if best and rank(best)[0] > 0.5 else None

    def _amplification_in(self, outcomes: Outcomes) -> Amplification | None:
        has_space = self.goal is not None and self.fits(outcomes.data)
        return outcomes.amplification(self.goal.space if self.goal and has_space else None)

    @cached_property
    def _choices(self) -> list[list[int]]:
        """The likely choices of data qubits, each in the order of its classical bits."""
        if self.given_data is not None:
            return [self.given_data]
        choices = search_data(self.program, self.uses)
        is_chosen = not self.program.used <= set(self.measured)
        # A transpiler's gates say little about the roles of the qubits.
        if self.measured and (is_chosen or not self.is_plain):
            choices.insert(0, self.measured)
        if not self.is_plain and self._mixed:
            choices.insert(1, self._mixed)
        if self.goal is not None:
            width = self.goal.num_qubits
            firsts = [self.measured[:width], self.program.qubits[:width]]
            # The circuit may search more qubits or fewer than the problem has.
            choices = [*filter(self.fits, [*choices, *firsts]), choices[0]]
        ordered = (
            sorted(data, key=self.measured.index) if set(data) <= set(self.measured) else data
            for data in choices
        )
        return [list(data) for data in dict.fromkeys(map(tuple, ordered))]

    def _readings(self) -> Iterator[Reading]:
        """Yield each choice's likelier readings before any choice's rarer ones."""
        each = [readings(self.program, data, self.uses) for data in self._choices]
        yield from islice(each[0], 2)
        for group in zip_longest(*each):
            yield from filter(None, group)

    def _is_credible(self, found: Diagnosis) -> bool:
        """An unlikely reading needs more proof: any part of the data passes for all of it."""
        reading = found.structure.reading
        if reading.is_prepared and not (found.is_prepared and found.marks_any):
            return False
        return reading.data == self._choices[0] or (found.structure.is_sound and found.marks_any)

    def _is_settled(self, found: Diagnosis) -> bool:
        """Whether no other reading need be tried."""
        if not self.fits(found.data) or not found.structure.is_sound:
            return False
        return not found.proven or found.proven.code in _SETTLED

    def _rank(self, found: Diagnosis) -> tuple[float, ...]:
        """Rank the readings. The one that finds most of the circuit right is the likeliest."""
        structure = found.structure
        if not self.fits(found.data):
            # It beats a reading that fits only if that one fails at once, and is not sound.
            return False, 1, structure.is_sound
        is_settled = self._is_settled(found)
        marks = int(found.marked.sum()) if found.marked is not None else 0
        simplicity = 1 / marks if marks else 0
        return is_settled, found.progress, structure.is_sound, structure.is_whole, simplicity
