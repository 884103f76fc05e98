"""The gates that take a tree from one phase to the next, undoing no more than they must.

Any coupler of the tree can carry a phase, so one on part of the qubits stays within their subtree.
What it does not touch stays computed, across other phases and other qubits' gates.
"""

from functools import cache, lru_cache
from typing import Any, NamedTuple

from grover_qiskit.ir.operations import Literals
from grover_qiskit.transpiler import gadgets
from grover_qiskit.transpiler.gadgets import Step, two_qubit_count
from grover_qiskit.transpiler.tree.growth import Tree

Edge = tuple[int, int]
# The pieces that are computed, in order.
State = tuple[int, ...]


class Piece(NamedTuple):
    """A two-qubit gate and the rotations before it, or rotations alone. ``mask`` has the sites."""

    steps: tuple[Step, ...]
    mask: int
    pair: Edge | None


class Conjunction(NamedTuple):
    """Pieces that leave the AND of some literals split between the sites that are ``held``."""

    pieces: State
    mask: int
    held: tuple[gadgets.Input, ...]
    depth: int


class _NoGadget(Exception):
    """No gadget joins the values in this direction."""


class TreeScheduler:
    """Numbers the pieces of one tree. Two share a number if all that led to them is equal too."""

    def __init__(self, tree: Tree) -> None:
        self.tree, self.links, self.data = tree, tree.links(), set(tree.leaves)
        self.edges = [(a, b) for a, around in self.links.items() for b in around if a < b]
        self.pieces: list[Piece] = []
        self._numbers: dict[tuple[Any, ...], int] = {}
        self.conjunction = cache(self._conjunction)
        self.best_root = cache(self._best_root)
        self.move = cache(self._move)

    def _conjunction(self, literals: Literals, root: Edge) -> Conjunction | None:
        """Return the AND of (site, value) literals on a coupler, if gadgets allow one."""
        wanted = dict(literals)
        pieces: list[int] = []
        last: dict[int, int] = {}

        def inputs(site: int, parent: int) -> tuple[list[gadgets.Input], int]:
            found = [value(child, site) for child in self.links[site] if child != parent]
            # What arrives last is read last.
            found.sort(key=lambda each: each[1])
            return [held for held, _ in found if held], found[-1][1] if found else 0

        def add(steps: list[Step]) -> int:
            for piece in _split(tuple(steps)):
                sites = piece.steps[-1].sites
                key = piece.steps, *map(last.get, sites)
                if key not in self._numbers:
                    self._numbers[key] = len(self.pieces)
                    self.pieces.append(piece)
                pieces.append(self._numbers[key])
                last.update(dict.fromkeys(sites, pieces[-1]))
            return two_qubit_count(steps)

        def value(site: int, parent: int) -> tuple[gadgets.Input | None, int]:
            if site not in self.data:
                sources, depth = inputs(site, parent)
                if len(sources) > 3:
                    raise _NoGadget
                if not sources:
                    return None, 0
                return (site, 1), depth + add(gadgets.toggle(sources, site))
            held, ready = (site, wanted[site]) if site in wanted else None, 0
            for centre in self.links[site]:
                if centre == parent:
                    continue
                if centre in self.data:
                    if value(centre, site)[0]:
                        raise _NoGadget
                    continue
                sources, depth = inputs(centre, site)
                if len(sources) > (2 if held else 3):
                    raise _NoGadget
                if sources and held:
                    ready = max(ready, depth) + add(gadgets.sieve(sources, held, centre))
                elif sources:
                    steps = gadgets.toggle(sources, centre) + gadgets.overwrite(centre, site)
                    held, ready = (site, 1), depth + add(steps)
            return held, ready

        try:
            ends = value(*root), value(*root[::-1])
        except _NoGadget:
            return None
        held = tuple(each for each, _ in ends if each)
        mask = sum(1 << site for site in {*last, *dict(held)})
        return Conjunction(tuple(pieces), mask, held, max(depth for _, depth in ends))

    def _best_root(self, sites: tuple[int, ...]) -> Edge:
        """Return the coupler on which the AND of these sites is ready soonest, in fewest gates."""
        if len(sites) == len(self.data):
            return self.tree.root
        literals = tuple((site, 1) for site in sites)
        costs = {}
        for root in self.edges:
            if found := self.conjunction(literals, root):
                gates = sum(self.pieces[number].pair is not None for number in found.pieces)
                costs[root] = gates + found.depth + len(found.held)
        return min(costs, key=costs.__getitem__)

    def _move(self, state: State, rotated: int, goal: Conjunction) -> tuple[State, State, State]:
        """Return the pieces to undo before the ``rotated`` sites get gates, to add, and in all."""
        needed, disturbed = set(goal.pieces), rotated
        kept, undone = [], []
        for number in state:
            mask = self.pieces[number].mask
            if mask & disturbed or (mask & goal.mask and number not in needed):
                undone.append(number)
                disturbed |= mask
            else:
                kept.append(number)
        computed = set(kept)
        added = tuple(number for number in goal.pieces if number not in computed)
        return tuple(undone[::-1]), added, (*kept, *added)


@lru_cache(maxsize=4096)
def _split(steps: tuple[Step, ...]) -> list[Piece]:
    """Cut a gadget after each two-qubit gate. Its rotations are on a site of the next one."""
    pieces, start = [], 0
    for end, (_, sites, _) in enumerate(steps, 1):
        if len(sites) == 2 or end == len(steps):
            pair = (sites[0], sites[1]) if len(sites) == 2 else None
            pieces.append(Piece(steps[start:end], sum(1 << site for site in sites), pair))
            start = end
    return pieces
