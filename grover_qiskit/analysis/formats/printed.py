"""Dictionaries and lists as Python prints them, rewritten as JSON so that nothing is evaluated."""

import json
import re
from typing import Any

from grover_qiskit.errors import InputError
from grover_qiskit.files import FilePath
from grover_qiskit.records import parse_json

_COUNTS = re.compile(r"""\{\s*['"]?\|?[0-9][0-9a-fx ]*[>⟩]?['"]?\s*:|\[\s*[\[(]?'[01][01 ]*',""")
_START = re.compile(r"""(?:\[\s*){0,8}\{|\[\s*(?:[\[(]\s*)?['"]\|?[0-9]""")
_TOKEN = re.compile(
    r"""'(?P<single>[^'\\\n]*)'|"[^"\\\n]*"|(?P<key>(?:np\.\w+\()?\d+\)?)(?=\s*:)"""
    r"""|(?:np\.\w+|Counter)\(|[-+.\w]+|\S|\n"""
)
_CLOSING = re.compile(r"\s*[\]})]")
_DEPTH_CHANGE = {"{": 1, "[": 1, "}": -1, "]": -1}
_WORDS = {"True": "true", "False": "false", "None": "null"}
_STRAIGHT_QUOTES = str.maketrans("‘’“”", "''\"\"")


def has_printed_counts(text: str) -> bool:
    """Tell whether a dictionary of counts or a list of outcomes starts anywhere in the text."""
    return _COUNTS.search(text.translate(_STRAIGHT_QUOTES)) is not None


def parse_document(text: str, path: FilePath) -> Any:
    """Parse JSON, or else the printed dictionaries in the text, as a list if there are several."""
    try:
        return parse_json(text, path)
    except InputError:
        # Text that holds no printed dictionary either is best explained as faulty JSON.
        if not (found := _printed(text.translate(_STRAIGHT_QUOTES))):
            raise
    return parse_json(found, path)


def _printed(text: str) -> str | None:
    """Return the dictionaries as JSON with the same line numbers, without the words around them."""
    found, position = [], 0
    while start := _START.search(text, position):
        between = text[position : start.start()]
        try:
            rewritten, position = _as_json(text, start.start())
        except ValueError:
            return None
        found.append("\n" * between.count("\n") + rewritten)
    # A bracket that closes nothing shows that some outcomes were left outside.
    if not found or "}" in text[position:]:
        return None
    return found[0] if len(found) == 1 else f"[{','.join(found)}]"


def _as_json(text: str, start: int) -> tuple[str, int]:
    """Rewrite the brackets that open at ``start``, and say where they close."""
    parts: list[str] = []
    depth = 0
    # For each round bracket that is open, whether it is a tuple's and no call's.
    tuples: list[bool] = []
    for match in _TOKEN.finditer(text, start):
        token = match[0]
        if match["single"] is not None:
            token = json.dumps(match["single"])
        elif match["key"]:
            # Base 0 refuses leading zeros, which would mean that these are bits after all.
            token = json.dumps(hex(int(token.rpartition("(")[2].rstrip(")"), 0)))
        elif token == "(":
            tuples.append(True)
            token = "["
        elif token.endswith("("):
            tuples.append(False)
            continue
        elif token == ")" and tuples and tuples.pop():
            token = "]"
        elif token == ")" or (token == "," and _CLOSING.match(text, match.end())):
            continue
        parts.append(_WORDS.get(token, token))
        depth += _DEPTH_CHANGE.get(token, 0)
        if not depth:
            return " ".join(parts), match.end()
    raise ValueError("a bracket is not closed")
