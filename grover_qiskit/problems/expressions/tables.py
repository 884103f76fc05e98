"""Tables: checking those that users give, and reading an entry at a variable index."""

import numbers
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.arithmetic import Arithmetic, Word, constant
from grover_qiskit.problems.expressions.program import ProgramWriter, Text
from grover_qiskit.problems.limits import (
    MAX_TABLE_DEPTH,
    MAX_TABLE_ENTRIES,
    check_count,
    check_limit,
    length,
)
from grover_qiskit.problems.logic.graph import Signal

# Whole numbers or text, or such tables, for each name.
Tables = Mapping[str, Any]

# Rounding each of two or three lengths up to a power of two stays within this.
_MAX_ADDRESS_BITS = MAX_TABLE_ENTRIES.bit_length() + 2


def checked_tables(tables: Tables | None) -> dict[str, list[Any]]:
    """Check the ``tables`` argument, and return plain lists."""
    if tables is None:
        return {}
    if not isinstance(tables, Mapping) or not all(str(n).isidentifier() for n in tables):
        raise InputError(
            'tables must name each table, as in {"cost": [7, 2, 9]} (--table cost=7,2,9), got '
            f"{shorten(tables)}."
        )
    return {name: plain_table(f"The table {shorten(name)}", each) for name, each in tables.items()}


def plain_table(name: str, table: object, is_entry: Callable[[object], bool] | None = None) -> Any:
    """Return nested lists of integers, text and whatever else ``is_entry`` accepts."""
    check_limit("entries in a table", _size(table), MAX_TABLE_ENTRIES)
    counter = count(1)

    def plain(item: object, depth: int) -> Any:
        is_array = isinstance(item, np.ndarray) and item.ndim
        if isinstance(item, str) or not (is_array or isinstance(item, Sequence)):
            if not depth:
                raise InputError(f"{name} must be a list such as [7, 2, 9], got {shorten(item)}.")
            check_count("entries in a table", next(counter), MAX_TABLE_ENTRIES)
            if isinstance(item, numbers.Integral | np.bool_):
                return int(item)
            if isinstance(item, str):
                return str(item)
            if is_entry and is_entry(item):
                return item
            raise InputError(f"{name} holds {shorten(item)}. Use whole numbers or text.")
        check_count("levels in a table", depth + 1, MAX_TABLE_DEPTH)
        assert isinstance(item, Sequence | np.ndarray)
        if not (entries := [plain(each, depth + 1) for each in item]):
            raise InputError(f"{name} is empty, or has an empty row. Give it an entry.")
        return entries

    return plain(table, 0)


def _size(table: object, depth: int = 0) -> int:
    """Count the entries without reading each. A row that is too long is taken to be even."""
    if isinstance(table, np.ndarray):
        return table.size
    if isinstance(table, str) or not isinstance(table, Sequence):
        return 1
    check_count("levels in a table", depth + 1, MAX_TABLE_DEPTH)
    if length(table) > MAX_TABLE_ENTRIES:
        return length(table) * _size(table[0], depth + 1)
    distinct = {id(row): row for row in table}
    sizes = {key: _size(row, depth + 1) for key, row in distinct.items()}
    return sum(sizes.get(id(row), 1) for row in table)


def write_table(writer: ProgramWriter, table: Any, write_other: Callable[[Any], int]) -> int:
    """Add a plain table to a program. ``write_other`` adds an entry that is no text."""
    if isinstance(table, list):
        return writer.apply("list", *(write_table(writer, row, write_other) for row in table))
    return writer.write(Text(table)) if isinstance(table, str) else write_other(table)


class Cursor(NamedTuple):
    """A table after some indices: ``rows[a]`` is what is left where the address bits spell a."""

    rows: list[Any]
    address: tuple[Signal, ...] = ()

    def indexed(self, builder: Arithmetic, index: Word) -> tuple["Cursor", Signal]:
        """Apply one more index, as Python does. Return also the signal that it is in range."""
        row_length = builder.load(self.address, [constant(len(row)) for row in self.rows])
        if index.low < 0:
            index = builder.add(index, builder.select(index.sign, row_length, constant(0)))
        is_inside = builder.all_of([index.sign ^ 1, builder.less(index, row_length)])
        bits = index.resized((min(row_length.high, max(1, index.high + 1)) - 1).bit_length())
        fixed = sum(bit << place for place, bit in enumerate(bits) if bit < 2)
        positions, address = [fixed], self.address
        for place, bit in enumerate(bits):
            if bit > 1:
                positions += [position | 1 << place for position in positions]
                address += (bit,)
                check_count("index bits in a lookup", len(address), _MAX_ADDRESS_BITS)
        rows = [row[_folded(position, len(row))] for position in positions for row in self.rows]
        return Cursor(rows, address), is_inside


def _folded(position: int, end: int) -> int:
    """Past the end any entry will do, and the one with the top bit cleared takes fewest gates."""
    while position >= end:
        position ^= 1 << position.bit_length() - 1
    return position
