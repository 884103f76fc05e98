"""The errors and the warning that the package raises, and the checks that most modules share."""

import difflib
import inspect
import numbers
import warnings
from collections.abc import Iterable
from itertools import islice
from typing import Any


class GroverError(ValueError):
    """Base of every error raised on purpose. The message names the cause and the remedy."""


class InputError(GroverError):
    """An argument or a file breaks a rule."""


class TooLargeError(InputError):
    """The request is past a stated limit, or could not finish."""


class BackendError(GroverError):
    """An account, the network, a device or a job failed."""


class GroverWarning(UserWarning):
    """The input was accepted, but may not mean what its author intended."""


def warn(message: str) -> None:
    """Issue a :class:`GroverWarning`, at the user's line that led to it."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("grover_qiskit."):
        frame, level = frame.f_back, level + 1
    warnings.warn(printable(message), GroverWarning, stacklevel=level)


def shorten(value: object, limit: int = 60) -> str:
    """Return a ``repr`` that is short enough for a one-line message."""
    if isinstance(value, int) and value.bit_length() > 3 * limit:
        return f"a {value.bit_length()}-bit number"
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def printable(text: str) -> str:
    """Return the text with control codes and invisible marks spelled out. Line breaks stay."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def whole_number(name: str, value: object, *, minimum: int = 0, maximum: int | None = None) -> int:
    """Return ``value`` as an ``int``, or raise an error that names the argument and its range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, got {shorten(value)}.")
    number = int(value)
    if number < minimum or (maximum is not None and number > maximum):
        rule = (
            f"at least {minimum}"
            if maximum is None
            else f"between {minimum} and {shorten(maximum)}"
        )
        raise InputError(f"{name} must be {rule}, got {shorten(number)}.")
    return number


def probability(name: str, value: object) -> float:
    """Return ``value`` as a ``float`` in [0, 1], or raise an error that names the argument."""
    if not isinstance(value, numbers.Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a number between 0 and 1, got {shorten(value)}.")
    return float(value)


def truth(name: str, value: object) -> bool:
    """Return ``value`` as a ``bool``. Text is refused, since "no" would count as true."""
    if value not in (True, False):
        raise InputError(f"{name} must be True or False, got {shorten(value)}.")
    return bool(value)


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return `` Did you mean ...?`` for the nearest known words, or an empty string."""
    known = [each for each in known if each != word]
    near = difflib.get_close_matches(word, known, n=3)
    near = near or [each for each in known if len(word) > 2 and each.startswith(word)][:3]
    return f" Did you mean {' or '.join(near)}?" if near else ""


def one_of(name: str, value: object, choices: Iterable[str]) -> None:
    """Raise an error that lists the choices, unless ``value`` is among them."""
    choices = list(choices)
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, got {shorten(value)}.")


def listed(name: str, value: object, limit: int) -> list[Any]:
    """Return an argument that holds one value, or up to ``limit`` of them, as a list."""
    values = [value]
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        values = list(islice(value, limit + 1))
    if not values:
        raise InputError(f"{name} is empty. Give at least one.")
    if len(values) > limit:
        raise TooLargeError(f"{name} may hold at most {limit:,} points. Give fewer.")
    return values
