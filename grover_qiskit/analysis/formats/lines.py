"""Counts typed or printed one to a line: ``110: 970``, or just ``110`` for each shot."""

import re
from collections import Counter

from grover_qiskit.analysis.formats.outcomes import Entry, is_outcome
from grover_qiskit.analysis.formats.table import csv_entries
from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.files import FilePath

_OUTCOME = r"""["']?(?:\|?[01](?:[01 ]*[01])?[>⟩〉]?|0[xX][0-9a-fA-F]+|0[bB][01]+|[0-9]+)["']?"""
_MARKED_PAIR = re.compile(rf"^[ \t]*{_OUTCOME}[ \t]*(:|->|=>|→|=)[ \t]*[-+.0-9]", re.MULTILINE)
_SPACED_PAIR = re.compile(r"(.*\S) +([-+.0-9]\S*)")
# Comments, the fences of Markdown, and what pandas prints below a Series.
_REMARK = re.compile(r"#[ a-zA-Z]|```|(Name|dtype):")


def text_entries(text: str, path: FilePath) -> list[Entry]:
    """Return the entries of any text that is neither JSON nor a printed dictionary."""
    lines = ["" if _REMARK.match(line) else line.strip() for line in text.split("\n")]
    if found := _MARKED_PAIR.search(text):
        return _as_table([line.rstrip(",;").rpartition(found[1])[::2] for line in lines], path)
    cells = [_bare(line) for line in lines]
    first = next((index for index, cell in enumerate(cells) if re.match(r"\|?[0-9]", cell)), None)
    if first is None or any(re.search("[,;\t]", cell) for cell in cells[max(0, first - 1) :]):
        return csv_entries(text, path)
    data = [cell for cell in cells[first:] if cell]
    pairs = [_SPACED_PAIR.fullmatch(cell) for cell in data]
    if all(pairs) and not all(map(is_outcome, data)):
        return _as_table([line.rpartition(" ")[::2] for line in lines], path)
    if all(pairs) and len(set(data)) == len(data):
        raise InputError(
            f"{path}, line {first + 1}: {shorten(data[0])} may be an outcome with its count, or "
            "one shot of two registers. Write it as 110: 10, or without the space."
        )
    return _shots(cells, first, path)


def _bare(line: str) -> str:
    """Remove the quotes, guards and empty cells that a spreadsheet puts around a lone value."""
    return line.strip(",;\t ").removeprefix("=").strip("\"' ")


def _as_table(pairs: list[tuple[str, ...]], path: FilePath) -> list[Entry]:
    return csv_entries("\n".join("\t".join(cell.strip() for cell in pair) for pair in pairs), path)


def _shots(cells: list[str], first: int, path: FilePath) -> list[Entry]:
    if first and re.search("[01]{2}", heading := cells[first - 1]) and " " not in heading:
        warn(
            f"{path}, line {first}: {shorten(heading)} was skipped as a heading. Fix it if it "
            "is data."
        )
    lines: dict[str, int] = {}
    shots: Counter[str] = Counter()
    for line, cell in enumerate(cells[first:], first + 1):
        if cell and cell not in cells[:first]:
            outcome = " ".join(cell.lower().split())
            lines.setdefault(outcome, line)
            shots[outcome] += 1
    return [
        (f"{path}, line {lines[outcome]}: ", outcome, count) for outcome, count in shots.items()
    ]
