"""Checking the tables that users give, and writing them into a program."""

import math
import numbers
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import count
from typing import Any

import numpy as np

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.decimals import exact, shown
from grover_qiskit.problems.expressions.program import ProgramWriter, Text
from grover_qiskit.problems.limits import (
    MAX_TABLE_DEPTH,
    MAX_TABLE_ENTRIES,
    check_count,
    check_limit,
    length,
)
from grover_qiskit.problems.readers.tables import column_names, read_table, read_tables

# For each name a list, an array, a column or a file; or a data frame or CSV file, for its columns.
Tables = Any


def checked_tables(tables: Tables | None) -> dict[str, list[Any]]:
    """Check the ``tables`` argument, and return plain lists. ``None`` is a missing value."""
    if tables is None:
        return {}
    if isinstance(tables, str | os.PathLike):
        tables = read_tables(tables)
    elif is_data_frame(tables):
        tables = _columns(tables)
    if not isinstance(tables, Mapping) or not all(str(n).isidentifier() for n in tables):
        raise InputError(
            'tables must name each table, as in {"cost": [7, 2, 9]} (--table cost=7,2,9), or be a '
            f"data frame or a CSV file, got {shorten(tables)}."
        )
    return {
        name: plain_table(
            f"The table {shorten(name)}",
            read_table(each, name) if isinstance(each, str | os.PathLike) else each,
        )
        for name, each in tables.items()
    }


def is_data_frame(value: object) -> bool:
    """Whether a value has named columns, as in pandas or Polars, which are not imported."""
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def plain_table(name: str, table: Any, is_entry: Callable[[object], bool] | None = None) -> Any:
    """Return nested lists of numbers, text, ``None`` and whatever else ``is_entry`` accepts."""
    if hasattr(table, "to_numpy"):
        table = np.asarray(table.to_numpy())
    check_limit("entries in a table", _size(table), MAX_TABLE_ENTRIES)
    counter = count(1)

    def plain(item: Any, place: tuple[int, ...]) -> Any:
        if _is_row(item):
            check_count("levels in a table", len(place) + 1, MAX_TABLE_DEPTH)
            if not len(item):
                raise InputError(f"{name} is empty, or has an empty row. Give it an entry.")
            return [plain(each, (*place, position)) for position, each in enumerate(item)]
        if not place:
            raise InputError(f"{name} must be a list such as [7, 2, 9], got {shorten(item)}.")
        check_count("entries in a table", next(counter), MAX_TABLE_ENTRIES)
        if is_entry and is_entry(item):
            return item
        if isinstance(item, str):
            return str(item)
        if _is_missing(item):
            return None
        # A table is stored as JSON, so each number must survive as an int or a float.
        if (number := exact(item)) is None or exact(shown(number)) != number:
            raise InputError(
                f"{name} holds {shorten(item)} at {_shown(place)}. Use whole numbers, decimals "
                "of up to 15 digits, or text."
            )
        return shown(number)

    return plain(table, ())


def check_entries(
    name: str, table: list[Any], is_text: Callable[[object], bool] = lambda e: isinstance(e, str)
) -> None:
    """Refuse a table that is to be read, unless its entries are all there and of one kind."""
    first_place, first = next(_leaves(table))
    for place, entry in _leaves(table):
        if entry is None:
            raise InputError(
                f"{name} has no value at {_shown(place)}, counting entries from 0 and not the "
                "header. Fill it in, or drop that row."
            )
        if len(place) != len(first_place) or is_text(entry) != is_text(first):
            raise InputError(
                f"{name} mixes numbers, text or rows: it has {shorten(first)} at "
                f"{_shown(first_place)} and {shorten(entry)} at {_shown(place)}. Give it entries "
                "of one kind."
            )


def write_table(
    writer: ProgramWriter, table: Any, write_other: Callable[[Any], int] | None = None
) -> int:
    """Add a plain table to a program. ``write_other`` adds an entry that is no number or text."""
    if isinstance(table, list):
        return writer.apply("list", *(write_table(writer, row, write_other) for row in table))
    if isinstance(table, str):
        return writer.write(Text(table))
    if (number := exact(table)) is not None:
        return writer.number(number)
    assert write_other
    return write_other(table)


def _columns(frame: Any) -> dict[str, Any]:
    """Return a data frame's columns. Dates and the like become text, and row labels a column."""
    check_limit("entries in a table", len(frame), MAX_TABLE_ENTRIES)
    labels, columns = list(frame.columns), [frame[label] for label in frame.columns]
    index: Any = getattr(frame, "index", None)
    if index is not None and (index.name or isinstance(next(iter(index), 0), str)):
        labels, columns = [index.name or "index", *labels], [index, *columns]
    names = column_names("The data frame", map(str, labels))
    return {name: _cells(column) for name, column in zip(names, columns, strict=True)}


def _cells(column: Any) -> list[Any]:
    values = np.asarray(column.to_numpy())
    # Only NumPy's own scalars say that a float32 prints as 4.1.
    cells = values if values.dtype == np.float32 else column.to_list()
    return [
        cell
        if exact(cell) is not None or _is_missing(cell) or isinstance(cell, list)
        else str(cell)
        for cell in cells
    ]


def _is_row(item: object) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim > 0
    return isinstance(item, Sequence) and not isinstance(item, str)


def _is_missing(item: Any) -> bool:
    if isinstance(item, numbers.Real | Decimal) and not isinstance(item, int):
        return math.isnan(item)
    return item is None or type(item).__name__ in ("NAType", "NaTType")


def _size(table: Any, depth: int = 0) -> int:
    """Count the entries without reading each. A row that is too long is taken to be even."""
    if isinstance(table, np.ndarray):
        return table.size
    if not _is_row(table):
        return 1
    check_count("levels in a table", depth + 1, MAX_TABLE_DEPTH)
    if length(table) > MAX_TABLE_ENTRIES:
        return length(table) * _size(table[0], depth + 1)
    rows = {id(row): row for row in table if not isinstance(row, int | str)}
    sizes = {key: _size(row, depth + 1) for key, row in rows.items()}
    return sum(sizes.get(id(row), 1) for row in table)


def _leaves(table: Any, place: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Any]]:
    for position, item in enumerate(table):
        if isinstance(item, list):
            yield from _leaves(item, (*place, position))
        else:
            yield (*place, position), item


def _shown(place: tuple[int, ...]) -> str:
    return "".join(f"[{position}]" for position in place)
