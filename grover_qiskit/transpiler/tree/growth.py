"""Grow an AND tree on a chip, so that a multi-controlled phase needs no routing.

The root is a coupler, which carries the phase. The tree grows away from it: each *slot* is a site
where a value is needed, and a new node supplies that value from new slots. The slots that are
left at the end hold the data. A beam search keeps the cheapest trees of each size, a few
of each shape.
"""

import operator
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import combinations, permutations
from typing import Any, NamedTuple

from grover_qiskit.devices.chip import Chip

_SEARCH_EFFORT = 60_000
_PER_SHAPE = 6
_MAX_BRANCHES = 4
# By (number of inputs, is a sieve).
_GATES_PER_INPUT = {
    (1, False): (1,),
    (2, False): (2, 1),
    (2, True): (2, 2),
    (3, False): (2, 2, 2),
    (3, True): (2, 2, 2),
}


class Node(NamedTuple):
    """ANDs ``inputs`` with the help of the ancilla at ``centre``, reading them in that order.

    A sieve leaves the result on its last input, and any other node leaves it on the centre.
    """

    centre: int
    inputs: tuple[int, ...]
    is_sieve: bool

    @property
    def output(self) -> int:
        """The site that holds the AND afterwards."""
        return self.inputs[-1] if self.is_sieve else self.centre


class Tree(NamedTuple):
    """Computing ``nodes`` in order leaves the AND of all ``leaves`` split between the ``root``."""

    root: tuple[int, int]
    nodes: tuple[Node, ...]
    leaves: tuple[int, ...]

    def links(self) -> dict[int, list[int]]:
        """Return each site's neighbours in the tree, in the order in which they are read."""
        links: dict[int, list[int]] = defaultdict(list)
        for a, b in (*((n.centre, site) for n in self.nodes for site in n.inputs), self.root):
            links[a].append(b)
            links[b].append(a)
        return dict(links)

    def shape(self) -> Any:
        """Return what two trees share exactly when only their places and roots differ."""
        links = self.links()

        def below(site: int, parent: int) -> Any:
            return site in self.leaves, *sorted(below(s, site) for s in links[site] if s != parent)

        return min(below(site, -1) for site, around in links.items() if len(around) == 1)


class _Slot(NamedTuple):
    site: int
    # Two-qubit layers between this value being read and the root.
    lead: int
    # What the slot adds to the loss if it stays a leaf.
    leaf_loss: float


class _PartialTree(NamedTuple):
    score: float
    loss: float
    decay_rate: float
    depth: int
    used: int
    slots: tuple[_Slot, ...]
    nodes: tuple[Node, ...]
    root: tuple[int, int]


@lru_cache(maxsize=64)
def grow_trees(chip: Chip, num_leaves: int, reflections: int) -> list[Tree]:
    """Return the best tree of each shape, by their loss over that many reflections."""
    if not chip.edge_loss or 3 * num_leaves - 2 > 2 * chip.size:
        return []
    grower = _Grower(chip, num_leaves, reflections)
    branches = min(_MAX_BRANCHES, max(map(len, chip.neighbours)))
    width = min(max(120, 2 * num_leaves**2), _SEARCH_EFFORT // num_leaves**2)
    if branches == _MAX_BRANCHES:
        # On a square lattice each tree grows in many more directions.
        width //= 4
    width = max(20, width)
    drafts: list[dict[tuple[int, int], _PartialTree]] = [{} for _ in range(num_leaves + 1)]
    roots = sorted(grower.roots())
    # Wide places first, since a root whose sites have no room to branch leads nowhere.
    roots.sort(key=lambda root: -max(len(chip.neighbours[site]) for site in root.root))
    bridged = [draft for root in roots[: width // 3] for draft in grower.bridges(root)]
    for size in range(2, num_leaves):
        beam = _varied(drafts[size].values(), width) if size > 2 else roots[:width] + bridged
        for draft in beam:
            for grown in grower.grow(draft):
                rivals = drafts[len(grown.slots)]
                key = grown.used, sum(1 << slot.site for slot in grown.slots)
                if key not in rivals or grown.score < rivals[key].score:
                    rivals[key] = grown
    shapes: dict[Any, Tree] = {}
    beam = _varied(drafts[num_leaves].values(), width) if num_leaves > 2 else roots[:1]
    for draft in beam:
        tree = Tree(draft.root, draft.nodes[::-1], tuple(slot.site for slot in draft.slots))
        shapes.setdefault(tree.shape(), tree)
    return list(shapes.values())


def _varied(drafts: Iterable[_PartialTree], width: int) -> list[_PartialTree]:
    """Return the best drafts, with as few alike as there is room for."""
    seen: Counter[tuple[int, ...]] = Counter()
    ranked = []
    for draft in sorted(drafts, key=lambda draft: draft.score):
        kind = (draft.used.bit_count(), *sorted(slot.lead for slot in draft.slots))
        ranked.append((seen[kind] >= _PER_SHAPE, draft))
        seen[kind] += 1
    return [draft for _, draft in sorted(ranked, key=lambda item: item[0])[:width]]


class _Grower:
    def __init__(self, chip: Chip, num_leaves: int, reflections: int) -> None:
        self.chip, self.num_leaves, self.reflections = chip, num_leaves, reflections
        self.typical_rate = statistics.median(chip.decay_rate)
        # Many drafts grow the same node in the same place.
        self.branch = cache(self._branch)

    def gate(self, centre: int, other: int) -> float:
        """The loss of one two-qubit gate, with the pulses that go with it."""
        chip = self.chip
        return chip.edge_loss[centre, other] + chip.rotation_pulses * chip.pulse_loss[centre]

    def slot(self, site: int, lead: int, saved: float = 0) -> _Slot:
        chip, repeats = self.chip, self.reflections
        loss = chip.readout_loss[site] + repeats * chip.pulse_loss[site] - (repeats - 1) * saved
        return _Slot(site, lead, loss)

    def score(self, loss: float, decay_rate: float, depth: int, leaves: int) -> float:
        # Qubits that are still to come will wait too, so depth has its full price from the start.
        waiting = decay_rate + 1.6 * (self.num_leaves - leaves) * self.typical_rate
        return loss + self.reflections * (2 * depth + 1) * self.chip.layer_seconds * waiting

    def roots(self) -> Iterator[_PartialTree]:
        for a, b in self.chip.edge_loss:
            if a < b:
                slots = self.slot(a, 0), self.slot(b, 0)
                loss = self.reflections * self.chip.edge_loss[a, b]
                loss += sum(s.leaf_loss for s in slots)
                rate = self.chip.decay_rate[a] + self.chip.decay_rate[b]
                score = self.score(loss, rate, 0, 2)
                yield _PartialTree(score, loss, rate, 0, 1 << a | 1 << b, slots, (), (a, b))

    def bridges(self, draft: _PartialTree) -> Iterator[_PartialTree]:
        """Yield the root with an ancilla between its ends, which lets both sides be sieves."""
        for position, slot in enumerate(draft.slots):
            for other in self.chip.neighbours[slot.site][:_MAX_BRANCHES]:
                if not draft.used >> other & 1:
                    yield self.attach(draft, position, Node(slot.site, (other,), False))

    def grow(self, draft: _PartialTree) -> Iterator[_PartialTree]:
        def free(site: int) -> list[int]:
            found = [other for other in self.chip.neighbours[site] if not draft.used >> other & 1]
            return found[:_MAX_BRANCHES]

        gains = range(1, 1 + min(2, self.num_leaves - len(draft.slots)))
        for position, slot in enumerate(draft.slots):
            around = free(slot.site)
            for gain in gains:
                for inputs in combinations(around, gain + 1):
                    for first in range(gain + 1):
                        shifted = inputs[first:] + inputs[:first]
                        yield self.attach(draft, position, Node(slot.site, shifted, False))
                for centre in around:
                    for inputs in permutations(free(centre), gain):
                        yield self.attach(draft, position, Node(centre, (*inputs, slot.site), True))

    def _branch(self, node: Node, lead: int) -> tuple[list[_Slot], float, float]:
        """Return a node's new slots, the loss of its gates, and the loss of those slots."""
        gates = _GATES_PER_INPUT[len(node.inputs), node.is_sieve]
        losses = [self.gate(node.centre, site) for site in node.inputs]
        lead += sum(gates)
        # Where one reflection meets the next, the two gates on a first input merge into one.
        slots = [self.slot(node.inputs[0], lead, losses[0])]
        slots += [self.slot(site, lead - order) for order, site in enumerate(node.inputs[1:], 1)]
        gate_loss = 2 * self.reflections * sum(map(operator.mul, gates, losses))
        return slots, gate_loss, sum(slot.leaf_loss for slot in slots)

    def attach(self, draft: _PartialTree, position: int, node: Node) -> _PartialTree:
        replaced = draft.slots[position]
        slots, gate_loss, leaf_loss = self.branch(node, replaced.lead)
        loss = draft.loss + gate_loss + (leaf_loss - replaced.leaf_loss)
        if node.is_sieve:
            loss += 4 * self.reflections * self.chip.pulse_loss[node.output]
        rate, used = draft.decay_rate, draft.used
        for site in (node.centre, *node.inputs):
            if site != replaced.site:
                rate += self.chip.decay_rate[site]
                used |= 1 << site
        depth = max(draft.depth, slots[0].lead)
        every = (*draft.slots[:position], *slots, *draft.slots[position + 1 :])
        score = self.score(loss, rate, depth, len(every))
        return _PartialTree(score, loss, rate, depth, used, every, (*draft.nodes, node), draft.root)
