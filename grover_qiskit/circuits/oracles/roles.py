"""Tell the data, work and output qubits of a user's oracle apart, by what its gates do."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from grover_qiskit.circuits.oracles.verify import (
    Verification,
    ancilla_qubits,
    data_first,
    declared_data,
    verify_operations,
)
from grover_qiskit.errors import InputError, TooLargeError, listed, shorten, warn, whole_number
from grover_qiskit.ir.layers import simplified
from grover_qiskit.ir.matrices import HADAMARD, IDENTITY, NOT, Matrix
from grover_qiskit.ir.operations import OneQubit, Operation, Phase, Toggle, qubits_of, read_qubits
from grover_qiskit.records import counted, number_list

# A register with such a name is taken for work qubits, if it is used like them.
_WORK_NAME = re.compile(
    r"(anc(illa(e|ry)?)?|aux(iliary)?|work(space)?|scratch|te?mp|clause|conj|flag|check|help(er)?"
    r"|carry)s?",
    re.IGNORECASE,
)
_MAX_OUTPUTS_TRIED = 8
_MINUS = np.array([1, -1]) / np.sqrt(2)

# What the user has said about the data: how many qubits, which ones, or nothing.
Stated = int | tuple[int, ...] | None


class Reading(NamedTuple):
    """A phase oracle with its data qubits first.

    Attributes:
        data: Where those qubits are in the user's circuit.
        doubt: A warning, if another reading is likely too.
    """

    operations: list[Operation]
    data: list[int]
    doubt: str | None
    verification: Verification | None = None

    @property
    def num_qubits(self) -> int:
        """How many qubits are data."""
        return len(self.data)


def stated_data(circuit: Any, num_qubits: int | None, data_qubits: Iterable[int] | None) -> Stated:
    """Check the two arguments that can say which qubits are data."""
    if data_qubits is None:
        return num_qubits
    last = circuit.num_qubits - 1
    qubits = tuple(
        whole_number("A data qubit", qubit, maximum=last)
        for qubit in listed("data_qubits", data_qubits, circuit.num_qubits)
    )
    if len(set(qubits)) < len(qubits) or num_qubits not in (None, len(qubits)):
        raise InputError(
            f"data_qubits must name each data qubit once, got {shorten(list(qubits))}. With it, "
            "leave num_qubits out."
        )
    return qubits


def read_oracle(circuit: Any, operations: list[Operation], stated: Stated) -> Reading:
    """Read a phase oracle or, if it is none, a bit-flip oracle."""
    reading = _reading(circuit, operations, stated, None)
    try:
        reading = _verified(reading, circuit.num_qubits)
    except InputError as error:
        flip = None if isinstance(error, TooLargeError) else _bit_flip(circuit, operations, stated)
        if flip is None and _starts_with_hadamards(operations, circuit.num_qubits):
            raise InputError(
                "This looks like a whole search, and it measures nothing. Add its measurements to "
                f"run it. As an oracle it fails: {error}"
            ) from None
        if flip is None:
            raise
    else:
        # With a data qubit taken for an ancilla, a bit-flip oracle can pass as doing nothing.
        is_idle = not _marks_any(reading) and len(_changed(operations)) == 1
        flip = _bit_flip(circuit, operations, stated) if is_idle else None
    if flip is None:
        return _with_warning(reading)
    output, reading = flip
    if stated is None or (isinstance(stated, int) and output < stated):
        warn(
            f"This is no phase oracle, and was read as a bit-flip one, with qubit {output} as its "
            f"output and {counted(reading.num_qubits, 'data qubit')}. If that is wrong, give "
            "data_qubits (--data-qubits)."
        )
    return _with_warning(reading)


def read_bit_flip(circuit: Any, operations: list[Operation], stated: Stated) -> Reading:
    """Read a bit-flip oracle. If no trial confirms its output, its gates suggest one."""
    changed = _changed(operations)
    likely = changed[0] if len(changed) == 1 else _usual_output(circuit, stated)
    found = _bit_flip(circuit, operations, stated)
    return _with_warning(found[1] if found else _reading(circuit, operations, stated, likely))


def _bit_flip(
    circuit: Any, operations: list[Operation], stated: Stated
) -> tuple[int, Reading] | None:
    """Return the output on which kickback gives a phase oracle, at best one that marks states."""
    width, changed, found = circuit.num_qubits, _changed(operations), None
    only_changed = changed if len(changed) == 1 else []
    outputs = [*only_changed, _usual_output(circuit, stated), width - 1, *changed]
    for output in list(dict.fromkeys(outputs))[:_MAX_OUTPUTS_TRIED]:
        with suppress(InputError):
            reading = _verified(_reading(circuit, operations, stated, output), width)
            if _marks_any(reading):
                return output, reading
            found = found or (output, reading)
    return found


def _usual_output(circuit: Any, stated: Stated) -> int:
    """Return the qubit after the data, or else the last that is no ancilla."""
    width: int = circuit.num_qubits
    if isinstance(stated, tuple):
        return min(set(range(width)) - set(stated), default=width - 1)
    declared = declared_data(circuit, stated)
    return declared[-1] if stated is None else min(declared[-1] + 1, width - 1)


def _marks_any(reading: Reading) -> bool:
    return bool(reading.verification and reading.verification.table)


def _verified(reading: Reading, width: int) -> Reading:
    return reading._replace(
        verification=verify_operations(reading.operations, width, reading.num_qubits)
    )


def _with_warning(reading: Reading) -> Reading:
    if reading.doubt:
        warn(reading.doubt)
    return reading


def _reading(
    circuit: Any, operations: list[Operation], stated: Stated, output: int | None
) -> Reading:
    others = [qubit for qubit in range(circuit.num_qubits) if qubit != output]
    if isinstance(stated, tuple):
        data, doubt = list(stated), None
        if output in stated:
            raise InputError(f"The oracle changes qubit {output}. Leave it out of data_qubits.")
    elif stated is None:
        data, doubt = _guessed_data(circuit, others, operations)
    else:
        whole_number("num_qubits", stated, minimum=1, maximum=len(others))
        data, doubt = _first_data(circuit, others, operations, stated)
    if not data:
        raise InputError("A bit-flip oracle needs a data qubit beside its output. Add one.")
    if output is not None:
        minus = [OneQubit(output, NOT), OneQubit(output, HADAMARD)]
        operations = [*minus, *operations, *minus[::-1]]
    return Reading(data_first(operations, data, circuit.num_qubits), data, doubt)


def _first_data(
    circuit: Any, qubits: list[int], operations: list[Operation], count: int
) -> tuple[list[int], str | None]:
    """Return the first ``count`` qubits, passing over those that are declared or named as work."""
    written = _written_first(operations)
    work = _work_qubits(circuit, qubits, operations, written)
    work_last = sorted(qubits, key=lambda qubit: work.get(qubit, False))
    data = sorted(work_last[:count])
    suspects = [qubit for qubit in data if written[qubit] > 1]
    unwritten = [qubit for qubit in qubits if not written[qubit]]
    if suspects and len(unwritten) == count:
        return data, _doubt(data, f"qubit {suspects[0]} may be a work qubit", unwritten)
    return data, None


def _guessed_data(
    circuit: Any, qubits: list[int], operations: list[Operation]
) -> tuple[list[int], str | None]:
    """Return the qubits that are taken for data, and a warning if others are likely too."""
    written = _written_first(operations)
    work = _work_qubits(circuit, qubits, operations, written)
    data = [qubit for qubit in qubits if qubit not in work] or qubits
    # One CX onto a qubit is how two data qubits are compared, so it takes more to raise a doubt.
    roles = {qubit: "may be a work qubit" for qubit in data if written[qubit] > 1}
    roles |= {
        qubit: "looks like a kickback qubit" for qubit in _kicked_back(operations) if qubit in data
    }
    kept = [members for _, members in _registers(circuit, data) if members]
    if not roles and len(kept) > 1 and not work:
        roles = dict.fromkeys(kept[-1], "may be a work qubit")
    if roles and len(roles) < len(data):
        fewer = [qubit for qubit in data if qubit not in roles]
        return data, _doubt(data, f"qubit {min(roles)} {roles[min(roles)]}", fewer)
    if unsure := [qubit for qubit, is_sure in work.items() if not is_sure and qubit not in data]:
        reason = f"qubit {unsure[0]} is left out only for its register's name, and may be data"
        return data, _doubt(data, reason, sorted(data + unsure))
    return data, None


def _doubt(data: list[int], reason: str, otherwise: list[int]) -> str:
    remedy = f"data_qubits (--data-qubits {number_list(otherwise)})"
    if otherwise == list(range(len(otherwise))) and len(otherwise) < len(data):
        remedy = f"num_qubits (--num-qubits {len(otherwise)})"
    return (
        f"Qubits {number_list(data)} are taken as data, though {reason}. If so, give {remedy}. "
        f"If not, --data-qubits {number_list(data)} says that they are right."
    )


def _registers(circuit: Any, qubits: list[int]) -> list[tuple[str, list[int]]]:
    return [
        (register.name, [q for bit in register if (q := circuit.find_bit(bit).index) in qubits])
        for register in getattr(circuit, "qregs", [])
    ]


def _work_qubits(
    circuit: Any, qubits: list[int], operations: list[Operation], written: Counter[int]
) -> dict[int, bool]:
    """Return the qubits that are declared or named as work, and whether that is beyond doubt."""
    read = read_qubits(operations)
    work: dict[int, bool] = {}
    for name, members in _registers(circuit, qubits):
        named = _WORK_NAME.match(name)
        if named and all(written[qubit] or qubit not in read for qubit in members):
            is_whole_word = not name[named.end() : named.end() + 1].islower()
            is_compared = any(written[qubit] == 1 for qubit in members)
            work |= dict.fromkeys(members, is_whole_word and not is_compared)
    return work | dict.fromkeys(ancilla_qubits(circuit), True)


def _written_first(operations: list[Operation]) -> Counter[int]:
    """Return the qubits that are toggled before they are read, and by how many controls."""
    read: set[int] = set()
    written: Counter[int] = Counter()
    for operation in simplified(operations):
        if isinstance(operation, Toggle):
            read.update(qubit for qubit, _ in operation.controls)
            if operation.target not in read:
                written[operation.target] += len(operation.controls)
        elif isinstance(operation, Phase):
            # An earlier phase is no use of the qubit: a relative-phase Toffoli begins with some.
            read.update(qubit for qubit, _ in operation.literals if qubit in written)
    return written


def _kicked_back(operations: list[Operation]) -> list[int]:
    """Return the qubits that go from |0⟩ to |−⟩, and then only take toggles."""
    opening: dict[int, Matrix] = defaultdict(lambda: IDENTITY)
    targets: set[int] = set()
    read = read_qubits(operations)
    for operation in operations:
        if isinstance(operation, OneQubit) and operation.qubit not in targets:
            opening[operation.qubit] = operation.matrix @ opening[operation.qubit]
        if isinstance(operation, Toggle):
            targets.add(operation.target)
    return [q for q in sorted(targets - read) if np.isclose(abs(_MINUS @ opening[q][:, 0]), 1)]


def _starts_with_hadamards(operations: list[Operation], width: int) -> bool:
    """Whether half the qubits or more begin with an H, which an oracle has no need of."""
    first = {qubit: op for op in reversed(operations) for qubit in qubits_of(op)}
    hadamards = sum(
        isinstance(op, OneQubit) and np.allclose(op.matrix, HADAMARD) for op in first.values()
    )
    return hadamards >= max(2, width / 2)


def _changed(operations: list[Operation]) -> list[int]:
    """Return the qubits on which some toggle has no partner to undo it."""
    toggles = Counter(op for op in operations if isinstance(op, Toggle))
    return sorted({toggle.target for toggle, count in toggles.items() if count % 2})
