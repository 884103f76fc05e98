"""Giving a program its meaning, as logic or as a number."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.problems.expressions.arithmetic import Arithmetic, bounded, constant
from grover_qiskit.problems.expressions.decimals import Number, numeral, simplest
from grover_qiskit.problems.expressions.indexing import Table
from grover_qiskit.problems.expressions.program import (
    BITWISE,
    COMPARISONS,
    Call,
    Program,
    ProgramStep,
    Text,
    needed_for,
)
from grover_qiskit.problems.expressions.values import (
    Value,
    aligned,
    boolean,
    calculate,
    check_whole,
    compare,
    conditional,
    known,
    number,
)
from grover_qiskit.problems.limits import MAX_DIFFERENT, check_limit, length
from grover_qiskit.problems.logic.graph import TRUE, Signal
from grover_qiskit.problems.logic.planes import evaluate_signals, transposed
from grover_qiskit.problems.variables import Scope

_BOOLEAN_FORMS = {"~": "not", "&": "both", "and": "both", "|": "either", "or": "either", "^": "xor"}
_TEXT_OPERATORS = ("==", "!=", "in", "not in", "all_different")


def condition(
    builder: Arithmetic, program: Program, scope: Scope, *, warns: bool = False
) -> Signal:
    """Return the signal that Python would give the program a value, and one other than 0."""
    evaluator = Evaluator(builder, program, scope, builder.inputs)
    result = evaluator.result()
    if warns and evaluator.has_doubtful_not:
        warn(
            "~ on a Boolean means 'not' here and gives 0 or 1, but it meets a wider integer, "
            "where Python's ~a is -a - 1. Write (1 - a) for the first, or (-a - 1) for the second."
        )
    return builder.all_of([result.defined, result.nonzero])


def values_at(program: Program, scope: Scope, states: Sequence[int]) -> list[Number | None]:
    """Return the program's value in each state, or ``None`` where Python would raise an error."""
    builder = Arithmetic(scope.space.num_qubits)
    return sampled(builder, Evaluator(builder, program, scope, builder.inputs).result(), states)


def sampled(builder: Arithmetic, result: Value, states: Sequence[int]) -> list[Number | None]:
    """As ``values_at``, for a value that has been built."""
    inputs = transposed(states, len(builder.inputs))
    signals = [result.defined, result.word.sign, *result.word.bits]
    planes = evaluate_signals(builder.graph(TRUE), inputs, len(states), signals)
    values: list[Number | None] = []
    for packed in transposed(planes, len(states)):
        is_defined, sign, bits = packed & 1, packed >> 1 & 1, packed >> 2
        value = Fraction(bits - (sign << len(result.word.bits)), result.scale)
        values.append(simplest(value) if is_defined else None)
    return values


def scale_of(program: Program, scope: Scope) -> int:
    """Return the number that makes all the program's values whole."""
    builder = Arithmetic(scope.space.num_qubits)
    return Evaluator(builder, program, scope, builder.inputs).result().scale


class Evaluator:
    """Works out steps when they are asked for. Outside the scope's space they mean nothing.

    With constants for ``bits``, every gate folds away and each word is a constant.
    """

    def __init__(
        self,
        builder: Arithmetic,
        steps: Sequence[ProgramStep],
        scope: Scope,
        bits: Sequence[Signal],
    ) -> None:
        self.builder, self.steps = builder, steps
        self.has_doubtful_not = False
        self.codes = _text_codes(steps)
        # The step that is being worked out, for whoever catches an error.
        self.position = 0
        self._values: dict[int, Any] = {}
        # Where a step's own operator raises no error, whatever its operands did.
        self._succeeds: dict[int, Signal] = {}
        # The steps that read no variable, and the Booleans that Python would make negative.
        self._literal: set[int] = set()
        self._negative: set[int] = set()
        self._inputs = {}
        for name, qubits, values in scope.registers:
            word = bounded(bits[qubits.start : qubits.stop], 0, length(values) - 1)
            if values.step != 1:
                word = builder.multiply(word, constant(values.step))
            if values.start:
                word = builder.add(word, constant(values.start))
            value = number(builder, word)
            self._inputs[name] = value._replace(kind="boolean") if values == range(2) else value

    def result(self) -> Value:
        """Return the value of the last step."""
        return as_number(self.value(len(self.steps) - 1), "The expression's value")

    def value(self, position: int) -> Value | Table:
        """Return the value of a step."""
        for needed in needed_for(self.steps, position, self._values):
            self.position, step = needed, self.steps[needed]
            self._values[needed] = self._work_out(step)
            operands = step.operands if isinstance(step, Call) else ()
            if not isinstance(step, str) and self._literal.issuperset(operands):
                self._literal.add(needed)
        value: Value | Table = self._values[position]
        return value

    def always_succeeds(self, position: int) -> bool:
        """Whether the ranges of its operands show that a step raises no error of its own."""
        self.value(position)
        return self._succeeds.get(position, TRUE) == TRUE

    def _work_out(self, step: ProgramStep) -> Value | Table:
        if isinstance(step, str):
            return self._inputs[step]
        if isinstance(step, int):
            return known(step)
        if isinstance(step, Text):
            code, spelled = self.codes.setdefault(step, len(self.codes)), numeral(step.text)
            reading = step.text if spelled is None else known(spelled)
            return Value(constant(code), TRUE, "text", spelled=reading)
        operands = [self._values[position] for position in step.operands]
        match step.operator:
            case "list":
                return Table.of(self.builder, operands)
            case "index":
                return self._index(operands[0], as_number(operands[1], "An index"))
            case "if":
                return self._conditional(*operands)
            case "len":
                table = _as_table(operands[0], "len")
                return number(self.builder, table.lengths(self.builder), table.defined)
            case "succeeds":
                return boolean(self._succeeds.get(step.operands[0], TRUE))
            case "given":
                value, holds = (as_number(each, "The function's value") for each in operands)
                return value._replace(defined=holds.nonzero)
        return self._operate(step, operands)

    def _operate(self, step: Call, operands: list[Any]) -> Value:
        builder, operator = self.builder, step.operator
        spreads = operator in ("min", "max", "all_different") and len(operands) == 1
        if operator in ("in", "not in") or (spreads and operator != "all_different"):
            operands[-1:] = _as_table(operands[-1], operator).entries(builder, operator)
        elif spreads and isinstance(operands[0], Table):
            operands = operands[0].entries(builder, operator)
        if not (_are_text(operands) and operator in _TEXT_OPERATORS):
            operands = [as_number(each, f"An operand of {operator}") for each in operands]
        self._check_constant(step, operands)
        value = self._apply(self._form(step), operands)
        self._succeeds[self.position] = value.defined
        defined = [each.defined for each in operands]
        if operator in ("and", "or") and defined[1] != TRUE:
            # Python reads the right side only if the left leaves the matter open.
            defined[1] = builder.any_of([defined[1], operands[0].nonzero ^ (operator == "and")])
        return self._requiring(value, defined)

    def _form(self, step: Call) -> str:
        """Return the operator, or what it means on Booleans."""
        if not step.operands or step.operator not in _BOOLEAN_FORMS:
            return step.operator
        booleans = [p for p in step.operands if self._values[p].kind == "boolean"]
        negatives = sum(position in self._negative for position in step.operands)
        # A literal 0 or 1 beside a Boolean is a Boolean, so that ~(a ^ 1) is a.
        if booleans and all(p in booleans or self.steps[p] in (0, 1) for p in step.operands):
            signs = {"~": not negatives, "&": negatives == 2, "|": negatives, "^": negatives == 1}
            if signs.get(step.operator):
                self._negative.add(self.position)
            return _BOOLEAN_FORMS[step.operator]
        if negatives and step.operator in BITWISE:
            words = [self._values[position].word for position in step.operands]
            self.has_doubtful_not |= step.operator != "&" or any(len(w.bits) > 1 for w in words)
        return step.operator

    def _check_constant(self, step: Call, operands: list[Value]) -> None:
        """Refuse what Python would refuse in every state."""
        if step.operands and step.operands[-1] in self._literal and operands:
            last = operands[-1].word.low
            if step.operator in ("/", "//", "%", "pow") and last == 0:
                raise InputError(
                    "The divisor of %, /, // or pow is 0. Use one other than 0: x % 3."
                )
            if step.operator in ("<<", ">>") and last < 0:
                raise InputError("The right side of << or >> is negative. Shift the other way.")

    def _apply(self, operator: str, operands: list[Value]) -> Value:
        builder = self.builder
        truths = [operand.nonzero for operand in operands]
        match operator:
            case "not":
                return boolean(truths[0] ^ 1)
            case "both":
                return boolean(builder.all_of(truths))
            case "either":
                return boolean(builder.any_of(truths))
            case "xor":
                return boolean(builder.parity(truths))
            # As in Python, these give one of their operands, of which usually only truth is read.
            case "and":
                word = builder.select(truths[0], operands[1].word, constant(0))
                return Value(word, builder.all_of(truths), "number", scale=operands[1].scale)
            case "or":
                words, scale = aligned(builder, operands)
                word = builder.select(truths[0], *words)
                return Value(word, builder.any_of(truths), "number", scale=scale)
            case "all_different":
                check_limit("arguments of all_different", len(operands), MAX_DIFFERENT)
                clashes = [compare(builder, "==", *pair) for pair in combinations(operands, 2)]
                return boolean(builder.any_of(clashes) ^ 1)
            case "in" | "not in":
                matches = [compare(builder, "==", operands[0], each) for each in operands[1:]]
                return boolean(builder.any_of(matches) ^ (operator != "in"))
            case _ if operator in COMPARISONS:
                return boolean(compare(builder, operator, *operands))
            case _:
                return calculate(builder, operator, operands)

    def _conditional(self, if_true: Any, test: Any, if_false: Any) -> Value:
        test, sides = as_number(test, "A condition"), [if_true, if_false]
        if not _are_text(sides):
            sides = [as_number(side, "A side of if-else") for side in sides]
        return self._requiring(conditional(self.builder, test.nonzero, *sides), [test.defined])

    def _index(self, table: Value | Table, index: Value) -> Value | Table:
        check_whole("An index", index.scale)
        if isinstance(table, Table):
            entry, self._succeeds[self.position] = table.indexed(self.builder, index)
            return entry
        shifted = calculate(self.builder, ">>", [as_number(table, "What is indexed"), index])
        self._succeeds[self.position] = shifted.defined
        bit = boolean(shifted.word.resized(1)[0], shifted.defined)
        return self._requiring(bit, [table.defined, index.defined])

    def _requiring(self, value: Value, defined: list[Signal]) -> Value:
        if all(signal == TRUE for signal in defined):
            return value
        return value._replace(defined=self.builder.all_of([value.defined, *defined]))


def as_number(value: Value | Table, role: str) -> Value:
    """Return a value that must be a number. Text such as '31' is the number that it spells."""
    if isinstance(value, Table):
        raise InputError(f"{role} is a whole table or row. Index it, as in cost[i], or use 'in'.")
    if isinstance(value.spelled, Value):
        return value.spelled
    if value.kind == "text":
        cause = "" if value.spelled is None else f", since {shorten(value.spelled)} is no number"
        raise InputError(
            f"{role} is text where a number is needed{cause}. Compare text only with text, by ==, "
            "!= or in, and put it in quotes: names[i] == 'Ada'."
        )
    return value


def _as_table(value: Value | Table, operator: str) -> Table:
    if isinstance(value, Value):
        raise InputError(f"{operator} needs a list here. Write it like (1, 5), or (1,) for one.")
    return value


def _are_text(values: Sequence[Value | Table]) -> bool:
    return all(isinstance(each, Value) and each.kind == "text" for each in values)


def _text_codes(steps: Sequence[ProgramStep]) -> dict[Text, int]:
    """Number the tables' texts alphabetically, whatever they are compared with, then the rest."""
    lists = [step for step in steps if isinstance(step, Call) and step.operator == "list"]
    listed = {steps[position] for step in lists for position in step.operands}
    texts = sorted((step not in listed, step) for step in steps if isinstance(step, Text))
    return {text: code for code, (_, text) in enumerate(texts)}
