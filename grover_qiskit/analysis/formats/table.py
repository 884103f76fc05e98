"""Counts as CSV, the way spreadsheets and people save them."""

import csv
import re
from collections import Counter
from io import StringIO

from grover_qiskit.analysis.formats.outcomes import BITS, PREFIXED, Entry, is_outcome, parse_number
from grover_qiskit.analysis.formats.shares import from_shares, is_total, names_shares, total_of
from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.files import FilePath
from grover_qiskit.problems.readers.rows import Row

_DELIMITERS = ",;\t"
_STATE_WORDS = {"state", "bitstring", "bits", "bit", "outcome", "key", "binary", "string"}
_COUNT_WORDS = {"count", "shots", "frequency", "freq", "occurrences", "hits"}
_NUMBERING_WORDS = ("", "#", "shot", "index", "no", "run", "trial", "sample")
_EXAMPLE = "Give each outcome as a bit string with its count, such as 0101,37."


def csv_entries(text: str, path: FilePath) -> list[Entry]:
    """Return the rows of a table with a column of outcomes and a column of counts."""
    rows = _csv_rows(text, path)
    start = next((index for index, row in enumerate(rows) if _is_data(row)), None)
    if start is None:
        raise InputError(f"{path} holds no counts. {_EXAMPLE}")
    # pandas heads an unnamed column with 0. Other numbers suggest data with a mistyped outcome.
    if start and any(re.fullmatch("[1-9][0-9]*", cell) for cell in rows[start - 1].cells):
        line, cells = rows[start - 1]
        warn(
            f"{path}, line {line}: {shorten(cells)} was skipped as a heading. Fix it if it is data."
        )
    used = sorted({index for row in rows[start:] for index, cell in enumerate(row.cells) if cell})
    header = rows[start - 1].cells if start else []
    state_column, count_column = _columns(header, used, path)

    outcome_rows = [
        row
        for row in rows[start:]
        if row.cells != header and _is_data(row) and not _is_sum(row, state_column)
    ]
    share_column = next((i for i in used if i < len(header) and names_shares(header[i])), None)
    if share_column == count_column or _is_total(count_column, share_column, header, outcome_rows):
        assert share_column is not None
        shots = None if share_column == count_column else outcome_rows[0].cells[count_column]
        return _share_entries(outcome_rows, state_column, share_column, shots, path)

    if _is_numbering(count_column, header, rows[start:]):
        shots_seen = Counter(row.cell(state_column) for row in rows[start:])
        return [(f"{path}: ", outcome, count) for outcome, count in shots_seen.items()]

    entries: list[Entry] = []
    total = 0.0
    for line, cells in rows[start:]:
        place = f"{path}, line {line}: "
        if cells == header:
            continue
        if len(cells) <= max(state_column, count_column):
            raise InputError(f"{place}the row {shorten(cells)} is incomplete. {_EXAMPLE}")
        if len(used) > 2 and any(cells[len(header) :]):
            raise InputError(
                f"{place}the row has more cells than the header. Write counts without separators."
            )
        count = parse_number(cells[count_column], place)
        if not _is_sum(Row(line, cells), state_column):
            entries.append((place, cells[state_column], count))
            total += count
        elif count != total:
            raise InputError(f"{place}the total is not the rows' sum, {total:g}. Check the rows.")
    return entries


def names_counts(label: str) -> bool:
    """Tell whether a heading or a key names counts."""
    return bool(_words(label) & _COUNT_WORDS)


def names_states(label: str) -> bool:
    """Tell whether a heading or a key names outcomes."""
    return bool(_words(label) & _STATE_WORDS)


def _words(label: str) -> set[str]:
    words = set(re.findall("[a-z]+", label.lower()))
    return words | {word.removesuffix("s") for word in words}


def _is_sum(row: Row, state_column: int) -> bool:
    return row.cell(state_column).lower().rstrip(":") in ("total", "sum")


def _is_total(column: int, shares: int | None, header: list[str], rows: list[Row]) -> bool:
    """Tell whether a column beside the shares repeats the number of all shots on each row."""
    if shares is None or column >= len(header):
        return False
    whole = [row.cells for row in rows if len(row.cells) > max(column, shares)]
    return is_total(header[column], [row[column] for row in whole], [row[shares] for row in whole])


def _is_numbering(column: int, header: list[str], rows: list[Row]) -> bool:
    """Tell whether a column that is not headed as counts numbers the rows, one for each shot."""
    cells = [row.cell(column) for row in rows]
    counted = ([str(first + place) for place in range(len(rows))] for first in (0, 1))
    heading = header[column].lower() if column < len(header) else ""
    return bool(header) and heading in _NUMBERING_WORDS and cells in counted


def _share_entries(
    rows: list[Row], states: int, column: int, shots: str | None, path: FilePath
) -> list[Entry]:
    shares = {}
    for line, cells in rows:
        if len(cells) <= max(states, column) or cells[states] in shares:
            raise InputError(f"{path}, line {line}: the row is incomplete or repeated. Mend it.")
        shares[cells[states]] = cells[column].removesuffix("%").replace(",", ".")
    whole = total_of(shares.values()) or 1
    return list(from_shares(shares, shots, f"{path}: ", whole=whole).entries())


def _csv_rows(text: str, path: FilePath) -> list[Row]:
    """Split with whichever delimiter finds the most data, and drop blank rows and comments."""
    tables = []
    for delimiter in _DELIMITERS:
        if delimiter not in text:
            continue
        reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [Row(reader.line_num, [_unguarded(cell) for cell in row]) for row in reader]
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}. {_EXAMPLE}") from None
        tables.append([row for row in rows if any(row.cells) and not _is_remark(row)])
    return max(tables, key=lambda table: sum(map(_is_data, table)), default=[])


def _is_remark(row: Row) -> bool:
    # "#" alone heads a column of row numbers, and "####" or "#REF!" is a spreadsheet's lost value.
    return re.match(r"#[ a-z]|```", row.cells[0]) is not None


def _unguarded(cell: str) -> str:
    """Remove the marks that keep a spreadsheet from taking 0101 for a number."""
    return cell.strip().removeprefix("=").strip("\"'").strip()


def _is_data(row: Row) -> bool:
    """Tell data, even damaged, from titles: it starts with an outcome, or has two numbers."""
    cells = [cell.lower() for cell in row.cells]
    numeric = [cell for cell in cells if re.fullmatch(r"[-+]?[0-9][0-9a-fx.,+ ]*", cell)]
    has_ket = any(cell.startswith("|") and is_outcome(cell) for cell in cells)
    starts_so = BITS.fullmatch(cells[0]) or PREFIXED.fullmatch(cells[0])
    return bool(starts_so) or has_ket or len(numeric) >= 2


def _columns(header: list[str], used: list[int], path: FilePath) -> tuple[int, int]:
    """Return the positions of the outcomes and the counts, among the columns in use."""
    counts = [index for index in used if index < len(header) and names_counts(header[index])]
    shares = [index for index in used if index < len(header) and names_shares(header[index])]
    counts = [index for index in counts if index not in shares] or shares
    others = [index for index in used if index not in counts]
    states = [index for index in others if index < len(header) and names_states(header[index])]
    if len(counts) == 1 and len(states or others) == 1:
        return (states or others)[0], counts[0]
    if len(used) == 2:
        return (used[1], used[0]) if states == [used[1]] else (used[0], used[1])
    raise InputError(
        f"{path} must have two columns, or a header that names one 'state' and one 'count', "
        f"but has {len(used)}. {_EXAMPLE}"
    )
