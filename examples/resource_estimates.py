"""See what searching for a key would take, at sizes that nothing can run."""

import grover_qiskit as gq

# The oracle's cost is an assumption. aes.py and speck.py work it out from the cipher.
print(gq.estimate_resources(num_qubits=128, oracle_toffolis=100_000))
print()

for key_bits in (56, 128, 256):
    resources = gq.estimate_resources(num_qubits=key_bits)
    print(f"Iterations for {key_bits} bits: {resources.iterations:.3e}")
