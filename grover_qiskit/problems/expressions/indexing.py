"""Tables as logic: making one from its entries, and reading an entry at a variable index."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from grover_qiskit.errors import InputError
from grover_qiskit.problems.expressions.arithmetic import Arithmetic, Word, constant
from grover_qiskit.problems.expressions.values import Value, known, number, rescaled
from grover_qiskit.problems.limits import (
    MAX_TABLE_DEPTH,
    MAX_TABLE_ENTRIES,
    check_count,
    check_limit,
)
from grover_qiskit.problems.logic.graph import TRUE, Signal

# Rounding each of two or three lengths up to a power of two stays within this.
_MAX_ADDRESS_BITS = MAX_TABLE_ENTRIES.bit_length() + 1


class Table(NamedTuple):
    """A table after some indices: ``rows[a]`` is what is left where the address bits spell a.

    Its leaves are words, all at one depth. ``kind``, ``defined``, ``scale`` and ``spelled`` are as
    for a ``Value``.
    """

    rows: list[Any]
    address: tuple[Signal, ...]
    depth: int
    size: int
    kind: str
    defined: Signal
    scale: int
    spelled: "Table | str | None"

    @classmethod
    def of(cls, builder: Arithmetic, items: Sequence["Value | Table"]) -> "Table":
        """Return the table with these entries or rows."""
        depths = {item.depth if isinstance(item, Table) else 0 for item in items}
        if len(depths) != 1 or len({item.kind == "text" for item in items}) != 1:
            raise InputError(
                "A table is empty, or mixes numbers, text or rows. Give it entries of one kind."
            )
        size = sum(item.size if isinstance(item, Table) else 1 for item in items)
        check_limit("entries in a table", size, MAX_TABLE_ENTRIES)
        check_count("levels in a table", max(depths) + 1, MAX_TABLE_DEPTH)
        if any(isinstance(item, Table) and item.address for item in items):
            raise InputError("A table holds a row that a variable picks. Index that row too.")
        scale = math.lcm(*(item.scale for item in items))
        row = [
            _scaled(
                builder, item.rows[0] if isinstance(item, Table) else item.word, scale // item.scale
            )
            for item in items
        ]
        defined = builder.all_of(item.defined for item in items)
        kinds = {item.kind for item in items}
        kind = kinds.pop() if len(kinds) == 1 else "number"
        return cls([row], (), max(depths) + 1, size, kind, defined, scale, _spelled(builder, items))

    def lengths(self, builder: Arithmetic) -> Word:
        """Return the length of the row that the indices so far pick."""
        return builder.load(self.address, [constant(len(row)) for row in self.rows])

    def indexed(self, builder: Arithmetic, index: Value) -> tuple["Value | Table", Signal]:
        """Apply one more index, as Python does. Return also the signal that it is in range."""
        length, position = self.lengths(builder), index.word
        if position.low < 0:
            position = builder.add(position, builder.select(position.sign, length, constant(0)))
        is_inside = builder.all_of([position.sign ^ 1, builder.less(position, length)])
        reachable = min(length.high, max(1, position.high + 1))
        bits = position.resized((reachable - 1).bit_length())
        fixed = sum(1 << place for place, bit in enumerate(bits) if bit == TRUE)
        choices, address = [fixed], self.address
        for place, bit in enumerate(bits):
            if bit > TRUE:
                choices += [choice | 1 << place for choice in choices]
                address += (bit,)
                check_count("index bits in a lookup", len(address), _MAX_ADDRESS_BITS)
        rows = [row[_folded(choice, len(row))] for choice in choices for row in self.rows]
        defined = builder.all_of([self.defined, index.defined, is_inside])
        spelled: Any = self.spelled
        if isinstance(spelled, Table):
            spelled = spelled.indexed(builder, index)[0]
        if self.depth > 1:
            row = self._replace(rows=rows, address=address, depth=self.depth - 1)
            return row._replace(defined=defined, spelled=spelled), is_inside
        entry = number(builder, builder.load(address, rows), defined, self.scale)
        return entry._replace(kind=self.kind, spelled=spelled), is_inside

    def entries(self, builder: Arithmetic, operator: str) -> list["Value | Table"]:
        """Return the entries of a list, or of the row that a variable picks."""
        lengths = {len(row) for row in self.rows}
        if len(lengths) > 1:
            raise InputError(f"{operator} takes a row whose length varies. Pad the table's rows.")
        return [self.indexed(builder, known(position))[0] for position in range(max(lengths))]


def _scaled(builder: Arithmetic, item: Any, factor: int) -> Any:
    if factor == 1:
        return item
    if isinstance(item, list):
        return [_scaled(builder, each, factor) for each in item]
    return rescaled(builder, item, factor)


def _spelled(builder: Arithmetic, items: Sequence[Value | Table]) -> Table | str | None:
    """Return the table of the numbers that text spells, or the first entry that spells none."""
    numbers = []
    for item in items:
        if item.spelled is None or isinstance(item.spelled, str):
            return item.spelled
        numbers.append(item.spelled)
    return Table.of(builder, numbers)


def _folded(position: int, end: int) -> int:
    """Past the end any entry will do, and the one with the top bit cleared takes fewest gates."""
    while position >= end:
        position -= 1 << (position.bit_length() - 1)
    return position
