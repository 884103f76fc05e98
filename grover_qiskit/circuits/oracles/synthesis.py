"""From a logic graph to an oracle, within a number of ancillas."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain

from grover_qiskit.circuits.oracles.forms import ComputedOracle
from grover_qiskit.circuits.oracles.grouping import with_shared_ancillas
from grover_qiskit.circuits.oracles.wires import Wires
from grover_qiskit.errors import TooLargeError
from grover_qiskit.ir.operations import Literals, Toggle
from grover_qiskit.problems.logic.graph import Logic, Signal
from grover_qiskit.problems.logic.planes import set_bits

# Recomputing doubles the gates at each level, so these bounds are far past anything of use.
_MAX_LEVELS = 24
_MAX_PRODUCTS = 2048
_MAX_WORK = 600_000

_Computed = tuple[list[Toggle], Literals | None, int]


class _DoesNotFit(Exception):
    """Recomputing cannot bring the ancillas down that far."""


@lru_cache(maxsize=16)
def synthesize(logic: Logic, max_ancillas: int | None = None) -> ComputedOracle:
    """Return an oracle that computes each gate once, or recomputes some to save ancillas."""
    logic = with_shared_ancillas(logic)
    gate = logic.gate(logic.output)
    is_and = gate is not None and gate.kind == "and"
    signals = gate.operands if gate and is_and else (logic.output,)
    synthesis = _Synthesis(logic)
    compute, cube, used = synthesis.at_once(signals, logic.num_inputs)
    if max_ancillas is not None and used > max_ancillas:
        try:
            compute, cube, used = synthesis.within(signals, logic.num_inputs, max_ancillas, 0)
        except _DoesNotFit:
            raise TooLargeError(
                f"The oracle does not fit in {max_ancillas} ancillas; without recomputing it takes "
                f'{used}. Raise max_ancillas, or use oracle="table", which needs none.'
            ) from None
    cubes = () if cube is None else (cube,)
    is_listed = any(part.issubset(compute) for part in synthesis.listings)
    return ComputedOracle(cubes, tuple(compute), is_and and bool(logic.output & 1), used, is_listed)


class _Synthesis:
    """Each method returns toggles, the literals that then say "all signals hold", and ancillas."""

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self.work = 0
        # The toggles of each large part that was multiplied out, whether or not they were kept.
        self.listings: list[set[Toggle]] = []

    def at_once(self, signals: Sequence[Signal], first: int) -> _Computed:
        wires = Wires(self.logic, signals, first)
        cube = wires.literals(signals)
        self.work += len(wires.toggles) + len(signals)
        return wires.toggles, cube, wires.num_ancillas

    def within(self, signals: Sequence[Signal], first: int, budget: int, level: int) -> _Computed:
        computed = self.at_once(signals, first)
        if computed[2] <= budget:
            return computed
        if budget <= 0 or self.work > _MAX_WORK:
            raise _DoesNotFit
        if len(signals) > 1 and level < _MAX_LEVELS:
            with suppress(_DoesNotFit):
                return self._in_groups(signals, first, budget, level)
        return self._multiplied_out(signals, first), ((first, 1),), 1

    def _in_groups(
        self, signals: Sequence[Signal], first: int, budget: int, level: int
    ) -> _Computed:
        inputs = [signal for signal in signals if self.logic.gate(signal) is None]
        waiting = [signal for signal in signals if self.logic.gate(signal) is not None]
        cube = [((signal >> 1) - 1, 1 ^ (signal & 1)) for signal in inputs]
        toggles: list[Toggle] = []
        used = 0
        # Each group's result keeps one ancilla, and the group borrows those that are left.
        for kept, group in enumerate(self._groups(waiting, first, budget), 1):
            target = first + kept - 1
            added, borrowed = self._add(group, target, target + 1, budget - kept, level + 1)
            toggles += added
            cube.append((target, 1))
            used = max(used, kept + borrowed)
        return toggles, tuple(sorted(cube)), used

    def _groups(self, signals: list[Signal], first: int, budget: int) -> list[list[Signal]]:
        """Split into groups that fit at once if that is possible, or else by one more level."""
        each = max(1, math.ceil(self.at_once(signals, first)[2] / len(signals)))
        levels = 1
        # With b ancillas, that many levels of recomputing reach C(b, levels + 1) signals or so.
        while sum(_capacities(budget, each, levels)) < len(signals):
            levels += 1
            if levels > min(budget, _MAX_LEVELS):
                raise _DoesNotFit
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
        if gate and gate.kind == "and" and level < _MAX_LEVELS:
            toggles, used = self._add(gate.operands, target, first, budget, level + 1)
            return toggles + [Toggle((), target)] * (signals[0] & 1), used
        if gate and all(self._is_cube(signal) for signal in gate.operands):
            parts = [self._add([signal], target, first, 0, 0)[0] for signal in gate.operands]
            return [*chain(*parts), *[Toggle((), target)] * (signals[0] & 1)], 0
        try:
            compute, cube, used = self.within(signals, first, budget, level)
        except _DoesNotFit:
            return self._multiplied_out(signals, target), 0
        self.work += 2 * len(compute)
        return ([] if cube is None else [*compute, Toggle(cube, target), *compute[::-1]]), used

    def _is_cube(self, signal: Signal) -> bool:
        gate = self.logic.gate(signal)
        return not gate or (gate.kind == "and" and not any(map(self.logic.gate, gate.operands)))

    def _multiplied_out(self, signals: Sequence[Signal], target: int) -> list[Toggle]:
        """The last resort: an XOR of products of inputs, which needs no ancilla but can be huge."""
        needed, waiting = set(), [signal >> 1 for signal in signals]
        while waiting:
            if (node := waiting.pop()) not in needed:
                needed.add(node)
                gate = self.logic.gate(2 * node)
                waiting += [signal >> 1 for signal in gate.operands] if gate else []
        # A product is a bit mask of inputs, and the empty product is the constant 1.
        sums: dict[int, set[int]] = {}

        def combine(kind: str, operands: Sequence[Signal]) -> set[int]:
            total = {0} if kind == "and" else set()
            for signal in operands:
                terms = sums[signal >> 1] ^ ({0} if signal & 1 else set())
                self.work += len(terms) * (len(total) if kind == "and" else 1) // 8
                if self.work > _MAX_WORK or len(total) > _MAX_PRODUCTS:
                    raise _DoesNotFit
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
            self.listings.append(set(toggles))
        return toggles


@lru_cache(maxsize=4096)
def _capacities(budget: int, each: int, levels: int) -> tuple[int, ...]:
    """Return how many signals each group can take, when a signal needs ``each`` ancillas."""
    spare = range(budget - 1, each - 2, -1) if each <= budget else range(budget - 1, -1, -1)[:2]
    if levels == 1:
        return tuple(max(1, left // each) for left in spare)
    return tuple(max(1, sum(_capacities(left, each, levels - 1))) for left in spare)
