"""Compute a logic graph with toggles, giving ancillas to AND gates only.

Each value still needed is kept as an XOR of wires. When an AND reads it, CX gates gather it onto
one of those wires, in place. Nothing is restored, because the caller mirrors the whole list.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from grover_qiskit.ir.operations import Literals, Toggle
from grover_qiskit.problems.logic.graph import Logic, LogicGate, Signal


class Wires:
    """Computes the ``signals`` of a graph, with ancillas numbered from ``first_ancilla``."""

    def __init__(self, logic: Logic, signals: Sequence[Signal], first_ancilla: int) -> None:
        self.toggles: list[Toggle] = []
        self.num_ancillas = 0
        self._first_ancilla = first_ancilla
        # A node's value is the XOR of its wires and its constant. Users is the reverse index.
        self._wires: dict[int, set[int]] = defaultdict(set)
        self._users: dict[int, set[int]] = defaultdict(set)
        self._constant: Counter[int] = Counter()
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
                self._add(node, {node - 1})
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

    def literals(self, signals: Sequence[Signal]) -> Literals | None:
        """Put each signal on a wire. Return what holds when all are true, or ``None`` for never."""
        claimed: dict[int, int] = {}
        for signal in sorted(signals, key=lambda signal: len(self._wires[signal >> 1])):
            node = signal >> 1
            value = 1 ^ (signal & 1) ^ self._constant[node]
            free = sorted(wire for wire in self._wires[node] if wire not in claimed)
            if not free:
                if sum(claimed[wire] for wire in self._wires[node]) % 2 != value:
                    return None
                continue
            pivot = (
                min(free, key=lambda wire: self._disturbance(node, wire)) if free[1:] else free[0]
            )
            if others := self._wires[node] - {pivot}:
                self.toggles += [Toggle(((wire, 1),), pivot) for wire in sorted(others)]
                for user in list(self._users[pivot]):
                    self._add(user, others)
            claimed[pivot] = value
        return tuple(sorted(claimed.items()))

    def parity(self, signal: Signal) -> tuple[int, int]:
        """Return the wires whose XOR is a signal, as a bit mask, and 1 if that XOR is negated."""
        mask = sum(1 << wire for wire in self._wires[signal >> 1])
        return mask, self._constant[signal >> 1] ^ (signal & 1)

    def mix(self, control: int, target: int) -> Toggle:
        """Return a CX for the caller to apply, and follow the values through it."""
        for user in list(self._users[target]):
            self._add(user, {control})
        return Toggle(((control, 1),), target)

    def _disturbance(self, node: int, pivot: int) -> int:
        """How much longer the live values get if ``node`` is gathered on ``pivot``."""
        others = self._wires[node] - {pivot}
        return sum(len(others) - 2 * len(others & self._wires[u]) for u in self._users[pivot])

    def _xor(self, node: int, operands: Sequence[Signal], terms: dict[int, LogicGate]) -> None:
        for signal in operands:
            if signal >> 1 not in terms:
                self._add(node, self._wires[signal >> 1])
                self._constant[node] ^= self._constant[signal >> 1] ^ (signal & 1)
                self._release([signal])
        for signal in operands:
            if signal >> 1 in terms:
                self._add_and(node, terms[signal >> 1].operands)

    def _add_and(self, node: int, operands: Sequence[Signal]) -> None:
        controls = self.literals(operands)
        if controls:
            # A wire that no other value depends on can take the AND without a new ancilla.
            target = max((w for w in self._wires[node] if len(self._users[w]) == 1), default=None)
            if target is None:
                target = self._first_ancilla + self.num_ancillas
                self.num_ancillas += 1
                self._add(node, {target})
            self.toggles.append(Toggle(controls, target))
        elif controls is not None:
            self._constant[node] ^= 1
        self._release(operands)

    def _add(self, node: int, wires: Iterable[int]) -> None:
        for wire in list(wires):
            self._wires[node] ^= {wire}
            self._users[wire] ^= {node}

    def _release(self, signals: Iterable[Signal]) -> None:
        for signal in signals:
            self._reads[signal >> 1] -= 1
            if not self._reads[signal >> 1]:
                self._add(signal >> 1, self._wires[signal >> 1])
