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
from grover_qiskit.records import counted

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
    except InputError as error:
        flip = (
            None if isinstance(error, TooLargeError) else _bit_flip(circuit, operations, num_qubits)
        )
        if flip is None:
            raise
    else:
        # With a data qubit taken for an ancilla, a bit-flip oracle can pass as doing nothing.
        is_idle = not _marks_any(reading) and len(_changed(operations)) == 1
        flip = _bit_flip(circuit, operations, num_qubits) if is_idle else None
    if flip is None:
        return _announced(reading)
    output, reading = flip
    if num_qubits is None or output < num_qubits:
        warn(
            f"This is no phase oracle, and was read as a bit-flip one, with qubit {output} as its "
            f"output and {counted(reading.num_qubits, 'data qubit')}. If that is wrong, give "
            "num_qubits (--num-qubits)."
        )
    return _announced(reading)


def read_bit_flip(circuit: Any, operations: list[Operation], num_qubits: int | None) -> Reading:
    """Read a bit-flip oracle. If no trial confirms its output, its gates suggest one."""
    changed = _changed(operations)
    likely = changed[0] if len(changed) == 1 else _usual_output(circuit, num_qubits)
    found = _bit_flip(circuit, operations, num_qubits)
    return _announced(found[1] if found else _reading(circuit, operations, num_qubits, likely))


def _bit_flip(
    circuit: Any, operations: list[Operation], num_qubits: int | None
) -> tuple[int, Reading] | None:
    """Return the output on which kickback gives a phase oracle, at best one that marks states."""
    width, changed, found = circuit.num_qubits, _changed(operations), None
    outputs = [
        *changed[: len(changed) == 1],
        _usual_output(circuit, num_qubits),
        width - 1,
        *changed,
    ]
    for output in list(dict.fromkeys(outputs))[:_MAX_OUTPUTS_TRIED]:
        with suppress(InputError):
            reading = _verified(_reading(circuit, operations, num_qubits, output), width)
            if _marks_any(reading):
                return output, reading
            found = found or (output, reading)
    return found


def _usual_output(circuit: Any, num_qubits: int | None) -> int:
    after_data = (
        data_width(circuit, None) - 1 if num_qubits is None else data_width(circuit, num_qubits)
    )
    return int(min(after_data, circuit.num_qubits - 1))


def _marks_any(reading: Reading) -> bool:
    return bool(reading.verification and reading.verification.table)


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
        whole_number("num_qubits", num_qubits, minimum=1, maximum=len(others))
    if not data:
        raise InputError("A bit-flip oracle needs a data qubit beside its output. Add one.")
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
