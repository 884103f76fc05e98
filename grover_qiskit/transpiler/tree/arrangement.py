"""Lower a program whose blocks hold phases only, on one AND tree."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

from grover_qiskit.devices.chip import Chip
from grover_qiskit.ir.cubes import rewritings
from grover_qiskit.ir.layers import Block
from grover_qiskit.ir.operations import Phase
from grover_qiskit.transpiler import gadgets
from grover_qiskit.transpiler.gadgets import Step, mirror, two_qubit_count
from grover_qiskit.transpiler.lowering import Lowering, block_qubits
from grover_qiskit.transpiler.tree.growth import Node, Tree, grow_tree

# Literals looked at while searching for a better arrangement: a fraction of a second.
_SEARCH_EFFORT = 60_000
_MAX_TRIES = 1500
# All runs of several iterations share one tree, so that a sweep compares like with like.
_TYPICAL_REFLECTIONS = 8


def lower_on_tree(blocks: Counter[Block], chip: Chip) -> Lowering | None:
    """Return the lowering, or ``None`` if a block computes something or no tree fits."""
    qubits = sorted(set().union(*map(block_qubits, blocks)))
    if any(block.compute for block in blocks):
        return None
    tree = grow_tree(chip, len(qubits), 2 if blocks.total() <= 2 else _TYPICAL_REFLECTIONS)
    if tree is None:
        return None
    homes = dict(zip(qubits, tree.leaves, strict=True))
    forms = {block: rewritings(block.phases) for block in blocks}
    options = [
        _arrange(tree, homes, blocks, {block: list(forms[block][choice]) for block in blocks})
        for choice in ((0, -1) if any(len(form) > 1 for form in forms.values()) else (0,))
    ]
    _, homes, orders = min(options, key=lambda option: option[0])
    return Lowering(homes, {block: list(_walk(tree, homes, orders[block])) for block in blocks})


def _arrange(
    tree: Tree, homes: dict[int, int], repeats: Counter[Block], orders: dict[Block, list[Phase]]
) -> tuple[int, dict[int, int], dict[Block, list[Phase]]]:
    """Swap leaves and reorder phases, so that as much as possible stays computed between them."""
    # A lone phase on every leaf costs the same in any arrangement.
    open_blocks = [
        block
        for block, phases in orders.items()
        if len(phases) > 1 or any(len(phase.literals) < len(homes) for phase in phases)
    ]

    def cost(homes: dict[int, int], orders: dict[Block, list[Phase]]) -> int:
        return sum(repeats[b] * two_qubit_count(_walk(tree, homes, orders[b])) for b in open_blocks)

    def leaf_order(phase: Phase) -> list[int]:
        values = {homes[qubit]: value for qubit, value in phase.literals}
        return [values.get(site, -1) for node in tree.nodes for site in node.inputs]

    orders = {block: sorted(phases, key=leaf_order) for block, phases in orders.items()}
    least = cost(homes, orders)
    size = len(homes) * sum(len(orders[block]) for block in open_blocks)
    generator = random.Random(0)
    for _ in range(min(_MAX_TRIES, _SEARCH_EFFORT // size) if size else 0):
        new_homes, new_orders = dict(homes), dict(orders)
        block = generator.choice(open_blocks)
        if len(orders[block]) > 1 and generator.random() < 0.5:
            start, last = sorted(generator.sample(range(len(orders[block])), 2))
            order = new_orders[block] = list(orders[block])
            order[start : last + 1] = order[start : last + 1][::-1]
        else:
            a, b = generator.sample(list(homes), 2)
            new_homes[a], new_homes[b] = homes[b], homes[a]
        new_cost = cost(new_homes, new_orders)
        if new_cost <= least:
            least, homes, orders = new_cost, new_homes, new_orders
    lone = [block for block in orders if block not in open_blocks]
    least += sum(repeats[b] * two_qubit_count(_walk(tree, homes, orders[b])) for b in lone)
    return least, homes, orders


def _walk(tree: Tree, homes: dict[int, int], phases: Sequence[Phase]) -> Iterator[Step]:
    """Apply each phase at the root, undoing only as much of the tree as the next one changes."""
    applied: list[tuple[Step, ...]] = [() for _ in tree.nodes]
    for literals, angle in (*phases, Phase((), 0)):
        wanted: dict[int, int | None] = {homes[qubit]: value for qubit, value in literals}
        changed: set[int] = set()
        undo: list[Step] = []
        redo: list[Step] = []
        for position, node in enumerate(tree.nodes):
            steps, result = _gadget(node, tuple(wanted.get(site) for site in node.inputs))
            wanted[node.output] = result
            old = applied[position]
            if steps == old and changed.isdisjoint(node.inputs):
                continue
            kept = 0
            for new_step, old_step in zip(steps, old, strict=False):
                if new_step != old_step or not changed.isdisjoint(new_step.sites):
                    break
                kept += 1
            undo += old[kept:]
            redo += steps[kept:]
            applied[position] = steps
            changed.add(node.output)
        yield from mirror(undo)
        yield from redo
        held = [(site, value) for site in tree.root if (value := wanted.get(site)) is not None]
        yield from gadgets.phase(held, angle)


@lru_cache(maxsize=4096)
def _gadget(node: Node, values: tuple[int | None, ...]) -> tuple[tuple[Step, ...], int | None]:
    """Return a node's steps, and the value that its output has when the wanted inputs hold."""
    inputs = [(s, value) for s, value in zip(node.inputs, values, strict=True) if value is not None]
    if not inputs:
        return (), None
    if node.is_sieve and values[-1] is not None:
        *others, kept = inputs
        return tuple(gadgets.sieve(others, kept, node.centre) if others else ()), kept[1]
    steps = gadgets.toggle(inputs, node.centre)
    if node.is_sieve:
        steps += gadgets.overwrite(node.centre, node.output)
    return tuple(steps), 1
