"""Any circuit and a device in, a circuit for that device and its cost out.

``flatten`` and ``layers`` find the reflections in a circuit. ``on_tree``, ``on_line`` and
``by_routing`` each lower them, and ``compile`` keeps the best of those and of Qiskit's own results.

Qiskit imports ``plugins`` whenever it builds a pass manager, so this file imports nothing.
"""
