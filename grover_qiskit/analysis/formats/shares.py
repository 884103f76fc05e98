"""Probabilities and percentages, which become counts only beside their number of shots."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from grover_qiskit.analysis.formats.arrays import stated_number
from grover_qiskit.analysis.formats.outcomes import BITS, Entry, Measured
from grover_qiskit.errors import InputError, warn

_SHARES = re.compile(
    r"%|^pr?(\(\w*\))?$|probabilit|percent|proportion|fraction|normali[sz]ed|likelihood|quasi"
    r"|(?<![a-z])(probs?|pct|shares?|ratio|rate|rel|relative)(?![a-z])"
)
_SHOTS = re.compile(r"(n|num|numberof|total)?shots|repetitions")
# Shares that were rounded for reading miss their sum by up to this part.
_ROUNDING = 0.02


def names_shares(label: str) -> bool:
    """Tell whether a heading or a key says that its values are parts of the shots."""
    return _SHARES.search(label.lower()) is not None


def is_shots_name(key: object) -> bool:
    """Tell whether a heading or a key names the number of shots."""
    return isinstance(key, str) and bool(_SHOTS.fullmatch(re.sub("[ _-]", "", key.lower())))


def is_total(name: object, values: Sequence[Any], shares: Sequence[Any]) -> bool:
    """Tell whether a column beside shares repeats the number of all shots on each row."""
    # Equal shares have equal counts too.
    return is_shots_name(name) and len(set(values)) == 1 and len(set(shares)) > 1


def total_of(values: Iterable[Any]) -> int | None:
    """Return 1 or 100 if the values add up to about that."""
    try:
        total = math.fsum(map(float, values))
    except (OverflowError, TypeError, ValueError):
        return None
    return next((each for each in (1, 100) if math.isclose(total, each, rel_tol=_ROUNDING)), None)


def from_shares(shares: Mapping[Any, Any], total: Any, place: str, *, whole: int = 1) -> Measured:
    """Read shares that add up to ``whole``, of a ``total`` number of shots."""

    def entries() -> Iterator[Entry]:
        if not (shots := stated_number("shots", total or 0)):
            raise InputError(
                f"{place}there are {'probabilities' if whole == 1 else 'percentages'} but no "
                "number of shots. Give the raw counts, not probabilities, or state the shots "
                "beside them."
            )
        if total_of(shares.values()) != whole:
            raise InputError(
                f"{place}the probabilities are no numbers that add up to 1. Give all of them."
            )
        exact = np.array([float(share) for share in shares.values()]) * shots / whole
        counts = np.rint(exact)
        if counts.min() < 0 or counts.sum() != shots or np.abs(counts - exact).max() > 0.01:
            warn(
                f"{place}the probabilities are no whole numbers of shots, as after rounding or "
                "readout mitigation. They were rounded to counts, so the verdict is approximate."
            )
            totals = np.cumsum(exact.clip(0))
            counts = np.diff(np.rint(totals * (shots / totals[-1])), prepend=0)
        outcomes = _states(list(shares))
        return zip([place] * len(counts), outcomes, counts.astype(int).tolist(), strict=True)

    return Measured("", entries)


def _states(keys: list[Any]) -> list[Any]:
    """Return keys as outcomes. JSON turns integers into decimal text, and IBM writes bits."""
    if not all(isinstance(key, str) and key.isdecimal() for key in keys):
        return keys
    lengths = {len(key) for key in keys}
    are_bits = len(lengths) == 1 and lengths != {1} and all(map(BITS.fullmatch, keys))
    if not are_bits and any(key != str(int(key)) for key in keys):
        raise ValueError("its outcomes are neither bit strings of one length nor numbers")
    return keys if are_bits else [int(key) for key in keys]
