"""Measured counts from files and from Qiskit, brought to one form: bit string -> shots."""

import os
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Any

from grover_qiskit.analysis.formats.archives import archived_texts, is_archive
from grover_qiskit.analysis.formats.documents import find_circuits
from grover_qiskit.analysis.formats.lines import text_entries
from grover_qiskit.analysis.formats.outcomes import BITS, Measured, tally
from grover_qiskit.analysis.formats.printed import has_printed_counts, parse_document
from grover_qiskit.analysis.selection import (
    BitChoice,
    CircuitChoice,
    RegisterChoice,
    check_one_register,
    fit_counts,
    pick_bits,
    pick_circuit,
    pick_registers,
)
from grover_qiskit.errors import GroverError, InputError, shorten, whole_number
from grover_qiskit.files import FilePath, file_kind, read_text


def read_counts(
    path: Any,
    *,
    circuit: CircuitChoice = None,
    register: RegisterChoice = None,
    bits: BitChoice = None,
) -> dict[str, int]:
    """Read one circuit's counts from a file, or from a result in Python.

    Outcomes keep their form: bit strings with bit 0 rightmost and a space between registers, or
    numbers that start with ``0x`` or ``0b``. Nothing in a file is imported or evaluated.

    Args:
        path: A CSV or text file, a printed dictionary, JSON, or IBM's download of a job. Also a
            mapping, a list of shots, a pandas Series, one of Qiskit's results, or a list of those.
        circuit: Its position from 0, or its name, if there are several.
        register: Its name, or its position from 0 at the right. Several are joined, the first
            rightmost.
        bits: The bits to keep, such as ``range(3)`` or ``"0..2"``. The first becomes bit 0.

    Returns:
        The number of shots for each outcome.

    Raises:
        InputError: If the file cannot be read or its meaning is unclear.

    Example:
        >>> read_counts([{"0101": 450, "1101": 450}], bits=range(3))
        {'101': 900}
    """
    counts, names = _read(path, circuit, register, bits)
    check_one_register(counts, names, _place(path))
    return counts


def data_counts(
    counts: Any,
    num_qubits: int,
    *,
    circuit: CircuitChoice = None,
    register: RegisterChoice = None,
    bits: BitChoice = None,
) -> dict[str, int]:
    """Return counts keyed by bit strings of ``num_qubits`` bits, without outcomes never seen.

    It takes what ``read_counts`` takes. Registers are joined if that gives ``num_qubits``
    bits; if not, the one of that width is taken, or the one of those that is not always 0.

    Args:
        counts: A file or a result, as for ``read_counts``.
        num_qubits: How many bits the data has.
        circuit: As for ``read_counts``.
        register: As for ``read_counts``.
        bits: As for ``read_counts``.

    Returns:
        The number of shots for each value of the data, in order.

    Raises:
        InputError: If the counts cannot be read, or it is unclear which bits are the data.

    Example:
        >>> data_counts({"0x5": 3, 1: 2}, 3)
        {'001': 2, '101': 3}
    """
    num_qubits = whole_number("num_qubits", num_qubits, minimum=1)
    return fit_counts(*_read(counts, circuit, register, bits), num_qubits)


def _read(
    source: Any, circuit: CircuitChoice, register: RegisterChoice, bits: BitChoice
) -> tuple[dict[str, int], tuple[str, ...]]:
    """Return the chosen counts, and the names of the registers that they still span."""
    is_file, place = isinstance(source, str | os.PathLike), _place(source)
    try:
        circuits = _circuits_in(source) if is_file else find_circuits(source, place)
        if not circuits:
            raise InputError(
                f"counts must map outcomes to shots, or be a sampler's or a backend's result, got "
                f"{shorten(source)}. For a job, pass job.result()."
            )
        chosen = pick_circuit(circuits, circuit, place)
        counts = tally(chosen.entries(), place, may_repeat=not is_file)
    except GroverError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        # A result names its own form, and any part of it can then be missing or of another type.
        fault = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(
            f"{place}the result is damaged ({fault}). Download or save it again."
        ) from None
    if is_file:
        _check_leading_zeros(counts, source)
    if register is not None:
        counts = pick_registers(counts, chosen.registers, register, place)
    if bits is not None:
        counts = pick_bits(counts, bits, place)
    return counts, chosen.registers if register is None and bits is None else ()


def _place(source: Any) -> str:
    return f"{source}: " if isinstance(source, str | os.PathLike) else "In the counts, "


def _circuits_in(path: FilePath) -> list[Measured]:
    if not is_archive(path):
        return _circuits_in_text(read_text(path), path)
    return [
        circuit._replace(name=circuit.name or PurePosixPath(name).stem.removesuffix("-result"))
        for name, text in archived_texts(path).items()
        for circuit in _circuits_in_text(text, f"{path}/{shorten(name)[1:-1]}")
    ]


def _circuits_in_text(text: str, path: FilePath) -> list[Measured]:
    kind = file_kind(path)
    is_printed = kind != ".csv" and has_printed_counts(text)
    if not (text.lstrip().startswith(("{", "[")) or kind == ".json" or is_printed):
        return [Measured("", lambda: text_entries(text, path))]
    document = parse_document(text, path)
    if isinstance(document, str):
        # IBM's REST client returns a result as text, which json.dump then quotes.
        document = parse_document(document, path)
    if circuits := find_circuits(document, _place(path)):
        return circuits
    raise InputError(
        f"{path} holds no counts, but {shorten(document)}. Give a sampler job's result file, or "
        'one object such as {"0101": 37}.'
    )


def _check_leading_zeros(counts: Iterable[str], path: FilePath) -> None:
    # Padding would be a guess: 10 and 11 may as well be decimal numbers.
    plain = [outcome for outcome in counts if BITS.fullmatch(outcome) and " " not in outcome]
    if len({len(outcome) for outcome in plain}) > 1:
        raise InputError(
            f"{path}: the outcomes {shorten(min(plain, key=len))} and "
            f"{shorten(max(plain, key=len))} differ in length, as when a spreadsheet drops leading "
            "zeros. Format the column as text and restore them."
        )
