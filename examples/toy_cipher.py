"""Recover the 8-bit key of a toy cipher with two S-box rounds, from three known messages."""

import grover_qiskit as gq

# The S-box of the PRESENT cipher.
SBOX = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2]


def encrypt(block, key):
    for round_key in (key & 15, key >> 4):
        block = SBOX[block ^ round_key]
    return block


# The same function runs on integers here, and on symbols below.
KNOWN = {block: encrypt(block, 0xB6) for block in (3, 10, 12)}


def fits(key):
    return all(encrypt(block, key) == cipher for block, cipher in KNOWN.items())


result = gq.search(gq.Formula(fits, variables={"key": 8}), seed=1)

print(result)
print()
print("Key:", result.assignment["key"])
