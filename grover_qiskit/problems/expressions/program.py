"""An expression as a flat list of steps, which parsing and tracing both produce.

A value used twice is computed by one step, so a program stays small where its text would double
with every line of a traced function.
"""

import operator as python
from collections.abc import Callable, Container, Sequence
from typing import Any, NamedTuple, cast

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.decimals import Number
from grover_qiskit.problems.limits import MAX_INTEGER_BITS, MAX_STEPS, check_count, check_limit

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
BITWISE = ("&", "|", "^")
UNARY = ("negate", "plus", "~", "not", "abs", "len")
ARITHMETIC = ("+", "-", "*", "/", "//", "%", "**", "<<", ">>")
BINARY = (*COMPARISONS, *BITWISE, *ARITHMETIC, "and", "or", "xor", "in", "not in", "index")
# "if" takes its operands in the order in which they are written. Two operators are for traced
# functions: "succeeds" is whether a step's own operator raises no error, and "given" is its first
# operand, which has a value exactly where the second holds.
_OPERATORS = {1: (*UNARY, "succeeds"), 2: (*BINARY, "given"), 3: ("if", "pow")}
_ANY_LENGTH = ("all_different", "list", "min", "max")
# What the symbols do to plain numbers.
ON_NUMBERS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": python.add, "-": python.sub, "*": python.mul, "**": python.pow},
    **{"/": python.truediv, "//": python.floordiv, "%": python.mod},
    **{"<<": python.lshift, ">>": python.rshift},
    **{"&": python.and_, "|": python.or_, "^": python.xor},
    **{"==": python.eq, "!=": python.ne, "<": python.lt, "<=": python.le},
    **{">": python.gt, ">=": python.ge},
}


class Call(NamedTuple):
    """An operator applied to earlier steps, which are named by position."""

    operator: str
    operands: tuple[int, ...]


class Text(NamedTuple):
    """A piece of text, as opposed to a variable's name."""

    text: str


# A step is a variable's name, a constant or an operation. The last step is the program's value.
ProgramStep = str | int | Text | Call
Program = tuple[ProgramStep, ...]


class ProgramWriter:
    """Collects steps, sharing equal ones. Each method returns the position of its result."""

    def __init__(self) -> None:
        self._positions: dict[ProgramStep, int] = {}
        self.steps: list[ProgramStep] = []

    def write(self, step: ProgramStep) -> int:
        """Add one step."""
        if isinstance(step, int):
            check_limit("bits in an integer", step.bit_length(), MAX_INTEGER_BITS)
        position = self._positions.setdefault(step, len(self.steps))
        if position == len(self.steps):
            self.steps.append(step)
        check_count("operations in an expression", len(self.steps), MAX_STEPS)
        return position

    def number(self, value: Number) -> int:
        """Add a constant. A decimal is a quotient of whole numbers."""
        if isinstance(value, int):
            return self.write(value)
        return self.apply("/", self.write(value.numerator), self.write(value.denominator))

    def apply(self, operator: str, *operands: int) -> int:
        """Add an operation."""
        match self.steps[operands[0]] if operator == "%" else None:
            # The power itself could have too many bits.
            case Call("**", (base, exponent)) if not isinstance(self.steps[exponent], int):
                return self.write(Call("pow", (base, exponent, operands[1])))
        return self.write(Call(operator, operands))

    def include(self, program: Program) -> int:
        """Add a whole program."""
        moved: list[int] = []
        for step in program:
            if isinstance(step, Call):
                moved.append(self.apply(step.operator, *(moved[old] for old in step.operands)))
            else:
                moved.append(self.write(step))
        return moved[-1]

    def finish(self, result: int) -> Program:
        """Return the steps that ``result`` depends on."""
        steps = self.steps
        moved = {old: new for new, old in enumerate(needed_for(steps, result))}
        return tuple(
            Call(step.operator, tuple(moved[old] for old in step.operands))
            if isinstance(step, Call)
            else step
            for step in (steps[old] for old in moved)
        )


def needed_for(steps: Sequence[ProgramStep], result: int, done: Container[int] = ()) -> list[int]:
    """Return ``result`` and the steps that it depends on, in order, short of those ``done``."""
    needed, waiting = set(), [result]
    while waiting:
        position = waiting.pop()
        if position not in needed and position not in done:
            needed.add(position)
            waiting += getattr(steps[position], "operands", ())
    return sorted(needed)


def names_in(program: Program) -> list[str]:
    """Return the variables that a program reads."""
    return [step for step in program if isinstance(step, str)]


def has_decimals(program: Program) -> bool:
    """Whether a program has a decimal or a quotient that may be one."""
    return any(isinstance(step, Call) and step.operator == "/" for step in program)


def index_ranges(program: Program) -> dict[str, range]:
    """Return the positions in the longest row that each variable indexes by itself."""
    rows: dict[int, set[int]] = {}
    lengths: dict[str, int] = {}
    for position, step in enumerate(program):
        match step:
            case Call("list", _):
                rows[position] = {position}
            case Call("index", (table, index)) if rows.get(table):
                entries = [cast(Call, program[row]).operands for row in rows[table]]
                rows[position] = {row for each in entries for e in each for row in rows.get(e, ())}
                if isinstance(name := program[index], str):
                    lengths[name] = max(lengths.get(name, 1), *map(len, entries))
    return {name: range(length) for name, length in lengths.items()}


def program_to_json(program: Program) -> list[object]:
    """Return the steps as JSON values, such as ``["x", 3, ["<", 0, 1]]`` for ``x < 3``."""
    return [_step_to_json(step) for step in program]


def _step_to_json(step: ProgramStep) -> object:
    if isinstance(step, Call):
        return [step.operator, *step.operands]
    return {"text": step.text} if isinstance(step, Text) else step


def program_from_json(data: object) -> Program:
    """Rebuild what ``program_to_json`` returned, checking every step."""
    if not isinstance(data, list) or not data:
        raise InputError(f"steps must be a list that is not empty, got {shorten(data)}.")
    steps: list[ProgramStep] = []
    for step in data:
        if type(step) in (str, int):
            steps.append(step)
        elif isinstance(step, dict) and isinstance(step.get("text"), str):
            steps.append(Text(step["text"]))
        elif isinstance(step, list) and step and _is_operation(step[0], step[1:], len(steps)):
            steps.append(Call(step[0], tuple(step[1:])))
        else:
            raise InputError(
                f"Step {len(steps)} must be a name, a number or an operator on earlier steps, "
                f"got {shorten(step)}."
            )
    writer = ProgramWriter()
    return writer.finish(writer.include(tuple(steps)))


def _is_operation(operator: object, operands: list[object], position: int) -> bool:
    operators = (*_OPERATORS.get(len(operands), ()), *_ANY_LENGTH) if operands else ()
    return operator in operators and all(
        type(operand) is int and 0 <= operand < position for operand in operands
    )
