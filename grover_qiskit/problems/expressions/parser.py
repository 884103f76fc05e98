"""Parsing the text of an expression with Python's precedence. Nothing in it is ever evaluated."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from grover_qiskit.errors import InputError, TooLargeError, shorten, suggestion, warn
from grover_qiskit.problems.expressions.program import BITWISE, COMPARISONS, Program, ProgramWriter
from grover_qiskit.problems.limits import MAX_INTEGER_BITS, check_limit

MAX_EXPRESSION_LENGTH = 1_000_000
MAX_NESTING = 1_000

_LEVELS = (
    ("or",),
    ("xor",),
    ("and",),
    ("not",),
    COMPARISONS,
    ("|",),
    ("^",),
    ("&",),
    ("<<", ">>"),
    ("+", "-"),
    ("*", "//", "%"),
    ("negate", "plus", "~", "!"),
    ("**",),
)
_PRECEDENCE = {name: level for level, names in enumerate(_LEVELS, 1) for name in names}
_PREFIXES = {"-": "negate", "+": "plus", "~": "~", "!": "!", "not": "not"}
_INFIXES = _PRECEDENCE.keys() - _PREFIXES.values()
_FUNCTIONS = ("abs", "all_different")
_WORDS = ("and", "or", "xor", "not", "true", "false")
_ALIASES = {"&&": "and", "||": "or", "\N{MINUS SIGN}": "-"}
_HINTS = {
    "=": "Write == to compare.",
    "/": "Write // to divide.",
    ".": "Numbers must be whole.",
    "[": "Name variables like x0 and x1, and group with round brackets.",
}
_LIKE_A_POWER = re.compile(r"(?<=[\w)])\^[2-9]\b")
_TOKEN = re.compile(
    r"(?P<number>[0-9]\w*)|(?P<call>[^\W\d]\w*)\s*\(|(?P<name>[^\W\d]\w*)"
    r"|(?P<symbol>&&|\|\||<<|>>|\*\*|//|[=!<>]=|\S)"
)


class _Token(NamedTuple):
    kind: str
    text: str
    offset: int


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


def parse(text: str) -> Program:
    """Return the program of an expression, or raise an error that gives the column at fault."""
    check_limit("characters in an expression", len(text), MAX_EXPRESSION_LENGTH)
    return _Parser(text).parse()


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        word = match[kind]
        if word.lower() in _WORDS:
            yield _Token("symbol", word.lower(), match.start())
            if kind == "call":
                yield _Token("symbol", "(", match.end() - 1)
        else:
            yield _Token(kind, _ALIASES.get(word, word), match.start())
    yield _Token("end", "", len(text.rstrip()))


class _Parser:
    """Dijkstra's shunting yard, whose explicit stacks cannot overflow Python's."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.writer = ProgramWriter()
        self.operands: list[_Operand] = []
        self.pending: list[_Pending] = []
        self.doubtful_offset: int | None = None

    def parse(self) -> Program:
        wants_value = True
        for token in _tokens(self.text):
            wants_value = self._read_value(token) if wants_value else self._read_operator(token)
        if self.doubtful_offset is not None:
            warn(
                f"{self._place(self.doubtful_offset)}: & | ^ bind tighter than comparisons, so "
                "'a == 1 & b == 2' means 'a == (1 & b) == 2'. Add brackets, or write and, or."
            )
        if power := _LIKE_A_POWER.search(self.text):
            warn(
                f"{self._place(power.start())}: ^ is XOR. Write ** for a power, or put spaces "
                "around ^ if XOR is meant."
            )
        return self.writer.finish(self.operands[0].step)

    def _read_value(self, token: _Token) -> bool:
        """Read a token where a value should start, and return whether one is still wanted."""
        if token.kind == "call":
            if token.text.lower() not in _FUNCTIONS:
                hint = suggestion(token.text, _FUNCTIONS) or " Use abs or all_different."
                raise self._error(token.offset, f"{shorten(token.text)} is no function.{hint}")
            self._push(token.text.lower(), token)
        elif token.kind == "name":
            self.operands.append(_Operand(self.writer.write(token.text)))
            return False
        elif token.kind == "number":
            self.operands.append(_Operand(self.writer.write(self._number(token))))
            return False
        elif token.text in ("true", "false"):
            opposite = self.writer.write(int(token.text == "false"))
            self.operands.append(_Operand(self.writer.apply("not", opposite)))
            return False
        elif token.text == "not" and self._waiting_precedence() > _PRECEDENCE["not"]:
            raise self._error(token.offset, "'not' binds too loosely here. Add brackets or use !.")
        elif token.text == "(" or token.text in _PREFIXES:
            self._push(_PREFIXES.get(token.text, "("), token)
        else:
            raise self._unexpected(token, "a name, a number or '('")
        return True

    def _read_operator(self, token: _Token) -> bool:
        """Read a token that follows a value, and return whether another value is wanted."""
        if token.kind == "symbol" and token.text in _INFIXES:
            groups_from_right = token.text == "**"
            self._reduce(_PRECEDENCE[token.text] + groups_from_right)
            self._push(token.text, token)
            return True
        if token.kind != "end" and token.text not in (",", ")"):
            raise self._unexpected(token, "an operator")

        self._reduce(1)
        if token.kind == "end":
            if self.pending:
                raise self._error(self.pending[-1].offset, "this '(' is never closed. Add a ')'.")
        elif token.text == ",":
            if not self.pending or self.pending[-1].operator != "all_different":
                raise self._error(token.offset, "only all_different takes commas. Write 'and'.")
        elif self.pending:
            self._close_bracket()
        else:
            raise self._error(token.offset, "this ')' closes nothing. Remove it or add a '('.")
        return token.text == ","

    def _push(self, operator: str, token: _Token) -> None:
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
            operator, offset, _ = self.pending.pop()
            right = self.operands.pop()
            if operator not in _INFIXES:
                step = self.writer.apply("not" if operator == "!" else operator, right.step)
                self.operands.append(_Operand(step))
                continue
            left = self.operands.pop()
            if operator in COMPARISONS and left.operator in COMPARISONS:
                link = self.writer.apply(operator, left.right, right.step)
                step = self.writer.apply("and", left.step, link)
            else:
                step = self.writer.apply(operator, left.step, right.step)
            self.operands.append(_Operand(step, operator, right.step))
            # Only a second comparison reduces a first at its own precedence.
            is_chained = operator in COMPARISONS and precedence == _PRECEDENCE[operator]
            if is_chained and right.operator in BITWISE and self.doubtful_offset is None:
                self.doubtful_offset = offset

    def _close_bracket(self) -> None:
        opener, _, operands_before = self.pending.pop()
        steps = [operand.step for operand in self.operands[operands_before:]]
        del self.operands[operands_before:]
        self.operands.append(
            _Operand(steps[0] if opener == "(" else self.writer.apply(opener, *steps))
        )

    def _number(self, token: _Token) -> int:
        check_limit("digits in a number", len(token.text), 2 * MAX_INTEGER_BITS)
        try:
            return int(token.text, 0)
        except ValueError:
            raise self._error(
                token.offset,
                f"{shorten(token.text)} is not a number. Write 12, 0b1100 or 0xc, and 2*x for 2x.",
            ) from None

    def _unexpected(self, token: _Token, wanted: str) -> InputError:
        found = "the end" if token.kind == "end" else shorten(token.text)
        hint = _HINTS.get(token.text, "Write it like 'a & ~b' or 'x + y == 7'.")
        return self._error(token.offset, f"expected {wanted}, got {found}. {hint}")

    def _error(self, offset: int, message: str) -> InputError:
        return InputError(f"{self._place(offset)}: {message}")

    def _place(self, offset: int) -> str:
        line = self.text.count("\n", 0, offset) + 1
        column = offset - self.text.rfind("\n", 0, offset)
        where = f"line {line}, column {column}" if line > 1 else f"column {column}"
        return f"Expression {shorten(self.text)}, {where}"
