"""Which value is on which site while a block is routed, and the moves that change it."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

from grover_qiskit.devices.chip import Chip
from grover_qiskit.transpiler.gadgets import Step, overwrite

# What a site can hold besides a qubit's number.
CLEAN = -1
JUNK = -2
# A clean ancilla on its way to become a target.
FRESH = -3


class OutOfRoom(Exception):
    """The chip has no clean site, or no path, left for the next gate."""


class Placement(NamedTuple):
    """``holder[site]`` is a qubit, ``CLEAN`` or ``JUNK``. ``steps`` are the gates so far."""

    chip: Chip
    holder: list[int]
    steps: list[Step]

    def trial(self) -> "Placement":
        """Return a copy with no steps yet."""
        return Placement(self.chip, list(self.holder), [])

    def gather(self, tokens: Sequence[int], target: int, centre: int, *, exact: bool) -> None:
        """Bring ``target`` to ``centre`` and ``tokens`` beside it.

        Unless ``exact``, junk is overwritten, which is cheaper than swapping it out of the way.
        """
        holder, around = self.holder, self.chip.neighbours[centre]
        group = {*tokens, target}
        if target == FRESH:
            holder[self._path([centre], {CLEAN}, ())[0]] = FRESH
        if holder[centre] not in group:
            self._pull(self._path([centre], group, ()), group, exact)
        while sum(holder[site] in group for site in around) < len(tokens):
            vacant = [site for site in around if holder[site] not in group]
            self._pull(self._path(vacant, group, (centre, *around)), group, exact)
        if holder[centre] != target:
            self._move(holder.index(target), centre, exact)

    def _path(self, goals: list[int], wanted: set[int], settled: Sequence[int]) -> list[int]:
        """Return the cheapest path to a goal from a site that holds something wanted."""
        holder = self.holder
        queue = [(0, goal, -1) for goal in sorted(goals)]
        following: dict[int, int] = {}
        while queue:
            cost, site, towards = heapq.heappop(queue)
            if site in following:
                continue
            following[site] = towards
            if holder[site] in wanted and site not in settled:
                path = [site]
                while following[path[-1]] >= 0:
                    path.append(following[path[-1]])
                return path
            cost += 2 if holder[site] < 0 else 3
            for other in self.chip.neighbours[site]:
                if other not in following:
                    heapq.heappush(queue, (cost, other, site))
        raise OutOfRoom

    def _pull(self, path: list[int], group: set[int], exact: bool) -> None:
        """Shift the group's members on a path forward, so that its last site gains one."""
        stop = len(path) - 1
        for start in reversed(range(stop)):
            if self.holder[path[start]] in group:
                for position in range(start, stop):
                    self._move(path[position], path[position + 1], exact)
                stop = start

    def _move(self, source: int, target: int, exact: bool) -> None:
        moving, displaced = self.holder[source], self.holder[target]
        self.holder[source], self.holder[target] = displaced, moving
        if moving == FRESH:
            if displaced != CLEAN:
                self.steps.extend(overwrite(source, target))
        elif displaced in (CLEAN, FRESH):
            self.steps.extend(overwrite(target, source))
        elif displaced == JUNK and not exact:
            self.steps.extend(overwrite(source, target))
        else:
            self.steps.extend([*overwrite(source, target), Step("cx", (target, source))])
