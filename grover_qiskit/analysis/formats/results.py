"""The results of Qiskit's samplers and backends and of IBM's executor, as objects or as JSON."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from qiskit.primitives import BitArray

from grover_qiskit.analysis.formats.arrays import (
    Bits,
    Decoder,
    check_width,
    count_rows,
    spaced,
    stated_number,
    stated_shape,
    unpack_bits,
)
from grover_qiskit.analysis.formats.outcomes import BITS, Entry, Measured
from grover_qiskit.errors import InputError, TooLargeError, warn

MAX_CIRCUITS = 100_000

_FLIPS = "measurement_flips."
_NOT_REGISTERS = (_FLIPS, "pauli_signs")


def from_data_bin(fields: Mapping[str, Any], shape: Sequence[int], place: str) -> list[Measured]:
    """Read a sampler's registers for one circuit, which runs once for each set of parameters."""
    shape = stated_shape(shape)
    arrays = {
        name: field
        for name, field in fields.items()
        if isinstance(field, BitArray)
        or (isinstance(field, Mapping) and field.get("__type__") == "BitArray")
    }

    def decode() -> list[Bits]:
        decoder = Decoder()
        registers = [
            unpack_bits(field.array, field.num_bits)
            if isinstance(field, BitArray)
            else decoder.bit_array(field["__value__"])
            for field in arrays.values()
        ]
        if any(register.shape[:-2] != shape for register in registers):
            raise ValueError("an array's shape is not the one stated")
        return registers

    return _by_parameters(decode, shape, tuple(arrays), place) if arrays else [_no_bits(place)]


def from_executor(
    item: Mapping[str, Any], passthrough: Any, version: str, place: str
) -> list[Measured]:
    """Read the executor's arrays for one circuit, with twirling undone and its rounds pooled."""
    arrays = {
        name: each
        for name, each in item.items()
        if _stated(each, "dtype") == "bool" or name.startswith(_FLIPS)
    }
    names = tuple(name for name in arrays if not name.startswith(_NOT_REGISTERS))
    if not names:
        return [_no_bits(place)]
    axes = list(stated_shape(_stated(arrays[names[0]], "shape"))[:-2])
    sampler = passthrough.get("post_processor") if isinstance(passthrough, Mapping) else None
    if isinstance(sampler, Mapping) and "twirling" in sampler:
        pooled = 1 if sampler["twirling"] else 0
    else:
        # Only the program knew which axes are twirling's.
        pooled = len(axes) if any(name.startswith(_FLIPS) for name in arrays) else 0

    def decode() -> list[Bits]:
        read = partial(Decoder().tensor, is_compressed=not version.startswith(("v0", "v1")))
        bits = {
            n: each if isinstance(each, np.ndarray) else read(each) for n, each in arrays.items()
        }
        if sum(size > 1 for size in axes[:pooled]) > 1:
            warn(f"{place}the axes {axes} were pooled as twirling's rounds. Check that all are.")
        registers = []
        for name in names:
            flips = np.broadcast_to(bits.get(_FLIPS + name, False), bits[name].shape)
            rounds = list(range(pooled))
            registers.append(
                np.moveaxis(bits[name] ^ flips, rounds, [a - pooled - 2 for a in rounds])
            )
        return registers

    return _by_parameters(decode, axes[pooled:], names, place)


def from_samples(registers: Mapping[Any, Any], place: str) -> Measured:
    """Read the REST form of a sampler's result: a number for each shot of each register."""

    def entries() -> Iterator[Entry]:
        columns = []
        for register in registers.values():
            numbers = {sample: _number(sample) for sample in set(register["samples"])}
            if "num_bits" in register:
                widths = [check_width(register["num_bits"])]
                texts = {sample: spaced(number, widths) for sample, number in numbers.items()}
            elif len(registers) == 1:
                texts = {sample: sample for sample in numbers}
            else:
                raise ValueError("a register has no num_bits")
            columns.append([texts[sample] for sample in register["samples"]])
        if len(set(map(len, columns))) > 1:
            raise ValueError("the registers differ in their number of shots")
        shots = Counter(map(" ".join, zip(*reversed(columns), strict=True)))
        return ((place, outcome, count) for outcome, count in shots.items())

    return Measured("", entries, tuple(registers))


def from_experiment(experiment: Mapping[str, Any], place: str) -> Measured:
    """Read one entry of ``Result.to_dict()``, whose header says how its numbers divide."""
    data, header = experiment["data"], experiment.get("header") or {}
    sizes = header.get("creg_sizes") or ()
    registers = [(str(name), check_width(size)) for name, size in sizes if size]
    slots = stated_number("memory_slots", header.get("memory_slots") or 0)
    if slots and slots != sum(size for _, size in registers):
        registers = [("", slots)]
    widths = [check_width(size) for _, size in registers]

    def entries() -> Iterator[Entry]:
        counts = data["counts"] if "counts" in data else Counter(data["memory"])
        for key, count in counts.items():
            yield place, spaced(_number(key), widths) if widths else key, count

    return Measured(str(header.get("name") or ""), entries, tuple(n for n, _ in registers if n))


def _by_parameters(
    decode: Callable[[], list[Bits]], shape: Sequence[int], names: tuple[str, ...], place: str
) -> list[Measured]:
    if math.prod(shape) > MAX_CIRCUITS:
        raise TooLargeError(
            f"{place}there are more than {MAX_CIRCUITS:,} sets of parameters. Save the counts of "
            "one instead."
        )

    def entries(index: tuple[int, ...]) -> Iterator[Entry]:
        counts = count_rows([register[index] for register in decode()])
        return ((place, outcome, count) for outcome, count in counts.items())

    return [
        Measured(f"parameters {list(index)}" if index else "", partial(entries, index), names)
        for index in (np.ndindex(*shape) if all(shape) else ())
    ]


def _no_bits(place: str) -> Measured:
    """Stand in for a circuit without shots, so that the others keep their positions."""

    def refuse() -> Iterator[Entry]:
        raise InputError(
            f"{place}the circuit has no array of measured bits, so no counts. Give the result of "
            "a sampler, not of an estimator."
        )

    return Measured("", refuse)


def _stated(array: Any, fact: str) -> Any:
    return array.get(fact) if isinstance(array, Mapping) else getattr(array, fact, None)


def _number(outcome: str) -> int:
    return int(outcome.replace(" ", ""), 2) if BITS.fullmatch(outcome) else int(outcome, 0)
