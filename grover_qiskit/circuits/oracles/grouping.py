"""Let clauses that can never fail together share one ancilla.

If A and B exclude each other, ¬A ∧ ¬B is ¬(A ⊕ B), and an XOR of ANDs needs a single wire. The
same holds beside ¬C, if A and B together spell out C. A *cube* is an AND of literals, such as the
one way in which a clause fails.
"""

import random
from collections import defaultdict
from functools import reduce
from itertools import chain, islice
from operator import and_, or_

from grover_qiskit.problems.logic.builder import LogicBuilder
from grover_qiskit.problems.logic.graph import Logic, Signal, renumbered

# Looking at a bounded number of partners for each literal keeps the time linear.
_PARTNERS = 32
# Regrouping takes quadratic time, so it is for formulas that a chip could hold.
_MAX_REGROUPED = 200
_ROUNDS_PER_CUBE = 12
_MAX_ROUNDS = 1200


def with_shared_ancillas(logic: Logic) -> Logic:
    """Return the same function, with the exclusive negated operands of each AND joined by XOR."""
    builder = LogicBuilder(logic.num_inputs)
    moved = list(range(0, 2 * logic.num_inputs + 2, 2))

    def new(signal: Signal) -> Signal:
        return renumbered(signal, moved)

    for kind, operands in logic.gates:
        if kind == "xor":
            moved.append(builder.parity(map(new, operands)))
            continue
        cubes = {
            signal ^ 1: frozenset(gate.operands)
            for signal in operands
            if signal & 1 and (gate := logic.gate(signal)) and gate.kind == "and"
        }
        groups = _exclusive_groups(cubes)
        if 2 < len(cubes) <= _MAX_REGROUPED:
            groups = _regrouped(cubes, groups)
        joined = [builder.parity(map(new, group)) ^ 1 for group in groups]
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


def _regrouped(
    cubes: dict[Signal, frozenset[Signal]], groups: list[list[Signal]]
) -> list[list[Signal]]:
    """Return as few groups or fewer, by filling them again and again in another order.

    Two cubes may also share a group if their literals include a cube of an earlier group. Sets of
    cubes are integers here, with a bit for each.
    """
    names, literals = list(cubes), list(cubes.values())
    holding: dict[Signal, int] = defaultdict(int)
    for index, cube in enumerate(literals):
        for literal in cube:
            holding[literal] |= 1 << index
    excluded = [reduce(or_, (holding[literal ^ 1] for literal in cube)) for cube in literals]
    # For each cube: another, and those that supply the rest of the first one's literals.
    completing = [
        [
            (index, partners)
            for index, other in enumerate(literals)
            if (partners := reduce(and_, (holding[x] for x in cube - other), -1) & ~(1 << own))
        ]
        for own, cube in enumerate(literals)
    ]

    def filled(order: list[int]) -> list[list[int]]:
        allowed, result = list(excluded), []
        while order:
            group, rest, fitting = [], [], -1
            for index in order:
                if fitting >> index & 1:
                    group.append(index)
                    fitting &= allowed[index]
                else:
                    rest.append(index)
            for index, partners in chain.from_iterable(completing[member] for member in group):
                allowed[index] |= partners
            result.append(group)
            order = rest
        return result

    generator = random.Random(0)
    best = [[names.index(name) for name in group] for group in groups]
    for _ in range(min(_MAX_ROUNDS, _ROUNDS_PER_CUBE * len(names))):
        # Filling in the groups' order never adds a group, so mild disorder explores for free.
        shuffled = [generator.sample(group, len(group)) for group in best]
        for _ in range(2):
            moved = shuffled.pop(generator.randrange(len(shuffled)))
            shuffled.insert(generator.randrange(len(shuffled) + 1), moved)
        best = min(filled(list(chain(*shuffled))), best, key=len)
    return [[names[index] for index in group] for group in best]
