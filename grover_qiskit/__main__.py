"""``python -m grover_qiskit``."""

from grover_qiskit.cli import run_program

if __name__ == "__main__":
    raise SystemExit(run_program())
