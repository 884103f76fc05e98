"""Giving a program its meaning, as logic or as a number."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from grover_qiskit.errors import InputError, warn
from grover_qiskit.problems.expressions.arithmetic import Arithmetic, bounded, constant
from grover_qiskit.problems.expressions.program import BITWISE, COMPARISONS, Call, Program, Text
from grover_qiskit.problems.expressions.tables import Cursor
from grover_qiskit.problems.expressions.values import Value, boolean, calculate, compare, integer
from grover_qiskit.problems.limits import (
    MAX_DIFFERENT,
    MAX_TABLE_DEPTH,
    MAX_TABLE_ENTRIES,
    check_count,
    check_limit,
    length,
)
from grover_qiskit.problems.logic.graph import TRUE, Signal
from grover_qiskit.problems.logic.planes import evaluate_signals, transposed
from grover_qiskit.problems.variables import Scope

_BOOLEAN_FORMS = {"~": "not", "&": "both", "and": "both", "|": "either", "or": "either", "^": "xor"}
_TEXT_OPERATORS = ("==", "!=", "in", "not in", "all_different")


class _Table(NamedTuple):
    """A table, or a row of one. Its leaves are values of one kind, all at one depth."""

    cursor: Cursor
    depth: int
    size: int
    kind: str
    defined: Signal


def condition(
    builder: Arithmetic, program: Program, scope: Scope, *, warns: bool = False
) -> Signal:
    """Return the signal that Python would give the program a value, and one other than 0."""
    run = _Run(builder, program, scope, builder.inputs)
    if warns and run.has_doubtful_not:
        warn(
            "~ on a Boolean means 'not' here and gives 0 or 1, but it meets a wider integer, "
            "where Python's ~a is -a - 1. Write (1 - a) for the first, or (-a - 1) for the second."
        )
    return builder.all_of([run.result.defined, run.result.nonzero])


def value_at(program: Program, scope: Scope, state: int) -> int:
    """Return the program's value in one state. With constant inputs, every gate folds away."""
    bits = tuple(state >> qubit & 1 for qubit in range(scope.space.num_qubits))
    return _Run(Arithmetic(0), program, scope, bits).result.word.low


def values_at(program: Program, scope: Scope, states: Sequence[int]) -> list[int | None]:
    """Return the program's value in each state, or ``None`` where Python would raise an error."""
    builder = Arithmetic(scope.space.num_qubits)
    result = _Run(builder, program, scope, builder.inputs).result
    inputs = transposed(states, len(builder.inputs))
    signals = [result.defined, result.word.sign, *result.word.bits]
    planes = evaluate_signals(builder.graph(TRUE), inputs, len(states), signals)
    values: list[int | None] = []
    for packed in transposed(planes, len(states)):
        is_defined, sign, bits = packed & 1, packed >> 1 & 1, packed >> 2
        values.append(bits - (sign << len(result.word.bits)) if is_defined else None)
    return values


class _Run:
    """One pass over a program. On states outside the scope's space, the result means nothing."""

    def __init__(
        self, builder: Arithmetic, program: Program, scope: Scope, bits: Sequence[Signal]
    ) -> None:
        self.builder, self.program = builder, program
        self.has_doubtful_not = False
        self.values: list[Any] = []
        # The steps that read no variable, and the Booleans that Python would make negative.
        self.literal: set[int] = set()
        self.negative: set[int] = set()
        inputs = {}
        for name, qubits, values in scope.registers:
            word = bounded(bits[qubits.start : qubits.stop], 0, length(values) - 1)
            if values.step != 1:
                word = builder.multiply(word, constant(values.step))
            value = integer(
                builder, builder.add(word, constant(values.start)) if values.start else word
            )
            inputs[name] = value._replace(kind="boolean") if values == range(2) else value
        codes = _text_codes(program)
        for position, step in enumerate(program):
            if isinstance(step, str):
                self.values.append(inputs[step])
            elif isinstance(step, Call):
                self.values.append(self._call(step))
            elif isinstance(step, Text):
                self.values.append(Value(constant(codes[step]), TRUE, "text"))
            else:
                self.values.append(integer(builder, constant(step)))
            if not isinstance(step, str) and self.literal.issuperset(getattr(step, "operands", ())):
                self.literal.add(position)
        self.result = _number(self.values[-1], "The expression's value")

    def _call(self, step: Call) -> Value | _Table:
        builder, operator = self.builder, step.operator
        operands = [self.values[position] for position in step.operands]
        if operator == "list":
            return self._table(operands)
        if operator == "index":
            return self._index(operands[0], _number(operands[1], "An index"))
        if operator == "if":
            return self._conditional(*operands)
        spreads = operator in ("min", "max", "all_different") and len(operands) == 1
        if operator in ("in", "not in") or (spreads and operator != "all_different"):
            operands[-1:] = self._entries(operands[-1], operator)
        elif spreads and isinstance(operands[0], _Table):
            operands = self._entries(operands[0], operator)
        are_text = all(isinstance(each, Value) and each.kind == "text" for each in operands)
        if not (are_text and operator in _TEXT_OPERATORS):
            operands = [_number(each, f"An operand of {operator}") for each in operands]
        self._check_constant(step, operands)
        value = self._apply(self._form(step), operands)
        defined = [each.defined for each in operands]
        if operator in ("and", "or") and defined[1] != TRUE:
            # Python reads the right side only if the left leaves the matter open.
            defined[1] = builder.any_of([defined[1], operands[0].nonzero ^ (operator == "and")])
        return self._requiring(value, defined)

    def _form(self, step: Call) -> str:
        """Return the operator, or what it means on Booleans."""
        if not step.operands or step.operator not in _BOOLEAN_FORMS:
            return step.operator
        booleans = [p for p in step.operands if self.values[p].kind == "boolean"]
        negatives = sum(position in self.negative for position in step.operands)
        # A literal 0 or 1 beside a Boolean is a Boolean, so that ~(a ^ 1) is a.
        if booleans and all(p in booleans or self.program[p] in (0, 1) for p in step.operands):
            signs = {"~": not negatives, "&": negatives == 2, "|": negatives, "^": negatives == 1}
            if signs.get(step.operator):
                self.negative.add(len(self.values))
            return _BOOLEAN_FORMS[step.operator]
        if negatives and step.operator in BITWISE:
            words = [self.values[position].word for position in step.operands]
            self.has_doubtful_not |= step.operator != "&" or any(len(w.bits) > 1 for w in words)
        return step.operator

    def _check_constant(self, step: Call, operands: list[Value]) -> None:
        """Refuse what Python would refuse in every state."""
        if step.operands and step.operands[-1] in self.literal and operands:
            last = operands[-1].word.low
            if step.operator in ("//", "%", "pow") and last == 0:
                raise InputError("The divisor of %, // or pow is 0. Use one other than 0: x % 3.")
            if step.operator in ("<<", ">>") and last < 0:
                raise InputError("The right side of << or >> is negative. Shift the other way.")

    def _apply(self, operator: str, operands: list[Value]) -> Value:
        builder = self.builder
        truths = [operand.nonzero for operand in operands]
        words = [operand.word for operand in operands]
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
                word = builder.select(truths[0], words[1], constant(0))
                return Value(word, builder.all_of(truths), "integer")
            case "or":
                return Value(builder.select(truths[0], *words), builder.any_of(truths), "integer")
            case "all_different":
                check_limit("arguments of all_different", len(words), MAX_DIFFERENT)
                clashes = [builder.equal(*pair) for pair in combinations(words, 2)]
                return boolean(builder.any_of(clashes) ^ 1)
            case "in" | "not in":
                matches = [builder.equal(words[0], word) for word in words[1:]]
                return boolean(builder.any_of(matches) ^ (operator != "in"))
            case _ if operator in COMPARISONS:
                return boolean(compare(builder, operator, *words))
            case _:
                return calculate(builder, operator, operands)

    def _conditional(self, if_true: Any, test: Any, if_false: Any) -> Value:
        builder, test = self.builder, _number(test, "A condition")
        sides = [if_true, if_false]
        if not all(isinstance(side, Value) and side.kind == "text" for side in sides):
            sides = [_number(side, "A side of if-else") for side in sides]
        word = builder.select(test.nonzero, sides[0].word, sides[1].word)
        nonzero = builder.choose(test.nonzero, sides[0].nonzero, sides[1].nonzero)
        defined = builder.choose(test.nonzero, sides[0].defined, sides[1].defined)
        return self._requiring(Value(word, nonzero, _common_kind(sides), defined), [test.defined])

    def _table(self, items: list[Any]) -> _Table:
        depths = {item.depth if isinstance(item, _Table) else 0 for item in items}
        if len(depths) != 1 or len({item.kind == "text" for item in items}) != 1:
            raise InputError(
                "A table is empty, or mixes numbers, text or rows. Give it entries of one kind."
            )
        entries = sum(item.size if isinstance(item, _Table) else 1 for item in items)
        check_limit("entries in a table", entries, MAX_TABLE_ENTRIES)
        check_count("levels in a table", max(depths) + 1, MAX_TABLE_DEPTH)
        if any(isinstance(item, _Table) and item.cursor.address for item in items):
            raise InputError("A table holds a row that a variable picks. Index that row too.")
        row = [item.cursor.rows[0] if isinstance(item, _Table) else item.word for item in items]
        defined = self.builder.all_of(item.defined for item in items)
        return _Table(Cursor([row]), max(depths) + 1, entries, _common_kind(items), defined)

    def _index(self, table: Value | _Table, index: Value) -> Value | _Table:
        builder = self.builder
        if isinstance(table, Value):
            shifted = calculate(builder, ">>", [_number(table, "What is indexed"), index])
            bit = boolean(shifted.word.resized(1)[0], shifted.defined)
            return self._requiring(bit, [table.defined, index.defined])
        cursor, is_inside = table.cursor.indexed(builder, index.word)
        defined = builder.all_of([table.defined, index.defined, is_inside])
        if table.depth > 1:
            return table._replace(cursor=cursor, depth=table.depth - 1, defined=defined)
        word = builder.load(cursor.address, cursor.rows)
        return integer(builder, word, defined)._replace(kind=table.kind)

    def _entries(self, table: Value | _Table, operator: str) -> list[Any]:
        """Return the entries of a list, or of the row that a variable picks."""
        if isinstance(table, Value):
            raise InputError(
                f"{operator} needs a list here. Write it like (1, 5), or (1,) for one."
            )
        lengths = {len(row) for row in table.cursor.rows}
        if len(lengths) > 1:
            raise InputError(f"{operator} takes a row whose length varies. Pad the table's rows.")
        return [self._index(table, integer(self.builder, constant(i))) for i in range(max(lengths))]

    def _requiring(self, value: Value, defined: list[Signal]) -> Value:
        if all(signal == TRUE for signal in defined):
            return value
        return value._replace(defined=self.builder.all_of([value.defined, *defined]))


def _number(value: Value | _Table, role: str) -> Value:
    if isinstance(value, _Table):
        raise InputError(f"{role} is a whole table or row. Index it, as in cost[i], or use 'in'.")
    if value.kind == "text":
        raise InputError(
            f"{role} is text where a number is needed. Compare text only with text, by ==, != or "
            "in, and put it in quotes: names[i] == 'Ada'."
        )
    return value


def _common_kind(items: Sequence[Value | _Table]) -> str:
    kinds = {item.kind for item in items}
    return kinds.pop() if len(kinds) == 1 else "integer"


def _text_codes(program: Program) -> dict[Text, int]:
    """Number the tables' texts alphabetically, whatever they are compared with, then the rest."""
    lists = [step for step in program if isinstance(step, Call) and step.operator == "list"]
    listed = {program[position] for step in lists for position in step.operands}
    texts = sorted((step not in listed, step) for step in program if isinstance(step, Text))
    return {text: code for code, (_, text) in enumerate(texts)}
