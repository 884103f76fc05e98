"""Which value is on which site while a block is routed, and the moves that change it."""

import heapq
import statistics
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from grover_qiskit.devices.chip import Chip
from grover_qiskit.transpiler.routing.dag import ToggleDag
from grover_qiskit.transpiler.routing.events import Event

# What a site can hold besides a token.
CLEAN = -1
JUNK = -2
# A clean ancilla on its way to become a target.
FRESH = -3


# Moving a home takes no gate in this block, but may cost some in the others.
RELABEL_COST = 0.3

# Times the median. Charging for every site would buy a little less waiting with many more gates.
_TOLERATED_DECAY = 1.5

# Two-qubit gates in each move.
_GATES = {"copy": 1, "overwrite": 2, "swap": 3}


class OutOfRoom(Exception):
    """The chip has no clean site, or no path, left for the next gate."""


class CouplingGraph:
    """A chip in the forms that the router reads fastest. A typical coupler's gate costs 1."""

    def __init__(self, chip: Chip) -> None:
        self.size, self.neighbours = chip.size, chip.neighbours
        self.unit = statistics.median(chip.edge_loss.values())
        self.price = {edge: loss / self.unit for edge, loss in chip.edge_loss.items()}
        # What a poor site loses, beyond a fair one, by being in use for one layer of gates.
        fair = _TOLERATED_DECAY * statistics.median(chip.decay_rate)
        scale = chip.layer_seconds / self.unit
        self.idle_cost = [max(0, rate - fair) * scale for rate in chip.decay_rate]
        self.hops: list[list[float]] = chip.distance.tolist()
        # One more site, `size`, is where tokens are before their first toggle and after their last.
        self.distance = np.pad(chip.distance, (0, 1)).astype(np.float32)
        degrees = np.array([len(around) for around in chip.neighbours])
        self.max_controls = min(3, int(degrees.max()))
        # Row k rules out the sites with fewer than k neighbours.
        too_few = degrees < np.arange(4)[:, None]
        self.degree_penalty = np.where(too_few, np.inf, 0).astype(np.float32)


class Strategy(NamedTuple):
    """Choices that suit some blocks and not others, which the trials decide."""

    # Cross a clean site by a copy, in one gate, although that uses the site up.
    copies: bool
    # Exchange two sites that no gate has touched by changing the homes, for nothing.
    relabels: bool = False
    # Uncompute the temporaries of wide toggles.
    uncomputes: bool = False
    # The layers of gates for which a site is expected to stay in use once it is touched.
    span: float = 0


class Placement:
    """A partly routed block. ``cost`` counts what is spent beyond the gadgets' own gates."""

    __slots__ = (
        *("copies", "cost", "done", "events", "holder", "last", "dag"),
        *("literals", "met", "parent", "ready", "sites", "strategy", "graph"),
    )
    graph: CouplingGraph
    dag: ToggleDag
    strategy: Strategy
    holder: list[int]
    sites: list[int]
    # Junk sites that still equal a token.
    copies: dict[int, int]
    # The latest event with a two-qubit gate on each site.
    last: list[Event | None]
    cost: float
    done: int
    # What must hold for the block's phase, as a value for each token.
    literals: dict[int, int]
    # Whether the last two literals are side by side.
    met: bool
    # The toggles that can run next, by their places in the window.
    ready: Any
    events: list[Event]
    parent: "Placement | None"

    @classmethod
    def start(
        cls, graph: CouplingGraph, dag: ToggleDag, strategy: Strategy, homes: Mapping[int, int]
    ) -> "Placement":
        """Return the placement before any gate."""
        new = cls()
        new.graph, new.dag, new.strategy = graph, dag, strategy
        new.holder, new.last = [CLEAN] * graph.size, [None] * graph.size
        new.sites = [graph.size] * (dag.num_tokens + 1)
        for token, site in homes.items():
            new.put(token, site)
        new.copies, new.literals, new.met = {}, {}, False
        new.cost, new.done, new.events, new.parent = 0.0, 0, [], None
        return new

    def child(self) -> "Placement":
        """Return a copy that goes on from here."""
        new = Placement()
        new.graph, new.dag, new.strategy = self.graph, self.dag, self.strategy
        new.holder, new.sites, new.last = self.holder[:], self.sites[:], self.last[:]
        new.copies, new.literals, new.met = self.copies.copy(), self.literals, False
        new.cost, new.done, new.events, new.parent = self.cost, self.done, [], self
        return new

    def history(self, since: "Placement | None" = None) -> list[Event]:
        """Return the events in order."""
        chain = []
        each: Placement | None = self
        while each is not None and each is not since:
            chain.append(each.events)
            each = each.parent
        return [event for events in reversed(chain) for event in events]

    def is_final(self, token: int) -> bool:
        """Return whether no toggle is left that reads or writes a token."""
        return not self.dag.uses[token] & ~self.done

    def put(self, token: int, site: int) -> None:
        """Record that a site holds a token, or something that is none."""
        self.holder[site] = token
        if token >= 0:
            self.sites[token] = site

    def drop(self, token: int, leaving: int = JUNK) -> None:
        """Forget a token that nothing reads any more."""
        if self.sites[token] < self.graph.size:
            self.holder[self.sites[token]] = leaving
            self.sites[token] = self.graph.size
            self.forget_copies(token)

    def forget_copies(self, token: int) -> None:
        """Record that a token has changed."""
        if token in self.copies.values():
            self.copies = {site: held for site, held in self.copies.items() if held != token}

    def apply(self, kind: str, centre: int, inputs: Sequence[tuple[int, int]]) -> None:
        """Record a gadget. It is charged only for couplers that are worse than the typical one."""
        sites, values = zip(*inputs, strict=True)
        event, last, price = Event(kind, (centre, *sites), values), self.last, self.graph.price
        move = last[centre]
        if move and move.kind in _GATES and any(last[site] is move for site in sites):
            self.cost -= _GATES[move.kind] - 1
        self.cost += min(2, len(sites)) * sum(price[site, centre] - 1 for site in sites)
        self._record(event)

    def _record(self, event: Event) -> None:
        for site in event.sites:
            if self.last[site] is None:
                self.cost += self.strategy.span * self.graph.idle_cost[site]
            self.last[site] = event
        self.events.append(event)

    def gather(self, tokens: Sequence[int], target: int, centre: int) -> None:
        """Bring ``target``, which may be ``FRESH``, to ``centre`` and ``tokens`` beside it."""
        holder, around = self.holder, self.graph.neighbours[centre]
        group = {*tokens, target}
        if self.copies:
            self._use_nearest_copies(group, target, centre)
        if target == FRESH:
            holder[self._path([centre], {CLEAN}, ())[0]] = FRESH
        if holder[centre] not in group:
            self._pull(self._path([centre], group, ()), group)
        not_needed = len(around) - len(tokens)
        while len(vacant := [site for site in around if holder[site] not in group]) > not_needed:
            self._pull(self._path(vacant, group, (centre, *around)), group)
        if holder[centre] != target:
            self._move(holder.index(target), centre, may_copy=False)

    def _use_nearest_copies(self, group: set[int], target: int, centre: int) -> None:
        hops = self.graph.hops[centre]
        for site, token in list(self.copies.items()):
            if token in group:
                old = self.sites[token]
                # The target belongs on the centre, and a control one hop from it.
                wanted = 0 if token == target else 1
                if abs(hops[site] - wanted) < abs(hops[old] - wanted):
                    del self.copies[site]
                    self.copies[old], self.holder[old] = token, JUNK
                    self.put(token, site)

    def _path(self, goals: list[int], wanted: set[int], settled: Sequence[int]) -> list[int]:
        """Return the cheapest path to a goal from a site that holds something wanted."""
        holder, neighbours = self.holder, self.graph.neighbours
        swap, overwrite = _GATES["swap"], _GATES["overwrite"]
        over_clean = _GATES["copy"] if self.strategy.copies else overwrite
        gates_to_cross = {CLEAN: over_clean, JUNK: overwrite, FRESH: overwrite}
        queue = [(0, goal, -1) for goal in sorted(goals)]
        following: dict[int, int] = {}
        while queue:
            cost, site, towards = heapq.heappop(queue)
            if site in following:
                continue
            following[site] = towards
            held = holder[site]
            if held in wanted and site not in settled:
                path = [site]
                while following[path[-1]] >= 0:
                    path.append(following[path[-1]])
                return path
            cost += gates_to_cross.get(held, swap)
            for other in neighbours[site]:
                if other not in following:
                    heapq.heappush(queue, (cost, other, site))
        raise OutOfRoom

    def _pull(self, path: list[int], group: set[int]) -> None:
        """Shift the group's members on a path forward, so that its last site gains one."""
        stop = len(path) - 1
        for start in reversed(range(stop)):
            if self.holder[path[start]] in group:
                for position in range(start, stop):
                    self._move(path[position], path[position + 1], may_copy=self.strategy.copies)
                stop = start

    def _move(self, source: int, target: int, *, may_copy: bool) -> None:
        moving, displaced, last = self.holder[source], self.holder[target], self.last
        self.put(displaced, source)
        self.put(moving, target)
        if moving == FRESH and displaced == CLEAN:
            return
        previous = last[source]
        if self.strategy.relabels and previous is None and last[target] is None:
            self.events.append(Event("relabel", (source, target)))
            self.cost += RELABEL_COST
            return
        copied = self.copies.pop(target, None)
        is_plain = moving >= 0 and not self.dag.uncopyable[moving] & ~self.done
        kind, sites, literals = "overwrite", (source, target), self.literals
        if moving == FRESH:
            if copied is not None:
                self.copies[source] = copied
        elif displaced == CLEAN and may_copy and is_plain:
            kind = "copy"
            self.holder[source], self.copies[source] = JUNK, moving
        elif displaced in (CLEAN, FRESH):
            sites = target, source
        elif all(token in literals and self.is_final(token) for token in (moving, displaced)):
            # Asking for a and b is asking for a and their XOR, which is what overwriting leaves.
            self.literals = literals | {displaced: literals[displaced] ^ literals[moving]}
            self.forget_copies(displaced)
        elif displaced != JUNK or not is_plain:
            kind = "swap"
        # With a gadget's last CX on the same sites, a move makes two gates in all.
        merges = previous is last[target] and previous and previous.kind == "toggle"
        self.cost += (1 if merges else _GATES[kind]) * self.graph.price[source, target]
        self._record(Event(kind, sites))
