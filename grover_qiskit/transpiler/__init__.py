"""Any circuit and a chip in, a circuit for that chip out. Start at ``compile``.

Qiskit imports ``plugins`` whenever it builds a pass manager, so this file imports nothing.
"""
