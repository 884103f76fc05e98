"""Computing a graph stage by stage, and returning each stage's ancillas to 0 for the next.

An AND's ancilla can be uncomputed once no live value depends on it. CX gates arrange that, by
adding it to other wires: those that the stage keeps, or those of values that are no longer needed.
The second is how an adder or a Feistel round comes to work in place.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby, takewhile

from grover_qiskit.circuits.oracles.stages import Stage, stage_partitions
from grover_qiskit.circuits.oracles.wires import Computed, Parities, TooWide, when_set
from grover_qiskit.ir.operations import Toggle
from grover_qiskit.problems.logic.graph import Logic, Signal
from grover_qiskit.problems.logic.planes import set_bits

# How far to look for wires that can take over from an ancilla, in steps through shared values.
_REACH = 2
# Stages that free too few ancillas are given up after this much elimination, about a second's.
_TRIAL_WORK = 2_000_000


def fewest_ancillas(logic: Logic, signals: Sequence[Signal]) -> "StagedComputation | None":
    """Return the narrowest computation of some signals in stages, if there is one."""
    best = None
    for stages in stage_partitions(logic, signals):
        with suppress(TooWide):
            best = StagedComputation(
                logic, signals, stages, best.num_ancillas - 1 if best else math.inf
            )
    return best


class StagedComputation:
    """Some signals computed in the given stages, with more ancillas or fewer."""

    def __init__(
        self, logic: Logic, signals: Sequence[Signal], stages: list[Stage], limit: float
    ) -> None:
        self._logic, self._signals, self._stages = logic, signals, stages
        self._most_freed = StagedWires(logic, signals, stages, len(stages), limit)

    @property
    def num_ancillas(self) -> int:
        """The fewest ancillas that will do."""
        return self._most_freed.widths[-1]

    def within(self, limit: int | None) -> Computed:
        """Free as few stages as the limit allows, so that more ancillas never take more ANDs."""
        if limit is None:
            return self._most_freed.placed()
        freed = next(n for n, width in enumerate(self._most_freed.widths) if width <= limit)
        if freed == len(self._stages):
            return self._most_freed.placed(limit)
        return StagedWires(self._logic, self._signals, self._stages, freed).placed(limit)


class StagedWires(Parities):
    """Computes the ``signals`` of a graph, freeing ancillas after the first ``freed`` stages.

    Attributes:
        widths: For each number of freed stages up to ``freed``, the ancillas that it would take.

    Raises:
        TooWide: As soon as it needs more ancillas than ``limit``, or frees too few to go on.
    """

    def __init__(
        self,
        logic: Logic,
        signals: Sequence[Signal],
        stages: Sequence[Stage],
        freed: int,
        limit: float = math.inf,
    ) -> None:
        super().__init__()
        self._logic = logic
        # Each AND gets a wire of a new number. ``placed`` lets them share ancillas.
        self._next_wire = logic.num_inputs
        self._held = self._peak = self._work = 0
        self._returned: set[int] = set()
        self._prepare(signals, stages)
        left = sum(len(stage.nodes) for stage in stages)
        self.widths = [left]
        for position, stage in enumerate(stages):
            if not position or stage.after != stages[position - 1].after:
                # Stages that read separate wires can run side by side.
                beside = takewhile(lambda each: each.after == stage.after, stages[position:])  # noqa: B023
                self._gather_inputs([node for each in beside for node in each.nodes])
            self._gather_inputs(stage.nodes)
            start, first_wire = len(self.toggles), self._next_wire
            for node in stage.nodes:
                self._compute(node)
            self._peak = max(self._peak, self._held)
            left -= len(stage.nodes)
            total = self.widths[0]
            projected = self._held * total / (total - left)
            is_hopeless = self._work > _TRIAL_WORK and projected > min(2 * limit, 0.75 * total)
            if self._peak > limit or (is_hopeless and position < freed):
                raise TooWide
            if position < freed:
                self._free(start, set(range(first_wire, self._next_wire)))
                self.widths.append(max(self._peak, self._held + left))
            else:
                self._concentrate(range(first_wire, self._next_wire))
        self._cube = self.literals(signals)

    def placed(self, limit: float = math.inf) -> Computed:
        """Return the toggles on real ancillas, taking the one that has been idle longest.

        That lets stages run side by side. Within ``limit``, enough ancillas are left at 0 to join
        the literals of the cube.
        """
        joining = len(self._cube or ()) - 2
        count = int(max(self._peak, min(self._held + joining, limit)))
        first = self._logic.num_inputs
        idle = deque(range(first, first + count))
        place = {wire: wire for wire in range(first)}
        last_use = {toggle.target: position for position, toggle in enumerate(self.toggles)}
        toggles = []
        for position, (controls, target) in enumerate(self.toggles):
            if target not in place:
                place[target] = idle.popleft()
            if len(controls) == 1 and controls[0][1]:
                moved = when_set(place[controls[0][0]])
            else:
                moved = tuple(sorted((place[wire], value) for wire, value in controls))
            toggles.append(Toggle(moved, place[target]))
            if target in self._returned and last_use[target] == position:
                idle.append(place[target])
        cube = self._cube and tuple(sorted((place[wire], value) for wire, value in self._cube))
        return Computed(toggles, cube, count)

    def _prepare(self, signals: Sequence[Signal], stages: Sequence[Stage]) -> None:
        """A value is added to the XORs that read it at once, so that only their sums stay live."""
        logic = self._logic
        self._reads = Counter(signal >> 1 for signal in signals)
        for stage in stages:
            self._reads.update(s >> 1 for node in stage.nodes for s in self._operands(node))
        self._sums: dict[int, list[int]] = defaultdict(list)
        self._missing: dict[int, int] = {}
        for node, gate in enumerate(logic.gates, logic.num_inputs + 1):
            if gate.kind == "xor":
                self._missing[node] = len(gate.operands)
                for signal in gate.operands:
                    self._sums[signal >> 1].append(node)
                    self.constant[node] ^= signal & 1
        for qubit in range(logic.num_inputs):
            self.add(qubit + 1, {qubit})
            self._complete(qubit + 1)

    def _operands(self, node: int) -> tuple[Signal, ...]:
        return self._logic.gates[node - self._logic.num_inputs - 1].operands

    def _complete(self, node: int) -> None:
        waiting = [node]
        while waiting:
            node = waiting.pop()
            for total in self._sums.pop(node, ()):
                self.add(total, self.wires[node])
                self.constant[total] ^= self.constant[node]
                self._missing[total] -= 1
                if not self._missing[total]:
                    waiting.append(total)
            if not self._reads[node]:
                self._drop(node)

    def _drop(self, node: int) -> None:
        for wire in self.wires.pop(node, ()):
            self.users[wire].remove(node)

    def _gather_inputs(self, nodes: list[int]) -> None:
        """Give what some ANDs read from earlier stages wires of its own, which need no undoing."""
        inputs: dict[int, None] = {}
        waiting = [signal >> 1 for node in reversed(nodes) for signal in self._operands(node)]
        while waiting:
            if (node := waiting.pop()) not in inputs:
                inputs[node] = None
                if self._missing.get(node):
                    waiting += [s >> 1 for s in self._operands(node) if self._missing.get(s >> 1)]
        claimed: set[int] = set()
        for node in filter(self.wires.get, inputs):
            if free := self.wires[node] - claimed:
                claimed.add(self.gather(node, free))

    def _compute(self, node: int) -> None:
        controls = self.literals(self._operands(node))
        if controls:
            self.toggles.append(Toggle(controls, self._next_wire))
            self.add(node, {self._next_wire})
            self._next_wire += 1
            self._held += 1
        elif controls is not None:
            self.constant[node] ^= 1
        for signal in self._operands(node):
            self._reads[signal >> 1] -= 1
            if not self._reads[signal >> 1]:
                self._drop(signal >> 1)
        self._complete(node)

    def _free(self, start: int, ancillas: set[int]) -> None:
        """Undo the toggles from ``start`` on, last first, as far as is needed to free ancillas.

        A wire is *settled* once no toggle that is still to be undone reads it. It may then change.
        """
        toggles = self.toggles[start:]
        first_read: dict[int, int] = {}
        for position, toggle in enumerate(toggles):
            for wire, _ in toggle.controls:
                first_read.setdefault(wire, position)
        settled = _Span(self.users)
        for wire in self._near(ancillas) - ancillas - first_read.keys():
            settled.add(wire)
            self._work += len(self.users[wire])
        made = {toggle.target: position for position, toggle in reversed(list(enumerate(toggles)))}
        for target, run in groupby(reversed(range(len(toggles))), lambda at: toggles[at].target):
            positions = list(run)
            is_made = target in ancillas and positions[-1] == made[target]
            if target in ancillas or first_read.get(target, positions[-1]) < positions[-1]:
                sources: set[int] = set()
                for position in positions[:-1] if is_made else positions:
                    sources ^= {toggles[position].controls[0][0]}
                self.fan_in(sources, target)
            for position in positions:
                if is_made and position == made[target]:
                    self._uncompute(toggles[position], settled)
                for wire, _ in toggles[position].controls:
                    if first_read[wire] == position and wire not in ancillas:
                        settled.add(wire)

    def _concentrate(self, ancillas: range) -> None:
        """Make the live values depend on few of a stage's ancillas, to keep reading them cheap."""
        kept = _Span(self.users)
        for ancilla in reversed(ancillas):
            self._hand_over(ancilla, kept)

    def _hand_over(self, ancilla: int, span: "_Span") -> bool:
        """Add an ancilla to wires that then take over from it, and return whether there are any."""
        mask = span.add(ancilla)
        if mask:
            for position in set_bits(mask):
                self.toggles.append(self.mix(ancilla, span.wires[position]))
        return mask is not None

    def _uncompute(self, toggle: Toggle, settled: "_Span") -> None:
        """Undo an AND if settled wires can take over from its ancilla. If not, it is kept."""
        if self._hand_over(toggle.target, settled):
            self.toggles.append(toggle)
            self._returned.add(toggle.target)
            self._held -= 1

    def _near(self, wires: set[int]) -> set[int]:
        """Return the wires that share a value with these, directly or through a few others."""
        for _ in range(_REACH):
            nodes = set().union(*(self.users[wire] for wire in wires))
            wires = wires.union(*(self.wires[node] for node in nodes))
        return wires


class _Span:
    """Finds wires that can take over another's part: together they have the same users."""

    def __init__(self, users: dict[int, set[int]]) -> None:
        self._users = users
        self.wires: list[int] = []
        # Each node's bit in a mask, numbered as the nodes turn up.
        self._bits: dict[int, int] = defaultdict(lambda: 1 << len(self._bits))
        # In echelon form, by the highest bit: the users of some wires, and those wires, as masks.
        self._rows: dict[int, tuple[int, int]] = {}

    def add(self, wire: int) -> int | None:
        """Return a mask of the ``wires`` that can take over from this one, or else add it."""
        users, wires = sum(map(self._bits.__getitem__, self._users[wire])), 0
        while row := self._rows.get(users.bit_length()):
            users, wires = users ^ row[0], wires ^ row[1]
        if not users:
            return wires
        self._rows[users.bit_length()] = users, wires | 1 << len(self.wires)
        self.wires.append(wire)
        return None
