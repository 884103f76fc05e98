"""A device's working qubits and couplers, and what using each of them costs."""

import math
import statistics
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import rustworkx
from numpy.typing import NDArray
from qiskit.transpiler import Target

# IBM reports a broken part with an error of 1. Anything near that is of no more use.
DEAD_ERROR = 0.5
# Calibrations state average infidelities. The chance of a Pauli error is (d + 1)/d of that.
_PAULI_PER_ERROR = {1: 3 / 2, 2: 5 / 4}
# Dynamical decoupling removes much of the decay that T1 and T2 imply, and busy qubits do not wait.
_IDLE_WEIGHT = 0.1


@dataclass(frozen=True)
class Chip:
    """Costs are losses, −ln(1 − error), so that they add. A *site* is a physical qubit."""

    # For each site, its working (neighbour, loss), best first.
    links: tuple[tuple[tuple[int, float], ...], ...]
    pulse_loss: tuple[float, ...]
    readout_loss: tuple[float, ...]
    # Lost by waiting for as long as a two-qubit gate and its pulses take.
    idle_loss: tuple[float, ...]
    dead_sites: frozenset[int]
    # Of the working couplers, as the calibration states it.
    median_error: float

    @property
    def size(self) -> int:
        """The number of sites, working or not."""
        return len(self.links)

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """The working neighbours of each site."""
        return [[other for other, _ in links] for links in self.links]

    @cached_property
    def edge_loss(self) -> dict[tuple[int, int], float]:
        """The loss of each working coupler, under both orders of its ends."""
        return {(a, b): loss for a, links in enumerate(self.links) for b, loss in links}

    @cached_property
    def distance(self) -> NDArray[np.float64]:
        """Hops between sites. Sites with no path between them are ``size`` apart."""
        graph = rustworkx.PyGraph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from_no_data(list(self.edge_loss))
        return rustworkx.graph_distance_matrix(graph, null_value=float(self.size))


def read_chip(target: Target) -> Chip:
    """Read the coupling map and calibration. Errors that the target does not state count as 0."""
    sites = range(target.num_qubits)
    errors: dict[tuple[int, int], float] = {}
    durations = []
    for name in target.operation_names:
        for qargs, properties in target[name].items():
            if qargs is not None and len(qargs) == 2:
                edge = min(qargs), max(qargs)
                errors[edge] = min(errors.get(edge, 1.0), getattr(properties, "error", 0) or 0)
                durations.append(getattr(properties, "duration", 0) or 0)
    pulse = [_stated(target, "sx", site, "error") for site in sites]
    readout = [_stated(target, "measure", site, "error") for site in sites]
    dead = frozenset(site for site in sites if max(pulse[site], readout[site]) >= DEAD_ERROR)
    links: list[list[tuple[float, int]]] = [[] for _ in sites]
    median = statistics.median([error for error in errors.values() if error < DEAD_ERROR] or [1.0])
    # Calibrations drift and leave out crosstalk, so each coupler and qubit is charged a typical
    # one's loss on top of its own. Without a calibration, that makes the fewest gates win.
    surcharge = _loss(median) or 0.001
    for (a, b), error in errors.items():
        if error < DEAD_ERROR and dead.isdisjoint((a, b)):
            loss = _PAULI_PER_ERROR[2] * (_loss(error) + surcharge)
            links[a].append((loss, b))
            links[b].append((loss, a))
    step = statistics.median(durations or [0]) + 2 * _stated(target, "sx", 0, "duration")
    decays = [_decay_rate(target, site) for site in sites]
    typical_decay = statistics.median(decays)
    return Chip(
        links=tuple(tuple((other, loss) for loss, other in sorted(row)) for row in links),
        pulse_loss=tuple(_PAULI_PER_ERROR[1] * _loss(error) for error in pulse),
        readout_loss=tuple(map(_loss, readout)),
        idle_loss=tuple(_IDLE_WEIGHT * step * (decay + typical_decay) for decay in decays),
        dead_sites=dead,
        median_error=median,
    )


def _loss(error: float) -> float:
    return -math.log1p(-min(error, DEAD_ERROR))


def _stated(target: Target, name: str, site: int, field: str) -> float:
    properties = target[name].get((site,)) if name in target else None
    return float(getattr(properties, field, 0) or 0)


def _decay_rate(target: Target, site: int) -> float:
    """Return the Pauli error per second of a qubit that waits."""
    properties = target.qubit_properties[site] if target.qubit_properties else None
    t1, t2 = (getattr(properties, name, None) or math.inf for name in ("t1", "t2"))
    return 1 / (4 * t1) + 1 / (2 * t2)
