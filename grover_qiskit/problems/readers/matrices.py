"""Reading a matrix of numbers, with or without labels."""

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.files import FilePath, read_text
from grover_qiskit.problems.expressions.decimals import Number, shown
from grover_qiskit.problems.limits import MAX_QUBITS, check_count
from grover_qiskit.problems.readers.rows import Row, as_numbers, is_number, read_rows


def read_qubo(path: FilePath) -> dict[tuple[int, int] | tuple[str, str], int | float]:
    """Read a square matrix of weights from a CSV or text file, for ``minimize``.

    Args:
        path: The file. A header row or a first column may name the variables. The cells on one
            side of the diagonal may be left empty.

    Returns:
        The weight of each pair of variables, by their names or else their positions from 0.

    Raises:
        InputError: If the matrix is not square or a cell is no number. It names the line.

    Example:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "q.csv")
        ...     _ = path.write_text("-1,2.5\\n0,-2\\n")
        ...     read_qubo(path)
        {(0, 0): -1, (0, 1): 2.5, (1, 1): -2}
    """
    rows = read_rows(path, read_text(path), MAX_QUBITS, at_spaces=True)
    check_count(f"rows in {path}", len(rows) - 1, MAX_QUBITS)
    labels, matrix = matrix_of(path, rows, is_square=True)
    return {
        (labels[i], labels[j]) if labels else (i, j): shown(weight)
        for i, row in enumerate(matrix)
        for j, weight in enumerate(row)
        if weight or i == j
    }


def matrix_of(
    path: FilePath, rows: list[Row], *, is_square: bool = False
) -> tuple[list[str], list[list[Number]]]:
    """Return the names in a matrix's labels, if it has any, and its rows."""
    header, labels, rows = _without_labels(rows)
    width = len(rows) if is_square else max(len(row.cells) for row in rows)
    for line, cells in rows:
        if len(cells) > width or (len(cells) < width and not is_square):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells, but the matrix needs {width} in each of "
                f"its {len(rows)} rows. Check that it is {'square' if is_square else 'complete'}."
            )
    cells_by_line = [(line, cell) for line, row in rows for cell in row + [""] * (width - len(row))]
    for line, cell in cells_by_line:
        if cell and not is_number(cell):
            raise InputError(f"{path}, line {line}: {shorten(cell)} is no number. Correct it.")
    numbers = as_numbers(path, cells_by_line)
    if numbers is None:
        raise InputError(f"{path} mixes decimal points and decimal commas. Use one of them.")
    empty = {divmod(place, width) for place, number in enumerate(numbers) if number is None}
    above = {(i, j) for j in range(width) for i in range(j)} if empty else set()
    if empty and not (is_square and empty in (above, {(j, i) for i, j in above})):
        row, column = min(empty)
        raise InputError(
            f"{path}, line {rows[row].line}: cell {column + 1} of the matrix is empty. Fill it in, "
            f"and check that the matrix is {'square' if is_square else 'complete'}."
        )
    if is_square and header and labels and header != labels:
        raise InputError(f"{path} labels its rows and columns differently. Give both one order.")
    names = header or labels
    if is_square and names and (len(set(names)) != width or len(names) != width):
        raise InputError(f"{path} needs {width} different labels, got {shorten(names)}.")
    filled = [number or 0 for number in numbers]
    matrix = [filled[start : start + width] for start in range(0, len(filled), width)]
    return [] if all(map(is_number, names)) else names, matrix


def _without_labels(rows: list[Row]) -> tuple[list[str], list[str], list[Row]]:
    """Return the labels of the columns, those of the rows, and what is left."""
    first, body = rows[0].cells, rows[1:]
    # pandas writes the positions as a header, above a square matrix.
    counts_up = first[-len(body) :] in ([str(n + k) for n in range(len(body))] for k in (0, 1))
    has_corner = len(first) == len(rows) and not is_number(first[0])
    is_numbered = counts_up and (has_corner or len(first) == len(body))
    has_header = bool(body) and (is_numbered or (bool(first[-1]) and not is_number(first[-1])))
    if not has_header:
        first, body = [], rows
    starts = [row.cells[0] for row in body]
    has_labels = all(cell and not is_number(cell) for cell in starts) or (
        has_header and not first[0]
    )
    if not has_labels and not (is_numbered and has_corner):
        return first, [], body
    body = [Row(line, cells[1:]) for line, cells in body]
    width = max(len(row.cells) for row in body)
    labels = [] if all(map(is_number, starts)) else starts
    return first[-width:] if not is_numbered else [], labels, body
