"""Undo readout errors in counts, with mthree."""

from collections.abc import Mapping, Sequence

import numpy as np

from grover_qiskit.errors import warn


def corrected_distribution(
    counts: Mapping[str, int], errors: Sequence[tuple[float, float]]
) -> dict[str, float] | None:
    """Return quasi-probabilities, which may be slightly negative, or warn and return ``None``.

    Args:
        counts: Keyed by bit strings, with bit 0 rightmost.
        errors: For each bit, the chances of reading 1 for 0 and of reading 0 for 1.
    """
    try:
        from mthree import M3Mitigation
    except ImportError as error:
        # On Linux its OpenMP library may not load after others have. The counts must survive that.
        warn(
            f"Readout is not corrected, as mthree did not load ({error}). Import it before Qiskit."
        )
        return None

    mitigation = M3Mitigation()
    mitigation.cals_from_matrices(
        [np.array([[1 - up, down], [up, 1 - down]], dtype=np.float32) for up, down in errors]
    )
    corrected = mitigation.apply_correction(dict(counts), list(range(len(errors))))
    return {bits: float(weight) for bits, weight in corrected.items()}
