"""Lower any program by routing its blocks, from homes that a local search finds."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from grover_qiskit.devices.chip import Chip
from grover_qiskit.ir.cubes import merged
from grover_qiskit.ir.layers import Block
from grover_qiskit.ir.operations import Toggle, qubits_of
from grover_qiskit.transpiler.lowering import Lowering
from grover_qiskit.transpiler.routing.mirrors import Turn
from grover_qiskit.transpiler.routing.placement import OutOfRoom, Style, Terrain
from grover_qiskit.transpiler.routing.router import Route, Router
from grover_qiskit.transpiler.routing.task import Task

# Effort is counted in partial routings and never in seconds, so that a seed fixes the circuit.
_MAX_EFFORT = 30_000
_EFFORT_PER_GATE = 1000
# The shares of it for fresh starts, and for those and the climbing together.
_STARTING = 0.2
_CLIMBING = 0.6
_MAX_WIDTH = 40
_MAX_FAILURES = 6


class _Trial(NamedTuple):
    cost: float
    style: Style
    routes: list[Route]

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
        self.terrain, self.generator = Terrain(chip), random.Random(seed)
        self.size = sum(map(_size, self.blocks))
        self.effort = min(_MAX_EFFORT, _EFFORT_PER_GATE * self.size)
        self.spent = 0
        self._routers: dict[tuple[Block, bool], Router] = {}

    def run(self) -> _Trial | None:
        trials = self._starts()
        if not trials:
            return None
        each = self.spent / len(trials)
        best = min(trials, key=lambda trial: trial.cost)
        while self.spent + each < _CLIMBING * self.effort:
            style = best.style._replace(rehomes=self.generator.random() < 0.7)
            trial = self._trial(self._changed(best.homes), style, 1, best.cost)
            best = trial or best
        width = min(_MAX_WIDTH, int((1 - _CLIMBING) * self.effort / each))
        if width > 1:
            wide = self._trial(best.homes, best.style._replace(rehomes=True), width, best.cost)
            best = wide or best
        return best

    def _starts(self) -> list[_Trial]:
        distance = self.chip.distance
        # A placement near the middle has room to spread in every direction.
        room = np.sort(distance, axis=1)[:, : 3 * len(self.qubits) + self.size // 2].sum(axis=1)
        centres = [site for site, around in enumerate(self.chip.neighbours) if len(around) > 1]
        centres = sorted(centres, key=room.__getitem__)[: 1 + len(centres) // 3]
        trials: list[_Trial] = []
        failures = 0
        while failures < _MAX_FAILURES and (not trials or self.spent < _STARTING * self.effort):
            hops = self.terrain.hops[self.generator.choice(centres)]
            sites = sorted(range(self.chip.size), key=lambda s: (hops[s], self.generator.random()))
            # Clean sites among the homes are cheaper to cross, and take the results.
            spread = 1 if failures > 1 else self.generator.choice((1.5, 2, 3))
            sites = self.generator.sample(sites[: int(spread * len(self.qubits))], len(self.qubits))
            # Copies use up clean sites, and so do the temporaries that are not uncomputed.
            copies = not failures and len(trials) % 2 == 1
            style = Style(copies, rehomes=True, thrifty=not trials and failures % 2 == 1)
            trial = self._trial(dict(zip(self.qubits, sites, strict=True)), style, 1, np.inf)
            if trial:
                trials.append(trial)
            else:
                failures += 1
        return trials

    def _changed(self, homes: dict[int, int]) -> dict[int, int]:
        """Move one qubit beside another, or to another's site. What was there takes its place."""
        qubit, other = (self.generator.choice(self.qubits) for _ in range(2))
        site = self.generator.choice([homes[other], *self.chip.neighbours[homes[other]]])
        exchange = {site: homes[qubit], homes[qubit]: site}
        return {each: exchange.get(home, home) for each, home in homes.items()}

    def _trial(
        self, homes: dict[int, int], style: Style, width: int, to_beat: float
    ) -> _Trial | None:
        """Route every block. Only the first, which is the largest, may move the homes."""
        routes: list[Route] = []
        cost = 0.0
        for block in self.blocks:
            router = self._router(block, style.thrifty)
            # Without toggles, little needs a clean site later, so copying is safe.
            own = Style(style.copies or not block.compute, style.rehomes and not routes)
            before = router.work
            try:
                routes.append(router.route(homes, own, width))
            except OutOfRoom:
                return None
            finally:
                self.spent += router.work - before + 5
            if len(routes) == 1:
                homes = routes[0].homes
                cost += (
                    sum(self.chip.readout_loss[s] for s in homes.values()) / self.terrain.unit / 2
                )
            cost += self.shares[block] * routes[-1].cost
            if cost > to_beat + 2:
                return None
        return _Trial(cost, style, routes) if cost <= to_beat else None

    def _router(self, block: Block, thrifty: bool) -> Router:
        if (block, thrifty) not in self._routers:
            width = 1 + max(_qubits(block).union(self.qubits))
            task = Task(block.compute, width, self.terrain.widest, thrifty=thrifty)
            self._routers[block, thrifty] = Router(self.terrain, task, merged(block.phases))
        return self._routers[block, thrifty]


def _toggles(block: Block) -> list[Toggle]:
    return [step for step in block.compute if isinstance(step, Toggle)]


def _size(block: Block) -> int:
    return len(_toggles(block)) + sum(len(phase.literals) for phase in block.phases)


def _qubits(block: Block) -> set[int]:
    steps: Sequence[Toggle | Turn] = block.compute
    turned = {step.qubit for step in steps if isinstance(step, Turn)}
    return turned.union(*map(qubits_of, _toggles(block)), *map(qubits_of, block.phases))


def _written_first(block: Block) -> set[int]:
    """Return the qubits that the block writes before it reads them."""
    read: set[int] = set()
    written = set()
    for controls, target in _toggles(block):
        read.update(qubit for qubit, _ in controls)
        if target not in read:
            written.add(target)
    return written
