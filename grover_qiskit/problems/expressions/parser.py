"""Parsing the text of an expression with Python's precedence. Nothing in it is ever evaluated."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from grover_qiskit.errors import InputError, TooLargeError, shorten, suggestion, warn
from grover_qiskit.problems.expressions.decimals import Number, numeral
from grover_qiskit.problems.expressions.program import (
    BITWISE,
    COMPARISONS,
    Program,
    ProgramWriter,
    Text,
)
from grover_qiskit.problems.expressions.tables import check_entries, write_table
from grover_qiskit.problems.expressions.tokens import QUOTED, Token, tokens
from grover_qiskit.problems.limits import MAX_INTEGER_BITS, check_limit

MAX_EXPRESSION_LENGTH = 1_000_000
MAX_NESTING = 1_000

_CHAINING = (*COMPARISONS, "in", "not in")
_LEVELS = (
    ("else",),
    ("or",),
    ("xor",),
    ("and",),
    ("not",),
    _CHAINING,
    ("|",),
    ("^",),
    ("&",),
    ("<<", ">>"),
    ("+", "-"),
    ("*", "/", "//", "%"),
    ("negate", "plus", "~", "!"),
    ("**",),
)
_PRECEDENCE = {name: level for level, names in enumerate(_LEVELS, 1) for name in names}
_PREFIXES = {"-": "negate", "+": "plus", "~": "~", "!": "!", "not": "not"}
_INFIXES = _PRECEDENCE.keys() - _PREFIXES.values()
# How many arguments each takes, if not any number.
_FUNCTIONS = {"abs": (1,), "all_different": (), "max": (), "min": (), "pow": (2, 3)}
_HINTS = {
    "=": "Write == to compare.",
    ".": "Attributes and methods need a function: see Formula.from_function.",
    "'": "Close the quotes.",
    '"': "Close the quotes.",
    "{": "Write a list in round or square brackets.",
}
_LIKE_A_POWER = re.compile(r"(?<=[\w)])\^[2-9]\b")


class _Operand(NamedTuple):
    """A parsed value, with its last operator and right side while no bracket hides them."""

    step: int
    operator: str = ""
    right: int = 0


class _Pending(NamedTuple):
    """An operator that waits for its right side, or an open bracket or call."""

    operator: str
    offset: int
    operands_before: int
    has_comma: bool = False


def parse(text: str, tables: Mapping[str, Any]) -> Program:
    """Return the program of an expression, or raise an error that gives the column at fault."""
    check_limit("characters in an expression", len(text), MAX_EXPRESSION_LENGTH)
    return _Parser(text, tables).parse()


class _Parser:
    """Dijkstra's shunting yard, whose explicit stacks cannot overflow Python's."""

    def __init__(self, text: str, tables: Mapping[str, Any]) -> None:
        self.text, self.tables = text, tables
        self.table_steps: dict[str, int] = {}
        self.writer = ProgramWriter()
        self.operands: list[_Operand] = []
        self.pending: list[_Pending] = []
        self.doubtful_offset: int | None = None

    def parse(self) -> Program:
        wants_value = True
        for token in tokens(self.text):
            wants_value = self._read_value(token) if wants_value else self._read_operator(token)
        if self.doubtful_offset is not None:
            warn(
                f"{self._place(self.doubtful_offset)}: & | ^ bind tighter than comparisons, so "
                "'a == 1 & b == 2' means 'a == (1 & b) == 2'. Add brackets, or write and, or."
            )
        if power := _LIKE_A_POWER.search(QUOTED.sub(lambda text: " " * len(text[0]), self.text)):
            warn(
                f"{self._place(power.start())}: ^ is XOR. Write ** for a power, or put spaces "
                "around ^ if XOR is meant."
            )
        return self.writer.finish(self.operands[0].step)

    def _read_value(self, token: Token) -> bool:
        """Read a token where a value should start, and return whether one is still wanted."""
        if token.kind == "call":
            if token.text.lower() not in _FUNCTIONS:
                hint = suggestion(token.text, _FUNCTIONS) or (
                    f" Use {', '.join(_FUNCTIONS)}. For others, give Formula a Python function."
                )
                raise self._error(token.offset, f"{shorten(token.text)} is no function.{hint}")
            self._push(token.text.lower(), token)
        elif token.kind == "name":
            self.operands.append(_Operand(self._named(token.text)))
            return False
        elif token.kind == "text":
            self.operands.append(_Operand(self.writer.write(Text(token.text))))
            return False
        elif token.text in (")", "]") and self._follows_comma():
            self._close_bracket(token)
            return False
        elif token.kind in ("decimal", "number"):
            self.operands.append(_Operand(self.writer.number(self._number(token))))
            return False
        elif token.text in ("true", "false"):
            opposite = self.writer.write(int(token.text == "false"))
            self.operands.append(_Operand(self.writer.apply("not", opposite)))
            return False
        elif token.text == "not" and self._waiting_precedence() > _PRECEDENCE["not"]:
            raise self._error(token.offset, "'not' binds too loosely here. Add brackets or use !.")
        elif token.text in ("(", "[") or token.text in _PREFIXES:
            self._push(_PREFIXES.get(token.text, token.text), token)
        else:
            raise self._unexpected(token, "a name, a number or '('")
        return True

    def _read_operator(self, token: Token) -> bool:
        """Read a token that follows a value, and return whether another value is wanted."""
        is_symbol = token.kind == "symbol"
        if is_symbol and token.text == "[":
            self._push("index", token)
        elif is_symbol and token.text == "if":
            # Until its else, a condition is held like the inside of a bracket.
            self._reduce(_PRECEDENCE["else"] + 1)
            self._push("if", token)
        elif is_symbol and token.text == "else":
            self._reduce(1)
            if not self.pending or self.pending.pop().operator != "if":
                raise self._error(token.offset, "this 'else' has no 'if'. Write a if c else b.")
            self._push("else", token)
        elif is_symbol and token.text in _INFIXES:
            # Only ** groups from the right, so it leaves an earlier ** waiting.
            precedence = _PRECEDENCE[token.text]
            self._reduce(precedence + 1 if token.text == "**" else precedence)
            self._push(token.text, token)
        elif token.kind == "end" or (is_symbol and token.text in (",", ")", "]")):
            self._end_value(token)
            return token.text == ","
        else:
            raise self._unexpected(token, "an operator")
        return True

    def _end_value(self, token: Token) -> None:
        self._reduce(1)
        opener = self.pending[-1] if self.pending else None
        if opener and opener.operator == "if":
            raise self._error(opener.offset, "this 'if' has no 'else'. Write a if c else b.")
        if token.text == ",":
            if not opener or opener.operator == "index":
                raise self._error(
                    token.offset, "commas belong in a list or a call. Write 'and', or t[i][j]."
                )
            self.pending[-1] = opener._replace(has_comma=True)
        elif token.kind != "end":
            self._close_bracket(token)
        elif opener:
            left, right = _brackets(opener)
            raise self._error(opener.offset, f"this '{left}' is never closed. Add a '{right}'.")

    def _follows_comma(self) -> bool:
        return bool(self.pending) and self.pending[-1].has_comma

    def _named(self, name: str) -> int:
        if name not in self.tables:
            return self.writer.write(name)
        if name not in self.table_steps:
            check_entries(f"The table {shorten(name)}", self.tables[name])
            self.table_steps[name] = write_table(self.writer, self.tables[name])
        return self.table_steps[name]

    def _push(self, operator: str, token: Token) -> None:
        if len(self.pending) >= MAX_NESTING:
            raise TooLargeError(
                f"{self._place(token.offset)}: nesting is past the limit of {MAX_NESTING:,} "
                "levels. Remove brackets that are not needed."
            )
        self.pending.append(_Pending(operator, token.offset, len(self.operands)))

    def _waiting_precedence(self) -> int:
        return _PRECEDENCE.get(self.pending[-1].operator, 0) if self.pending else 0

    def _reduce(self, precedence: int) -> None:
        """Apply the waiting operators that bind at least this tightly."""
        while self._waiting_precedence() >= precedence:
            operator, offset, *_ = self.pending.pop()
            right = self.operands.pop()
            if operator not in _INFIXES:
                step = self.writer.apply("not" if operator == "!" else operator, right.step)
                self.operands.append(_Operand(step))
                continue
            left = self.operands.pop()
            if operator == "else":
                step = self.writer.apply("if", self.operands.pop().step, left.step, right.step)
            elif operator in _CHAINING and left.operator in _CHAINING:
                link = self.writer.apply(operator, left.right, right.step)
                step = self.writer.apply("and", left.step, link)
            else:
                step = self.writer.apply(operator, left.step, right.step)
            self.operands.append(_Operand(step, operator, right.step))
            # Only a second comparison reduces a first at its own precedence.
            is_chained = operator in COMPARISONS and precedence == _PRECEDENCE[operator]
            if is_chained and right.operator in BITWISE and self.doubtful_offset is None:
                self.doubtful_offset = offset

    def _close_bracket(self, token: Token) -> None:
        if not self.pending or _brackets(self.pending[-1])[1] != token.text:
            raise self._error(
                token.offset, f"this '{token.text}' closes nothing. Remove it or open it first."
            )
        opener, offset, operands_before, has_comma = self.pending.pop()
        # What is indexed stands before its bracket.
        start = operands_before - 1 if opener == "index" else operands_before
        steps = [operand.step for operand in self.operands[start:]]
        del self.operands[start:]
        if (counts := _FUNCTIONS.get(opener)) and len(steps) not in counts:
            wanted = " or ".join(map(str, counts))
            raise self._error(offset, f"{opener} takes {wanted}, got {len(steps)} arguments.")
        if opener == "(" and not has_comma:
            self.operands.append(_Operand(steps[0]))
            return
        operator = {"(": "list", "[": "list", "pow": "pow" if len(steps) == 3 else "**"}
        self.operands.append(_Operand(self.writer.apply(operator.get(opener, opener), *steps)))

    def _number(self, token: Token) -> Number:
        check_limit("digits in a number", len(token.text), 2 * MAX_INTEGER_BITS)
        if token.kind == "decimal" and (value := numeral(token.text)) is not None:
            return value
        try:
            return int(token.text, 0)
        except ValueError:
            raise self._error(
                token.offset,
                f"{shorten(token.text)} is not a number. Write 12, 1.5, 0b1100 or 0xc, 2*x for 2x, "
                "and text such as '02139' in quotes.",
            ) from None

    def _unexpected(self, token: Token, wanted: str) -> InputError:
        found = "the end" if token.kind == "end" else shorten(token.text)
        hint = _HINTS.get(token.text, "Write it like 'a & ~b' or 'x + y == 7'.")
        if token.kind == "name":
            hint += " A name has no spaces, so the column Unit price is Unit_price."
        return self._error(token.offset, f"expected {wanted}, got {found}. {hint}")

    def _error(self, offset: int, message: str) -> InputError:
        return InputError(f"{self._place(offset)}: {message}")

    def _place(self, offset: int) -> str:
        line = self.text.count("\n", 0, offset) + 1
        column = offset - self.text.rfind("\n", 0, offset)
        where = f"line {line}, column {column}" if line > 1 else f"column {column}"
        return f"Expression {shorten(self.text)}, {where}"


def _brackets(opener: _Pending) -> tuple[str, str]:
    return ("[", "]") if opener.operator in ("[", "index") else ("(", ")")
