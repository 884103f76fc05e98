"""Lower any program by routing its blocks, from the best of several placements."""

import random
from collections import Counter

import numpy as np

from grover_qiskit.devices.chip import Chip
from grover_qiskit.ir.blocks import Block
from grover_qiskit.ir.cubes import merged
from grover_qiskit.transpiler.lowering import Lowering, block_qubits
from grover_qiskit.transpiler.routing.placement import OutOfRoom
from grover_qiskit.transpiler.routing.router import Router

# Gates routed over all trials: a few seconds.
_SEARCH_EFFORT = 1500
_MAX_TRIALS = 32


def lower_by_routing(
    blocks: Counter[Block], chip: Chip, clean: set[int], seed: int
) -> Lowering | None:
    """Return the lowering that loses least, or ``None`` if the chip is too small for any.

    The qubits in ``clean`` are 0 between blocks, so they need no site of their own.
    """
    needing_home = set().union(*(block_qubits(b) - (clean & _written_first(b)) for b in blocks))
    qubits = sorted(needing_home)
    centres = [site for site, around in enumerate(chip.neighbours) if len(around) > 1]
    if not centres or len(qubits) > chip.size:
        return None
    shorter = {block: Block(block.compute, merged(block.phases)) for block in blocks}
    size = sum(len(b.compute) + sum(len(p.literals) for p in b.phases) for b in shorter.values())
    trials = max(2, min(_MAX_TRIALS, _SEARCH_EFFORT // max(1, size)))
    generator = random.Random(seed)
    # A placement near the middle has room to spread in every direction.
    centres.sort(key=lambda site: np.sort(chip.distance[site])[: 3 * len(qubits) + size // 2].sum())
    best: tuple[float, Lowering] | None = None
    for trial in range(trials):
        centre = generator.choice(centres[: 1 + len(centres) // 3])
        sites = sorted(
            range(chip.size), key=lambda s: (chip.distance[centre, s], generator.random())
        )
        sites = sites[: len(qubits)]
        if chip.distance[centre, sites[-1]] == chip.size:
            continue
        generator.shuffle(sites)
        homes = dict(zip(qubits, sites, strict=True))
        router = Router(chip, homes, thrifty=best is None and trial % 2 == 1)
        try:
            steps = {block: router.route(shorter[block]) for block in blocks}
        except OutOfRoom:
            continue
        loss = sum(
            repeats * chip.edge_loss[step.sites[0], step.sites[1]]
            for block, repeats in blocks.items()
            for step in steps[block]
            if len(step.sites) == 2
        )
        if best is None or loss < best[0]:
            best = loss, Lowering(homes, steps)
    return best[1] if best else None


def _written_first(block: Block) -> set[int]:
    """Return the qubits that the block writes before it reads them."""
    read: set[int] = set()
    written = set()
    for controls, target in block.compute:
        read.update(qubit for qubit, _ in controls)
        if target not in read:
            written.add(target)
    return written
