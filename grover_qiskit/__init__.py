"""Grover search and amplitude amplification on Qiskit."""
