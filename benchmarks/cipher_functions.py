"""More ciphers as plain Python, and the AES S-box as a function over a tower of fields."""

from functools import reduce
from operator import xor

from examples import aes

PRESENT_SBOX = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2]
SIMON_CONSTANTS = "11111010001001010110000111001101111101000100101011000011100110"


def present(block, key):
    """PRESENT-80. The zero block under the zero key gives 0x5579C1387B228445."""
    for round_number in range(1, 32):
        block ^= key >> 16
        block = reduce(xor, (PRESENT_SBOX[block >> i & 15] << i for i in range(0, 64, 4)))
        block = reduce(xor, ((block >> i & 1) << i // 4 + 16 * (i % 4) for i in range(64)))
        key = (key & 2**19 - 1) << 61 | key >> 19
        key = (PRESENT_SBOX[key >> 76] << 76 | key & 2**76 - 1) ^ round_number << 15
    return block ^ key >> 16


def simon(block, key):
    """Simon32/64. (0x6565, 0x6877) under 0x1918111009080100 gives (0xC69B, 0xE9BB)."""

    def rotated(word, left):
        return (word << left | word >> 16 - left) & 0xFFFF

    keys = [key >> shift & 0xFFFF for shift in (0, 16, 32, 48)]
    for i in range(28):
        mixed = rotated(keys[-1], 13) ^ keys[-3]
        keys.append(keys[-4] ^ mixed ^ rotated(mixed, 15) ^ 0xFFFC ^ int(SIMON_CONSTANTS[i]))
    x, y = block
    for round_key in keys:
        x, y = y ^ (rotated(x, 1) & rotated(x, 8)) ^ rotated(x, 2) ^ round_key, x
    return x, y


# In a field of 2·half bits, t² = t + NORMS[half].
NORMS = {1: 1, 2: 2, 4: 8}


def times(a, b, bits):
    """Multiply in a tower field, with three products of half the size."""
    if bits == 1:
        return a & b
    half = bits // 2
    (a1, a0), (b1, b0) = divmod(a, 1 << half), divmod(b, 1 << half)
    low, high = times(a0, b0, half), times(a1, b1, half)
    middle = times(a0 ^ a1, b0 ^ b1, half)
    return (middle ^ low) << half | low ^ times(high, NORMS[half], half)


def linear(images, value):
    """Apply the linear map that takes bit i to ``images[i]``."""
    return reduce(xor, (image if value >> i & 1 else 0 for i, image in enumerate(images)))


def scaled_squares(bits):
    return [times(times(1 << i, 1 << i, bits), NORMS[bits], bits) for i in range(bits)]


SCALED_SQUARES = {bits: scaled_squares(bits) for bits in (2, 4)}


def inverse(a, bits):
    """Invert in a tower field, by three products and one inverse of half the size."""
    if bits == 2:
        return a ^ a >> 1
    half = bits // 2
    a1, a0 = divmod(a, 1 << half)
    scale = inverse(linear(SCALED_SQUARES[half], a1) ^ times(a0, a0 ^ a1, half), half)
    return times(a1, scale, half) << half | times(a0 ^ a1, scale, half)


def _changes_of_basis():
    """Return the map from AES's field to the tower, and the way back with the affine mixing."""
    for root in range(2, 256):
        powers = [1]
        for _ in range(8):
            powers.append(times(powers[-1], root, 8))
        if linear(powers, 0x11B) == 0:
            break
    outputs = {inverse(linear(powers[:8], byte), 8): aes.SBOX[byte] ^ 0x63 for byte in range(256)}
    return powers[:8], [outputs[1 << i] for i in range(8)]


TO_TOWER, FROM_TOWER = _changes_of_basis()


def from_tower(byte):
    """The AES S-box in 36 ANDs."""
    return linear(FROM_TOWER, inverse(linear(TO_TOWER, byte), 8)) ^ 0x63
