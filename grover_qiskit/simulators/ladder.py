"""Lower phases for a matrix-product simulator, which is fast on neighbouring qubits only.

The line is ``d0 d1 a1 d2 a2 …``, and ancilla i holds the AND of the literals up to qubit i.
"""

from collections.abc import Iterable, Iterator

from grover_qiskit.ir.operations import Operation, Phase, Toggle, relabelled


def ladder_sites(num_qubits: int) -> list[int]:
    """Return each qubit's place in the line. The last is one less than the line's length."""
    return [max(0, 2 * qubit - 1) for qubit in range(num_qubits)]


def on_ladder(operations: Iterable[Operation], num_qubits: int) -> Iterator[Operation]:
    """Yield equal operations on the line. Phases in a row share the rungs that they agree on."""
    sites = ladder_sites(num_qubits)
    computed: list[Toggle] = []
    for original in operations:
        operation = relabelled(original, sites)
        rungs: list[Toggle] = []
        if isinstance(operation, Phase) and len(operation.literals) > 2:
            held, *middle, last = operation.literals
            for literal in middle:
                rungs.append(Toggle((held, literal), literal[0] + 1))
                held = literal[0] + 1, 1
            operation = Phase((held, last), operation.angle)
        shared = 0
        while shared < min(len(rungs), len(computed)) and rungs[shared] == computed[shared]:
            shared += 1
        yield from reversed(computed[shared:])
        yield from rungs[shared:]
        yield operation
        computed = rungs
    yield from reversed(computed)
