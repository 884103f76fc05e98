"""Giving a program its meaning, as logic or as a number."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from grover_qiskit.problems.expressions.arithmetic import (
    Arithmetic,
    Word,
    complement,
    constant,
    unsigned,
)
from grover_qiskit.problems.expressions.program import BITWISE, COMPARISONS, Program
from grover_qiskit.problems.limits import MAX_DIFFERENT, check_limit
from grover_qiskit.problems.logic.graph import TRUE, Logic, Signal

_BOOLEAN_FORMS = {"~": "not", "&": "both", "and": "both", "|": "either", "or": "either", "^": "xor"}


class _Value(NamedTuple):
    """A step's result. ``~`` means *not* on a Boolean, and ``-x - 1`` on any other integer."""

    word: Word
    nonzero: Signal
    is_boolean: bool


def to_logic(program: Program, variables: Mapping[str, int]) -> Logic:
    """Return the logic that is true where the program's value is not 0."""
    builder = Arithmetic(sum(variables.values()))
    return builder.finish(_run(builder, program, variables, builder.inputs).nonzero)


def value_at(program: Program, variables: Mapping[str, int], state: int) -> int:
    """Return the program's value in one state. With constant inputs, every gate folds away."""
    bits = tuple(state >> qubit & 1 for qubit in range(sum(variables.values())))
    return _run(Arithmetic(0), program, variables, bits).word.low


def _run(
    builder: Arithmetic, program: Program, variables: Mapping[str, int], bits: tuple[Signal, ...]
) -> _Value:
    inputs, start = {}, 0
    for name, width in variables.items():
        word = unsigned(bits[start : start + width])
        inputs[name] = _Value(word, builder.any_of(word.bits), is_boolean=width == 1)
        start += width

    values: list[_Value] = []
    for step in program:
        if isinstance(step, str):
            values.append(inputs[step])
        elif isinstance(step, int):
            values.append(_integer(builder, constant(step)))
        else:
            operands = [values[position] for position in step.operands]
            # A literal 0 or 1 beside a Boolean is a Boolean, so that ~(a ^ 1) is a.
            are_booleans = any(operand.is_boolean for operand in operands) and all(
                values[position].is_boolean or program[position] in (0, 1)
                for position in step.operands
            )
            forms = _BOOLEAN_FORMS if are_booleans else {}
            values.append(_apply(builder, forms.get(step.operator, step.operator), operands))
    return values[-1]


def _apply(builder: Arithmetic, operator: str, operands: list[_Value]) -> _Value:
    truths = [operand.nonzero for operand in operands]
    words = [operand.word for operand in operands]
    match operator:
        case "not":
            return _boolean(truths[0] ^ 1)
        case "both":
            return _boolean(builder.all_of(truths))
        case "either":
            return _boolean(builder.any_of(truths))
        case "xor":
            return _boolean(builder.parity(truths))
        # As in Python, these two give one of their operands, of which usually only truth is read.
        case "and":
            return _Value(
                builder.select(truths[0], words[1], constant(0)), builder.all_of(truths), False
            )
        case "or":
            return _Value(builder.select(truths[0], *words), builder.any_of(truths), False)
        case "all_different":
            check_limit("arguments of all_different", len(words), MAX_DIFFERENT)
            clashes = [builder.equal(*pair) for pair in combinations(words, 2)]
            return _boolean(builder.any_of(clashes) ^ 1)
        case _ if operator in COMPARISONS:
            return _boolean(_compare(builder, operator, *words))
        case _ if len(words) == 1:
            return _integer(builder, _unary(builder, operator, *words))
        case _:
            return _integer(builder, _binary(builder, operator, *words))


def _compare(builder: Arithmetic, operator: str, a: Word, b: Word) -> Signal:
    if operator in ("==", "!="):
        return builder.equal(a, b) ^ (operator == "!=")
    strict = builder.less(a, b) if operator in ("<", ">=") else builder.less(b, a)
    return strict ^ operator.endswith("=")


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
        case "**":
            return builder.power(a, b)
        case "//":
            return builder.divide(a, b)[0]
        case "%":
            return builder.divide(a, b)[1]
        case _:
            return builder.shift(a, b, 1 if operator == "<<" else -1)


def _boolean(signal: Signal) -> _Value:
    return _Value(unsigned([signal]), signal, is_boolean=True)


def _integer(builder: Arithmetic, word: Word) -> _Value:
    nonzero = builder.any_of(word.bits) if word.low <= 0 <= word.high else TRUE
    return _Value(word, nonzero, is_boolean=False)
