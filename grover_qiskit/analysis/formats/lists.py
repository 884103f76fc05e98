"""Counts as a list: of shots, of pairs, or of records. A pandas Series or DataFrame is one too."""

import numbers
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from grover_qiskit.analysis.formats.outcomes import BITS, is_outcome
from grover_qiskit.analysis.formats.shares import is_shots_name, is_total, names_shares
from grover_qiskit.analysis.formats.table import names_counts, names_states
from grover_qiskit.errors import InputError, shorten

Pairs = list[tuple[Any, Any]]


def as_list(node: Any) -> Any:
    """Return an array, a Series or a DataFrame as a list, and anything else as it is."""
    if isinstance(node, np.ndarray):
        return node.tolist()
    # pandas is no dependency, so its types are known by their form.
    if hasattr(node, "iloc") and hasattr(node, "columns"):
        if len(node.columns) == 1:
            return as_list(node.iloc[:, 0])
        return node.reset_index().to_dict("records")
    if not hasattr(node, "iloc"):
        return node
    if all(isinstance(value, str) for value in node):
        return node.tolist()
    if list(node.index) == list(range(len(node))):
        raise InputError(
            "A Series of numbers with the index 0, 1, 2 may hold counts or shots. For counts, pass "
            "its to_dict(). For shots, pass its value_counts().to_dict()."
        )
    return [list(pair) for pair in node.items()]


def shots_listed(items: Sequence[Any]) -> Pairs | None:
    """Count a list of bit strings, or of rows that hold bit 0 first."""
    if all(isinstance(item, str) for item in items) and any(map(is_outcome, items)):
        return list(Counter(items).items())
    if not items or not all(map(_is_row_of_bits, items)):
        return None
    return list(Counter("".join(str(int(bit)) for bit in row[::-1]) for row in items).items())


def pairs_listed(items: Sequence[Any], place: str) -> Pairs | None:
    """Return a list such as ``[["000", 7], ...]`` as pairs."""
    are_pairs = all(isinstance(item, list | tuple) and len(item) == 2 for item in items)
    if not are_pairs or not any(is_outcome(item[0]) for item in items):
        return None
    if not all(isinstance(item[1], str | numbers.Number) for item in items):
        return None
    if all(isinstance(second, str) and BITS.fullmatch(second) for _, second in items):
        # These are two shots of each of several circuits.
        return None
    return _checked([(outcome, count) for outcome, count in items], place)


def records_listed(items: Sequence[Any], place: str) -> tuple[Pairs, str] | None:
    """Return a list such as ``[{"state": "000", "count": 8}, ...]`` as pairs, and their name."""
    if not items or not all(isinstance(item, Mapping) for item in items):
        return None
    keys = [key for key, value in items[0].items() if isinstance(value, str | numbers.Number)]
    shares = [key for key in keys if names_shares(str(key))]
    counts = [key for key in keys if names_counts(str(key)) and key not in shares]
    states = [key for key in keys if names_states(str(key)) and key not in counts + shares]
    if len(counts) > 1:
        counts = [key for key in counts if not is_shots_name(key)]
    if len(states) != 1 or len(counts or shares) != 1:
        return None
    [state], [amount] = states, counts or shares
    if not any(is_outcome(item.get(state)) for item in items):
        return None
    pairs = [(item[state], item[amount]) for item in items]
    if shares and is_total(
        amount, [count for _, count in pairs], [item[shares[0]] for item in items]
    ):
        raise InputError(
            f"{place}each record has a probability and the number of all shots. Give the "
            "probabilities as one object, with shots beside it."
        )
    return _checked(pairs, place), str(amount)


def _is_row_of_bits(row: Any) -> bool:
    if not isinstance(row, list | tuple) or not row:
        return False
    return all(isinstance(bit, int) and bit in (0, 1) for bit in row)


def _checked(pairs: Pairs, place: str) -> Pairs:
    """A table's reader turns 0110 into the number 110, which is not the state that was meant."""
    whole = [int(key) for key, _ in pairs if isinstance(key, numbers.Integral)]
    if whole and max(whole) > 1 and all(re.fullmatch("[01]+", str(key)) for key in whole):
        raise InputError(
            f"{place}the outcome {shorten(max(whole))} is a number, but looks like bits that lost "
            "their leading zeros. Give the outcomes as text, as with dtype=str in pandas."
        )
    return pairs
