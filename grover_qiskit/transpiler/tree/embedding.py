"""Move a tree to the patch of the chip where its work loses least."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.devices.chip import Chip
from grover_qiskit.transpiler.tree.growth import Tree

# Partial placements that are kept. A tree of 12 sites has about this many on a heavy-hex chip.
_WIDTH = 3000


class Usage(NamedTuple):
    """What a circuit asks of each part of a tree."""

    gates: defaultdict[tuple[int, int], float]
    pulses: defaultdict[int, float]
    seconds: float


def embed(tree: Tree, usage: Usage, chip: Chip) -> tuple[float, dict[int, int]]:
    """Return the least loss, and the site that each of the tree's sites moves to."""
    links, losses, around = tree.links(), *_tables(chip)
    order, parents = [tree.root[0]], [0]
    for place, site in enumerate(order):
        children = [other for other in links[site] if other not in order]
        order += children
        parents += [place] * len(children)
    pulse, decay, readout = map(np.array, (chip.pulse_loss, chip.decay_rate, chip.readout_loss))

    def own(site: int) -> NDArray[np.float64]:
        in_use = usage.pulses[site] * pulse + usage.seconds * decay
        return np.asarray(in_use + (site in tree.leaves) * readout)

    # The first row is the place where the tree grew, which is sure to fit.
    placed = np.array([order[0], *range(chip.size)])[:, None]
    totals = own(order[0])[placed[:, 0]]
    for site, parent in zip(order[1:], parents[1:], strict=True):
        gates = usage.gates[site, order[parent]] + usage.gates[order[parent], site]
        options = around[placed[:, parent]]
        is_free = (options >= 0) & (options[:, :, None] != placed[:, None, :]).all(axis=2)
        is_free[0] = options[0] == site
        rows, columns = np.nonzero(is_free)
        sites = options[rows, columns]
        totals = totals[rows] + gates * losses[placed[rows, parent], sites] + own(site)[sites]
        best = np.append(0, 1 + np.argsort(totals[1:], kind="stable")[:_WIDTH])
        placed, totals = np.column_stack([placed[rows[best]], sites[best]]), totals[best]
    row = int(totals.argmin())
    return float(totals[row]), dict(zip(order, placed[row].tolist(), strict=True))


@lru_cache(maxsize=8)
def _tables(chip: Chip) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Return the couplers' losses as a matrix, and each site's neighbours, padded with −1."""
    losses = np.zeros((chip.size, chip.size))
    around = np.full((chip.size, max(map(len, chip.links))), -1)
    for site, links in enumerate(chip.links):
        for column, (other, loss) in enumerate(links):
            losses[site, other], around[site, column] = loss, other
    return losses, around
