"""Lower any program by routing its blocks, from homes that a local search finds."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from grover_qiskit.devices.chip import Chip
from grover_qiskit.ir.blocks import Block
from grover_qiskit.ir.cubes import merged
from grover_qiskit.ir.operations import Toggle, qubits_of
from grover_qiskit.transpiler.lowering import Lowering
from grover_qiskit.transpiler.routing.dag import ToggleDag
from grover_qiskit.transpiler.routing.mirrors import EulerGate
from grover_qiskit.transpiler.routing.placement import CouplingGraph, OutOfRoom, Strategy
from grover_qiskit.transpiler.routing.router import Route, Router

# Effort is counted in partial routings and never in seconds, so that a seed fixes the circuit.
_MAX_EFFORT = 30_000
_EFFORT_PER_SQUARED_GATE = 30
# The share of it for fresh starts, and that for changes to the best of them.
_STARTING = 0.3
_CLIMBING = 0.1
# The rest goes to beams of this width or more, from the best homes.
_WIDTH = 12
_MAX_FAILURES = 6
# Past this many toggles and literals a search keeps no signal, and only its gates are compared.
_LONG = 40
# About how many gates of a computing half act on one site.
_GATES_PER_SITE = 6


@dataclass(frozen=True, order=True)
class _Trial:
    cost: float
    strategy: Strategy = field(compare=False)
    routes: list[Route] = field(compare=False)

    @property
    def homes(self) -> dict[int, int]:
        return self.routes[0].homes


def lower_by_routing(
    blocks: Counter[Block], chip: Chip, clean: set[int], seed: int
) -> Lowering | None:
    """Return the lowering that loses least, or ``None`` if the chip is too small for any.

    The qubits in ``clean`` are 0 between blocks, so they need no site of their own.
    """
    # Only the proportions matter, so searches of every length share one lowering.
    shares = tuple((block, repeats / max(blocks.values())) for block, repeats in blocks.items())
    needing_home = set().union(*(_qubits(b) - (clean & _written_first(b)) for b in blocks))
    return _lowering(shares, chip, tuple(sorted(needing_home)), seed)


@lru_cache(maxsize=8)
def _lowering(
    shares: tuple[tuple[Block, float], ...], chip: Chip, qubits: tuple[int, ...], seed: int
) -> Lowering | None:
    if len(qubits) > chip.size or all(len(around) < 2 for around in chip.neighbours):
        return None
    search = _Search(dict(shares), chip, qubits, seed)
    best = search.run()
    if best is None:
        return None
    steps = {block: route.steps for block, route in zip(search.blocks, best.routes, strict=True)}
    return Lowering(best.homes, steps)


class _Search:
    """Fresh starts, then small changes to the best homes, then a wide beam from those."""

    def __init__(
        self, shares: Mapping[Block, float], chip: Chip, qubits: Sequence[int], seed: int
    ) -> None:
        self.shares, self.chip, self.qubits = shares, chip, qubits
        self.blocks = sorted(shares, key=lambda block: -shares[block] * _size(block))
        self.graph, self.generator = CouplingGraph(chip), random.Random(seed)
        self.size = sum(map(_size, self.blocks))
        self.effort = min(_MAX_EFFORT, _EFFORT_PER_SQUARED_GATE * self.size**2)
        self.queue = _queue(self.blocks[0], qubits)
        # A long block soon leaves its homes, so a wide beam does more for it than good homes.
        self.search_effort = self.effort * min(1, _LONG / max(1, self.size))
        self.spent = 0
        self._routers: dict[tuple[Block, bool], Router] = {}

    def run(self) -> _Trial | None:
        trials = self._starts()
        if not trials:
            return None
        each = self.spent / len(trials)
        while self.spent + each < (_STARTING + _CLIMBING) * self.search_effort:
            best = min(trials)
            strategy = best.strategy._replace(relabels=self.generator.random() < 0.7)
            if better := self._trial(self._changed(best.homes), strategy, 1, best.cost):
                trials.append(better)
        left = (self.effort - self.spent) / each
        if left < 2:
            return min(trials)
        count = max(1, int(left / _WIDTH))
        for trial in sorted(trials)[:count]:
            strategy = trial.strategy._replace(relabels=True)
            if better := self._trial(trial.homes, strategy, int(left / count), min(trials).cost):
                trials.append(better)
        return min(trials)

    def _starts(self) -> list[_Trial]:
        centres = self._centres()
        trials: list[_Trial] = []
        failures = 0
        while failures < _MAX_FAILURES and (
            not trials or self.spent < _STARTING * self.search_effort
        ):
            centre = self.generator.choice(centres)
            tries_line = self.queue and not failures and len(trials) % 3 != 0
            line = self._in_line(centre) if tries_line else None
            homes = line or self._scattered(centre, is_tight=failures > 1)
            # Copies use up clean sites, and so do the temporaries that are not uncomputed.
            copies = not failures and len(trials) % 2 == 1
            uncomputes = not trials and failures % 2 == 1
            strategy = Strategy(copies, relabels=not line, uncomputes=uncomputes)
            trial = self._trial(homes, strategy, 1, np.inf)
            if trial:
                trials.append(trial)
            else:
                failures += 1
        return trials

    def _centres(self) -> list[int]:
        """Return the sites with room in every direction, and good sites and couplers in it."""
        chip, graph = self.chip, self.graph
        nearest = np.argsort(chip.distance, axis=1, kind="stable")
        nearest = nearest[:, : 2 * len(self.qubits) + self.size // 2]
        prices = [
            np.mean([graph.price[s, o] for o in around] or 9)
            for s, around in enumerate(chip.neighbours)
        ]
        penalty = prices + np.array(graph.idle_cost) * _span(self.blocks[0]) / _GATES_PER_SITE
        mean_hops = np.take_along_axis(chip.distance, nearest, 1).mean(1)
        scores = (mean_hops * penalty[nearest].mean(1)).round(6)
        centres = [site for site, around in enumerate(chip.neighbours) if len(around) > 1]
        return sorted(centres, key=scores.__getitem__)[: 1 + len(centres) // 8]

    def _scattered(self, centre: int, *, is_tight: bool) -> dict[int, int]:
        """Clean sites among the homes are cheaper to cross than others, and take the results."""
        hops, count = self.graph.hops[centre], len(self.qubits)
        sites = sorted(range(self.chip.size), key=lambda s: (hops[s], self.generator.random()))
        spread = 1 if is_tight else self.generator.choice((1.5, 2, 3))
        homes = self.generator.sample(sites[: int(spread * count)], count)
        return dict(zip(self.qubits, homes, strict=True))

    def _in_line(self, centre: int) -> dict[int, int] | None:
        """Return homes along a random path, or ``None`` if it comes to a dead end."""
        path = [centre]
        while len(path) < len(self.queue):
            if not (onward := [s for s in self.chip.neighbours[path[-1]] if s not in path]):
                return None
            path.append(self.generator.choice(onward))
        return dict(zip(self.queue, path, strict=True))

    def _changed(self, homes: dict[int, int]) -> dict[int, int]:
        """Move one qubit beside another, or to another's site. What was there takes its place."""
        qubit, other = (self.generator.choice(self.qubits) for _ in range(2))
        site = self.generator.choice([homes[other], *self.chip.neighbours[homes[other]]])
        exchange = {site: homes[qubit], homes[qubit]: site}
        return {each: exchange.get(home, home) for each, home in homes.items()}

    def _trial(
        self, homes: dict[int, int], strategy: Strategy, width: int, to_beat: float
    ) -> _Trial | None:
        """Route every block. Only the first, which is the largest, may move the homes."""
        routes: list[Route] = []
        cost = 0.0
        for block in self.blocks:
            router = self._router(block, strategy.uncomputes)
            # Without toggles, little needs a clean site later, so copying is safe.
            own = Strategy(
                strategy.copies or not block.compute,
                strategy.relabels and not routes,
                span=_span(block),
            )
            before = router.work
            try:
                routes.append(router.route(homes, own, width))
            except OutOfRoom:
                return None
            finally:
                self.spent += router.work - before + 5
            if len(routes) == 1:
                homes = routes[0].homes
                readout = sum(self.chip.readout_loss[site] for site in homes.values())
                cost += readout / self.graph.unit / 2
            cost += self.shares[block] * routes[-1].cost
            if cost > to_beat + 2:
                return None
        return _Trial(cost, strategy, routes) if cost < to_beat else None

    def _router(self, block: Block, uncomputes: bool) -> Router:
        if (block, uncomputes) not in self._routers:
            width = 1 + max(_qubits(block).union(self.qubits))
            dag = ToggleDag(block.compute, width, self.graph.max_controls, uncomputes=uncomputes)
            self._routers[block, uncomputes] = Router(self.graph, dag, merged(block.phases))
        return self._routers[block, uncomputes]


def _toggles(block: Block) -> list[Toggle]:
    return [step for step in block.compute if isinstance(step, Toggle)]


def _size(block: Block) -> int:
    return len(_toggles(block)) + sum(len(phase.literals) for phase in block.phases)


def _span(block: Block) -> float:
    """A site waits for about one layer for each toggle and literal."""
    return _size(block) if _size(block) <= _LONG else 0


def _rotated(block: Block) -> set[int]:
    steps: Sequence[Toggle | EulerGate] = block.compute
    return {step.qubit for step in steps if isinstance(step, EulerGate)}


def _qubits(block: Block) -> set[int]:
    return _rotated(block).union(*map(qubits_of, _toggles(block)), *map(qubits_of, block.phases))


def _queue(block: Block, qubits: Sequence[int]) -> list[int]:
    """Order the qubits so that those which are rotated can file past the rest, if there are any."""
    last = {qubit: i for i, toggle in enumerate(_toggles(block)) for qubit in qubits_of(toggle)}
    rotated = _rotated(block)
    moving = sorted(rotated.intersection(qubits), key=lambda qubit: -last.get(qubit, 0))
    others = sorted(set(qubits) - rotated, key=lambda qubit: last.get(qubit, len(block.compute)))
    return moving + others if moving else []


def _written_first(block: Block) -> set[int]:
    """Return the qubits that the block writes before it reads them."""
    read: set[int] = set()
    written = set()
    for controls, target in _toggles(block):
        read.update(qubit for qubit, _ in controls)
        if target not in read:
            written.add(target)
    return written
