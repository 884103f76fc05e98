"""Find the 16-bit key of Simplified AES on a simulator, from two known blocks."""

import grover_qiskit as gq

SBOX = [9, 4, 10, 11, 13, 1, 8, 5, 6, 2, 0, 3, 12, 14, 15, 7]


def nibbles(word):
    return [word >> shift & 15 for shift in (12, 8, 4, 0)]


def times_four(nibble):
    """Multiply by x² in the field of 16 elements."""
    return (nibble << 2 & 15) ^ (nibble >> 2) ^ (nibble >> 2 << 1)


def encrypt(block, key):
    keys = nibbles(key)
    state = [nibble ^ k for nibble, k in zip(nibbles(block), keys, strict=True)]
    for is_last, constant in ((False, 8), (True, 3)):
        state = [SBOX[state[i]] for i in (0, 3, 2, 1)]
        if not is_last:
            state = [state[i] ^ times_four(state[i ^ 1]) for i in range(4)]
        a, b = keys[0] ^ constant ^ SBOX[keys[3]], keys[1] ^ SBOX[keys[2]]
        keys = [a, b, a ^ keys[2], b ^ keys[3]]
        state = [nibble ^ k for nibble, k in zip(state, keys, strict=True)]
    return state[0] << 12 | state[1] << 8 | state[2] << 4 | state[3]


# One block alone would leave a false key.
KNOWN = {block: encrypt(block, 0xA73B) for block in (0x6F6B, 0x1234)}


def fits(key):
    return all(encrypt(block, key) == cipher for block, cipher in KNOWN.items())


if __name__ == "__main__":
    result = gq.run(gq.Formula(fits, variables={"key": 16}), seed=1)

    print(result)
    print()
    print(f"Key: {result.solutions[0]['key']:#06x}")
