"""Tell the data, work and output qubits of a user's oracle apart, by what its gates do."""

import re
from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

from qiskit.circuit import AncillaQubit

from grover_qiskit.circuits.oracles.verify import Verification, data_width, verify_operations
from grover_qiskit.errors import InputError, TooLargeError, warn, whole_number
from grover_qiskit.ir.layers import simplified
from grover_qiskit.ir.matrices import HADAMARD, NOT
from grover_qiskit.ir.operations import OneQubit, Operation, Toggle, relabelled

# A register with such a name is taken for work qubits, if it is used like them.
_WORK_NAME = re.compile(
    r"anc|aux|work|scratch|te?mp|clause|conj|flag|check|help|carry", re.IGNORECASE
)
_MAX_OUTPUTS_TRIED = 8


class Reading(NamedTuple):
    """A phase oracle with its data qubits first, and what had to be assumed to find them."""

    operations: list[Operation]
    num_qubits: int
    doubt: str | None
    verification: Verification | None = None


def read_oracle(circuit: Any, operations: list[Operation], num_qubits: int | None) -> Reading:
    """Read a phase oracle or, if it is none, a bit-flip oracle."""
    reading = _reading(circuit, operations, num_qubits, None)
    try:
        reading = _verified(reading, circuit.num_qubits)
    except TooLargeError:
        raise
    except InputError:
        with suppress(InputError):
            return read_bit_flip(circuit, operations, num_qubits, or_assume=False)
        raise
    return _announced(reading)


def read_bit_flip(
    circuit: Any, operations: list[Operation], num_qubits: int | None, *, or_assume: bool
) -> Reading:
    """Find the output qubit. If none shows, ``or_assume`` takes the one after the data."""
    width = circuit.num_qubits
    usual = data_width(circuit, None) - 1 if num_qubits is None else num_qubits
    usual = whole_number("num_qubits", usual, minimum=1, maximum=width - 1)
    outputs = [usual, width - 1, *_changed(operations)]
    for output in list(dict.fromkeys(outputs))[:_MAX_OUTPUTS_TRIED]:
        reading = _reading(circuit, operations, num_qubits, output)
        with suppress(InputError):
            try:
                reading = _verified(reading, width)
            except TooLargeError:
                # Too wide to try every input, so the gates must show it.
                if not or_assume or _changed(operations) != [output]:
                    raise
            if not or_assume and (num_qubits is None or output < num_qubits):
                warn(
                    f"This is no phase oracle, and was read as a bit-flip one, with qubit {output} "
                    f"as its output and {reading.num_qubits} data qubits. Check that; num_qubits "
                    "(--num-qubits) gives another number."
                )
            return _announced(reading)
    if not or_assume:
        raise InputError("The circuit is no bit-flip oracle.")
    return _announced(_reading(circuit, operations, num_qubits, usual))


def _verified(reading: Reading, width: int) -> Reading:
    return reading._replace(
        verification=verify_operations(reading.operations, width, reading.num_qubits)
    )


def _announced(reading: Reading) -> Reading:
    if reading.doubt:
        warn(reading.doubt)
    return reading


def _reading(
    circuit: Any, operations: list[Operation], num_qubits: int | None, output: int | None
) -> Reading:
    others = [qubit for qubit in range(circuit.num_qubits) if qubit != output]
    data, doubt = others[:num_qubits], None
    if num_qubits is None:
        data, doubt = _data_qubits(circuit, others, operations)
    else:
        whole_number("num_qubits", num_qubits, minimum=1, maximum=max(1, len(others)))
    if output is not None:
        minus = [OneQubit(output, NOT), OneQubit(output, HADAMARD)]
        operations = [*minus, *operations, *minus[::-1]]
    order = [*data, *sorted(set(range(circuit.num_qubits)) - set(data))]
    places = sorted(range(len(order)), key=order.__getitem__)
    return Reading([relabelled(op, places) for op in operations], len(data), doubt)


def _data_qubits(
    circuit: Any, qubits: list[int], operations: list[Operation]
) -> tuple[list[int], str | None]:
    """Return the qubits that are taken for data, and a warning if some of them may be none."""
    written = _written_first(operations)
    registers = [
        (register.name, [q for bit in register if (q := circuit.find_bit(bit).index) in qubits])
        for register in getattr(circuit, "qregs", [])
    ]
    bits = getattr(circuit, "qubits", ())
    work = {qubit for qubit, bit in enumerate(bits) if isinstance(bit, AncillaQubit)}
    read = {qubit for op in operations if not isinstance(op, OneQubit) for qubit, _ in op[0]}
    for name, members in registers:
        if _WORK_NAME.match(name) and all(q in written or q not in read for q in members):
            work.update(members)
    data = [qubit for qubit in qubits if qubit not in work] or qubits
    # One CX onto a qubit is how two data qubits are compared, so it takes more to raise a doubt.
    suspects = [qubit for qubit in data if written.get(qubit, 0) > 1]
    kept = [members for _, members in registers if members and members[0] in data]
    if not suspects and len(kept) > 1 and not work:
        suspects = kept[-1]
    if not suspects or suspects[0] == data[0]:
        return data, None
    return data, (
        f"{len(data)} qubits are taken as data, though qubit {suspects[0]} may be a "
        f"work qubit. If so, give num_qubits (--num-qubits {data.index(suspects[0])})."
    )


def _written_first(operations: list[Operation]) -> dict[int, int]:
    """Return the qubits that are toggled before they are read, and by how many controls."""
    read: set[int] = set()
    written: Counter[int] = Counter()
    for operation in simplified(operations):
        if not isinstance(operation, OneQubit):
            read.update(qubit for qubit, _ in operation[0])
        if isinstance(operation, Toggle) and operation.target not in read:
            written[operation.target] += len(operation.controls)
    return written


def _changed(operations: list[Operation]) -> list[int]:
    """Return the qubits on which some toggle has no partner to undo it."""
    toggles = Counter(op for op in operations if isinstance(op, Toggle))
    return sorted({toggle.target for toggle, count in toggles.items() if count % 2})
