"""Keeping the names in an answer through JSON, whose keys can only be text."""

import json
from collections.abc import Hashable, Mapping
from typing import Any


def name_to_json(name: Hashable) -> Any:
    """Return a vertex's name as a JSON value. What is no number, text or tuple becomes text."""
    if isinstance(name, tuple):
        return list(map(name_to_json, name))
    return name if isinstance(name, str | int | float) else str(name)


def name_from_json(value: Any) -> Any:
    """Undo ``name_to_json``."""
    return tuple(map(name_from_json, value)) if isinstance(value, list) else value


def answer_to_json(answer: Any) -> Any:
    """Return what ``decode`` gave with text for keys. Only a key that is not plain text changes.

    >>> answer_to_json({"WA": 0, 7: 1, (0, 1): 2, "7": 0})
    {'WA': 0, '7': 1, '[0, 1]': 2, '"7"': 0}
    """
    if not isinstance(answer, Mapping):
        return answer
    return {_key(name_to_json(name)): value for name, value in answer.items()}


def answer_from_json(answer: Any) -> Any:
    """Undo ``answer_to_json``. Apply it only to what was read from JSON.

    >>> answer_from_json({"WA": 0, "7": 1, "[0, 1]": 2, '"7"': 0})
    {'WA': 0, 7: 1, (0, 1): 2, '7': 0}
    """
    if not isinstance(answer, Mapping):
        return answer
    return {_name(key): value for key, value in answer.items()}


def _key(value: Any) -> str:
    is_plain = isinstance(value, str) and _name(value) == value
    return value if is_plain else json.dumps(value, ensure_ascii=False)


def _name(key: Any) -> Any:
    if not isinstance(key, str) or not key.startswith((*'"[-0123456789',)):
        return key
    try:
        name = name_from_json(json.loads(key))
        hash(name)
    except (ValueError, TypeError, RecursionError):
        return key
    return name
