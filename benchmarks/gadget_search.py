"""Look numerically for AND gadgets with fewer CZ gates than those the transpiler uses.

A gadget is undone by its mirror, so it may do anything to its inputs as long as one site ends up
holding their AND. For each order of CZ gates, the one-qubit gates between them are optimised
from many random starts. The figure printed is the least mean chance of a wrong AND.
"""

import itertools

import numpy as np

STARTS = 24
SWEEPS = 150

# Site 0 is the centre and touches every other site: (name, sites, ancilla, result, CZ counts).
SHAPES = (
    ("2 inputs, result on the centre", 3, 0, 0, (2, 3)),
    ("2 inputs, result on a neighbour", 3, 0, 1, (3, 4)),
    ("2 inputs, ancilla and result on one neighbour", 3, 1, 1, (3, 4)),
    ("2 inputs, ancilla and result on two neighbours", 3, 2, 1, (3, 4)),
    ("3 inputs, result on the centre", 4, 0, 0, (5, 6)),
    ("3 inputs, result on a neighbour", 4, 0, 1, (6,)),
    ("3 inputs, ancilla and result on one neighbour", 4, 1, 1, (6,)),
    ("3 inputs, ancilla and result on two neighbours", 4, 2, 1, (6,)),
)


def _split(states: np.ndarray, site: int) -> np.ndarray:
    """View (start, amplitude, input) so that the site's bit has an axis of its own."""
    return states.reshape(STARTS, -1, 2, states.shape[2] << site)


def _apply(gates: np.ndarray, states: np.ndarray, site: int) -> np.ndarray:
    return (gates[:, None] @ _split(states, site)).reshape(states.shape)


def least_error(order: tuple[int, ...], sites: int, ancilla: int, result: int) -> float:
    """Optimise the one-qubit gates around CZ gates from the centre to each site of ``order``."""
    basis = np.arange(1 << sites)
    inputs = basis[(basis >> ancilla) & 1 == 0]
    start = np.tile(np.eye(1 << sites, dtype=complex)[:, inputs], (STARTS, 1, 1))
    right = ((basis >> result) & 1)[:, None] == (inputs == inputs.max())
    steps = []
    for site in order:
        steps += [(0, 1), (site, (1 - 2 * (basis & (basis >> site) & 1))[:, None])]
    steps.append((result, 1))
    noise = np.random.default_rng(0).normal(size=(2, len(steps), STARTS, 2, 2))
    gates = np.linalg.qr(noise[0] + 1j * noise[1])[0]
    for _ in range(SWEEPS):
        before = [start]
        for gate, (site, signs) in zip(gates, steps, strict=True):
            before.append(_apply(gate, before[-1], site) * signs)
        wanted = before[-1] * right
        error = 1 - (abs(wanted) ** 2).sum(axis=(1, 2)).max() / len(inputs)
        for index in reversed(range(len(steps))):
            site, signs = steps[index]
            wanted = wanted * signs
            overlap = _split(wanted, site) @ _split(before[index], site).conj().swapaxes(2, 3)
            left, _, back = np.linalg.svd(overlap.sum(axis=1))
            gates[index] = left @ back
            wanted = _apply(gates[index].conj().swapaxes(1, 2), wanted, site)
    return float(error)


def main() -> None:
    print("| Gadget | CZ gates | Least error | Order |\n|---|---|---|---|")
    for name, sites, ancilla, result, counts in SHAPES:
        for count in counts:
            orders = [
                order
                for order in itertools.product(range(1, sites), repeat=count)
                if len(set(order)) == sites - 1 and result in (0, order[-1])
            ]
            error, order = min((least_error(o, sites, ancilla, result), o) for o in orders)
            print(f"| {name} | {count} | {error:.1e} | {order} |", flush=True)


if __name__ == "__main__":
    main()
