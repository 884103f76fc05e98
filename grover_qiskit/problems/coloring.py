"""Colouring a graph so that no edge joins two vertices of one colour."""

from collections.abc import Hashable, Sequence
from typing import Any

from grover_qiskit.errors import InputError, shorten, truth, warn, whole_number
from grover_qiskit.problems.answers import name_to_json
from grover_qiskit.problems.graphs import graph_of
from grover_qiskit.problems.limits import MAX_QUBITS, check_limit
from grover_qiskit.problems.logic.builder import LogicBuilder
from grover_qiskit.problems.logic.graph import FALSE, Logic
from grover_qiskit.problems.problem import LogicProblem, state_number
from grover_qiskit.problems.space import Space
from grover_qiskit.records import counted


class Coloring(LogicProblem):
    """The problem of colouring a graph with the colours 0 to ``colors - 1``.

    Each vertex holds its colour in binary, the first vertex on the lowest qubits. Codes from
    ``colors`` up are never solutions.

    Args:
        edges: A NetworkX or rustworkx graph, a dictionary of each vertex's neighbours, or pairs of
            vertices. Pairs of whole numbers count from 1, or from 0 if an edge names vertex 0.
        colors: How many colours there are.
        num_vertices: For numbered pairs. It defaults to just enough for the edges.
        valid_only: Leave those codes out of the search, which makes it and its oracle smaller.

    Attributes:
        vertices: Their names or numbers, in qubit order.
        edges: Each pair of vertices once.

    Raises:
        InputError: If an edge is no pair, or there is no vertex.

    Example:
        >>> Coloring([("WA", "NT"), ("NT", "SA")], colors=2).decode("010")
        {'WA': 0, 'NT': 1, 'SA': 0}
        >>> triangle = Coloring([(1, 2), (2, 3), (1, 3)], colors=3)
        >>> triangle.count_solutions(), triangle.decode("100100")
        (6, {1: 0, 2: 1, 3: 2})
    """

    edges: tuple[tuple[Any, Any], ...]
    vertices: Sequence[Any]
    colors: int

    def __init__(
        self,
        edges: Any,
        *,
        colors: int,
        num_vertices: int | None = None,
        valid_only: bool = False,
    ) -> None:
        colors = whole_number("colors", colors, minimum=1)
        graph = graph_of(edges)
        if graph.vertices is None:
            vertices: Sequence[Any] = _numbered(graph.edges, num_vertices)
        else:
            vertices = _named(graph.vertices, graph.edges, num_vertices)
        declared = len(vertices)
        if declared == 0:
            raise InputError("The graph has no vertices to colour. Give an edge or num_vertices.")
        num_qubits = declared * max(1, (colors - 1).bit_length())
        check_limit("qubits", num_qubits, MAX_QUBITS)
        place = {vertex: position for position, vertex in enumerate(vertices)}
        pairs = sorted({tuple(sorted((place[a], place[b]))) for a, b in graph.edges})
        distinct = tuple((vertices[low], vertices[high]) for low, high in pairs)
        loop = next((low for low, high in distinct if low == high), None)
        if loop is not None:
            warn(
                f"An edge joins vertex {shorten(loop)} to itself, so no colouring exists. Check "
                "the edges."
            )
        width = num_qubits // declared
        codes = [range(start, start + width) for start in range(0, num_qubits, width)]
        is_narrowed = truth("valid_only", valid_only) and colors < 1 << width
        self._freeze(
            _space=Space(num_qubits, tuple((code, colors) for code in codes if is_narrowed)),
            edges=distinct,
            vertices=vertices,
            colors=colors,
            num_qubits=num_qubits,
            description=f"{shorten(colors)}-colouring of {counted(declared, 'vertex', 'vertices')} "
            f"and {counted(len(distinct), 'edge')}",
        )

    @property
    def num_vertices(self) -> int:
        """How many vertices there are, with or without edges."""
        return len(self.vertices)

    def decode(self, state: int | str) -> dict[Any, int]:
        """Split a state into the colours of the vertices.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            Each vertex's colour, counted from 0.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> Coloring([("WA", "NT")], colors=2).decode("10")
            {'WA': 0, 'NT': 1}
        """
        number = state_number(state, self.num_qubits)
        width = self.num_qubits // self.num_vertices
        return {
            vertex: (number >> index * width) % (1 << width)
            for index, vertex in enumerate(self.vertices)
        }

    def describe(self, state: int | str) -> str:
        """Show a state as a colouring.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            One line of text, with each vertex and its colour.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> Coloring([("WA", "NT")], colors=2).describe("10")
            'WA=0 NT=1 (vertex=colour)'
        """
        return f"{super().describe(state)} (vertex=colour)"

    def to_dict(self) -> dict[str, Any]:
        """Write the problem as JSON values.

        Returns:
            The graph and the number of colours. If the vertices have names, they are under
            ``names``, and an edge is two positions in that list.

        Example:
            >>> stored = Coloring([("WA", "NT")], colors=2).to_dict()
            >>> stored["names"], stored["edges"]
            (['WA', 'NT'], [[0, 1]])
        """
        edges, names = [list(edge) for edge in self.edges], {}
        if not isinstance(self.vertices, range):
            place = {vertex: position for position, vertex in enumerate(self.vertices)}
            edges = [[place[a], place[b]] for a, b in self.edges]
            names = {"names": list(map(name_to_json, self.vertices))}
        return {
            "kind": "coloring",
            "num_vertices": self.num_vertices,
            "colors": self.colors,
            "edges": edges,
            **names,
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
        if everywhere:
            for code in codes.values():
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


def _numbered(edges: list[tuple[int, int]], num_vertices: int | None) -> range:
    first = _first_number(edges)
    needed = max(map(max, edges), default=0) + 1 - first
    declared = needed if num_vertices is None else whole_number("num_vertices", num_vertices)
    if needed > declared:
        raise InputError(
            f"Vertex {shorten(needed + first - 1)} is past the {shorten(declared)} vertices "
            f"declared, which start at {first}. Fix the edge or raise num_vertices."
        )
    check_limit("vertices", declared, MAX_QUBITS)
    return range(first, first + declared)


def _named(
    names: list[Any], edges: list[tuple[Any, Any]], num_vertices: int | None
) -> Sequence[Any]:
    """Return the names, as a range if the edges alone would give the same numbers."""
    if num_vertices not in (None, len(names)):
        raise InputError(
            f"num_vertices is {shorten(num_vertices)}, but the graph names {len(names)}. Leave it "
            "out, and give a vertex without edges in a dictionary of neighbours: {'A': []}."
        )
    if len({repr(name_to_json(name)) for name in names}) < len(names):
        raise InputError("Two vertices have names that print alike. Name them by text or numbers.")
    numbers = range(_first_number(edges), _first_number(edges) + len(names))
    return numbers if names == list(numbers) else tuple(names)


def _first_number(edges: list[tuple[Any, Any]]) -> int:
    return 0 if any(0 in edge for edge in edges) else 1
