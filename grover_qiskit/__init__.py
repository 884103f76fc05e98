"""Grover search and amplitude amplification on Qiskit, compiled for IBM chips.

The public names are listed in ``__init__.pyi``. Each is imported when it is first used, so that
``grover --help`` and the theory need not wait for Qiskit.
"""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
