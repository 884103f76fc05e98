"""Price the search for a Speck32/64 key, and see why one known block is too few."""

import grover_qiskit as gq

# The test vector of the cipher's designers.
KEY = 0x1918111009080100
PLAINTEXT, CIPHERTEXT = (0x6574, 0x694C), (0xA868, 0x42F2)


def rotated(word, left):
    return (word << left | word >> 16 - left) & 0xFFFF


def mix(x, y, key):
    x = (rotated(x, 9) + y) & 0xFFFF ^ key
    return x, rotated(y, 2) ^ x


def encrypt(block, key):
    round_key, *words = (key >> shift & 0xFFFF for shift in (0, 16, 32, 48))
    for round_number in range(22):
        block = mix(*block, round_key)
        word, round_key = mix(words[round_number], round_key, round_number)
        words.append(word)
    return block


def key_search(blocks):
    known = [(block, encrypt(block, KEY)) for block in blocks]

    def fits(key):
        return all(encrypt(block, key) == cipher for block, cipher in known)

    return gq.Formula(fits, variables={"key": 64})


if __name__ == "__main__":
    assert encrypt(PLAINTEXT, KEY) == CIPHERTEXT

    # One block of 32 bits leaves 2**32 keys of 64 bits, and two leave about one false key.
    resources = gq.estimate_resources(key_search([PLAINTEXT, (0, 0), (1, 1)]))

    print(resources)
    print()
    print("Qubits:", resources.oracle.qubits)
