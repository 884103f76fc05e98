"""What each of Python's operators does to numbers."""

from typing import NamedTuple

from grover_qiskit.errors import InputError
from grover_qiskit.problems.expressions.arithmetic import (
    Arithmetic,
    Word,
    at_least_zero,
    complement,
    constant,
    unsigned,
)
from grover_qiskit.problems.expressions.program import BITWISE
from grover_qiskit.problems.logic.graph import TRUE, Signal


class Value(NamedTuple):
    """A step's result. ``~`` means *not* on a Boolean, and ``-x - 1`` on any other integer."""

    word: Word
    nonzero: Signal
    # "boolean", "integer", or "text", whose word is a code.
    kind: str
    # Where Python would not have raised an error.
    defined: Signal = TRUE


def boolean(signal: Signal, defined: Signal = TRUE) -> Value:
    """Return a condition's value."""
    return Value(unsigned([signal]), signal, "boolean", defined)


def integer(builder: Arithmetic, word: Word, defined: Signal = TRUE) -> Value:
    """Return a number's value."""
    nonzero = builder.any_of(word.bits) if word.low <= 0 <= word.high else TRUE
    return Value(word, nonzero, "integer", defined)


def compare(builder: Arithmetic, operator: str, a: Word, b: Word) -> Signal:
    """Return the signal of a comparison."""
    if operator in ("==", "!="):
        return builder.equal(a, b) ^ (operator == "!=")
    strict = builder.less(a, b) if operator in ("<", ">=") else builder.less(b, a)
    return strict ^ operator.endswith("=")


def calculate(builder: Arithmetic, operator: str, values: list[Value]) -> Value:
    """Return the result of an arithmetic operator or function on defined values."""
    words = [value.word for value in values]
    if operator in ("min", "max"):
        best = words[0]
        for word in words[1:]:
            best = builder.extreme(best, word, greatest=operator == "max")
        return integer(builder, best)
    if operator in ("//", "%", "pow"):
        # By 0 the result is never read, and dividing by 1 keeps it within its bounds.
        defined = values[-1].nonzero
        divisor = builder.select(defined, words[-1], constant(1))
        if operator == "pow":
            _check_exponent(words[1])
            return integer(builder, builder.modular_power(words[0], words[1], divisor), defined)
        return integer(builder, builder.divide(words[0], divisor)[operator == "%"], defined)
    if operator in ("<<", ">>"):
        amount, direction = at_least_zero(words[1]), 1 if operator == "<<" else -1
        return integer(builder, builder.shift(words[0], amount, direction), words[1].sign ^ 1)
    return integer(builder, (_unary if len(words) == 1 else _binary)(builder, operator, *words))


def _unary(builder: Arithmetic, operator: str, a: Word) -> Word:
    match operator:
        case "negate":
            return builder.negate(a)
        case "~":
            return complement(a)
        case "abs":
            return builder.absolute(a)
        case _:
            return a


def _binary(builder: Arithmetic, operator: str, a: Word, b: Word) -> Word:
    if operator in BITWISE:
        return builder.bitwise(operator, a, b)
    match operator:
        case "+":
            return builder.add(a, b)
        case "-":
            return builder.subtract(a, b)
        case "*":
            return builder.multiply(a, b)
        case _:
            _check_exponent(b)
            return builder.power(a, b)


def _check_exponent(exponent: Word) -> None:
    if exponent.low < 0:
        raise InputError(
            "An exponent could be negative, which gives a fraction or an inverse. Use a constant "
            "or a variable, 0 or more, or bound it with abs or %."
        )
