"""A device's working sites and couplers as a graph, with the losses that placement weighs."""

import statistics
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import rustworkx
from numpy.typing import NDArray
from qiskit.transpiler import Target

from grover_qiskit.devices.calibration import DEAD_ERROR, Calibration
from grover_qiskit.devices.loss import FITTED

# Without a calibration, this makes the fewest gates win.
_UNKNOWN_LOSS = 0.001


@dataclass(frozen=True)
class Chip:
    """Each loss is that part's share of :attr:`Loss.expected`."""

    # For each site, its working (neighbour, loss), best first.
    links: tuple[tuple[tuple[int, float], ...], ...]
    pulse_loss: tuple[float, ...]
    readout_loss: tuple[float, ...]
    # For each second in use.
    decay_rate: tuple[float, ...]
    gate_seconds: float
    pulse_seconds: float
    # Whether a rotation by any angle is one pulse, and not two.
    has_rx: bool
    dead_sites: frozenset[int]
    # Of the working couplers, as the calibration states it.
    median_error: float

    @property
    def size(self) -> int:
        """The number of sites, working or not."""
        return len(self.links)

    @property
    def rotation_pulses(self) -> int:
        """The pulses of a rotation by an angle other than a multiple of π/2."""
        return 1 if self.has_rx else 2

    @property
    def layer_seconds(self) -> float:
        """How long a two-qubit gate takes, with the rotation that comes before the next."""
        return self.gate_seconds + self.rotation_pulses * self.pulse_seconds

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
    """Read the coupling map and calibration. A part that the target leaves out is dead."""
    calibration, sites = Calibration(target), range(target.num_qubits)
    pulse = next((name for name in ("sx", "u", "u3", "rx") if name in target), "sx")
    dead = frozenset(
        site
        for name in (pulse, "measure")
        if name in target and None not in target[name]
        for site in sites
        if (site,) not in target[name] or calibration.error(name, (site,)) >= DEAD_ERROR
    )
    gates = [
        (name, pair)
        for name in coupler_gates(target)
        for pair in target[name]
        if calibration.error(name, pair) < DEAD_ERROR and dead.isdisjoint(pair)
    ]
    # The expected loss is the mean of two models. A chip that states no T1 or T2 has only one.
    by_errors, by_time = FITTED.typical, 0.0
    if calibration.median_rate:
        by_errors, by_time = FITTED.typical / 2, FITTED.time / 2

    def loss(name: str, *place: int) -> float:
        return by_errors * calibration.likely_loss(name, place)

    losses: dict[tuple[int, int], float] = {}
    for name, pair in sorted(gates, key=lambda gate: -calibration.error(*gate)):
        losses[pair] = losses[pair[::-1]] = loss(name, *pair) or _UNKNOWN_LOSS
    links: list[list[tuple[int, float]]] = [[] for _ in sites]
    for (site, other), each in sorted(losses.items(), key=lambda item: item[::-1]):
        links[site].append((other, each))
    return Chip(
        links=tuple(map(tuple, links)),
        pulse_loss=tuple(loss(pulse, site) for site in sites),
        readout_loss=tuple(loss("measure", site) for site in sites),
        decay_rate=tuple(by_time * calibration.likely_rate(site) for site in sites),
        gate_seconds=statistics.median([calibration.seconds(*gate) for gate in gates] or [0]),
        pulse_seconds=calibration.seconds(pulse, (0,)),
        has_rx="rx" in target,
        dead_sites=dead,
        median_error=statistics.median([calibration.error(*gate) for gate in gates] or [1]),
    )


def coupler_gates(target: Target) -> list[str]:
    """Return the two-qubit gates that a coupler needs. ``rzz`` counts only if it is alone."""
    names = [
        name
        for name in sorted(target.operation_names)
        if any(sites is not None and len(sites) == 2 for sites in target[name])
    ]
    return [name for name in names if name != "rzz"] or names
