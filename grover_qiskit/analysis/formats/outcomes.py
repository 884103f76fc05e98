"""One circuit's outcomes and counts, whatever form they came in."""

import numbers
import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from grover_qiskit.errors import InputError, shorten, warn

MAX_SHOTS = 2**53

BITS = re.compile(r"[01]+(?: [01]+)*")
PREFIXED = re.compile(r"0x[0-9a-f]+|0b[01]+")
_DECIMAL = re.compile(r"0|[1-9][0-9]{0,99}")

# Where an outcome was found (the start of a message), the outcome, and its count.
Entry = tuple[str, object, object]


class Measured(NamedTuple):
    """One circuit's share of a result. It is decoded only if it is chosen.

    Attributes:
        name: What the result calls it, if anything.
        entries: Returns its outcomes, with a space between registers and the first rightmost.
        registers: Their names, if they have any, from the first to the last.
    """

    name: str
    entries: Callable[[], Iterable[Entry]]
    registers: tuple[str, ...] = ()


def tally(entries: Iterable[Entry], place: str, *, may_repeat: bool) -> dict[str, int]:
    """Check each outcome and count. Outcomes keep their form, and integers become ``0x``."""
    counts: Counter[str] = Counter()
    entries = list(entries)
    are_numbers = _are_decimal([key for _, key, _ in entries])
    for where, key, value in entries:
        outcome = _outcome(int(_bare(str(key))) if are_numbers else key, where)
        if outcome in counts and not may_repeat:
            raise InputError(f"{where}the outcome {shorten(outcome)} appears twice. Keep one row.")
        counts[outcome] += _count(value, key, where)
    if not any(counts.values()):
        raise InputError(f"{place}there are no shots. Give at least one outcome with its count.")
    if counts.total() == 1 and (len(entries) > 1 or not isinstance(entries[0][2], int)):
        warn(
            f"{place}the counts add up to 1, and were read as one shot. If they are "
            "probabilities, give the raw counts."
        )
    return dict(counts)


def is_outcome(key: object) -> bool:
    """Tell whether a key could stand for a measured state."""
    if isinstance(key, str):
        text = _bare(key)
        return bool(BITS.fullmatch(text) or PREFIXED.fullmatch(text) or _DECIMAL.fullmatch(text))
    return isinstance(key, numbers.Integral) and not isinstance(key, bool) and int(key) >= 0


def parse_number(cell: str, place: str) -> float:
    """Return the count that a piece of text stands for."""
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", cell):
        raise InputError(
            f"{place}the count {shorten(cell)} may be thousands or a fraction. "
            "Save whole numbers without separators."
        )
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        raise InputError(
            f"{place}the count {shorten(cell)} is not a number. Write a whole number of shots."
        ) from None
    return int(number) if cell.strip().isdecimal() else number


def _bare(key: str) -> str:
    """Return an outcome without its case, its spacing or the brackets of a ket."""
    text = " ".join(key.lower().split())
    return text[1:-1].strip() if text.startswith("|") and text.endswith((">", "⟩", "〉")) else text


def _are_decimal(keys: list[object]) -> bool:
    """JSON writes integer keys as text. A digit past 1 shows it, and a leading zero denies it."""
    texts = [_bare(key) for key in keys if isinstance(key, str)]
    if len(texts) < len(keys) or not all(map(_DECIMAL.fullmatch, texts)):
        return False
    others = [text for text in texts if not BITS.fullmatch(text)]
    longest = max((len(text) for text in texts if BITS.fullmatch(text)), default=0)
    # Among long strings of 0 and 1, a stray digit is a slip of the finger.
    return bool(others) and (longest < 3 or 2 * len(others) > len(texts))


def _outcome(key: object, place: str) -> str:
    if is_outcome(key) and isinstance(key, numbers.Integral):
        return hex(int(key))
    if isinstance(key, str) and (BITS.fullmatch(_bare(key)) or PREFIXED.fullmatch(_bare(key))):
        return _bare(key)
    raise InputError(
        f"{place}the outcome {shorten(key)} is not a bit string. Write it like 0101 or 0x5, "
        "and as text in a spreadsheet."
    )


def _count(value: object, key: object, place: str) -> int:
    value = parse_number(value, place) if isinstance(value, str) else value
    start = f"{place}the count of {shorten(key)} is {shorten(value)}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{start}. Write a whole number of shots.")
    if value < 0:
        raise InputError(f"{start}, and shots cannot be negative. Give the raw counts.")
    if not value <= MAX_SHOTS:
        raise InputError(f"{start}. Write a whole number of shots, 2**53 at most.")
    if value % 1:
        raise InputError(f"{start}. Give whole numbers of shots, not probabilities.")
    return int(float(value))
