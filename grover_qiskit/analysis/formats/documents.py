"""Finding every circuit's counts in parsed JSON or in Python objects, however deep they lie."""

import numbers
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from itertools import islice
from typing import Any, NamedTuple

from qiskit.primitives import DataBin, PrimitiveResult, PubResult
from qiskit.result import QuasiDistribution, Result

from grover_qiskit.analysis.formats.lists import as_list, pairs_listed, records_listed, shots_listed
from grover_qiskit.analysis.formats.outcomes import Entry, Measured, is_outcome
from grover_qiskit.analysis.formats.results import (
    MAX_CIRCUITS,
    from_data_bin,
    from_executor,
    from_experiment,
    from_samples,
)
from grover_qiskit.analysis.formats.shares import from_shares, is_shots_name, names_shares, total_of
from grover_qiskit.errors import TooLargeError, shorten, warn
from grover_qiskit.records import Record

_MAX_DEPTH = 32
_LIST_KEYS = ("memory", "samples", "shots", "measurements", "bitstrings", "outcomes", "histogram")


class _Certainty(IntEnum):
    """Only the circuits of the highest certainty in a document are offered."""

    SHARES = 0
    GUESSED = 1
    DECLARED = 2


class _Location(NamedTuple):
    """Where a walk through a document is, and the number of shots that is stated around it."""

    place: str
    path: str = ""
    depth: int = 0
    is_declared: bool = True
    shots: Any = None


def find_circuits(document: Any, place: str) -> list[Measured]:
    """Return the circuits in the order they appear. ``place`` starts any message about them."""
    if isinstance(document, Record):
        document = document.to_dict()
    if isinstance(document, Mapping) and not isinstance(document, QuasiDistribution):
        own = next((value for key, value in document.items() if _is_counts_key(key)), None)
        if own is None and not any(isinstance(v, Mapping | list) for v in document.values()):
            own = document
        # Taken even if no key is an outcome, so that the message can say what is wrong with one.
        if isinstance(own, Mapping) and not any(isinstance(v, Mapping) for v in own.values()):
            return [_plain(own.items(), _Location(place, shots=_shots_in(document)))[0]]
    found = list(islice(_walk(document, _Location(place)), MAX_CIRCUITS + 1))
    if len(found) > MAX_CIRCUITS:
        raise TooLargeError(f"{place}there are over {MAX_CIRCUITS:,} circuits. Save fewer.")
    surest = max((certainty for _, certainty in found), default=None)
    return [circuit for circuit, certainty in found if certainty == surest]


def _walk(node: Any, location: _Location) -> Iterator[tuple[Measured, _Certainty]]:
    """Yield each circuit, and how sure it is that these are its counts."""
    if location.depth > _MAX_DEPTH or node is None or isinstance(node, str | numbers.Number):
        return
    node = node.to_dict() if isinstance(node, Result) else as_list(node)
    below = location._replace(depth=location.depth + 1)
    if (circuits := _known_result(node, location.place)) is not None:
        yield from ((circuit, _Certainty.DECLARED) for circuit in circuits)
    elif isinstance(node, Mapping) and _looks_like_counts(
        node, location.is_declared or _is_shares(node, location)
    ):
        yield _plain(node.items(), location)
    elif isinstance(node, list | tuple) and (listed := _listed(node, location)):
        yield listed
    elif isinstance(node, Mapping):
        below = below._replace(shots=_shots_in(node) or location.shots)
        # Whatever lies under a key called counts is declared too.
        is_under_counts = location.is_declared and bool(location.path) and location.path[-1] != "]"
        for key, value in node.items():
            path = f"{location.path}.{key}" if location.path else str(key)
            is_declared = _is_counts_key(key) or is_under_counts
            yield from _walk(value, below._replace(path=path, is_declared=is_declared))
    elif isinstance(node, list | tuple | PrimitiveResult):
        for index, value in enumerate(node):
            yield from _walk(value, below._replace(path=f"{location.path}[{index}]"))
    elif hasattr(node, "get_counts"):
        yield from _walk(node.get_counts(), below._replace(is_declared=True))


def _known_result(node: Any, place: str) -> list[Measured] | None:
    """Return the circuits if the node is a result in one of Qiskit's or IBM's forms."""
    node = node.data if isinstance(node, PubResult) else node
    if isinstance(node, DataBin):
        return from_data_bin(dict(node.items()), node.shape, place)
    if isinstance(node, QuasiDistribution):
        return [from_shares(node, node.shots, place)]
    if hasattr(node, "passthrough_data"):
        return [c for item in node for c in from_executor(item, node.passthrough_data, "", place)]
    if hasattr(node, "quasi_dists"):
        node = {"quasi_dists": node.quasi_dists, "metadata": node.metadata}
    match node:
        case {"__type__": "DataBin", "__value__": value}:
            return from_data_bin(value["fields"], value.get("shape") or (), place)
        case {"schema_version": str(version), "data": [{"results": dict()}, *_] as items}:
            extra = node.get("passthrough_data")
            return [c for i in items for c in from_executor(i["results"], extra, version, place)]
        case {"quasi_dists": [*distributions]}:
            return [
                from_shares(shares, _stated_shots(node, index), place)
                for index, shares in enumerate(distributions)
            ]
        case {"data": {"counts": Mapping()} | {"memory": [str(), *_]}}:
            return [from_experiment(node, place)]
        case {"data": {**fields}} if fields and all(map(_has_samples, fields.values())):
            return [from_samples(fields, place)]
    return None


def _stated_shots(result: Mapping[str, Any], index: int) -> Any:
    metadata = result.get("metadata") or {}
    own = metadata if isinstance(metadata, Mapping) else metadata[index]
    return own.get("shots", result.get("shots"))


def _has_samples(field: Any) -> bool:
    return isinstance(field, Mapping) and "samples" in field


def _is_counts_key(key: object) -> bool:
    return isinstance(key, str) and key.lower() == "counts"


def _is_shares(node: Mapping[Any, Any], location: _Location) -> bool:
    return names_shares(location.path.rpartition(".")[2]) and total_of(node.values()) is not None


def _looks_like_counts(node: Mapping[Any, Any], is_declared: bool) -> bool:
    fits = [is_outcome(k) and isinstance(v, str | numbers.Number) for k, v in node.items()]
    # One good entry shows that declared counts are damaged, which must not be passed over.
    if is_declared:
        return any(fits)
    # Any table by qubit number has decimal keys.
    is_decimal = any(
        isinstance(key, str) and re.fullmatch("[0-9]*[2-9][0-9]*", key) for key in node
    )
    return bool(fits) and all(fits) and not is_decimal


def _shots_in(node: Mapping[Any, Any]) -> Any:
    """Return the number of shots that a mapping states, itself or in its metadata."""
    metadata = [value for key, value in node.items() if str(key).lower().endswith("metadata")]
    for part in (node, *metadata):
        if isinstance(part, Mapping):
            for key, value in part.items():
                if is_shots_name(key) and isinstance(value, str | numbers.Real):
                    return value
    return None


def _listed(items: Sequence[Any], location: _Location) -> tuple[Measured, _Certainty] | None:
    """Read a list of shots, pairs or records. Only records are known by their form alone."""
    if records := records_listed(items, location.place):
        return _plain(records[0], location, label=records[1])
    key = location.path.rpartition(".")[2].partition("[")[0].lower()
    if not location.is_declared and key not in _LIST_KEYS and not names_shares(key):
        return None
    if pairs := shots_listed(items):
        return _plain(pairs, location._replace(shots=None), label="shots")
    pairs = pairs_listed(items, location.place)
    return _plain(pairs, location) if pairs else None


def _plain(
    items: Iterable[tuple[Any, Any]], location: _Location, *, label: str = ""
) -> tuple[Measured, _Certainty]:
    """Read outcomes with their counts or shares. By default, their key says which those are."""
    pairs = [(key, value) for key, value in items if not is_shots_name(key)]
    total = total_of(value for _, value in pairs)
    is_named = names_shares(label or location.path.rpartition(".")[2])
    has_floats = any(isinstance(value, float) for _, value in pairs)
    if total and (is_named or (total == 1 and has_floats and location.shots)):
        shares = from_shares(dict(pairs), location.shots, location.place, whole=total)
        return shares._replace(name=location.path), _Certainty.SHARES

    def entries() -> Iterator[Entry]:
        if total == 100 and str(location.shots or 100) not in ("100", "100.0"):
            warn(
                f"{location.place}the counts add up to 100, though {shorten(location.shots)} "
                "shots are stated. If they are percentages, give the raw counts."
            )
        return ((location.place, key, value) for key, value in pairs)

    certainty = _Certainty.DECLARED if location.is_declared else _Certainty.GUESSED
    return Measured(location.path, entries), certainty
