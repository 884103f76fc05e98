"""Lower a circuit whose blocks hold phases only, on one AND tree.

Chosen together, by the loss of the scheduled circuit: the tree's shape, the leaf of each qubit, the
coupler that carries each phase, the order of a block's phases, and the patch of the chip.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from grover_qiskit.devices.chip import Chip
from grover_qiskit.ir.blocks import Block
from grover_qiskit.ir.cubes import rewritings
from grover_qiskit.ir.layers import LayeredCircuit
from grover_qiskit.ir.operations import Literals, Phase
from grover_qiskit.transpiler import gadgets
from grover_qiskit.transpiler.gadgets import Step, mirror
from grover_qiskit.transpiler.lowering import Lowering, block_qubits
from grover_qiskit.transpiler.tree.embedding import Usage, embed
from grover_qiskit.transpiler.tree.growth import Tree, grow_trees
from grover_qiskit.transpiler.tree.scheduler import Conjunction, Edge, State, TreeScheduler

# Literals looked at while trying trees, and then while improving the best: a fraction of a second.
_TRIAL_EFFORT = 3000
_SEARCH_EFFORT = 60_000
_MAX_TRIES = 600
_MAX_TREES = 24
# With fewer literals than this, there is time to improve the second best tree too.
_SMALL_SEARCH = 150
# Blocks that stand for a longer circuit: if it alternates between two kinds, and if it has more.
_SHORT_WINDOW, _LONG_WINDOW = 4, 40
_MAX_REROOTED_QUBITS = 16

_Qubits = tuple[int, ...]
# The qubits of the phase before, of a phase itself, and of the one after.
_Context = tuple[_Qubits, _Qubits, _Qubits]


class _Occurrence(NamedTuple):
    """A block where it occurs, with the qubits that get gates before it."""

    rotated: _Qubits
    block: Block


class _Move(NamedTuple):
    """Undo some pieces, add others, and apply a phase."""

    undone: State
    added: State
    goal: Conjunction
    angle: float


@dataclass(frozen=True)
class _Arrangement:
    scheduler: TreeScheduler
    homes: dict[int, int]
    orders: dict[Block, list[Phase]]
    roots: dict[_Context, Edge]

    def moves(self, occurrences: Sequence[_Occurrence]) -> Iterator[_Move]:
        """Yield a move for each phase, and a last one that undoes all."""
        scheduler, homes = self.scheduler, self.homes
        state: State = ()
        for rotated, phase, context in self.phases(occurrences):
            literals = tuple([(homes[qubit], value) for qubit, value in phase.literals])
            goal = context in self.roots and scheduler.conjunction(literals, self.roots[context])
            if not goal:
                root = scheduler.best_root(tuple(sorted(site for site, _ in literals)))
                goal = scheduler.conjunction(literals, root)
            assert goal
            mask = sum([1 << homes[qubit] for qubit in rotated if qubit in homes])
            undone, added, state = scheduler.move(state, mask, goal)
            yield _Move(undone, added, goal, phase.angle)
        yield _Move(state[::-1], (), Conjunction((), 0, (), 0), 0)

    def phases(
        self, occurrences: Sequence[_Occurrence]
    ) -> Iterator[tuple[_Qubits, Phase, _Context]]:
        listed = [
            (() if place else rotated, phase)
            for rotated, block in occurrences
            for place, phase in enumerate(self.orders[block])
        ]
        qubits = [_qubits(phase.literals) for _, phase in listed]
        padded = qubits[:1] + qubits + qubits[-1:]
        for place, (rotated, phase) in enumerate(listed):
            yield rotated, phase, (padded[place], padded[place + 1], padded[place + 2])

    def usage(self, occurrences: Sequence[_Occurrence]) -> tuple[list[Edge], int]:
        """Return the two-qubit gates, and their depth."""
        pieces, pairs = self.scheduler.pieces, []
        for undone, added, goal, _ in self.moves(occurrences):
            pairs += [pair for number in undone + added if (pair := pieces[number].pair)]
            if len(goal.held) == 2:
                pairs.append((goal.held[0][0], goal.held[1][0]))
        gates: list[Edge] = []
        clock = dict.fromkeys(self.scheduler.links, 0)
        last: dict[int, Edge | None] = dict.fromkeys(clock)
        for pair in pairs:
            a, b = pair
            # Where one reflection meets the next, two gates on the same pair merge into one.
            if last[a] != pair or last[b] != pair:
                clock[a] = clock[b] = max(clock[a], clock[b]) + 1
                last[a] = last[b] = pair
                gates.append(pair)
        return gates, max(clock.values())


def lower_on_tree(program: LayeredCircuit, chip: Chip) -> Lowering | None:
    """Return the lowering, or ``None`` if a block computes something or no tree fits."""
    if any(block.compute for block in program.block_counts()):
        return None
    occurrences, rotated = [], list[int]()
    for layer in program.layers:
        rotated += layer.gates
        for block in layer.blocks:
            occurrences.append(_Occurrence(tuple(sorted(rotated)), block))
            rotated = []
    return _best_lowering(tuple(occurrences), chip)


# Searches for different marked states differ only in one-qubit gates, and so share a lowering.
@lru_cache(maxsize=8)
def _best_lowering(occurrences: tuple[_Occurrence, ...], chip: Chip) -> Lowering | None:
    search = _Search(occurrences, chip)
    trees = grow_trees(chip, len(search.qubits), min(len(occurrences), 8))
    if not trees:
        return None
    tried = [search.tried(tree) for tree in trees[: search.tree_budget]]
    tried.sort(key=lambda each: search.placed(each)[0])
    finalists = tried[:2] if search.size < _SMALL_SEARCH else tried[:1]
    best = min(map(search.improved, finalists), key=lambda each: search.placed(each)[0])
    return _lowering(best, occurrences, search.placed(best)[1])


class _Search:
    def __init__(self, occurrences: Sequence[_Occurrence], chip: Chip) -> None:
        self.chip = chip
        self.forms = {block: _forms(block) for block in dict.fromkeys(v.block for v in occurrences)}
        self.qubits = sorted(set().union(*map(block_qubits, self.forms)))
        kinds = {tuple(phase.literals for phase in block.phases) for block in self.forms}
        self.window = occurrences[: _LONG_WINDOW if len(kinds) > 2 else _SHORT_WINDOW]
        self.scale = len(occurrences) / len(self.window)
        phases = [phase for _, block in self.window for phase in self.forms[block][0]]
        self.size = 1 + sum(len(phase.literals) for phase in phases)
        self.parts = Counter(
            _qubits(phase.literals) for phase in phases if len(phase.literals) < len(self.qubits)
        )
        self.has_orders = any(len(forms[0]) > 1 for forms in self.forms.values())
        self.tree_budget = max(2, min(_MAX_TREES, _TRIAL_EFFORT // self.size))

    def cost(self, arrangement: _Arrangement) -> float:
        """Return the loss on parts that are as good as the tree's are on average."""
        gates, depth = arrangement.usage(self.window)
        chip, scheduler = self.chip, arrangement.scheduler
        per_gate = sum(chip.edge_loss[edge] for edge in scheduler.edges) / len(scheduler.edges)
        per_layer = chip.layer_seconds * sum(chip.decay_rate[site] for site in scheduler.links)
        return len(gates) * per_gate + depth * per_layer

    def placed(self, arrangement: _Arrangement) -> tuple[float, dict[int, int]]:
        """Return the loss on the best patch of the chip, and the move to that patch."""
        pairs, depth = arrangement.usage(self.window)
        gates, pulses = defaultdict[Edge, float](float), defaultdict[int, float](float)
        for pair in pairs:
            gates[pair] += self.scale
            for site in pair:
                # An ancilla is rotated between any two gates, and a data qubit between some.
                each = 0.5 if site in arrangement.scheduler.data else self.chip.rotation_pulses
                pulses[site] += self.scale * each
        seconds = self.scale * depth * self.chip.layer_seconds
        return embed(arrangement.scheduler.tree, Usage(gates, pulses, seconds), self.chip)

    def tried(self, tree: Tree) -> _Arrangement:
        """Return a first arrangement on a tree."""
        scheduler = TreeScheduler(tree)
        options = [
            _Arrangement(scheduler, homes, self._orders(scheduler, homes, form), {})
            for homes in self._first_homes(scheduler)
            for form in ((0, -1) if any(len(each) > 1 for each in self.forms.values()) else (0,))
        ]
        if self.parts and not self.has_orders:
            options = [self._rerooted(each, by_context=False) for each in options]
        return min(options, key=self.cost)

    def improved(self, best: _Arrangement) -> _Arrangement:
        """Swap leaves and reorder phases, so that as much as possible stays computed."""
        best = self._rerooted(best, by_context=True)
        least, generator = self.cost(best), random.Random(0)
        blocks = [block for _, block in self.window if len(best.orders[block]) > 1]
        tries = 0
        if blocks:
            tries = _MAX_TRIES
        elif self.parts:
            tries = len(self.qubits) ** 2
        for _ in range(min(tries, _SEARCH_EFFORT // self.size)):
            homes, orders = dict(best.homes), dict(best.orders)
            if blocks and generator.random() < 0.5:
                block = generator.choice(blocks)
                start, last = sorted(generator.sample(range(len(orders[block])), 2))
                order = orders[block] = list(orders[block])
                order[start : last + 1] = order[start : last + 1][::-1]
            else:
                a, b = generator.sample(self.qubits, 2)
                homes[a], homes[b] = homes[b], homes[a]
            trial = replace(best, homes=homes, orders=orders)
            if (cost := self.cost(trial)) <= least:
                least, best = cost, trial
        return self._rerooted(best, by_context=True)

    def _rerooted(self, best: _Arrangement, *, by_context: bool) -> _Arrangement:
        """Try every coupler for each kind of phase in turn, or for the widest ones together."""
        if len(self.qubits) > _MAX_REROOTED_QUBITS:
            return best
        counts = Counter(context for *_, context in best.phases(self.window))
        groups = [[context] for context, _ in counts.most_common(_TRIAL_EFFORT * 2 // self.size)]
        if not by_context:
            groups = [[context for context in counts if context[1] not in self.parts]]
        for group in groups:
            roots = (best.roots | dict.fromkeys(group, edge) for edge in best.scheduler.edges)
            best = min(best, *(replace(best, roots=each) for each in roots), key=self.cost)
        return best

    def _first_homes(self, scheduler: TreeScheduler) -> list[dict[int, int]]:
        """Return the likeliest ways to give qubits that share phases a subtree of their own."""
        if not self.parts or len(self.qubits) > _MAX_REROOTED_QUBITS:
            return [dict(zip(self.qubits, scheduler.tree.leaves, strict=True))]
        parts = sorted(self.parts, key=len, reverse=True)
        qubits = sorted(self.qubits, key=lambda qubit: [qubit in part for part in parts])
        options: set[tuple[tuple[int, int], ...]] = set()
        for start in scheduler.data:
            leaves = [s for s in _depth_first(scheduler, start, -1) if s in scheduler.data]
            options |= {tuple(zip(order, leaves, strict=True)) for order in (qubits, qubits[::-1])}

        def spread(option: tuple[tuple[int, int], ...]) -> float:
            homes, total = dict(option), 0.0
            for part, count in self.parts.most_common(4):
                if sites := [homes[qubit] for qubit in part]:
                    total += count * self.chip.distance[np.ix_(sites, sites)].sum() / len(sites)
            return total

        return [dict(option) for option in sorted(sorted(options), key=spread)[:3]]

    def _orders(
        self, scheduler: TreeScheduler, homes: dict[int, int], form: int
    ) -> dict[Block, list[Phase]]:
        def leaf_order(phase: Phase) -> list[int]:
            values = {homes[qubit]: value for qubit, value in phase.literals}
            return [values.get(site, -1) for node in scheduler.tree.nodes for site in node.inputs]

        return {block: sorted(forms[form], key=leaf_order) for block, forms in self.forms.items()}


def _forms(block: Block) -> list[tuple[Phase, ...]]:
    """Phases can cancel, and a block still needs one for what is undone to stand before."""
    return [form or (Phase((), 0),) for form in rewritings(block.phases)]


def _depth_first(scheduler: TreeScheduler, site: int, parent: int) -> list[int]:
    branches = [
        _depth_first(scheduler, other, site) for other in scheduler.links[site] if other != parent
    ]
    return [site, *(each for branch in sorted(branches, key=len) for each in branch)]


@lru_cache(maxsize=4096)
def _qubits(literals: Literals) -> _Qubits:
    return tuple(qubit for qubit, _ in literals)


def _lowering(
    best: _Arrangement, occurrences: Sequence[_Occurrence], moved: dict[int, int]
) -> Lowering:
    @cache
    def steps_of(moves: tuple[_Move, ...], undone_after: State) -> list[Step]:
        def joined(numbers: State) -> list[Step]:
            return [step for number in numbers for step in best.scheduler.pieces[number].steps]

        steps: list[Step] = []
        for undone, added, goal, angle in moves:
            steps += mirror(joined(undone[::-1])) + joined(added) + gadgets.phase(goal.held, angle)
        steps += mirror(joined(undone_after[::-1]))
        return [
            Step(name, tuple(moved[site] for site in sites), angle) for name, sites, angle in steps
        ]

    moves, start, in_order = list(best.moves(occurrences)), 0, []
    for _, block in occurrences:
        end = start + len(best.orders[block])
        # What a block's first phase needs undone goes before the gates that precede that block.
        own = (moves[start]._replace(undone=()), *moves[start + 1 : end])
        in_order.append(steps_of(own, moves[end].undone))
        start = end
    homes = {qubit: moved[site] for qubit, site in best.homes.items()}
    blocks = (block for _, block in occurrences)
    return Lowering(homes, dict(zip(blocks, in_order, strict=True)), in_order)
