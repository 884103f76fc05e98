import json
import shlex

import pytest

from grover_qiskit.cli import main


@pytest.fixture
def grover(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder, check its status, and return what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        actual = main(shlex.split(line))
        run.out, run.err = capsys.readouterr()
        assert actual == status, run.err
        return json.loads(run.out) if "--json" in line and status == 0 else run.out

    return run
