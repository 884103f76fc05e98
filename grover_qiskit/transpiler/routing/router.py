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
from grover_qiskit.transpiler import gadgets
from grover_qiskit.transpiler.gadgets import Step, mirror
from grover_qiskit.transpiler.routing.events import Event, as_steps, moved_homes, turn_steps
from grover_qiskit.transpiler.routing.placement import (
    CLEAN,
    FRESH,
    JUNK,
    REHOMING_COST,
    OutOfRoom,
    Placement,
    Style,
    Terrain,
)
from grover_qiskit.transpiler.routing.task import STRIDE, Task, as_rows

# Of the gates and sites that could come next, this many are routed on trial.
_SHORTLIST = 8
# None of them is more hops than this beyond the nearest.
_SLACK = 1.5
# Gates that a hop is expected to cost a toggle that is ready, and an AND of the phase.
_HOP = 1.5
_AND_HOP = 1.0
# Each unfinished toggle that another waits for makes the other count this much less.
_FADING = 0.7


class Route(NamedTuple):
    """A block's steps, the homes that they start from, and their cost in typical gates."""

    steps: list[Step]
    homes: dict[int, int]
    cost: float


class Router:
    """Routes one block from any homes. ``work`` counts the partial routings that it has made."""

    def __init__(self, terrain: Terrain, task: Task, phases: Sequence[Phase]) -> None:
        self.terrain, self.task, self.phases = terrain, task, phases
        self.work = 0
        self._kept = {qubit for phase in phases for qubit, _ in phase.literals}
        self._all = (1 << len(task.toggles)) - 1

    def route(self, homes: Mapping[int, int], style: Style, width: int) -> Route:
        """Return the best route of a beam of this width, or raise ``OutOfRoom``."""
        task = self.task
        start = Placement.start(self.terrain, task, style, homes)
        for qubit in homes:
            if not task.uses[qubit] and qubit not in self._kept:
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
                branch.style, branch.literals = style._replace(rehomes=False), dict(literals)
                for qubit in self._kept.difference(branch.literals):
                    branch.drop(qubit)
                last = self._search(branch, width)
                cost += last.cost - end.cost
            ands = as_steps(last.history(end))
            inputs = [(last.sites[token], value) for token, value in last.literals.items()]
            middle += ands + gadgets.phase(inputs, angle) + mirror(ands)
        events = end.history()
        moved = moved_homes(events, homes)
        steps = [step for turn in task.first_turns for step in turn_steps(turn, moved[turn.qubit])]
        steps += as_steps(events)
        rehoming = REHOMING_COST * sum(event.kind == "rehome" for event in events)
        return Route(steps + middle + mirror(steps), moved, 2 * (cost - rehoming))

    def _search(self, start: Placement, width: int) -> Placement:
        rounds: dict[int, list[Placement]] = defaultdict(list)
        total = self._left(start)
        rounds[total].append(start)
        for left in range(total, 0, -1):
            if placements := rounds.pop(left, None):
                first = min((~p.done & p.done + 1).bit_length() - 1 for p in placements)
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
        return len(self.task.toggles) - placement.done.bit_count() + ands

    def _best(self, placements: list[Placement], first: int, width: int) -> list[Placement]:
        """Return the most promising placements, each with the toggles that it can run next."""
        window, distance = self.task.window(first), self.terrain.distance
        waiting = as_rows([~p.done >> first for p in placements], len(window.targets))
        blockers = waiting @ window.precedes
        scores = np.array([placement.cost for placement in placements])
        if len(placements) > width:
            sites = np.array([placement.sites for placement in placements])
            toggle, one, other, needed = window.pairs
            hops = np.maximum(distance[sites[:, one], sites[:, other]] - needed, 0)
            weights = waiting * _FADING**blockers / window.widths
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
        size = self.terrain.size
        apart = self.terrain.distance[sites[:, :, None], sites[:, None, :]]
        usable = np.tri(sites.shape[1], k=-1, dtype=bool) & (apart > 0)
        nearest = np.where(usable, apart, size).min(axis=2)
        return np.asarray(np.where(nearest < size, np.maximum(nearest - 2, 0), 0).sum(1), float)

    def _children(self, placement: Placement, first: int) -> Iterator[Placement]:
        terrain, sites, toggles = self.terrain, placement.sites, self.task.toggles
        for index in placement.ready.tolist():
            controls, target = toggles[first + index]
            around = terrain.neighbours[sites[target]] if sites[target] < terrain.size else ()
            if all(sites[token] in around for token, _ in controls):
                yield self._toggled(placement, first + index, sites[target])
                return
        if placement.done == self._all and len(placement.literals) == 2:
            yield from self._meetings(placement)
            return
        estimates, finished, nearest = self._estimates(placement, first)
        flat = estimates.ravel()
        found = 0
        options = np.flatnonzero(flat <= min(flat.min(initial=np.inf) + _SLACK, terrain.size - 1))
        for option in options[np.argsort(flat[options], kind="stable")].tolist():
            row, centre = divmod(option, terrain.size)
            try:
                if row < len(placement.ready):
                    yield self._toggled(placement, first + int(placement.ready[row]), centre)
                else:
                    group = nearest[: 2 + row - len(placement.ready), centre].tolist()
                    yield from self._joined(placement, [finished[i] for i in group], centre)
            except OutOfRoom:
                continue
            found += 1
            if found == _SHORTLIST:
                return

    def _estimates(
        self, placement: Placement, first: int
    ) -> tuple[NDArray[np.float32], list[int], NDArray[np.intp]]:
        """Return the hops to each centre: a row for each ready toggle, then for ANDs of 2 and 3.

        The literals that are final follow, and their order of nearness to each centre.
        """
        terrain, window, ready = self.terrain, self.task.window(first), placement.ready
        sites = np.array(placement.sites)
        away = terrain.distance[sites, :-1]
        for site, token in placement.copies.items():
            np.minimum(away[token], terrain.distance[site, :-1], out=away[token])
        beside = abs(away - 1)
        beside[-1] = 0
        clean = terrain.distance[:-1, :-1][np.array(placement.holder) == CLEAN]
        to_clean = clean.min(axis=0, initial=2 * terrain.size) * np.float32(0.75)
        away[sites == terrain.size] = to_clean
        rows = [
            beside[window.controls[ready]].sum(axis=1)
            + away[window.targets[ready]]
            + terrain.barred[window.widths[ready]]
        ]
        finished = [t for t in placement.literals if placement.is_final(t)]
        most = min(len(finished), len(placement.literals) - 1, terrain.widest)
        nearest = np.empty((0, 0), np.intp)
        if most > 1:
            hops = beside[finished]
            nearest = np.argsort(hops, axis=0, kind="stable")
            hops.sort(axis=0)
            rows.append(hops[:most].cumsum(axis=0)[1:] + to_clean + terrain.barred[2 : most + 1])
        return np.concatenate(rows), finished, nearest

    def _toggled(self, parent: Placement, index: int, centre: int) -> Placement:
        task, placement = self.task, parent.child()
        controls, target = task.toggles[index]
        tokens, sites = [token for token, _ in controls], placement.sites
        placement.gather(tokens, target if sites[target] < self.terrain.size else FRESH, centre)
        placement.put(target, centre)
        placement.forget_copies(target)
        placement.apply("toggle", centre, [(sites[token], value) for token, value in controls])
        placement.done |= 1 << index
        for needs, turn in task.turns_after.get(index, ()):
            if not needs & ~placement.done:
                placement.events.append(Event("turn", (sites[turn.qubit],), turn))
        for token in (*tokens, target):
            if placement.is_final(token) and token not in self._kept:
                placement.drop(token, CLEAN if token in task.ends_clean else JUNK)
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
                placement.cost += len(inputs) == 2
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
