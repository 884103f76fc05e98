"""A transpiler that searches less, for tests that do not count its gates."""

from functools import cache

import pytest

from grover_qiskit.transpiler.routing import trials
from grover_qiskit.transpiler.tree import arrangement, growth

# Caches of their own keep the poorer results from the tests that do count gates.
_CACHED = [
    (module, name, cache(getattr(module, name).__wrapped__))
    for module, name in [
        (trials, "_lowering"),
        (arrangement, "_best_lowering"),
        (arrangement, "grow_trees"),
    ]
]
_EFFORT = [
    (trials, "_MAX_EFFORT", 600),
    (arrangement, "_TRIAL_EFFORT", 300),
    (arrangement, "_MAX_TRIES", 30),
    (growth, "_SEARCH_EFFORT", 1000),
]


@pytest.fixture
def quick_compiling(monkeypatch):
    """Run every stage of routing and of the search for a tree, each with fewer tries."""
    for module, name, value in _CACHED + _EFFORT:
        monkeypatch.setattr(module, name, value)
