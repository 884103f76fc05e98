"""Undo readout errors in a success rate, with the inverse of each qubit's confusion matrix."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

# Up to here every state gets a weight. Past it, only the states that were measured do.
_MAX_DENSE_BITS = 12


def corrected_rate(
    counts: Mapping[str, int],
    errors: Sequence[tuple[float, float]],
    is_solution: Callable[[str], bool],
) -> float:
    """Return the share of shots that were solutions before they were read.

    The estimate is unbiased, so it can lie a little below 0 or above 1.

    Args:
        counts: Keyed by bit strings, with bit 0 rightmost.
        errors: For each bit, the chances of reading 1 for 0 and of reading 0 for 1.
        is_solution: Says which bit strings count as success.
    """
    width = len(errors)
    states: list[str] = list(counts)
    if width <= _MAX_DENSE_BITS:
        states = [f"{state:0{width}b}" for state in range(1 << width)]
    inverses = np.linalg.inv([[[1 - up, down], [up, 1 - down]] for up, down in errors])
    read = np.array([[int(bit) for bit in reversed(bits)] for bits in counts])
    shares = np.array(list(counts.values())) / sum(counts.values())
    total = 0.0
    for solution in filter(is_solution, states):
        held = [int(bit) for bit in reversed(solution)]
        total += inverses[np.arange(width), held, read].prod(axis=1) @ shares
    return float(total)
