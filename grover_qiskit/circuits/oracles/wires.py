"""Compute a logic graph with toggles, giving ancillas to AND gates only.

Each value still needed is kept as an XOR of wires. When an AND reads it, CX gates gather it onto
one of those wires, in place. Nothing is restored, because the caller mirrors the whole list.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

from grover_qiskit.ir.operations import Literals, Toggle
from grover_qiskit.problems.logic.graph import Logic, LogicGate, Signal

# Among more wires than this, the one with the fewest users is nearly as good, and found far sooner.
_MAX_COMPARED = 16


class TooWide(Exception):
    """The ancillas have passed the limit that was set."""


class Computed(NamedTuple):
    """Toggles, the literals that then say "all signals hold" if they can, and the ancillas."""

    toggles: list[Toggle]
    cube: Literals | None
    num_ancillas: int


@cache
def when_set(wire: int) -> Literals:
    """Return the controls of a CX. A cipher's million gates share them, to save memory and time."""
    return ((wire, 1),)


class Parities:
    """The toggles so far, and where each node's value is after them.

    Attributes:
        wires: A node's value is the XOR of its wires and its ``constant``.
        users: For each wire, the nodes whose values depend on it.
    """

    def __init__(self) -> None:
        self.toggles: list[Toggle] = []
        self.wires: dict[int, set[int]] = defaultdict(set)
        self.users: dict[int, set[int]] = defaultdict(set)
        self.constant: Counter[int] = Counter()

    def literals(self, signals: Sequence[Signal]) -> Literals | None:
        """Put each signal on a wire. Return what holds when all are true, or ``None`` for never."""
        claimed: dict[int, int] = {}
        for signal in sorted(signals, key=lambda signal: len(self.wires[signal >> 1])):
            node = signal >> 1
            value = 1 ^ (signal & 1) ^ self.constant[node]
            if free := self.wires[node].difference(claimed):
                claimed[self.gather(node, free)] = value
            elif sum(claimed[wire] for wire in self.wires[node]) % 2 != value:
                return None
        return tuple(sorted(claimed.items()))

    def gather(self, node: int, choices: set[int]) -> int:
        """Put a node's value on one of some of its wires, and return that wire."""
        pivot = self._least_disturbing(node, choices) if len(choices) > 1 else min(choices)
        self.fan_in(self.wires[node] - {pivot}, pivot)
        return pivot

    def fan_in(self, controls: set[int], target: int) -> None:
        """Add some wires to another with CX gates, and follow the values through them."""
        self.toggles += [Toggle(when_set(wire), target) for wire in sorted(controls)]
        self._follow(controls, target)

    def parity(self, signal: Signal) -> tuple[int, int]:
        """Return the wires whose XOR is a signal, as a bit mask, and 1 if that XOR is negated."""
        mask = sum(1 << wire for wire in self.wires[signal >> 1])
        return mask, self.constant[signal >> 1] ^ (signal & 1)

    def mix(self, control: int, target: int) -> Toggle:
        """Return a CX for the caller to apply, and follow the values through it."""
        self._follow({control}, target)
        return Toggle(when_set(control), target)

    def add(self, node: int, wires: Iterable[int]) -> None:
        """XOR wires into a node's value, which takes no gate."""
        wires, user = set(wires), {node}
        self.wires[node] ^= wires
        for wire in wires:
            self.users[wire] ^= user

    def _follow(self, controls: set[int], target: int) -> None:
        if not controls:
            return
        users = self.users[target]
        for user in users:
            self.wires[user] ^= controls
        for wire in controls:
            self.users[wire] ^= users

    def _least_disturbing(self, node: int, choices: set[int]) -> int:
        """Return the pivot that lengthens the live values least."""
        own = self.wires[node]
        if len(choices) > _MAX_COMPARED:
            return min(sorted(choices), key=lambda wire: len(self.users[wire]))
        users = set(chain.from_iterable(self.users[wire] for wire in choices))
        growth = {user: len(own) + 1 - 2 * len(own & self.wires[user]) for user in users}
        return min(sorted(choices), key=lambda wire: sum(map(growth.__getitem__, self.users[wire])))


class Wires(Parities):
    """Computes the ``signals`` of a graph, with ancillas numbered from ``first_ancilla``.

    Raises:
        TooWide: As soon as it needs more ancillas than ``limit``.
    """

    def __init__(
        self, logic: Logic, signals: Sequence[Signal], first_ancilla: int, limit: int | None = None
    ) -> None:
        super().__init__()
        self.num_ancillas = 0
        self._first_ancilla, self._limit = first_ancilla, limit
        self._reads = Counter(signal >> 1 for signal in signals)
        gates: dict[int, LogicGate] = {}
        waiting = list(self._reads)
        while waiting:
            node = waiting.pop()
            if gate := logic.gate(2 * node):
                gates[node] = gate
                waiting += [s >> 1 for s in gate.operands if s >> 1 not in self._reads]
                self._reads.update(signal >> 1 for signal in gate.operands)
            elif node:
                self.add(node, {node - 1})
        # An AND that only one XOR reads is added straight into that XOR's wire.
        terms = {
            signal >> 1: inner
            for gate in gates.values()
            for signal in gate.operands
            if gate.kind == "xor" and self._reads[signal >> 1] == 1
            if (inner := gates.get(signal >> 1)) and inner.kind == "and"
        }
        for node, gate in sorted(gates.items()):
            if gate.kind == "xor":
                self._xor(node, gate.operands, terms)
            elif node not in terms:
                self._add_and(node, gate.operands)

    def _xor(self, node: int, operands: Sequence[Signal], terms: dict[int, LogicGate]) -> None:
        for signal in operands:
            if signal >> 1 not in terms:
                self.add(node, self.wires[signal >> 1])
                self.constant[node] ^= self.constant[signal >> 1] ^ (signal & 1)
                self._release([signal])
        for signal in operands:
            if signal >> 1 in terms:
                self._add_and(node, terms[signal >> 1].operands)

    def _add_and(self, node: int, operands: Sequence[Signal]) -> None:
        controls = self.literals(operands)
        if controls:
            # A wire that no other value depends on can take the AND without a new ancilla.
            target = max((w for w in self.wires[node] if len(self.users[w]) == 1), default=None)
            if target is None:
                if self.num_ancillas == self._limit:
                    raise TooWide
                target = self._first_ancilla + self.num_ancillas
                self.num_ancillas += 1
                self.add(node, {target})
            self.toggles.append(Toggle(controls, target))
        elif controls is not None:
            self.constant[node] ^= 1
        self._release(operands)

    def _release(self, signals: Iterable[Signal]) -> None:
        for signal in signals:
            self._reads[signal >> 1] -= 1
            if not self._reads[signal >> 1]:
                self.add(signal >> 1, self.wires[signal >> 1])


def computed_at_once(
    logic: Logic, signals: Sequence[Signal], first_ancilla: int, limit: int | None = None
) -> Computed:
    """Compute each gate once, as ``Wires`` does."""
    wires = Wires(logic, signals, first_ancilla, limit)
    cube = wires.literals(signals)
    return Computed(wires.toggles, cube, wires.num_ancillas)
