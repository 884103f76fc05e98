"""Reading a graph that is saved as one edge on each line."""

import re
import unicodedata
from collections.abc import Hashable, Iterable

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.files import FilePath, file_kind
from grover_qiskit.problems.limits import MAX_EDGES, check_count
from grover_qiskit.problems.readers.rows import Row, is_number, read_rows

_HEADER = re.compile(
    r"(source|target|src|dst|dest|destination|from|to|start|end|head|tail|node|vertex|u|v"
    r"|neighbou?r)[\s_]*(node|vertex)?[\s_]*(id|[12ab])?",
    re.IGNORECASE,
)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,29}")


def read_edge_list(path: FilePath, text: str) -> dict[Hashable, list[Hashable]]:
    """Return each vertex's neighbours. The names are numbers if all of them are."""
    text = re.sub(r"(?m)[ \t]+\{.*\}[ \t]*$", "", text)
    rows = read_rows(path, text, MAX_EDGES, at_spaces=file_kind(path) not in (".csv", ".tsv"))
    check_count(f"edges in {path}", len(rows) - 1, MAX_EDGES)
    first = 0
    if has_header := _has_header(path, rows):
        header, *rows = rows
        named = [bool(_HEADER.fullmatch(cell)) for cell in header.cells]
        # A column of row numbers may come before the two ends.
        if named.count(True) == 2:
            first = named.index(True)
        elif not header.cells[0]:
            first = 1
    for line, cells in rows:
        is_edge = not any(cells[3:]) and all(is_number(cell) for cell in cells[2:] if cell)
        if not has_header and not is_edge:
            raise InputError(
                f"{path}, line {line}: expected two vertices and at most a weight, got "
                f"{shorten(' '.join(cells))}. Put one edge on a line, and names with spaces in "
                "quotes. Start a comment with '# '."
            )
    if any(any(row.cells[first + 2 :]) for row in rows):
        warn(f"{path} has more than two columns. Colouring reads the two ends, and no weights.")
    ends = [[cell for cell in row.cells[first : first + 2] if cell] for row in rows]
    are_numbers = all(_INTEGER.fullmatch(cell) for pair in ends for cell in pair)
    neighbours: dict[Hashable, list[Hashable]] = {}
    for pair in filter(None, ends):
        vertex, *rest = [int(cell) if are_numbers else cell for cell in pair]
        neighbours.setdefault(vertex, []).extend(rest)
        for other in rest:
            neighbours.setdefault(other, [])
    if not any(neighbours.values()):
        raise InputError(f"{path} holds no edge. Put two vertices on each line, as in A,B.")
    _warn_of_near_twins(path, neighbours)
    return neighbours


def _warn_of_near_twins(path: FilePath, vertices: Iterable[Hashable]) -> None:
    seen: dict[str, Hashable] = {}
    for vertex in vertices:
        plain = unicodedata.normalize("NFKC", str(vertex)).casefold().rstrip(".")
        if seen.setdefault(plain, vertex) != vertex:
            warn(f"{path} has both {shorten(seen[plain])} and {shorten(vertex)}, as two vertices.")
            return


def _has_header(path: FilePath, rows: list[Row]) -> bool:
    (line, cells), body = rows[0], rows[1:]
    later = {cell for row in body for cell in row.cells}
    is_plain = sum(bool(_HEADER.fullmatch(cell)) for cell in cells) >= 2
    if not body or len(cells) < 2:
        return is_plain
    if len(cells) == 2 and cells[1] == str(len(body)) and _counts_vertices(cells[0], body):
        warn(f"{path}, line {line} is taken as the numbers of vertices and edges, not as an edge.")
        return True
    if later.intersection(filter(None, cells)) or any(map(is_number, cells)):
        return False
    if is_plain or all(
        is_number(row.cells[len(cells) - 1]) for row in body if len(row.cells) >= len(cells)
    ):
        return True
    is_header = file_kind(path) in (".csv", ".tsv")
    reading = "a header. If it is an edge, put the header source,target above it"
    if not is_header:
        reading = "an edge. If it is a header, start it with '# '"
    warn(f"{path}, line {line}: {shorten(', '.join(cells))} is taken as {reading}.")
    return is_header


def _counts_vertices(cell: str, rows: list[Row]) -> bool:
    """Whether a first line ``n m`` fits the rest, and cannot be an edge between its vertices."""
    vertices = {vertex for row in rows for vertex in row.cells[:2]}
    return cell == str(len(vertices)) and not {cell, str(len(rows))} <= vertices
