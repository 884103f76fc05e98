"""How large a problem may be. Each limit is far above what any device or simulator can search."""

from grover_qiskit.errors import TooLargeError, shorten

# 2**MAX_QUBITS has fewer than the 4,300 digits that Python agrees to write into JSON.
MAX_QUBITS = 10_000
MAX_MARKED_STATES = 2**20
MAX_CLAUSES = 200_000
MAX_LITERALS = 1_000_000
MAX_EDGES = 200_000
MAX_STEPS = 200_000
MAX_INTEGER_BITS = 1_024
MAX_DIFFERENT = 256
MAX_TABLE_ENTRIES = 4_096
MAX_TABLE_DEPTH = 12
MAX_DICKE_SIZE = 20_000
MAX_LOGIC_OPERANDS = 2_000_000


def check_limit(what: str, size: int, limit: int) -> None:
    """Raise :class:`TooLargeError` if ``size`` is past ``limit``."""
    if size > limit:
        raise TooLargeError(
            f"Too many {what}: {shorten(size)} is past the limit of {limit:,}. "
            "Use a smaller problem."
        )
