"""Measured counts from files and from Qiskit, brought to one form: bit string -> shots."""

import csv
import numbers
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from io import StringIO
from typing import NamedTuple

from grover_qiskit.errors import InputError, shorten, warn, whole_number
from grover_qiskit.files import FilePath, file_kind, read_text
from grover_qiskit.records import parse_json

MAX_SHOTS = 2**53

_BITS = re.compile(r"[01]+(?: [01]+)*")
_PREFIXED = re.compile(r"0x[0-9a-f]+|0b[01]+")
_DELIMITERS = ",;\t"
_STATE_WORDS = {"state", "bitstring", "bits", "bit", "outcome", "key", "binary", "string"}
_COUNT_WORDS = {"count", "shots", "frequency", "freq", "occurrences", "hits"}
_EXAMPLE = "Give each outcome as a bit string with its count, such as 0101,37."

# Where an outcome was found (the start of a message), the outcome, and its count.
_Entry = tuple[str, str, object]


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_counts(path: FilePath) -> dict[str, int]:
    """Read counts from JSON or CSV, for :func:`data_counts` to fit to a problem.

    JSON is a mapping, or an object with one under ``counts``. CSV has a column of outcomes and a
    column of counts, in that order unless a header says otherwise. Outcomes keep their form: bit
    strings, with a space between registers, or numbers that start with ``0x`` or ``0b``.

    Raises:
        InputError: If the file cannot be read or its meaning is unclear.
    """
    text = read_text(path)
    if text.lstrip().startswith(("{", "[")) or file_kind(path) == ".json":
        entries = _json_entries(text, path)
    else:
        entries = _csv_entries(text, path)

    counts: dict[str, int] = {}
    for place, key, value in entries:
        outcome = _outcome(key, place)
        if outcome in counts:
            raise InputError(f"{place}the outcome {shorten(outcome)} appears twice. Keep one row.")
        counts[outcome] = _count(value, key, place)
    _check_shots(counts, f"{path}: ")
    _check_leading_zeros(counts, path)
    return counts


def data_counts(counts: object, num_qubits: int) -> dict[str, int]:
    """Return counts keyed by bit strings of ``num_qubits`` bits, without outcomes never seen.

    Args:
        counts: A mapping, or a Qiskit ``BitArray`` or ``Counts``. A key is a bit string with
            qubit 0 rightmost, an integer, or a number that starts with ``0x`` or ``0b``.
            Registers, separated by spaces, are joined if that gives ``num_qubits`` bits; if not,
            the one register of that width is taken, or the one of them that is not always 0.
        num_qubits: How many data qubits the problem has.

    Raises:
        InputError: If the counts do not fit, naming the cause.

    Example:
        >>> data_counts({"0x5": 3, 1: 2}, 3)
        {'001': 2, '101': 3}
    """
    num_qubits = whole_number("num_qubits", num_qubits, minimum=1)
    if not isinstance(counts, Mapping) and hasattr(counts, "get_counts"):
        counts = counts.get_counts()
    if not isinstance(counts, Mapping):
        raise InputError(
            f"counts must map outcomes to shots, got {shorten(counts)}. From a sampler's result, "
            "pass one register, such as result[0].data.meas, or result[0].join_data()."
        )

    place = "In the counts, "
    outcomes: Counter[str] = Counter()
    for key, value in counts.items():
        outcomes[_outcome(key, place)] += _count(value, key, place)
    _check_shots(outcomes, place)
    register = _data_register([key for key in outcomes if _BITS.fullmatch(key)], num_qubits)

    merged: Counter[str] = Counter()
    for outcome, shots in outcomes.items():
        if _BITS.fullmatch(outcome):
            bits = "".join(outcome.split()[register])
        else:
            bits = format(int(outcome, 0), f"0{num_qubits}b")
        if len(bits) > num_qubits:
            raise InputError(
                f"The outcome {shorten(outcome)} needs {len(bits)} bits, but the problem has "
                f"{num_qubits} qubits. Keep only the data qubits (qiskit.result.marginal_counts)."
            )
        merged[bits] += shots
    return {bits: shots for bits, shots in sorted(merged.items()) if shots}


def _outcome(key: object, place: str) -> str:
    if isinstance(key, numbers.Integral) and not isinstance(key, bool) and int(key) >= 0:
        return hex(int(key))
    if isinstance(key, str):
        text = " ".join(key.lower().split())
        if _BITS.fullmatch(text) or _PREFIXED.fullmatch(text):
            return text
    raise InputError(
        f"{place}the outcome {shorten(key)} is not a bit string. Write it like 0101 or 0x5, "
        "and as text in a spreadsheet."
    )


def _count(value: object, key: object, place: str) -> int:
    start = f"{place}the count of {shorten(key)} is {shorten(value)}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{start}. Write a whole number of shots.")
    if value < 0:
        raise InputError(f"{start}, and shots cannot be negative. Give the raw counts.")
    if not value <= MAX_SHOTS:
        raise InputError(f"{start}. Write a whole number of shots, 2**53 at most.")
    if value % 1:
        raise InputError(f"{start}. Give whole numbers of shots, not probabilities.")
    return int(float(value))


def _check_shots(counts: Mapping[str, int], place: str) -> None:
    if not any(counts.values()):
        raise InputError(f"{place}there are no shots. Give at least one outcome with its count.")


def _check_leading_zeros(counts: Iterable[str], path: FilePath) -> None:
    # Padding would be a guess: 10 and 11 may as well be decimal numbers.
    plain = [outcome for outcome in counts if _BITS.fullmatch(outcome) and " " not in outcome]
    if len({len(outcome) for outcome in plain}) > 1:
        raise InputError(
            f"{path}: the outcomes {shorten(min(plain, key=len))} and "
            f"{shorten(max(plain, key=len))} differ in length, as when a spreadsheet drops leading "
            "zeros. Format the column as text and restore them."
        )


def _data_register(outcomes: list[str], num_qubits: int) -> slice:
    """Return which of the space-separated registers hold the data qubits."""
    layouts = {tuple(map(len, outcome.split())): outcome for outcome in outcomes}
    if all(sum(layout) == num_qubits for layout in layouts):
        return slice(None)
    if len(layouts) > 1:
        first, second, *_ = layouts.values()
        raise InputError(
            f"The outcomes {shorten(first)} and {shorten(second)} differ in width. "
            f"Write each with {num_qubits} bits, leading zeros included."
        )
    ((layout, example),) = layouts.items()
    fitting = [index for index, width in enumerate(layout) if width == num_qubits]
    if len(fitting) > 1:
        # measure_all() adds a register beside the circuit's own, which then stays 0.
        written = [i for i in fitting if any("1" in outcome.split()[i] for outcome in outcomes)]
        if len(written) > 1:
            raise InputError(
                f"The outcome {shorten(example)} has {len(fitting)} registers of {num_qubits} "
                "bits, so it is unclear which holds the data. Pass the counts of that one alone."
            )
        fitting = written or fitting
    if not fitting:
        remedy = (
            "Check the problem, and that no leading zeros were lost."
            if sum(layout) < num_qubits
            else "Keep only the data qubits (qiskit.result.marginal_counts)."
        )
        raise InputError(
            f"The outcome {shorten(example)} has {' + '.join(map(str, layout))} bits, but the "
            f"problem has {num_qubits} qubits. {remedy}"
        )
    warn(
        f"Outcomes such as {shorten(example)} have several registers. Register {fitting[0] + 1} "
        "from the left was taken as the data; pass one register's counts to choose another."
    )
    return slice(fitting[0], fitting[0] + 1)


def _json_entries(text: str, path: FilePath) -> list[_Entry]:
    data = parse_json(text, path)
    if isinstance(data, dict):
        data = next((value for key, value in data.items() if key.lower() == "counts"), data)
    if not isinstance(data, dict):
        raise InputError(f'{path} holds {shorten(data)}. Save one object such as {{"0101": 37}}.')
    place = f"{path}: "
    return [
        (place, key, _parse_number(value, place) if isinstance(value, str) else value)
        for key, value in data.items()
    ]


def _csv_entries(text: str, path: FilePath) -> list[_Entry]:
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

    entries: list[_Entry] = []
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
        shots = _parse_number(cells[count_column], place)
        if cells[state_column].lower().rstrip(":") not in ("total", "sum"):
            entries.append((place, cells[state_column], shots))
            total += shots
        elif shots != total:
            raise InputError(f"{place}the total is not the rows' sum, {total:g}. Check the rows.")
    return entries


def _csv_rows(text: str, path: FilePath) -> list[_Row]:
    """Split with whichever delimiter finds the most data, and drop blank rows and comments."""
    tables = []
    for delimiter in _DELIMITERS:
        if delimiter not in text:
            continue
        reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [_Row(reader.line_num, [_unguarded(cell) for cell in row]) for row in reader]
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}. {_EXAMPLE}") from None
        tables.append([row for row in rows if any(row.cells) and not _is_remark(row)])
    return max(tables, key=lambda table: sum(map(_is_data, table)), default=[])


def _is_remark(row: _Row) -> bool:
    # "#" alone heads a column of row numbers, and "####" or "#REF!" is a spreadsheet's lost value.
    return re.match(r"#[ a-z]|```", row.cells[0]) is not None


def _unguarded(cell: str) -> str:
    """Remove the marks that keep a spreadsheet from taking 0101 for a number."""
    return cell.strip().removeprefix("=").strip("\"'").strip()


def _is_data(row: _Row) -> bool:
    """Tell data, even damaged, from titles: it starts with an outcome, or has two numbers."""
    cells = [cell.lower() for cell in row.cells]
    numeric = [cell for cell in cells if re.fullmatch(r"[-+]?[0-9][0-9a-fx.,+ ]*", cell)]
    return bool(_BITS.fullmatch(cells[0]) or _PREFIXED.fullmatch(cells[0])) or len(numeric) >= 2


def _columns(header: list[str], used: list[int], path: FilePath) -> tuple[int, int]:
    """Return the positions of the outcomes and the counts, among the columns in use."""
    words = [set(re.findall("[a-z]+", cell.lower())) for cell in header]
    words = [found | {word.removesuffix("s") for word in found} for found in words]
    counts = [index for index in used if index < len(words) and words[index] & _COUNT_WORDS]
    others = [index for index in used if index not in counts]
    states = [index for index in others if index < len(words) and words[index] & _STATE_WORDS]
    if len(counts) == 1 and len(states or others) == 1:
        return (states or others)[0], counts[0]
    if len(used) == 2:
        return (used[1], used[0]) if states == [used[1]] else (used[0], used[1])
    raise InputError(
        f"{path} must have two columns, or a header that names one 'state' and one 'count', "
        f"but has {len(used)}. {_EXAMPLE}"
    )


def _parse_number(cell: str, place: str) -> float:
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", cell):
        raise InputError(
            f"{place}the count {shorten(cell)} may be thousands or a fraction. "
            "Save whole numbers without separators."
        )
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        raise InputError(
            f"{place}the count {shorten(cell)} is not a number. Write a whole number of shots."
        ) from None
    return int(number) if number.is_integer() else number
