"""Cutting a text file into rows of cells, and reading a column of cells as numbers."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from io import StringIO
from typing import NamedTuple

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.files import FilePath
from grover_qiskit.problems.expressions.decimals import Number, numeral

# A comma comes last, since it may be a decimal mark beside any of the others.
_DELIMITERS = ("\t", ";", "|", ",")
_SNIFFED_LINES = 200
# In a CSV file, "# of items,price" is a header, and "#1" a cell.
_COMMENT = re.compile(r"(?m)^(?:#(?!.*[,;\t]\S)(?:[ #].*)?|```\w*)$")
# A spreadsheet writes "#N/A" or "#REF!" for a value that it has lost, which is no comment.
_SPACED_COMMENT = re.compile(r"(?m)^[ \t]*(?:(?:#(?!N/A|[A-Z/0]+[!?])|%|//).*|```\w*)$")
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")
_CURRENCY = re.compile(r"^([-+]?)[$€£¥]\s*|\s*[$€£¥]$")
# Full-width forms follow ASCII at a fixed distance.
_PLAIN_SIGNS = {ord("\N{MINUS SIGN}"): "-"} | {0xFEE0 + ord(c): c for c in "0123456789.,+-"}
_GROUPED = r"[-+]?[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+(?:{point}[0-9]+)?"


class Row(NamedTuple):
    """The cells of a line, without the space around them."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """Return one cell, which is empty if the row ends before it."""
        return self.cells[column] if column < len(self.cells) else ""


def data_lines(text: str) -> list[tuple[int, str]]:
    """Return the numbered lines that are not blank."""
    lines = enumerate(_composed(text).split("\n"), 1)
    return [(number, line.strip()) for number, line in lines if line.strip()]


def read_rows(path: FilePath, text: str, limit: int, *, at_spaces: bool = False) -> list[Row]:
    """Return up to about ``limit`` rows, without comments, titles, or empty rows and columns.

    With ``at_spaces``, a file that has no other delimiter is cut at spaces.
    """
    stated = re.match(r'\s*"?sep=(.)"?[^\n]*', text)
    if stated:
        text = "\n" * stated[0].count("\n") + text[stated.end() :]
    text = (_SPACED_COMMENT if at_spaces else _COMMENT).sub("", _composed(text))
    delimiter = stated[1] if stated else _delimiter(text, at_spaces)
    if delimiter == " ":
        text = text.replace("\t", " ")
    rows = []
    reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                rows.append(Row(reader.line_num, [cell.strip() for cell in cells]))
            if len(rows) > limit + _SNIFFED_LINES:
                break
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Check the quotes.") from None
    if not rows:
        raise InputError(f"{path} holds no data. Check that it is the right file.")
    return _without_empty_columns(_without_titles(path, rows))


def as_numbers(path: FilePath, cells: Sequence[tuple[int, str]]) -> list[Number | None] | None:
    """Read cells, each with its line, as numbers. Return ``None`` if one is other text.

    A missing value is ``None``. The cells together must show whether ``1,234`` has a decimal comma.
    """
    texts = [_bare(cell) for _, cell in cells]
    present = [text for text in texts if text.lower() not in _MISSING]
    readings = []
    for point, group in ((".", ","), (",", ".")):
        numbers = {text: _number(text, point, group) for text in present}
        if present and None not in numbers.values():
            readings.append([numbers.get(text) for text in texts])
    if len(readings) == 2 and any("," in text for text in present):
        line, cell = next((line, cell) for line, cell in cells if "," in cell)
        raise InputError(
            f"{path}, line {line}: the comma in {shorten(cell)} could mark thousands or decimals. "
            "Save the numbers with a decimal point and no thousands separator."
        )
    return readings[0] if readings else None


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return any(_number(_bare(cell), *marks) is not None for marks in (".,", ",."))


def _composed(text: str) -> str:
    """Spell accents as keyboards do, so that equal words compare equal."""
    return unicodedata.normalize("NFC", text)


def _bare(cell: str) -> str:
    """Return a cell without a currency sign, and with plain digits and minus signs."""
    return _CURRENCY.sub(r"\1", cell.translate(_PLAIN_SIGNS))


def _number(text: str, point: str, group: str) -> Number | None:
    separators = f"[{group}'’ \N{NARROW NO-BREAK SPACE}]"
    if re.fullmatch(_GROUPED.format(group=separators, point=re.escape(point)), text):
        text = re.sub(separators, "", text)
    return None if group in text else numeral(text.replace(point, "."))


def _delimiter(text: str, at_spaces: bool) -> str:
    """Return the delimiter that cuts most lines into the same number of cells."""
    lines = [line for line in text[: 1 << 20].split("\n") if line.strip()][:_SNIFFED_LINES]

    def lines_cut(delimiter: str) -> int:
        unquoted = [re.sub(r'"[^"]*"', "x", line.strip(" ")) for line in lines]
        if delimiter == " ":
            return sum(len(line.split()) > 1 for line in unquoted)
        counts = Counter(line.count(delimiter) for line in unquoted if delimiter in line)
        return max(counts.values(), default=0)

    best = max(_DELIMITERS, key=lines_cut)
    if at_spaces and 2 * lines_cut(best) <= lines_cut(" "):
        return " "
    # Spaces also part numbers that have decimal commas.
    if at_spaces and best == "," and all(map(is_number, lines[-1].split())) and " " in lines[-1]:
        return " " if not re.search(r",\s", lines[-1]) else best
    return best


def _without_titles(path: FilePath, rows: list[Row]) -> list[Row]:
    """Drop the lines above and below a table that fill only one cell."""
    filled = [sum(map(bool, row.cells)) for row in rows]
    wide = [position for position, count in enumerate(filled) if count > 1]
    if 2 * len(wide) < len(rows):
        return rows
    last = wide[-1]
    while last + 1 < len(rows) and not _is_footnote(rows[last + 1], rows[last]):
        last += 1
    for row in (*rows[: wide[0]], *rows[last + 1 :]):
        warn(f"{path}, line {row.line}: {shorten(max(row.cells))} is taken as a title, not data.")
    return rows[wide[0] : last + 1]


def _is_footnote(row: Row, previous: Row) -> bool:
    return row.line > previous.line + 1 or " " in max(row.cells)


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    return [
        Row(line, [cells[column] for column in used if column < len(cells)]) for line, cells in rows
    ]
