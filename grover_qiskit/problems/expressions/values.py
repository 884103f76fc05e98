"""What each of Python's operators does to numbers. A decimal is an integer with a scale."""

import math
from collections.abc import Sequence
from fractions import Fraction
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
from grover_qiskit.problems.expressions.decimals import Number
from grover_qiskit.problems.expressions.program import BITWISE
from grover_qiskit.problems.logic.graph import FALSE, TRUE, Signal

_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Value(NamedTuple):
    """A step's result. ``~`` means *not* on a Boolean, and ``-x - 1`` on any other integer."""

    word: Word
    nonzero: Signal
    # "boolean", "number", or "text", whose word is a code.
    kind: str
    # Where Python would not have raised an error.
    defined: Signal = TRUE
    # The number is the word divided by this.
    scale: int = 1
    # For text: the number that it spells, or else an entry that spells none.
    spelled: "Value | str | None" = None


def boolean(signal: Signal, defined: Signal = TRUE) -> Value:
    """Return a condition's value."""
    return Value(unsigned([signal]), signal, "boolean", defined)


def number(builder: Arithmetic, word: Word, defined: Signal = TRUE, scale: int = 1) -> Value:
    """Return a number's value."""
    nonzero = builder.any_of(word.bits) if word.low <= 0 <= word.high else TRUE
    return Value(word, nonzero, "number", defined, scale)


def known(value: Number) -> Value:
    """Return a constant's value."""
    nonzero = TRUE if value else FALSE
    return Value(constant(value.numerator), nonzero, "number", scale=value.denominator)


def rescaled(builder: Arithmetic, word: Word, factor: int) -> Word:
    """Return a word times a factor."""
    return word if factor == 1 else builder.multiply(word, constant(factor))


def aligned(builder: Arithmetic, values: Sequence[Value]) -> tuple[list[Word], int]:
    """Return the values' words at their least common scale, and that scale."""
    scale = math.lcm(*(value.scale for value in values))
    return [rescaled(builder, value.word, scale // value.scale) for value in values], scale


def compare(builder: Arithmetic, operator: str, left: Value, right: Value) -> Signal:
    """Return the signal of a comparison."""
    if left.scale == right.scale or not (left.word.is_constant or right.word.is_constant):
        a, b = aligned(builder, [left, right])[0]
    elif not right.word.is_constant:
        return compare(builder, _MIRRORED[operator], right, left)
    else:
        # Rounding the constant the right way saves scaling the other side.
        bound = Fraction(right.word.low * left.scale, right.scale)
        if operator in ("==", "!=") and bound.denominator > 1:
            return TRUE if operator == "!=" else FALSE
        a = left.word
        b = constant(math.ceil(bound) if operator in ("<", ">=") else math.floor(bound))
    if operator in ("==", "!="):
        return builder.equal(a, b) ^ (operator == "!=")
    strict = builder.less(a, b) if operator in ("<", ">=") else builder.less(b, a)
    return strict ^ operator.endswith("=")


def conditional(builder: Arithmetic, test: Signal, if_true: Value, if_false: Value) -> Value:
    """Return ``if_true if test else if_false``."""
    words, scale = aligned(builder, [if_true, if_false])
    nonzero = builder.branch(test, if_true.nonzero, if_false.nonzero)
    if if_true.kind != "text" and all(0 <= word.low <= word.high <= 1 for word in words):
        word = unsigned([nonzero])
    else:
        word = builder.select(test, *words)
    kind = if_true.kind if if_true.kind == if_false.kind else "number"
    defined = builder.branch(test, if_true.defined, if_false.defined)
    return Value(word, nonzero, kind, defined, scale)


def calculate(builder: Arithmetic, operator: str, values: list[Value]) -> Value:
    """Return the result of an arithmetic operator or function on defined values."""
    if operator == "/":
        return _quotient(builder, *values)
    if operator == "*":
        left, right = values
        return number(
            builder, builder.multiply(left.word, right.word), TRUE, left.scale * right.scale
        )
    if operator == "**":
        return _power(builder, *values)
    words, scale = aligned(builder, values)
    if operator in (*BITWISE, "~", "<<", ">>", "pow"):
        check_whole(f"An operand of {operator}", scale)
    if operator in ("min", "max"):
        best = words[0]
        for word in words[1:]:
            best = builder.extreme(best, word, greatest=operator == "max")
        return number(builder, best, TRUE, scale)
    if operator in ("//", "%", "pow"):
        # By 0 the result is never read, and dividing by 1 keeps it within its bounds.
        defined = values[-1].nonzero
        divisor = builder.select(defined, words[-1], constant(1))
        if operator == "pow":
            _check_exponent(values[1])
            return number(builder, builder.modular_power(words[0], words[1], divisor), defined)
        quotient, remainder = builder.divide(words[0], divisor)
        if operator == "//":
            return number(builder, quotient, defined)
        return number(builder, remainder, defined, scale)
    if operator in ("<<", ">>"):
        amount, direction = at_least_zero(words[1]), 1 if operator == "<<" else -1
        return number(builder, builder.shift(words[0], amount, direction), words[1].sign ^ 1)
    word = (_unary if len(words) == 1 else _binary)(builder, operator, *words)
    return number(builder, word, TRUE, scale)


def check_whole(role: str, scale: int) -> None:
    """Refuse a decimal where Python needs an integer."""
    if scale != 1:
        raise InputError(f"{role} is a decimal, and must be whole. Round it down with // 1.")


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
    return builder.add(a, b) if operator == "+" else builder.subtract(a, b)


def _quotient(builder: Arithmetic, dividend: Value, divisor: Value) -> Value:
    if not divisor.word.is_constant:
        raise InputError(
            "The divisor of / must be a constant. Write // to divide by a variable, or multiply "
            "both sides by it."
        )
    if not divisor.word.low:
        return known(0)._replace(defined=FALSE)
    factor = Fraction(divisor.scale, divisor.word.low * dividend.scale)
    if dividend.word.is_constant:
        return known(factor * dividend.word.low)
    word = rescaled(builder, dividend.word, factor.numerator)
    return Value(word, dividend.nonzero, "number", TRUE, factor.denominator)


def _power(builder: Arithmetic, base: Value, exponent: Value) -> Value:
    _check_exponent(exponent)
    if not exponent.word.is_constant:
        check_whole("The base of a power that varies", base.scale)
    word = builder.power(base.word, exponent.word)
    scale = builder.power(constant(base.scale), exponent.word).low
    return number(builder, word, TRUE, scale)


def _check_exponent(exponent: Value) -> None:
    if exponent.scale != 1:
        raise InputError("An exponent must be whole. For a square root, square the other side.")
    if exponent.word.low < 0:
        raise InputError(
            "An exponent could be negative, which gives a fraction or an inverse. Use a constant "
            "or a variable, 0 or more, or bound it with abs or %."
        )
