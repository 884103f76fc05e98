"""The three operations that describe every circuit, read from Qiskit and written back to it."""
