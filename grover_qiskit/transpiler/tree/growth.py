"""Grow an AND tree on a chip, so that a multi-controlled phase needs no routing.

The root is a coupler, which carries the phase. The tree grows away from it: each *slot* is a site
where a value is needed, and a new node supplies that value from new slots. The slots that are
left at the end hold the data. A beam search keeps the cheapest trees of each size.
"""

import heapq
import operator
import statistics
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, permutations
from typing import NamedTuple

from grover_qiskit.devices.chip import Chip

_SEARCH_EFFORT = 60_000
_MAX_WIDTH = 400
_MAX_BRANCHES = 4
# By (number of inputs, is a sieve).
_GATES_PER_INPUT = {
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


class _Slot(NamedTuple):
    site: int
    # Two-qubit layers between this value being read and the root.
    lead: int
    # What the slot adds to the loss if it stays a leaf.
    leaf_loss: float


class _Draft(NamedTuple):
    score: float
    loss: float
    idle_loss: float
    depth: int
    used: int
    slots: tuple[_Slot, ...]
    nodes: tuple[Node, ...]
    root: tuple[int, int]


@lru_cache(maxsize=64)
def grow_tree(chip: Chip, num_leaves: int, reflections: int) -> Tree | None:
    """Return the tree that loses least over that many reflections, or ``None`` if none fits."""
    if not chip.edge_loss or 3 * num_leaves - 2 > 2 * chip.size:
        return None
    grower = _Grower(chip, num_leaves, reflections)
    branches = min(_MAX_BRANCHES, max(map(len, chip.neighbours)))
    width = max(20, min(_MAX_WIDTH, _SEARCH_EFFORT // num_leaves**2) // (1 if branches < 4 else 5))
    drafts: list[dict[tuple[int, int], _Draft]] = [{} for _ in range(num_leaves + 1)]
    drafts[2] = {(root.used, 0): root for root in grower.roots()}
    for size in range(2, num_leaves):
        for draft in heapq.nsmallest(width, drafts[size].values()):
            for grown in grower.grow(draft):
                rivals = drafts[len(grown.slots)]
                key = grown.used, sum(1 << slot.site for slot in grown.slots)
                if key not in rivals or grown.score < rivals[key].score:
                    rivals[key] = grown
    if not drafts[num_leaves]:
        return None
    best = min(drafts[num_leaves].values())
    return Tree(best.root, best.nodes[::-1], tuple(slot.site for slot in best.slots))


class _Grower:
    def __init__(self, chip: Chip, num_leaves: int, reflections: int) -> None:
        self.chip, self.num_leaves, self.reflections = chip, num_leaves, reflections
        self.typical_idle = statistics.median(chip.idle_loss)

    def gate(self, centre: int, other: int) -> float:
        """The loss of one two-qubit gate, with the two pulses that go with it."""
        return self.chip.edge_loss[centre, other] + 2 * self.chip.pulse_loss[centre]

    def slot(self, site: int, lead: int, saved: float = 0) -> _Slot:
        chip, repeats = self.chip, self.reflections
        loss = chip.readout_loss[site] + repeats * chip.pulse_loss[site] - (repeats - 1) * saved
        return _Slot(site, lead, loss)

    def score(self, loss: float, idle_loss: float, depth: int, leaves: int) -> float:
        # Qubits that are still to come will wait too, so depth has its full price from the start.
        waiting = idle_loss + 1.6 * (self.num_leaves - leaves) * self.typical_idle
        return loss + self.reflections * (2 * depth + 1) * waiting

    def roots(self) -> Iterator[_Draft]:
        for a, b in self.chip.edge_loss:
            if a < b:
                slots = self.slot(a, 0), self.slot(b, 0)
                loss = self.reflections * self.chip.edge_loss[a, b]
                loss += sum(s.leaf_loss for s in slots)
                idle = self.chip.idle_loss[a] + self.chip.idle_loss[b]
                score = self.score(loss, idle, 0, 2)
                yield _Draft(score, loss, idle, 0, 1 << a | 1 << b, slots, (), (a, b))

    def grow(self, draft: _Draft) -> Iterator[_Draft]:
        def free(site: int) -> list[int]:
            found = [other for other in self.chip.neighbours[site] if not draft.used >> other & 1]
            return found[:_MAX_BRANCHES]

        gains = range(1, 1 + min(2, self.num_leaves - len(draft.slots)))
        for position, slot in enumerate(draft.slots):
            around = free(slot.site)
            for gain in gains if around else ():
                for inputs in combinations(around, gain + 1):
                    for first in range(gain + 1):
                        turned = inputs[first:] + inputs[:first]
                        yield self.attach(draft, position, Node(slot.site, turned, False))
                for centre in around:
                    for inputs in permutations(free(centre), gain):
                        yield self.attach(draft, position, Node(centre, (*inputs, slot.site), True))

    def attach(self, draft: _Draft, position: int, node: Node) -> _Draft:
        replaced = draft.slots[position]
        gates = _GATES_PER_INPUT[len(node.inputs), node.is_sieve]
        losses = [self.gate(node.centre, site) for site in node.inputs]
        lead = replaced.lead + sum(gates)
        # Where one reflection meets the next, the two gates on a first input merge into one.
        slots = [self.slot(node.inputs[0], lead, losses[0])]
        slots += [self.slot(site, lead - order) for order, site in enumerate(node.inputs[1:], 1)]
        loss = draft.loss + 2 * self.reflections * sum(map(operator.mul, gates, losses))
        loss += sum(slot.leaf_loss for slot in slots) - replaced.leaf_loss
        if node.is_sieve:
            loss += 4 * self.reflections * self.chip.pulse_loss[node.output]
        idle, used = draft.idle_loss, draft.used
        for site in (node.centre, *node.inputs):
            if site != replaced.site:
                idle += self.chip.idle_loss[site]
                used |= 1 << site
        depth = max(draft.depth, lead)
        every = (*draft.slots[:position], *slots, *draft.slots[position + 1 :])
        score = self.score(loss, idle, depth, len(every))
        return _Draft(score, loss, idle, depth, used, every, (*draft.nodes, node), draft.root)
