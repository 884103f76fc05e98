"""How large a problem may be. Each limit is far above what any device or simulator can search."""

from collections.abc import Iterable, Iterator, Sized
from typing import Any

from grover_qiskit.errors import TooLargeError
from grover_qiskit.records import amount

# 2**MAX_QUBITS has fewer than the 4,300 digits that Python agrees to write into JSON.
MAX_QUBITS = 10_000
MAX_MARKED_STATES = 2**20
MAX_CLAUSES = 200_000
MAX_LITERALS = 1_000_000
MAX_EDGES = 200_000
MAX_STEPS = 200_000
MAX_INTEGER_BITS = 1_024
MAX_DIFFERENT = 256
MAX_TABLE_ENTRIES = 65_536
MAX_TABLE_DEPTH = 12
MAX_QUBO_TERMS = 5_000
MAX_PATHS = 2_048
MAX_OPEN_ROUNDS = 1_024
MAX_CONDITIONS = 10_000
MAX_DICKE_SIZE = 20_000
MAX_LOGIC_OPERANDS = 2_000_000


def check_limit(what: str, size: int, limit: int) -> None:
    """Raise ``TooLargeError`` if ``size``, which is the whole size, is past ``limit``."""
    if size > limit:
        raise TooLargeError(
            f"Too many {what}: {amount(size)} is past the limit of {limit:,}. Use a smaller "
            "problem."
        )


def check_count(what: str, so_far: int, limit: int) -> None:
    """Raise ``TooLargeError`` if a running count, which is not the size, passes ``limit``."""
    if so_far > limit:
        raise TooLargeError(
            f"Too many {what}: more than the limit of {limit:,}. Use a smaller problem."
        )


def limited(what: str, items: Iterable[Any], limit: int) -> Iterator[Any]:
    """Yield up to ``limit`` items. A refusal gives their number if that is known."""
    if isinstance(items, Sized):
        check_limit(what, length(items), limit)
    for count, item in enumerate(items, 1):
        check_count(what, count, limit)
        yield item


def length(items: Sized) -> int:
    """Return ``len(items)``, which Python refuses to do for a very long range."""
    if isinstance(items, range) and items:
        return (items[-1] - items.start) // items.step + 1
    return len(items)
