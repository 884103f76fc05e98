"""OpenQASM 3 as people write it, reduced to the part that Qiskit's importer takes."""
