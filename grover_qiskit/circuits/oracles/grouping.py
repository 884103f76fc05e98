"""Let clauses that can never fail together share one ancilla.

If A and B exclude each other, ¬A ∧ ¬B is ¬(A ⊕ B), and an XOR of ANDs needs a single wire.
"""

from collections import defaultdict
from itertools import islice

from grover_qiskit.problems.logic.builder import LogicBuilder
from grover_qiskit.problems.logic.graph import Logic, Signal

# Looking at a bounded number of partners for each literal keeps the time linear.
_PARTNERS = 32


def with_shared_ancillas(logic: Logic) -> Logic:
    """Return the same function, with the exclusive negated operands of each AND joined by XOR."""
    builder = LogicBuilder(logic.num_inputs)
    moved = list(range(0, 2 * logic.num_inputs + 2, 2))

    def new(signal: Signal) -> Signal:
        return moved[signal >> 1] ^ (signal & 1)

    for kind, operands in logic.gates:
        if kind == "xor":
            moved.append(builder.parity(map(new, operands)))
            continue
        cubes = {
            signal ^ 1: frozenset(gate.operands)
            for signal in operands
            if signal & 1 and (gate := logic.gate(signal)) and gate.kind == "and"
        }
        joined = [builder.parity(map(new, group)) ^ 1 for group in _exclusive_groups(cubes)]
        moved.append(builder.all_of([*joined, *(new(s) for s in operands if s ^ 1 not in cubes)]))
    return builder.finish(new(logic.output))


def _exclusive_groups(cubes: dict[Signal, frozenset[Signal]]) -> list[list[Signal]]:
    """Greedily split the cubes into groups where every two disagree on some literal."""
    holding: dict[Signal, dict[Signal, None]] = defaultdict(dict)
    for name, cube in cubes.items():
        for literal in cube:
            holding[literal][name] = None
    opposite = {name: {literal ^ 1 for literal in cube} for name, cube in cubes.items()}

    def excluded_by(name: Signal, others: list[Signal]) -> list[Signal]:
        return [other for other in others if not opposite[name].isdisjoint(cubes[other])]

    groups = []
    for name, cube in cubes.items():
        if name not in holding[min(cube)]:
            continue
        group = [name]
        partners = {other for x in opposite[name] for other in islice(holding[x], _PARTNERS)}
        candidates = sorted(partners)[:_PARTNERS]
        while candidates:
            group.append(max(candidates, key=lambda other: len(excluded_by(other, candidates))))
            candidates = excluded_by(group[-1], candidates)
        for member in group:
            for literal in cubes[member]:
                del holding[literal][member]
        groups.append(group)
    return groups
