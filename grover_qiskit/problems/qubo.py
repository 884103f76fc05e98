"""A QUBO, the sum of ``Q[i][j] * x_i * x_j``, as a program."""

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.decimals import Number, exact
from grover_qiskit.problems.expressions.program import Program, ProgramWriter
from grover_qiskit.problems.expressions.tables import is_data_frame
from grover_qiskit.problems.limits import MAX_QUBITS, MAX_QUBO_TERMS, check_limit, limited
from grover_qiskit.problems.variables import NAME

# A float with more digits than this was computed, not typed. Each digit costs three more bits in
# every adder, so it is rounded.
_DIGITS = 12


class Qubo(NamedTuple):
    """A QUBO's program, its variables in order, and what was rounded, as sentences."""

    program: Program
    names: list[str]
    notes: list[str]


def is_qubo(value: object) -> bool:
    """Whether an objective is given as a matrix or a dictionary of weights."""
    is_list = isinstance(value, Mapping | Sequence) and not isinstance(value, str | bytes)
    return is_list or hasattr(value, "shape")


def qubo_of(weights: Any) -> Qubo:
    """Read a square matrix, dense or sparse, or a dictionary such as ``{(0, 1): 2}``."""
    labels, given = (
        _from_mapping(weights) if isinstance(weights, Mapping) else _from_matrix(weights)
    )
    if not labels:
        raise InputError("The QUBO has no variables. Give it a weight, as in {(0, 0): -1}.")
    names = [_name(label) for label in labels]
    if len(set(names)) < len(names):
        raise InputError(f"The QUBO names a variable twice, among {shorten(names)}. Rename one.")
    entries = [(i, j, _weight(names[i], names[j], weight)) for i, j, weight in given]
    rounded, notes = _rounded([weight for _, _, weight in entries], [each[2] for each in given])
    terms: dict[tuple[int, int], Number] = {}
    for (i, j, _), weight in zip(entries, rounded, strict=True):
        pair = min(i, j), max(i, j)
        terms[pair] = terms.get(pair, 0) + weight
    terms = {pair: weight for pair, weight in sorted(terms.items()) if weight}
    check_limit("terms in a QUBO", len(terms), MAX_QUBO_TERMS)
    return Qubo(_program(names, terms), names, notes)


def _from_mapping(weights: Mapping[Any, Any]) -> tuple[list[Any], list[tuple[int, int, Any]]]:
    pairs = []
    for key in limited("weights in a QUBO", weights, 2 * MAX_QUBO_TERMS + MAX_QUBITS):
        pair = key if isinstance(key, tuple) else (key,)
        if not 1 <= len(pair) <= 2:
            raise InputError(f"A QUBO's keys are pairs such as (0, 1), got {shorten(key)}.")
        pairs.append((pair[0], pair[-1], weights[key]))
    labels = list(dict.fromkeys(label for pair in pairs for label in pair[:2]))
    if all(isinstance(label, numbers.Integral) for label in labels):
        labels.sort()
    position = {label: place for place, label in enumerate(labels)}
    return labels, [(position[i], position[j], weight) for i, j, weight in pairs]


def _from_matrix(weights: Any) -> tuple[list[Any], list[tuple[int, int, Any]]]:
    labels = list(weights.columns) if is_data_frame(weights) else []
    is_plain = isinstance(weights, Sequence)
    matrix = (
        weights if hasattr(weights, "tocoo") else np.asarray(weights, object if is_plain else None)
    )
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"A QUBO matrix must be square, got the shape {matrix.shape}. Give a row and a column "
            "for each variable."
        )
    check_limit("variables", matrix.shape[0], MAX_QUBITS)
    columns = list(map(str, labels))
    rows = list(map(str, getattr(weights, "index", ()))) if labels else []
    if rows != columns and sorted(rows) == sorted(columns):
        raise InputError("The QUBO's rows and columns are in different orders. Sort both alike.")
    if not labels or not all(isinstance(each, str) and NAME.fullmatch(each) for each in labels):
        labels = list(range(matrix.shape[0]))
    return labels, list(_nonzero(matrix))


def _nonzero(matrix: Any) -> Iterator[tuple[int, int, Any]]:
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        rows, columns, values = sparse.row, sparse.col, sparse.data
    else:
        rows, columns = np.nonzero(matrix != 0)
        values = matrix[rows, columns]
    check_limit("weights in a QUBO", len(values), 2 * MAX_QUBO_TERMS)
    return zip(rows.tolist(), columns.tolist(), values, strict=True)


def _name(label: object) -> str:
    if isinstance(label, numbers.Integral) and int(label) >= 0:
        return f"x{label}"
    if isinstance(label, str) and NAME.fullmatch(label):
        return label
    raise InputError(
        f"A QUBO's variables are numbers from 0 or names such as x or row_2, got {shorten(label)}."
    )


def _weight(row: str, column: str, weight: object) -> Number:
    if (number := exact(weight)) is None:
        raise InputError(f"The weight of {row} and {column} is {shorten(weight)}. Give a number.")
    return number


def _rounded(weights: list[Number], given: list[Any]) -> tuple[list[Number], list[str]]:
    """Round the computed floats to one step, and say what error that can cause."""
    are_long = [
        isinstance(raw, float) and weight.denominator > 1 and _digits(raw) > _DIGITS
        for weight, raw in zip(weights, given, strict=True)
    ]
    if not any(are_long):
        return weights, []
    largest = max(abs(raw) for raw, is_long in zip(given, are_long, strict=True) if is_long)
    step = Fraction(10) ** (math.floor(math.log10(largest)) + 1 - _DIGITS)
    rounded: list[Number] = [
        round(weight / step) * step if is_long else weight
        for weight, is_long in zip(weights, are_long, strict=True)
    ]
    error = sum(abs(Fraction(new - old)) for new, old in zip(rounded, weights, strict=True))
    # Two digits are shown, and must not understate the bound.
    bound = float(error) * 1.05
    return rounded, [
        f"Weights of more than {_DIGITS} digits are rounded to multiples of {float(step):.0e}. A "
        f"value can be off by {bound:.1e} at most, and the true optimum better by as much."
    ]


def _digits(weight: float) -> int:
    return len(Decimal(str(weight)).as_tuple().digits)


def _program(names: list[str], terms: Mapping[tuple[int, int], Number]) -> Program:
    """Add up whole weights, and divide once."""
    scale = math.lcm(*(weight.denominator for weight in terms.values()))
    writer = ProgramWriter()
    total = writer.write(0)
    for (i, j), weight in terms.items():
        product = writer.apply("*", writer.write(names[i]), writer.write(names[j]))
        term = writer.apply("*", writer.write(int(weight * scale)), product)
        total = writer.apply("+", total, term)
    return writer.finish(total if scale == 1 else writer.apply("/", total, writer.write(scale)))
