"""Showing an answer with the entries of the tables that it picks."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.decimals import shown, simplest
from grover_qiskit.problems.expressions.program import Call, Program, ProgramWriter, Text
from grover_qiskit.problems.expressions.tables import check_entries, write_table

_MOST_ENTRIES = 12


def described(program: Program, tables: Mapping[str, Any], values: Mapping[str, int]) -> str:
    """Return the variables, then the entries that they index and the rest of those rows.

    A table that is written in an expression or a function has no name, and is called ``table``.
    """
    names = _table_names(program, tables)
    entries = dict.fromkeys(_entries(program, tables, names, values))
    text = " ".join(f"{name}={value}" for name, value in values.items())
    listed = list(entries)[:_MOST_ENTRIES]
    if len(entries) > len(listed):
        listed.append("...")
    return f"{text} ({', '.join(listed)})" if listed else text


def _table_names(program: Program, tables: Mapping[str, Any]) -> dict[int, str]:
    """Find each table's step, by writing it again where equal steps are shared."""
    names: dict[int, str] = {}
    for name, table in tables.items():
        writer = ProgramWriter()
        writer.include(program)
        with suppress(InputError):
            check_entries(name, table)
            names.setdefault(write_table(writer, table), name)
    return {step: name for step, name in names.items() if step < len(program)}


def _entries(
    program: Program, tables: Mapping[str, Any], names: Mapping[int, str], values: Mapping[str, int]
) -> Iterator[str]:
    # For each table or row: its label, and the step that lists its entries.
    rows: dict[int, tuple[str, Call]] = {}
    row_variables: dict[str, int] = {}
    for position, step in enumerate(program):
        if isinstance(step, Call) and step.operator == "list":
            rows[position] = names.get(position, "table"), step
        elif isinstance(step, Call) and step.operator == "index" and step.operands[0] in rows:
            (label, row), index = rows[step.operands[0]], program[step.operands[1]]
            value = values[index] if isinstance(index, str) else index
            if not isinstance(value, int) or not -len(row.operands) <= value < len(row.operands):
                continue
            entry = program[row.operands[value]]
            if isinstance(entry, Call) and entry.operator == "list":
                rows[position] = f"{label}[{index}]", entry
            elif (plain := _constant(program, entry)) is not None and _varies(label, index, values):
                yield f"{label}[{index}]={shorten(plain)}"
                if isinstance(index, str) and label in tables:
                    row_variables[index] = len(row.operands)
    for index, length in row_variables.items():
        for name, table in tables.items():
            if name not in names.values() and len(table) == length:
                yield f"{name}[{index}]={shorten(table[values[index]])}"


def _varies(label: str, index: object, values: Mapping[str, int]) -> bool:
    return isinstance(index, str) or any(f"[{name}]" in label for name in values)


def _constant(program: Program, step: object) -> int | float | str | None:
    match step:
        case Text(text):
            return text
        case int():
            return step
        case Call("/", (above, below)):
            numerator, denominator = program[above], program[below]
            if isinstance(numerator, int) and isinstance(denominator, int):
                return shown(simplest(Fraction(numerator, denominator)))
    return None
