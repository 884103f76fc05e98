"""Reading DIMACS files: formulas in CNF, and graphs to colour."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from io import StringIO

from grover_qiskit.errors import InputError, TooLargeError, shorten, warn
from grover_qiskit.files import FilePath, file_kind, read_text
from grover_qiskit.problems.cnf import CNF
from grover_qiskit.problems.coloring import Coloring
from grover_qiskit.problems.limits import MAX_CLAUSES, MAX_EDGES, MAX_LITERALS, MAX_QUBITS
from grover_qiskit.problems.readers.edges import read_edge_list
from grover_qiskit.records import counted

_WORD = re.compile(r"\S+")
_FORMAT_NAME = re.compile(r"p\s+\S+")
# A comment starts at "#", or at a "c" that begins a word or follows a number.
_COMMENT = re.compile(r"#|(?<![^\s0-9])c")
_CNF_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,30})\s+([0-9]{1,30})")
_GRAPH_HEADER = re.compile(r"p\s+(?:edges?|col)\s+([0-9]{1,30})\s+([0-9]{1,30})")
_EDGE = re.compile(r"e\s+([0-9]{1,30})\s+([0-9]{1,30})")
# Graph files may record a known solution (s) and how they were generated (d, v, x).
_GRAPH_NOTE = re.compile(r"%.*|[sdvx](\s.*)?")
_GRAPH_LINE = re.compile(r"(?im)^\s*(p\s+(edges?|col|cnf)\s+[0-9]+\s+[0-9]|e\s+[0-9]+\s+[0-9])")
# "01" and "-0" are what is left when a clause's 0 is glued to a neighbour, so they are no literals.
_LITERAL = re.compile(r"0|[-+]?[1-9][0-9]{0,29}")


@dataclass(frozen=True)
class _Line:
    """A line without its comment, in lower case, which can name itself in a message."""

    path: FilePath
    number: int
    text: str

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {message}")

    def check_limit(self, what: str, size: int, limit: int) -> None:
        if size > limit:
            raise TooLargeError(
                f"{self.path}, line {self.number}: {size:,} {what} are past the limit of "
                f"{limit:,}. Use a smaller problem."
            )

    def check_count(self, what: str, so_far: int, limit: int) -> None:
        if so_far > limit:
            raise TooLargeError(
                f"{self.path}, line {self.number}: the {what} pass the limit of {limit:,} here. "
                "Use a smaller problem."
            )

    def header(self, pattern: re.Pattern[str], form: str, *, is_first: bool) -> tuple[int, int]:
        match = pattern.fullmatch(self.text)
        if not match:
            raise self.error(f"expected the header '{form}', got {shorten(self.text)}.")
        if not is_first:
            raise self.error("the header must come once, before the data. Move or remove it.")
        return int(match[1]), int(match[2])


def read_dimacs(path: FilePath) -> CNF:
    """Read a DIMACS CNF file. Variable 1 is qubit 0, and ``x`` starts an XOR clause.

    A missing header, a missing last 0 and a wrong clause count give a warning.

    Args:
        path: The file.

    Returns:
        The problem of satisfying its clauses.

    Raises:
        InputError: If the file cannot be read or its meaning is unclear; it names the line.

    Example:
        >>> read_dimacs("examples/data/party.cnf").num_variables
        6
    """
    reader = _ClauseReader()
    for line in _lines(path, read_text(path)):
        reader.read(line)
    return reader.finish(path)


def read_coloring(path: FilePath, *, colors: int, valid_only: bool = False) -> Coloring:
    """Read a graph as a colouring problem.

    Args:
        path: A DIMACS ``.col`` file, or an edge list in a text or CSV file. A missing DIMACS header
            and a wrong edge count give a warning.
        colors: How many colours there are.
        valid_only: As for ``Coloring``.

    Returns:
        The problem, whose answers use the file's own names or numbers for the vertices.

    Raises:
        InputError: If the file cannot be read or its meaning is unclear; it names the line.

    Example:
        >>> read_coloring("examples/data/australia.csv", colors=3).vertices
        ('WA', 'NT', 'SA', 'Q', 'NSW', 'V')
    """
    text = read_text(path)
    if file_kind(path) in (".col", ".dimacs", "") or _GRAPH_LINE.search(text):
        return _read_dimacs_graph(path, text, colors, valid_only)
    return Coloring(read_edge_list(path, text), colors=colors, valid_only=valid_only)


def _read_dimacs_graph(path: FilePath, text: str, colors: int, valid_only: bool) -> Coloring:
    num_vertices = num_edges = None
    edges: list[tuple[int, int]] = []
    has_weights = False
    zero: _Line | None = None
    for line in _lines(path, text):
        if line.text.startswith("p"):
            is_first = num_vertices is None and not edges
            num_vertices, num_edges = line.header(
                _GRAPH_HEADER, "p edge VERTICES EDGES", is_first=is_first
            )
            line.check_limit("vertices", num_vertices, MAX_QUBITS)
            line.check_limit("edges", num_edges, MAX_EDGES)
        elif re.fullmatch(r"n\s+[0-9]+\s+\S+", line.text):
            has_weights = True
        elif not _GRAPH_NOTE.fullmatch(line.text):
            edges.append(_read_edge(line, num_vertices))
            line.check_count("edges", len(edges), MAX_EDGES)
            zero = zero or (line if 0 in edges[-1] else None)
    if zero and any(num_vertices in edge for edge in edges):
        raise zero.error(
            f"there is a vertex 0 and also a vertex {num_vertices}, but only {num_vertices} are "
            "declared. Number them from 0 or from 1, or raise the header's count."
        )
    if not num_vertices and not edges:
        raise InputError(f"{path} has no vertices to colour. Check that it is a DIMACS graph.")

    problem = Coloring(edges, colors=colors, valid_only=valid_only, num_vertices=num_vertices)
    if has_weights:
        warn(f"{path} gives vertices weights on 'n' lines, which colouring ignores.")
    if num_edges is None:
        warn(f"{path} has no 'p edge' header, so it was read as {problem.num_vertices} vertices.")
    # Published graphs list or count each edge once, or once in each direction.
    elif num_edges not in (len(edges), len(problem.edges), 2 * len(problem.edges)):
        warn(
            f"{path} declares {counted(num_edges, 'edge')} but holds {len(edges)}. "
            "Check that the file is complete."
        )
    return problem


def _lines(path: FilePath, content: str) -> Iterator[_Line]:
    for number, raw in enumerate(StringIO(content), 1):
        text = raw.strip().lower().replace("\N{MINUS SIGN}", "-")
        format_name = _FORMAT_NAME.match(text)
        if comment := _COMMENT.search(text, format_name.end() if format_name else 0):
            text = text[: comment.start()].rstrip()
        if text:
            yield _Line(path, number, text)


def _read_edge(line: _Line, num_vertices: int | None) -> tuple[int, int]:
    match = _EDGE.fullmatch(line.text)
    if not match:
        raise line.error(
            f"expected an edge such as 'e 1 2', got {shorten(line.text)}. "
            "Fix the line, or start it with 'c' to make it a comment."
        )
    edge = int(match[1]), int(match[2])
    if num_vertices is not None and max(edge) > num_vertices:
        raise line.error(
            f"vertex {max(edge)} exceeds the {num_vertices} declared. "
            "Fix the edge or raise the header's count."
        )
    line.check_count("vertices", max(edge), MAX_QUBITS)
    return edge


class _ClauseReader:
    """Gathers clauses, which end at a 0 and pay no heed to line ends."""

    def __init__(self) -> None:
        self.num_variables: int | None = None
        self.declared_clauses: int | None = None
        self.clauses: list[list[int]] = []
        self.xor_clauses: list[list[int]] = []
        self.num_literals = 0
        self.literals: list[int] = []
        self.is_xor = False
        self.open_lines: list[_Line] = []
        self.empty_clause: _Line | None = None
        self.in_trailer = False

    @property
    def num_clauses(self) -> int:
        return len(self.clauses) + len(self.xor_clauses)

    def read(self, line: _Line) -> None:
        if line.text.startswith("%"):
            # SATLIB files end with "%" and a 0 that is no clause. Other files comment with "%".
            self.in_trailer = line.text == "%" and not self.open_lines
        elif line.text.startswith("p"):
            self._read_header(line)
        elif not (self.in_trailer and line.text == "0"):
            self.in_trailer = False
            for word in _WORD.finditer(line.text):
                self._read_word(word[0], line)

    def finish(self, path: FilePath) -> CNF:
        doubts = []
        if len(self.open_lines) > 1:
            raise self.open_lines[0].error(
                "several lines follow without a 0, so it is unclear where clauses end. "
                "End every clause with 0."
            )
        if self.open_lines:
            line = self.open_lines[0]
            if not self.literals:
                raise line.error("the XOR clause has no literals. Complete or remove it.")
            doubts.append(f"{path}, line {line.number}: the last clause has no closing 0. Add it.")
            self._close_clause(line)
        if not self.num_variables and not self.num_literals:
            raise InputError(
                f"{path} has no variables to search. Give a formula with at least one."
            )

        problem = CNF(self.clauses, num_variables=self.num_variables, xor_clauses=self.xor_clauses)
        if self.declared_clauses is None:
            doubts.append(f"{path} has no 'p cnf' header. It was read as a {problem.description}.")
        elif self.declared_clauses != self.num_clauses:
            doubts.append(
                f"{path} declares {counted(self.declared_clauses, 'clause')} but holds "
                f"{self.num_clauses}. Check that it is complete and that each clause ends with 0."
            )
        if self.empty_clause:
            doubts.append(
                f"{path}, line {self.empty_clause.number}: a lone 0 is an empty clause, so there "
                "are no solutions. Remove it if it is a stray."
            )
        for doubt in doubts:
            warn(doubt)
        return problem

    def _read_header(self, line: _Line) -> None:
        is_first = self.num_variables is None and not self.num_clauses and not self.open_lines
        self.num_variables, self.declared_clauses = line.header(
            _CNF_HEADER, "p cnf VARIABLES CLAUSES", is_first=is_first
        )
        line.check_limit("variables", self.num_variables, MAX_QUBITS)
        line.check_limit("clauses", self.declared_clauses, MAX_CLAUSES)

    def _read_word(self, word: str, line: _Line) -> None:
        if word.startswith("x") and not self.open_lines:
            self.is_xor = True
            self.open_lines.append(line)
            word = word[1:]
            if not word:
                return
        if not _LITERAL.fullmatch(word):
            raise line.error(
                f"{shorten(word)} is not a literal. Write whole numbers with spaces between "
                "them, end each clause with 0, and start comments with 'c'."
            )
        if word == "0":
            self._close_clause(line)
            return
        variable = abs(int(word))
        if self.num_variables is not None and variable > self.num_variables:
            raise line.error(
                f"variable {variable} exceeds the {self.num_variables} declared. "
                "Fix the clause or raise the header's count."
            )
        self.num_literals += 1
        line.check_count("variables", variable, MAX_QUBITS)
        line.check_count("literals", self.num_literals, MAX_LITERALS)
        self.literals.append(int(word))
        if not self.open_lines or self.open_lines[-1] is not line:
            self.open_lines.append(line)

    def _close_clause(self, line: _Line) -> None:
        if not self.literals:
            self.empty_clause = self.empty_clause or line
        (self.xor_clauses if self.is_xor else self.clauses).append(self.literals)
        line.check_count("clauses", self.num_clauses, MAX_CLAUSES)
        self.literals, self.is_xor, self.open_lines = [], False, []
