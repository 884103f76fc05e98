"""How users name classical bits and registers, in a circuit or in its counts."""

import numbers
import re
from collections.abc import Iterable, Sequence

from qiskit import QuantumCircuit

from grover_qiskit.errors import InputError, listed, shorten, whole_number

RegisterChoice = int | str | Iterable[int | str] | None
BitChoice = int | str | Iterable[int] | None

_MAX_BITS = 4096


def chosen_bits(circuit: QuantumCircuit, register: RegisterChoice, bits: BitChoice) -> list[int]:
    """Return the indices of a circuit's bits: ``bits`` among those of ``register``, or of all."""
    indices = list(range(circuit.num_clbits))
    if register is not None:
        names = [each.name for each in circuit.cregs]
        picked = register_positions(register, names, "", shorten(names))
        indices = [circuit.find_bit(bit).index for place in picked for bit in circuit.cregs[place]]
    if bits is None:
        return indices
    positions = bit_positions(bits)
    if max(positions) >= len(indices):
        raise InputError(
            f"bits names bit {max(positions)}, and there are {len(indices)} to pick from. "
            "Count from 0."
        )
    return [indices[position] for position in positions]


def register_positions(
    choice: RegisterChoice, names: Sequence[str], place: str, choices: str
) -> list[int]:
    """Return the positions of the chosen registers. An error starts with ``place``."""
    wanted = choice.split(",") if isinstance(choice, str) and choice not in names else choice
    picked: list[int] = []
    for each in listed("register", wanted, _MAX_BITS):
        if (index := position_of(each, names)) is None or index in picked:
            raise InputError(
                f"{place}{shorten(each)} names no register, or one that is picked already. Pick "
                f"from {choices}."
            )
        picked.append(index)
    return picked


def position_of(choice: object, names: Sequence[str]) -> int | None:
    """Return the position that a name or a number stands for. Flags give numbers as text."""
    if isinstance(choice, str):
        if (choice := choice.strip()) and names.count(choice) == 1:
            return names.index(choice)
        choice = int(choice) if re.fullmatch("[0-9]{1,9}", choice) else None
    if isinstance(choice, bool) or not isinstance(choice, numbers.Integral):
        return None
    return int(choice) if 0 <= int(choice) < len(names) else None


def bit_positions(choice: BitChoice) -> list[int]:
    """Return the bits that a number, a list or text such as ``0..2,5`` names."""
    if isinstance(choice, str):
        spans = [re.fullmatch(r" *(\d{1,4})(?:\.\.(\d{1,4}))? *", s) for s in choice.split(",")]
        if not all(spans):
            raise InputError(f"bits must be like 0..2 or 0,1,4, got {shorten(choice)}.")
        ends = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
        choice = [
            bit
            for first, last in ends
            for bit in (range(first, last + 1) if first <= last else range(first, last - 1, -1))
        ]
    positions = [
        whole_number("bits", bit, maximum=_MAX_BITS - 1)
        for bit in listed("bits", choice, _MAX_BITS)
    ]
    if len(set(positions)) < len(positions):
        raise InputError(f"bits names a bit twice: {shorten(positions)}. Give each once.")
    return positions
