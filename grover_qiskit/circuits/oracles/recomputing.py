"""Saving ancillas by computing conditions in groups, and keeping only each group's result."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain

from grover_qiskit.circuits.oracles.wires import Computed, computed_at_once
from grover_qiskit.ir.operations import Toggle
from grover_qiskit.problems.logic.graph import Logic, Signal
from grover_qiskit.problems.logic.planes import set_bits

# Recomputing doubles the gates at each level, so these bounds are far past anything of use.
_MAX_LEVELS = 24
_MAX_PRODUCTS = 2048
_MAX_WORK = 600_000


class DoesNotFit(Exception):
    """Recomputing cannot bring the ancillas down that far."""


class Recomputing:
    """One attempt to fit the conditions of a graph within a budget of ancillas."""

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self.work = 0
        # The toggles of each large part in algebraic normal form, whether or not they were kept.
        self.normal_forms: list[set[Toggle]] = []

    def at_once(self, signals: Sequence[Signal], first: int) -> Computed:
        """Compute each gate once."""
        computed = computed_at_once(self.logic, signals, first)
        self.work += len(computed.toggles) + len(signals)
        return computed

    def within(self, signals: Sequence[Signal], first: int, budget: int, level: int) -> Computed:
        """Compute in even groups, and those in groups again if need be."""
        computed = self.at_once(signals, first)
        if computed.num_ancillas <= budget:
            return computed
        if budget <= 0 or self.work > _MAX_WORK:
            raise DoesNotFit
        if len(signals) > 1 and level < _MAX_LEVELS:
            with suppress(DoesNotFit):
                waiting = [signal for signal in signals if self.logic.gate(signal)]
                inputs = [signal for signal in signals if not self.logic.gate(signal)]
                groups = self._groups(waiting, first, budget)
                return self._in_groups(groups, inputs, first, budget, level)
        return Computed(self._in_normal_form(signals, first), ((first, 1),), 1)

    def packed(self, signals: Sequence[Signal], first: int, budget: int) -> Computed:
        """Compute in groups that each fit at once, and leave as many as fit computed at the end."""
        needs = {signal: self.at_once([signal], first).num_ancillas for signal in signals}
        waiting = [signal for signal in signals if needs[signal]]
        groups: list[list[Signal]] = []
        left, room = sum(needs.values()), 0
        while waiting and left > budget - len(groups):
            signal = waiting.pop()
            if needs[signal] > room:
                groups.append([])
                room = budget - len(groups)
            if needs[signal] > room:
                raise DoesNotFit
            groups[-1].append(signal)
            room -= needs[signal]
            left -= needs[signal]
        kept = [*waiting, *(signal for signal in signals if not needs[signal])]
        computed = self._in_groups(groups, kept, first, budget, 0)
        if computed.num_ancillas > budget:
            raise DoesNotFit
        return computed

    def _in_groups(
        self, groups: list[list[Signal]], kept: list[Signal], first: int, budget: int, level: int
    ) -> Computed:
        toggles: list[Toggle] = []
        used = 0
        # Each group's result keeps one ancilla, and the group borrows those that are left.
        for count, group in enumerate(groups, 1):
            target = first + count - 1
            added, borrowed = self._add(group, target, target + 1, budget - count, level + 1)
            toggles += added
            used = max(used, count + borrowed)
        last = self.at_once(kept, first + len(groups))
        results = [(first + position, 1) for position in range(len(groups))]
        cube = None if last.cube is None else tuple(sorted([*last.cube, *results]))
        return Computed(toggles + last.toggles, cube, max(used, len(groups) + last.num_ancillas))

    def _groups(self, signals: list[Signal], first: int, budget: int) -> list[list[Signal]]:
        """Split into groups that fit at once if that is possible, or else by one more level."""
        each = max(1, math.ceil(self.at_once(signals, first).num_ancillas / len(signals)))
        levels = 1
        # With b ancillas, that many levels of recomputing reach C(b, levels + 1) signals or so.
        while sum(_capacities(budget, each, levels)) < len(signals):
            levels += 1
            if levels > min(budget, _MAX_LEVELS):
                raise DoesNotFit
        groups, start = [], 0
        for size in _capacities(budget, each, levels):
            groups.append(signals[start : start + size])
            start += size
        return [group for group in groups if group]

    def _add(
        self, signals: Sequence[Signal], target: int, first: int, budget: int, level: int
    ) -> tuple[list[Toggle], int]:
        """Flip ``target`` where all signals hold, and leave every other wire as it was."""
        gate = self.logic.gate(signals[0]) if len(signals) == 1 else None
        negation = [Toggle((), target)] if gate and signals[0] & 1 else []
        if gate and gate.kind == "and" and level < _MAX_LEVELS:
            toggles, used = self._add(gate.operands, target, first, budget, level + 1)
            return toggles + negation, used
        if gate and all(self._is_cube(signal) for signal in gate.operands):
            parts = [self._add([signal], target, first, 0, 0)[0] for signal in gate.operands]
            return [*chain(*parts), *negation], 0
        try:
            compute, cube, used = self.within(signals, first, budget, level)
        except DoesNotFit:
            return self._in_normal_form(signals, target), 0
        self.work += 2 * len(compute)
        return ([] if cube is None else [*compute, Toggle(cube, target), *compute[::-1]]), used

    def _is_cube(self, signal: Signal) -> bool:
        gate = self.logic.gate(signal)
        return not gate or (gate.kind == "and" and not any(map(self.logic.gate, gate.operands)))

    def _in_normal_form(self, signals: Sequence[Signal], target: int) -> list[Toggle]:
        """The last resort: an XOR of products of inputs, which needs no ancilla but can be huge."""
        needed, waiting = set(), [signal >> 1 for signal in signals]
        while waiting:
            if (node := waiting.pop()) not in needed:
                needed.add(node)
                gate = self.logic.gate(2 * node)
                if gate:
                    waiting += [signal >> 1 for signal in gate.operands]
        # A product is a bit mask of inputs, and the empty product is the constant 1.
        sums: dict[int, set[int]] = {}

        def combine(kind: str, operands: Sequence[Signal]) -> set[int]:
            total = {0} if kind == "and" else set()
            for signal in operands:
                terms = sums[signal >> 1] ^ ({0} if signal & 1 else set())
                self.work += len(terms) * (len(total) if kind == "and" else 1) // 8
                if self.work > _MAX_WORK or len(total) > _MAX_PRODUCTS:
                    raise DoesNotFit
                if kind == "and":
                    products = Counter(one | other for one in total for other in terms)
                    total = {product for product, count in products.items() if count % 2}
                else:
                    total ^= terms
            return total

        for node in sorted(needed):
            gate = self.logic.gate(2 * node)
            sums[node] = combine(*gate) if gate else {1 << (node - 1)}
        toggles = [
            Toggle(tuple((qubit, 1) for qubit in set_bits(product)), target)
            for product in sorted(combine("and", signals))
        ]
        gates = sum(node > self.logic.num_inputs for node in needed)
        if 2 * gates > len(self.logic.gates) and gates > 1:
            self.normal_forms.append(set(toggles))
        return toggles


@lru_cache(maxsize=4096)
def _capacities(budget: int, each: int, levels: int) -> tuple[int, ...]:
    """Return how many signals each group can take, when a signal needs ``each`` ancillas."""
    spare = range(budget - 1, each - 2, -1) if each <= budget else range(budget - 1, -1, -1)[:2]
    if levels == 1:
        return tuple(max(1, left // each) for left in spare)
    return tuple(max(1, sum(_capacities(left, each, levels - 1))) for left in spare)
