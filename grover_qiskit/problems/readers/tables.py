"""Reading word lists and CSV files as tables."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from grover_qiskit.errors import InputError, shorten, suggestion, warn
from grover_qiskit.files import FilePath, file_kind, read_text
from grover_qiskit.problems.expressions.decimals import shown
from grover_qiskit.problems.limits import MAX_TABLE_ENTRIES, check_count, check_limit
from grover_qiskit.problems.readers.matrices import matrix_of
from grover_qiskit.problems.readers.rows import Row, as_numbers, data_lines, is_number, read_rows

_SPREADSHEETS = (".csv", ".tsv")
_TEXT_FILES = (*_SPREADSHEETS, ".txt", ".dat", ".lst")
_OTHER_FILES = (".xlsx", ".xls", ".ods", ".json", ".parquet", ".npy")


def names_a_file(text: str) -> bool:
    """Whether the value of ``--table`` is a path, as opposed to entries between commas.

    >>> names_a_file("words.txt"), names_a_file("Ada,Bob"), names_a_file("4.5")
    (True, False, False)
    """
    has_suffix = "," not in text and file_kind(text) in (*_TEXT_FILES, *_OTHER_FILES)
    return has_suffix or os.path.isfile(text)  # noqa: PTH113 (Path raises on a long name)


def read_tables(path: FilePath) -> dict[str, list[Any]]:
    """Return each column of a CSV file under its header, or a word list under the file's name."""
    text = _text(path)
    rows = read_rows(path, text, MAX_TABLE_ENTRIES)
    if file_kind(path) not in _SPREADSHEETS and any(len(row.cells) < 2 for row in rows):
        [name] = column_names(str(path), [Path(path).name.split(".")[0]])
        return {name: read_table(path, name)}
    return _columns(path, rows)


def read_table(path: FilePath, name: str) -> list[Any]:
    """Return a file's one table: its lines, its matrix, or the column that has this name."""
    text = _text(path)
    if file_kind(path) not in _SPREADSHEETS:
        lines = data_lines(text)
        check_limit(f"entries in {path}", len(lines), MAX_TABLE_ENTRIES)
        if not _has_columns(lines, name):
            return _column(path, lines)
    is_spaced = file_kind(path) not in _SPREADSHEETS and "\t" not in text
    rows = read_rows(path, text, MAX_TABLE_ENTRIES, at_spaces=is_spaced)
    if len(rows) == 1:
        return _column(path, [(rows[0].line, cell) for cell in rows[0].cells])
    headers = [_identifier(cell).lower() for cell in rows[0].cells]
    if name.lower() in headers:
        return list(_columns(path, rows).values())[headers.index(name.lower())]
    if all(len(row.cells) == 1 for row in rows):
        return _only_column(path, [(row.line, row.cells[0]) for row in rows], name)
    if all(is_number(cell) for row in rows[1:] for cell in row.cells[1:]) and (
        is_number(rows[1].cells[0]) or rows[0].cells[-1] == rows[-1].cells[0]
    ):
        return [list(map(shown, row)) for row in matrix_of(path, rows)[1]]
    raise InputError(
        f"{path} has no column {shorten(name)}.{suggestion(name, headers)} Name the table after "
        f"one of its columns, which are {shorten(', '.join(headers))}, or give the file alone."
    )


def column_names(source: str, headers: Iterable[str]) -> list[str]:
    """Return headers as names for an expression: ``Unit price`` becomes ``Unit_price``."""
    names: list[str] = []
    for position, header in enumerate(headers):
        name = _identifier(header) or f"column_{position}"
        if name in names:
            raise InputError(f"{source} has two columns named {shorten(name)}. Rename one.")
        names.append(name)
    return names


def _text(path: FilePath) -> str:
    if file_kind(path) in _OTHER_FILES:
        raise InputError(f"{path} cannot be read as a table. Save it as CSV or as plain text.")
    return read_text(path)


def _identifier(header: str) -> str:
    name = "_".join(re.findall(r"\w+", header))
    name = "".join(letter for letter in name if f"_{letter}".isidentifier())
    return name if not name or name.isidentifier() else f"column_{name}"


def _has_columns(lines: Sequence[tuple[int, str]], name: str) -> bool:
    """Whether a text file is one line of entries, rows of numbers, or has a column of this name."""
    if not lines:
        return True
    first = re.split(r"\s*[,;\t]\s*", lines[0][1])
    if len(first) > 1 and (len(lines) == 1 or name.lower() in map(str.lower, first)):
        return True
    last = re.split(r"[,;\s]+", lines[-1][1])
    return len(last) > 1 and all(map(is_number, last)) and not is_number(lines[-1][1])


def _columns(path: FilePath, rows: list[Row]) -> dict[str, list[Any]]:
    header, *body = rows
    if not body or all(map(is_number, header.cells)):
        raise InputError(f"{path} needs a header that names its columns, and rows below it.")
    check_count(f"rows in {path}", len(body), MAX_TABLE_ENTRIES)
    names = column_names(str(path), header.cells)
    for line, cells in body:
        if any(cells[len(names) :]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells, but the header has {len(names)}. Put "
                "quotes around a cell that holds the delimiter."
            )
        if cells == header.cells or cells[0].lower().rstrip(":") in ("total", "totals", "sum"):
            warn(f"{path}, line {line} looks like a header or a total, but is read as a row.")
    if (
        len(body) > 2
        and not any(map(is_number, body[0].cells))
        and any(map(is_number, body[1].cells))
    ):
        warn(f"{path}, line {body[0].line} looks like a second header, but is read as a row.")
    return {
        name: _column(path, [(row.line, row.cell(column)) for row in body])
        for column, name in enumerate(names)
    }


def _only_column(path: FilePath, cells: list[tuple[int, str]], name: str) -> list[Any]:
    check_count(f"rows in {path}", len(cells), MAX_TABLE_ENTRIES)
    if not is_number(cells[0][1]):
        if as_numbers(path, cells[1:]):
            return _column(path, cells[1:])
        warn(
            f"{path}: {shorten(cells[0][1])} is taken as the first entry. If it is a header, name "
            f"the table after it in place of {shorten(name)}."
        )
    return _column(path, cells)


def _column(path: FilePath, cells: Sequence[tuple[int, str]]) -> list[Any]:
    """Return numbers if all the cells are, and text otherwise. An empty cell is ``None``."""
    if numbers := as_numbers(path, cells):
        return [None if number is None else shown(number) for number in numbers]
    return [cell or None for _, cell in cells]
