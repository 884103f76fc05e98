"""``python -m grover_qiskit``."""

from grover_qiskit.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
