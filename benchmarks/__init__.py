"""Measurements beside Qiskit and other toolkits. Run ``python -m benchmarks --help``."""
