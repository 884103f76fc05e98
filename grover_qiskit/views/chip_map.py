"""Where to draw a chip's qubits, without Graphviz or a network."""

import numpy as np
import rustworkx
from numpy.typing import NDArray
from qiskit.providers import BackendV2

_UNFOLDING_ROUNDS = 100


def couplers(chip: BackendV2) -> list[tuple[int, int]]:
    """Return each coupler once, working or not."""
    edges = chip.target.build_coupling_map() or ()
    return sorted({(min(edge), max(edge)) for edge in edges})


def site_places(chip: BackendV2) -> NDArray[np.float64]:
    """Return an (x, y) for each qubit, with neighbours about 1 apart."""
    configuration = chip.configuration() if hasattr(chip, "configuration") else None
    stated = getattr(configuration, "coords", None) or []
    if len(stated) == chip.num_qubits:
        # IBM counts rows downwards.
        return np.array([(x, -y) for x, y in stated], dtype=float)
    return _unfolded(chip)


def free_direction(places: NDArray[np.float64], site: int) -> NDArray[np.float64]:
    """Return a diagonal unit step from a qubit that leads clear of the others, for its label."""
    steps = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1)]) / 2**0.5
    others = np.delete(places, site, axis=0)
    gaps = np.linalg.norm((places[site] + 0.7 * steps)[:, None] - others, axis=2).min(axis=1)
    # Keeping to the first that is clear stops the labels of neighbours from meeting.
    step: NDArray[np.float64] = steps[gaps.clip(max=0.7).argmax()]
    return step


def _unfolded(chip: BackendV2) -> NDArray[np.float64]:
    """Place qubits so that distances match hops, by stress majorisation."""
    size = chip.num_qubits
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from_no_data(couplers(chip))
    hops = rustworkx.graph_distance_matrix(graph, null_value=size**0.5)
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    # The jitter parts qubits that the graph's symmetry would leave on one spot.
    places: NDArray[np.float64] = np.random.default_rng(0).normal(0, 0.01, (size, 2))
    places[:, :size] += (vectors * np.sqrt(values.clip(0)))[:, ::-1][:, :2]
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(_UNFOLDING_ROUNDS):
        distances = np.linalg.norm(places[:, None] - places, axis=2)
        pull = weights * hops / distances.clip(1e-9)
        places = inverse @ (np.diag(pull.sum(axis=1)) - pull) @ places
    return places
