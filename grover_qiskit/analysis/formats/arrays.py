"""IBM's two encodings of shots, decoded within a size limit. Its own decoder imports and has none.

Each gives an array of booleans whose last two axes are the shots and the bits, bit 0 first.
"""

import base64
import math
import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.errors import TooLargeError, shorten

MAX_UNPACKED_BYTES = 32 * 2**20
# As many as one of IBM's jobs may take.
MAX_STORED_SHOTS = 10_000_000
MAX_WIDTH = 4096

Bits = NDArray[np.bool_]

_NPY_HEADER = re.compile(
    rb"\x93NUMPY(?:\x01\x00..|[\x02\x03]\x00....)\{'descr': '\|u1', 'fortran_order': (True|False), "
    rb"'shape': \(([0-9, ]+)\),? ?\} *\n",
    re.DOTALL,
)


def unpack_bits(packed: NDArray[np.uint8], width: int) -> Bits:
    """Return the bits of a ``BitArray``, whose rows are big-endian numbers."""
    if packed.ndim < 2 or packed.shape[-1] != (width + 7) // 8:
        raise ValueError(f"an array of shape {packed.shape} does not hold {width} bits a shot")
    return np.unpackbits(packed[..., ::-1], axis=-1, count=width, bitorder="little").view(bool)


def count_rows(registers: Sequence[Bits]) -> dict[str, int]:
    """Count the shots of registers that were measured together, over all leading axes."""
    widths = [check_width(register.shape[-1]) for register in registers]
    rows = np.concatenate(registers, axis=-1).reshape(-1, sum(widths))
    if len(rows) > MAX_STORED_SHOTS:
        raise TooLargeError(
            f"A circuit has {len(rows):,} shots, and the limit is {MAX_STORED_SHOTS:,}. "
            "Save its counts instead."
        )
    packed = np.ascontiguousarray(np.packbits(rows, axis=-1, bitorder="little"))
    distinct, shots = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_counts=True)
    return {
        spaced(int.from_bytes(row.tobytes(), "little"), widths): int(count)
        for row, count in zip(distinct, shots, strict=True)
    }


def spaced(number: int, widths: Sequence[int]) -> str:
    """Return an outcome as Qiskit prints it, with the first register rightmost.

    >>> spaced(0b1101, [3, 1])
    '1 101'
    """
    if number >> sum(widths):
        raise ValueError(f"an outcome needs more than {sum(widths)} bits")
    parts = []
    for width in widths:
        number, part = divmod(number, 1 << width)
        parts.append(format(part, f"0{width}b"))
    return " ".join(reversed(parts))


def stated_number(name: str, value: Any) -> int:
    """Return a whole number that a result states, which some writers save as 3.0 or "3"."""
    if not (digits := re.fullmatch(r"([0-9]{1,15})(?:\.0*)?", str(value))):
        raise ValueError(f"{name} is {shorten(value)}, not a whole number")
    return int(digits[1])


def stated_shape(shape: Iterable[Any]) -> tuple[int, ...]:
    """Return the shape that a result gives for an array."""
    return tuple(stated_number("an array's length", size) for size in shape)


def check_width(width: Any) -> int:
    """Return the number of bits that a result gives for a register."""
    if not 1 <= (bits := stated_number("a register's width", width)) <= MAX_WIDTH:
        raise ValueError(f"a register has {bits} bits, and must have 1 to {MAX_WIDTH}")
    return bits


class Decoder:
    """Decodes the arrays of one circuit, which share the size limit."""

    def __init__(self) -> None:
        self._left = MAX_UNPACKED_BYTES

    def bit_array(self, encoded: Mapping[str, Any]) -> Bits:
        """Decode a sampler's ``BitArray``: a compressed ``.npy`` file of bytes."""
        data = self._inflate(encoded["array"]["__value__"])
        if not (header := _NPY_HEADER.match(data)):
            raise ValueError("an array is not one of bytes")
        shape = [int(size) for size in re.findall(rb"[0-9]+", header[2])]
        flat = np.frombuffer(data, np.uint8, offset=header.end())
        packed = flat.reshape(shape, order="F" if header[1] == b"True" else "C")
        return unpack_bits(packed, check_width(encoded["num_bits"]))

    def tensor(self, encoded: Mapping[str, Any], *, is_compressed: bool) -> Bits:
        """Decode the executor's tensor: its bits in one row, eight to the byte."""
        text, shape = encoded["data"], stated_shape(encoded["shape"])
        data = self._inflate(text) if is_compressed else self._spend(_from_base64(text))
        size = math.prod(shape)
        if len(data) != (size + 7) // 8:
            raise ValueError("an array's size does not match its shape")
        flat = np.unpackbits(np.frombuffer(data, np.uint8), count=size, bitorder="little")
        return flat.view(bool).reshape(shape)

    def _inflate(self, text: str) -> bytes:
        stream = zlib.decompressobj()
        try:
            data = self._spend(stream.decompress(_from_base64(text), self._left + 1))
        except zlib.error:
            raise ValueError("an array cannot be decompressed") from None
        if not stream.eof:
            raise ValueError("an array is cut short")
        return data

    def _spend(self, data: bytes) -> bytes:
        self._left -= len(data)
        if self._left < 0:
            raise TooLargeError(
                f"A circuit's shots unpack to more than the limit of {MAX_UNPACKED_BYTES >> 20} "
                "MiB. Save its counts instead."
            )
        return data


def _from_base64(text: str) -> bytes:
    return base64.b64decode("".join(text.split()), validate=True)
