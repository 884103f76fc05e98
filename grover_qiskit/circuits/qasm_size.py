"""How many gates a file of either version of OpenQASM may stand for."""

from grover_qiskit.errors import TooLargeError
from grover_qiskit.ir.operations import MAX_GATES

MAX_DEFINITION_GATES = 200_000


def check_size(gates: int, definition: str | None = None) -> None:
    """Raise an error if a circuit, or the definition of that name, has too many gates."""
    if definition is not None and gates > MAX_DEFINITION_GATES:
        raise TooLargeError(
            f"Gate {definition} unrolls to more than {MAX_DEFINITION_GATES:,} gates. Simplify it."
        )
    if gates > MAX_GATES:
        raise TooLargeError(
            f"The circuit unrolls to more than {MAX_GATES:,} gates. Use fewer rounds."
        )
