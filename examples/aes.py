"""Price the search for an AES-128 key, with an oracle that is traced from plain Python."""

import grover_qiskit as gq

# The example in appendix C.1 of FIPS 197.
KEY = 0x000102030405060708090A0B0C0D0E0F
PLAINTEXT = bytes.fromhex("00112233445566778899aabbccddeeff")
CIPHERTEXT = bytes.fromhex("69c4e0d86a7b0430d8cdb78070b4c55a")


def doubled(byte):
    """Multiply by x in the field of 256 elements."""
    return (byte << 1 & 0xFF) ^ (0x1B if byte & 0x80 else 0)


def make_sbox():
    """Invert each byte in the field, by the powers of its generator 3, and mix its bits."""
    powers = [1]
    while len(powers) < 255:
        powers.append(powers[-1] ^ doubled(powers[-1]))
    inverses = [0] + [powers[-powers.index(byte)] for byte in range(1, 256)]
    spread = [byte ^ byte << 1 ^ byte << 2 ^ byte << 3 ^ byte << 4 for byte in inverses]
    return [(bits ^ bits >> 8 ^ 0x63) & 0xFF for bits in spread]


SBOX = make_sbox()


def from_table(byte):
    return SBOX[byte]


def mix_column(column):
    total = column[0] ^ column[1] ^ column[2] ^ column[3]
    return [column[i] ^ total ^ doubled(column[i] ^ column[(i + 1) % 4]) for i in range(4)]


def next_round_key(key, constant, substitute):
    word = [substitute(key[i]) for i in (13, 14, 15, 12)]
    word[0] ^= constant
    for byte in key:
        word.append(byte ^ word[-4])
    return word[4:]


def encrypt(block, key, substitute=from_table):
    round_key = list(key.to_bytes(16, "big"))
    state = [byte ^ key_byte for byte, key_byte in zip(block, round_key, strict=True)]
    constant = 1
    for round_number in range(1, 11):
        # Byte i is in row i % 4, and each row turns left by its own number.
        state = [substitute(state[(i + 4 * (i % 4)) % 16]) for i in range(16)]
        if round_number < 10:
            state = [byte for i in range(0, 16, 4) for byte in mix_column(state[i : i + 4])]
        round_key = next_round_key(round_key, constant, substitute)
        state = [byte ^ key_byte for byte, key_byte in zip(state, round_key, strict=True)]
        constant = doubled(constant)
    return bytes(state)


if __name__ == "__main__":
    assert encrypt(PLAINTEXT, KEY) == CIPHERTEXT

    problem = gq.Formula(lambda key: encrypt(PLAINTEXT, key) == CIPHERTEXT, variables={"key": 128})
    resources = gq.estimate_resources(problem, max_depth=2**40)

    print(resources)
    print()
    print("The key is a solution:", problem.is_solution(KEY))
    print("Qubits:", resources.oracle.qubits)
    print("T gates in a call:", resources.oracle.t_gates)
