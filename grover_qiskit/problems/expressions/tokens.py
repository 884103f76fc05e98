"""Cutting the text of an expression into names, numbers, quoted text and symbols."""

import re
from collections.abc import Iterator
from typing import NamedTuple

QUOTED = re.compile(r"""'(?:[^'\\\n]|\\['"\\])*+'|"(?:[^"\\\n]|\\['"\\])*+\"""")

_WORDS = ("and", "or", "xor", "not", "true", "false")
# These are operators only after a value, so a variable may have such a name.
_AFTER_VALUE = ("in", "if", "else")
_ALIASES = {"&&": "and", "||": "or", "\N{MINUS SIGN}": "-"}
_DECIMAL = r"(?:(?:[0-9]++\.[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|[0-9]++[eE][-+]?[0-9]++)(?!\w)"
_TOKEN = re.compile(
    rf"(?P<decimal>{_DECIMAL})|(?P<number>[0-9]\w*)"
    rf"|(?P<call>[^\W\d]\w*)\s*\(|(?P<name>[^\W\d]\w*)|(?P<text>{QUOTED.pattern})"
    r"|(?P<symbol>&&|\|\||<<|>>|\*\*|//|[=!<>]=|\S)"
)


class Token(NamedTuple):
    """A ``call`` includes its opening bracket. Words such as ``and`` are symbols."""

    kind: str
    text: str
    offset: int


def tokens(text: str) -> Iterator[Token]:
    """Yield the tokens, and then one of the kind ``end``."""
    follows_value = False
    held: Token | None = None
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        word = match[kind]
        is_word = word.lower() in _WORDS or (follows_value and word.lower() in _AFTER_VALUE)
        if is_word:
            token = Token("symbol", word.lower(), match.start())
        elif kind == "text":
            token = Token(kind, re.sub(r"\\(.)", r"\1", word[1:-1]), match.start())
        else:
            token = Token(kind, _ALIASES.get(word, word), match.start())
        if held:
            if is_word and token.text == "in":
                token = held._replace(text="not in")
            else:
                yield held
            held = None
        elif follows_value and is_word and token.text == "not" and kind != "call":
            held = token
            continue
        yield token
        if is_word and kind == "call":
            token = Token("symbol", "(", match.end() - 1)
            yield token
        is_value = token.kind in ("decimal", "number", "name", "text")
        follows_value = is_value or token.text in (")", "]", "true", "false")
    yield from filter(None, [held, Token("end", "", len(text.rstrip()))])
