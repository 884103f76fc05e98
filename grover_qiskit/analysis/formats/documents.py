"""Finding every circuit's counts in parsed JSON or in Python objects, however deep they lie."""

import numbers
from collections.abc import Iterator, Mapping
from typing import Any

from qiskit.primitives import DataBin, PrimitiveResult, PubResult
from qiskit.result import QuasiDistribution, Result

from grover_qiskit.analysis.formats.outcomes import Measured, is_outcome
from grover_qiskit.analysis.formats.results import (
    MAX_CIRCUITS,
    from_data_bin,
    from_executor,
    from_experiment,
    from_quasi_distribution,
    from_samples,
)
from grover_qiskit.errors import TooLargeError
from grover_qiskit.records import Record

_MAX_DEPTH = 32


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
            return [_plain(own, "", place)]
    declared: list[Measured] = []
    guessed: list[Measured] = []
    for circuit, is_declared in _walk(document, "", place, 0, is_declared=True):
        (declared if is_declared else guessed).append(circuit)
        if len(declared) + len(guessed) > MAX_CIRCUITS:
            raise TooLargeError(f"{place}there are over {MAX_CIRCUITS:,} circuits. Save fewer.")
    return declared or guessed


def _walk(
    node: Any, path: str, place: str, depth: int, *, is_declared: bool
) -> Iterator[tuple[Measured, bool]]:
    """Yield each circuit, and whether it is declared as counts or merely looks like them."""
    if depth > _MAX_DEPTH or node is None or isinstance(node, str | numbers.Number):
        return
    if isinstance(node, Result):
        node = node.to_dict()
    if (circuits := _known_result(node, place)) is not None:
        yield from ((circuit, True) for circuit in circuits)
    elif isinstance(node, Mapping) and _looks_like_counts(node, is_declared):
        yield _plain(node, path, place), is_declared
    elif isinstance(node, Mapping):
        for key, value in node.items():
            inner = f"{path}.{key}" if path else str(key)
            # Whatever lies under a key called counts is declared too.
            is_counts = _is_counts_key(key) or (is_declared and bool(path) and path[-1] != "]")
            yield from _walk(value, inner, place, depth + 1, is_declared=is_counts)
    elif isinstance(node, list | tuple | PrimitiveResult):
        for index, value in enumerate(node):
            yield from _walk(value, f"{path}[{index}]", place, depth + 1, is_declared=is_declared)
    elif hasattr(node, "get_counts"):
        yield from _walk(node.get_counts(), path, place, depth + 1, is_declared=True)


def _known_result(node: Any, place: str) -> list[Measured] | None:
    """Return the circuits if the node is a result in one of Qiskit's or IBM's forms."""
    node = node.data if isinstance(node, PubResult) else node
    if isinstance(node, DataBin):
        return from_data_bin(dict(node.items()), node.shape, place)
    if isinstance(node, QuasiDistribution):
        return [from_quasi_distribution(node, node.shots, place)]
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
                from_quasi_distribution(shares, _stated_shots(node, index), place)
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


def _looks_like_counts(node: Mapping[Any, Any], is_declared: bool) -> bool:
    fits = [is_outcome(k) and isinstance(v, str | numbers.Number) for k, v in node.items()]
    # One good entry shows that declared counts are damaged, which must not be passed over.
    return any(fits) if is_declared else bool(fits) and all(fits)


def _plain(counts: Mapping[Any, Any], name: str, place: str) -> Measured:
    return Measured(name, lambda: ((place, key, value) for key, value in counts.items()))
