"""Colouring a graph so that no edge joins two vertices of one colour."""

from collections.abc import Hashable, Iterable
from itertools import islice
from typing import Any

from grover_qiskit.errors import InputError, shorten, truth, warn, whole_number
from grover_qiskit.problems.limits import MAX_EDGES, MAX_QUBITS, check_limit, limited
from grover_qiskit.problems.logic.builder import LogicBuilder
from grover_qiskit.problems.logic.graph import FALSE, Logic
from grover_qiskit.problems.problem import LogicProblem, members, state_number
from grover_qiskit.problems.space import Space
from grover_qiskit.records import counted


class Coloring(LogicProblem):
    """The problem of colouring a graph with the colours 0 to ``colors - 1``.

    Each vertex holds its colour in binary, the first vertex on the lowest qubits. Codes from
    ``colors`` up are never solutions.

    Args:
        edges: Pairs of vertices. They are numbered from 1, or from 0 if an edge names vertex 0.
        colors: How many colours there are.
        num_vertices: Defaults to just enough for the edges.
        valid_only: Leave those codes out of the search, which makes it and its oracle smaller.

    Example:
        >>> triangle = Coloring([(1, 2), (2, 3), (1, 3)], colors=3)
        >>> triangle.count_solutions(), triangle.decode("100100")
        (6, {1: 0, 2: 1, 3: 2})
    """

    edges: tuple[tuple[int, int], ...]
    vertices: range
    colors: int

    def __init__(
        self,
        edges: Iterable[Iterable[int]],
        *,
        colors: int,
        num_vertices: int | None = None,
        valid_only: bool = False,
    ) -> None:
        colors = whole_number("colors", colors, minimum=1)
        distinct = _checked(edges)
        first = 0 if distinct and distinct[0][0] == 0 else 1
        needed = max((high for _, high in distinct), default=0) + 1 - first
        declared = needed if num_vertices is None else whole_number("num_vertices", num_vertices)
        if needed > declared:
            raise InputError(
                f"Vertex {shorten(needed + first - 1)} is past the {shorten(declared)} vertices "
                f"declared, which start at {first}. Fix the edge or raise num_vertices."
            )
        if declared == 0:
            raise InputError("The graph has no vertices to colour. Give an edge or num_vertices.")
        num_qubits = declared * max(1, (colors - 1).bit_length())
        check_limit("qubits", num_qubits, MAX_QUBITS)
        loop = next((low for low, high in distinct if low == high), None)
        if loop is not None:
            warn(f"An edge joins vertex {loop} to itself, so no colouring exists. Check the edges.")
        width = num_qubits // declared
        codes = [range(start, start + width) for start in range(0, num_qubits, width)]
        is_narrowed = truth("valid_only", valid_only) and colors < 1 << width
        self._freeze(
            _space=Space(num_qubits, tuple((code, colors) for code in codes if is_narrowed)),
            edges=distinct,
            vertices=range(first, first + declared),
            colors=colors,
            num_qubits=num_qubits,
            description=f"{shorten(colors)}-colouring of {counted(declared, 'vertex', 'vertices')} "
            f"and {counted(len(distinct), 'edge')}",
        )

    @property
    def num_vertices(self) -> int:
        """How many vertices there are, with or without edges."""
        return len(self.vertices)

    def decode(self, state: int | str) -> dict[int, int]:
        """Return the colour of each vertex."""
        number = state_number(state, self.num_qubits)
        width = self.num_qubits // self.num_vertices
        return {
            vertex: (number >> index * width) % (1 << width)
            for index, vertex in enumerate(self.vertices)
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the problem as JSON values."""
        return {
            "kind": "coloring",
            "num_vertices": self.num_vertices,
            "colors": self.colors,
            "edges": [list(edge) for edge in self.edges],
            **({} if self._space.is_whole else {"valid_only": True}),
        }

    def _build_logic(self, *, everywhere: bool = True) -> Logic:
        builder = LogicBuilder(self.num_qubits)
        width = self.num_qubits // self.num_vertices
        codes = {
            vertex: builder.inputs[index * width : (index + 1) * width]
            for index, vertex in enumerate(self.vertices)
        }
        faults = []
        for code in codes.values() if everywhere else ():
            past_last_color = FALSE
            for position, bit in enumerate(code):
                last_color_bit = (self.colors - 1) >> position & 1
                past_last_color = builder.majority(bit, last_color_bit ^ 1, past_last_color)
            faults.append(past_last_color)
        for low, high in self.edges:
            bit_pairs = zip(codes[low], codes[high], strict=True)
            faults.append(builder.all_of(builder.parity(pair) ^ 1 for pair in bit_pairs))
        return builder.finish(builder.any_of(faults) ^ 1)

    def _key(self) -> Hashable:
        return self.edges, self.vertices, self.colors, self._space


def _checked(edges: object) -> tuple[tuple[int, int], ...]:
    distinct = set()
    listed = members("edges", edges, "[(1, 2), (2, 3)]")
    for position, edge in enumerate(limited("edges", listed, MAX_EDGES), 1):
        ends = list(islice(members(f"Edge {position}", edge, "(1, 2)"), 3))
        if len(ends) != 2:
            raise InputError(f"Edge {position} must be a pair of vertices, got {shorten(edge)}.")
        low, high = sorted(whole_number(f"A vertex of edge {position}", end) for end in ends)
        distinct.add((low, high))
    return tuple(sorted(distinct))
