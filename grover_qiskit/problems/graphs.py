"""Taking a graph in the forms that people have it. NetworkX and rustworkx are not imported."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.tables import is_data_frame
from grover_qiskit.problems.limits import MAX_EDGES, MAX_QUBITS, check_limit, limited
from grover_qiskit.problems.problem import members


class Graph(NamedTuple):
    """Edges between named vertices. ``vertices`` is ``None`` if only numbered edges are given."""

    edges: list[tuple[Any, Any]]
    vertices: list[Hashable] | None


def graph_of(graph: Any) -> Graph:
    """Read a NetworkX or rustworkx graph, a dictionary of neighbours, or pairs of vertices."""
    vertices: Iterable[Any] | None = None
    pairs: Any
    if hasattr(graph, "node_indices") and hasattr(graph, "edge_list"):
        names = _rustworkx_names(graph)
        check_limit("edges", graph.num_edges(), MAX_EDGES)
        vertices, pairs = names.values(), [(names[a], names[b]) for a, b in graph.edge_list()]
    elif hasattr(graph, "nodes") and callable(getattr(graph, "edges", None)):
        vertices, pairs = graph.nodes, graph.edges()
    elif is_data_frame(graph):
        pairs = graph.to_numpy().tolist()
    elif _is_adjacency(graph):
        vertices = graph.keys()
        pairs = _pairs(graph)
    else:
        pairs = graph
    listed = members("edges", pairs, "[(1, 2), (2, 3)], or a graph")
    edges = [_edge(n, pair) for n, pair in enumerate(limited("edges", listed, MAX_EDGES), 1)]
    ends = [end for edge in edges for end in edge]
    if vertices is None and all(type(end) is int and end >= 0 for end in ends):
        return Graph(edges, None)
    given = map(_vertex, limited("vertices", vertices or (), MAX_QUBITS))
    ordered: list[Any] = list(dict.fromkeys([*given, *ends]))
    if all(type(vertex) is int for vertex in ordered):
        ordered.sort()
    return Graph(edges, ordered)


def _rustworkx_names(graph: Any) -> dict[int, Hashable]:
    """Name the vertices by their data if that tells them apart, and otherwise by their indices."""
    check_limit("vertices", graph.num_nodes(), MAX_QUBITS)
    data = {index: graph[index] for index in graph.node_indices()}
    are_names = all(isinstance(each, str | int | tuple) for each in data.values())
    if are_names and len(set(map(repr, data.values()))) == len(data):
        return data
    return {index: index for index in data}


def _is_adjacency(graph: object) -> bool:
    # NetworkX's view of the edges is a mapping too, whose keys are the pairs.
    return isinstance(graph, Mapping) and not type(graph).__name__.endswith("EdgeView")


def _pairs(graph: Mapping[Any, Any]) -> Iterable[tuple[Any, Any]]:
    for vertex, neighbours in graph.items():
        listed = neighbours.keys() if isinstance(neighbours, Mapping) else neighbours
        for other in members(f"The neighbours of {shorten(vertex)}", listed, '["B", "C"]'):
            yield vertex, other


def _edge(position: int, pair: object) -> tuple[Hashable, Hashable]:
    ends = list(islice(members(f"Edge {position}", pair, "(1, 2)"), 3))
    if len(ends) != 2:
        raise InputError(f"Edge {position} must be a pair of vertices, got {shorten(pair)}.")
    return _vertex(ends[0]), _vertex(ends[1])


def _vertex(name: Any) -> Hashable:
    """Return a name without NumPy's types. A whole float, as from ``loadtxt``, is an integer."""
    if isinstance(name, np.generic):
        name = name.item()
    if isinstance(name, tuple | list):
        return tuple(map(_vertex, name))
    if isinstance(name, numbers.Integral) or (isinstance(name, float) and name.is_integer()):
        return int(name)
    if name is None or name != name or not isinstance(name, Hashable):
        raise InputError(f"{shorten(name)} cannot name a vertex. Use a number, text or a tuple.")
    return name
