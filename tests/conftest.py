import os
from pathlib import Path

import pytest
from hypothesis import settings

# Test processes run side by side, and OpenMP threads that compete are slower than one.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def grover_home(tmp_path, monkeypatch):
    """Give every test its own job store."""
    monkeypatch.setenv("GROVER_HOME", str(tmp_path / "grover-home"))
    return tmp_path / "grover-home"


@pytest.fixture
def corpus():
    """The folder of other people's files, which the repository does not ship."""
    if "GROVER_CORPUS" not in os.environ:
        pytest.skip("GROVER_CORPUS is not set")
    return Path(os.environ["GROVER_CORPUS"])
