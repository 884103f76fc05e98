"""Route one block: the computing half and the ANDs of its phases, each followed by its mirror.

The mirror undoes the routing along with the computation, so values may be left anywhere, clean
ancillas are interchangeable, and a value that nothing reads any more may be overwritten.

It is a beam search. Each round extends the best partial routings by one toggle or one AND, and
ranks them by the gates spent plus the distances that the coming toggles must bridge.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.ir.operations import Phase
from grover_qiskit.problems.logic.planes import lowest_set_bit
from grover_qiskit.transpiler import gadgets
from grover_qiskit.transpiler.gadgets import Step, mirror
from grover_qiskit.transpiler.routing.dag import STRIDE, ToggleDag, as_rows
from grover_qiskit.transpiler.routing.events import Event, as_steps, euler_steps, moved_homes
from grover_qiskit.transpiler.routing.placement import (
    CLEAN,
    FRESH,
    JUNK,
    RELABEL_COST,
    CouplingGraph,
    OutOfRoom,
    Placement,
    Strategy,
)

# Of the gates and sites that could come next, this many are routed on trial.
_MAX_CANDIDATES = 8
# None of them is more hops than this beyond the nearest.
_SLACK = 1.5
# Gates that a hop is expected to cost a toggle that is ready, and an AND of the phase.
_HOP = 1.5
_AND_HOP = 1.0
# Each unfinished toggle that another waits for makes the other count this much less.
_LOOKAHEAD_DECAY = 0.7


class Route(NamedTuple):
    """A block's steps, the homes that they start from, and their cost in typical gates."""

    steps: list[Step]
    homes: dict[int, int]
    cost: float


class Router:
    """Routes one block from any homes. ``work`` counts the partial routings that it has made."""

    def __init__(self, graph: CouplingGraph, dag: ToggleDag, phases: Sequence[Phase]) -> None:
        self.graph, self.dag, self.phases = graph, dag, phases
        self.work = 0
        self._kept = {qubit for phase in phases for qubit, _ in phase.literals}
        self._all = (1 << len(dag.toggles)) - 1

    def route(self, homes: Mapping[int, int], strategy: Strategy, width: int) -> Route:
        """Return the best route of a beam of this width, or raise ``OutOfRoom``."""
        dag = self.dag
        start = Placement.start(self.graph, dag, strategy, homes)
        for qubit in homes:
            if not dag.uses[qubit] and qubit not in self._kept:
                start.drop(qubit)
        # A lone phase's ANDs mix with the toggles. Several phases each undo their own.
        if len(self.phases) == 1:
            start.literals = dict(self.phases[0].literals)
        end = self._search(start, width)
        cost, middle = end.cost, []
        for literals, angle in self.phases:
            last = end
            if len(self.phases) > 1:
                branch = end.child()
                branch.strategy, branch.literals = strategy._replace(relabels=False), dict(literals)
                for qubit in self._kept.difference(branch.literals):
                    branch.drop(qubit)
                last = self._search(branch, width)
                cost += last.cost - end.cost
            ands = as_steps(last.history(end))
            inputs = [(last.sites[token], value) for token, value in last.literals.items()]
            middle += ands + gadgets.phase(inputs, angle) + mirror(ands)
        events = end.history()
        moved = moved_homes(events, homes)
        steps = [step for gate in dag.first_gates for step in euler_steps(gate, moved[gate.qubit])]
        steps += as_steps(events)
        relabelling = RELABEL_COST * sum(event.kind == "relabel" for event in events)
        return Route(steps + middle + mirror(steps), moved, 2 * (cost - relabelling))

    def _search(self, start: Placement, width: int) -> Placement:
        rounds: dict[int, list[Placement]] = defaultdict(list)
        total = self._left(start)
        rounds[total].append(start)
        for left in range(total, 0, -1):
            if placements := rounds.pop(left, None):
                first = min(lowest_set_bit(~placement.done) for placement in placements)
                first -= first % STRIDE
                for placement in self._best(placements, first, width):
                    for child in self._children(placement, first):
                        rounds[self._left(child)].append(child)
                        self.work += 1
        if not rounds[0]:
            raise OutOfRoom
        return min(rounds[0], key=lambda placement: placement.cost)

    def _left(self, placement: Placement) -> int:
        """Count the toggles to come, the ANDs, and the meeting of the last two literals."""
        ands = len(placement.literals) - 1 if placement.literals and not placement.met else 0
        return len(self.dag.toggles) - placement.done.bit_count() + ands

    def _best(self, placements: list[Placement], first: int, width: int) -> list[Placement]:
        """Return the most promising placements, each with the toggles that it can run next."""
        window, distance = self.dag.window(first), self.graph.distance
        waiting = as_rows([~p.done >> first for p in placements], len(window.targets))
        blockers = waiting @ window.precedes
        scores = np.array([placement.cost for placement in placements])
        if len(placements) > width:
            sites = np.array([placement.sites for placement in placements])
            toggle, one, other, needed = window.pairs
            hops = np.maximum(distance[sites[:, one], sites[:, other]] - needed, 0)
            weights = waiting * _LOOKAHEAD_DECAY**blockers / window.widths
            scores += _HOP * (hops * weights[:, toggle]).sum(axis=1)
            if len(self._kept) > 1 and placements[0].literals:
                scores += _AND_HOP * self._spread(sites[:, sorted(self._kept)])
        best, seen = [], set()
        for row in np.argsort(scores.round(3), kind="stable").tolist():
            placement = placements[row]
            if (key := (placement.done, *placement.sites)) not in seen:
                seen.add(key)
                placement.ready = np.flatnonzero(waiting[row] > blockers[row])
                best.append(placement)
                if len(best) == width:
                    break
        return best

    def _spread(self, sites: NDArray[np.intp]) -> NDArray[np.float64]:
        """Return, for each row, about how many hops it takes to join its sites in a tree."""
        size = self.graph.size
        apart = self.graph.distance[sites[:, :, None], sites[:, None, :]]
        usable = np.tri(sites.shape[1], k=-1, dtype=bool) & (apart > 0)
        nearest = np.where(usable, apart, size).min(axis=2)
        return np.asarray(np.where(nearest < size, np.maximum(nearest - 2, 0), 0).sum(1), float)

    def _children(self, placement: Placement, first: int) -> Iterator[Placement]:
        graph, sites, toggles = self.graph, placement.sites, self.dag.toggles
        for index in placement.ready.tolist():
            controls, target = toggles[first + index]
            around = graph.neighbours[sites[target]] if sites[target] < graph.size else ()
            if all(sites[token] in around for token, _ in controls):
                yield self._toggled(placement, first + index, sites[target])
                return
        if placement.done == self._all and len(placement.literals) == 2:
            yield from self._meetings(placement)
            return
        estimates, finished, nearest = self._estimates(placement, first)
        flat = estimates.ravel()
        found = 0
        options = np.flatnonzero(flat <= min(flat.min(initial=np.inf) + _SLACK, graph.size - 1))
        for option in options[np.argsort(flat[options], kind="stable")].tolist():
            row, centre = divmod(option, graph.size)
            try:
                if row < len(placement.ready):
                    yield self._toggled(placement, first + int(placement.ready[row]), centre)
                else:
                    group = nearest[: 2 + row - len(placement.ready), centre].tolist()
                    yield from self._joined(placement, [finished[i] for i in group], centre)
            except OutOfRoom:
                continue
            found += 1
            if found == _MAX_CANDIDATES:
                return

    def _estimates(
        self, placement: Placement, first: int
    ) -> tuple[NDArray[np.float32], list[int], NDArray[np.intp]]:
        """Return the hops to each centre: a row for each ready toggle, then for ANDs of 2 and 3.

        The literals that are final follow, and their order of nearness to each centre.
        """
        graph, window, ready = self.graph, self.dag.window(first), placement.ready
        sites = np.array(placement.sites)
        away = graph.distance[sites, :-1]
        for site, token in placement.copies.items():
            np.minimum(away[token], graph.distance[site, :-1], out=away[token])
        beside = abs(away - 1)
        beside[-1] = 0
        clean = graph.distance[:-1, :-1][np.array(placement.holder) == CLEAN]
        to_clean = clean.min(axis=0, initial=2 * graph.size) * np.float32(0.75)
        away[sites == graph.size] = to_clean
        rows = [
            beside[window.controls[ready]].sum(axis=1)
            + away[window.targets[ready]]
            + graph.degree_penalty[window.widths[ready]]
        ]
        finished = [t for t in placement.literals if placement.is_final(t)]
        most = min(len(finished), len(placement.literals) - 1, graph.max_controls)
        nearest = np.empty((0, 0), np.intp)
        if most > 1:
            hops = beside[finished]
            nearest = np.argsort(hops, axis=0, kind="stable")
            hops.sort(axis=0)
            rows.append(
                hops[:most].cumsum(axis=0)[1:] + to_clean + graph.degree_penalty[2 : most + 1]
            )
        return np.concatenate(rows), finished, nearest

    def _toggled(self, parent: Placement, index: int, centre: int) -> Placement:
        dag, placement = self.dag, parent.child()
        controls, target = dag.toggles[index]
        tokens, sites = [token for token, _ in controls], placement.sites
        placement.gather(tokens, target if sites[target] < self.graph.size else FRESH, centre)
        placement.put(target, centre)
        placement.forget_copies(target)
        placement.apply("toggle", centre, [(sites[token], value) for token, value in controls])
        placement.done |= 1 << index
        for needs, gate in dag.gates_after.get(index, ()):
            if not needs & ~placement.done:
                placement.events.append(Event("one_qubit", (sites[gate.qubit],), gate))
        for token in (*tokens, target):
            if placement.is_final(token) and token not in self._kept:
                placement.drop(token, CLEAN if token in dag.ends_clean else JUNK)
        return placement

    def _joined(self, parent: Placement, tokens: list[int], centre: int) -> Iterator[Placement]:
        """Yield the ways to replace literals by their AND: on the centre, or on one of them."""
        gathered = parent.child()
        gathered.gather(tokens, FRESH, centre)
        inputs = [(gathered.sites[token], gathered.literals[token]) for token in tokens]
        for token in tokens:
            gathered.drop(token)
        gathered.put(JUNK, centre)
        rest = {token: value for token, value in gathered.literals.items() if token not in tokens}
        for kept in (None, *inputs):
            placement = gathered.child()
            site, value = kept or (centre, 1)
            if kept:
                others = [source for source in inputs if source != kept]
                placement.apply("sieve", centre, [kept, *others])
                if len(inputs) == 2:
                    # On two inputs a sieve takes four gates, and a toggle three.
                    placement.cost += 1
            else:
                placement.apply("toggle", centre, inputs)
            placement.put(min(tokens), site)
            placement.literals = rest | {min(tokens): value}
            yield placement

    def _meetings(self, parent: Placement) -> Iterator[Placement]:
        for one, other in (list(parent.literals), list(parent.literals)[::-1]):
            placement = parent.child()
            placement.met = True
            try:
                placement.gather([one], other, parent.sites[other])
            except OutOfRoom:
                continue
            yield placement
