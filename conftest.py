import functools
import gc
import json
import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support.network_guard import NetworkGuard

pytest_plugins = ["tests.support.effort"]

# Test processes run side by side, and OpenMP threads that compete are slower than one.
os.environ.setdefault("OMP_NUM_THREADS", "1")

# Qiskit makes many objects and little garbage, so the usual collections slow the tests.
gc.set_threshold(200_000, 30, 30)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def grover_home(tmp_path, monkeypatch):
    """Give every test its own job store."""
    monkeypatch.setenv("GROVER_HOME", str(tmp_path / "grover-home"))
    return tmp_path / "grover-home"


@pytest.fixture(autouse=True)
def network_guard(monkeypatch):
    """Fail any test that looks up or connects to another host."""
    guard = NetworkGuard()
    guard.install(monkeypatch)
    yield guard
    guard.verify()


@pytest.fixture(autouse=True)
def no_ibm_account(tmp_path_factory, monkeypatch):
    """Hide the developer's own IBM account from tests and their subprocesses."""
    for name in list(os.environ):
        if name.startswith("QISKIT_IBM_"):
            monkeypatch.delenv(name)
    # One home for all tests, so that caches such as Matplotlib's are built once.
    home = tmp_path_factory.getbasetemp() / "home"
    home.mkdir(exist_ok=True)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    account_file = home / ".qiskit" / "qiskit-ibm.json"
    # The client fixes this path when it is imported, which may have happened already.
    if management := sys.modules.get("qiskit_ibm_runtime.accounts.management"):
        monkeypatch.setattr(management, "_DEFAULT_ACCOUNT_CONFIG_JSON_FILE", str(account_file))
    yield
    account_file.unlink(missing_ok=True)


@pytest.fixture
def ibm(no_ibm_account, tmp_path_factory, monkeypatch):
    """A stand-in for IBM Quantum, with an account for it in the environment."""
    from qiskit_ibm_runtime.utils import converters

    from tests.support.ibm_server import StandIn

    # A credentials file would outrank the variables that keep the client on loopback.
    credentials = tmp_path_factory.getbasetemp() / "ibm-credentials.env"
    credentials.touch()
    monkeypatch.setenv("IBM_CREDENTIALS_FILE", str(credentials))
    # Otherwise the client inspects the whole call stack for every request.
    monkeypatch.setenv("USAGE_DATA_OPT_OUT", "True")
    # The stand-in speaks plain HTTP, and the client would load every certificate for each session.
    monkeypatch.setattr("ssl.SSLContext.load_verify_locations", lambda *_, **__: None)
    # The client converts thousands of equal dates whenever it reads a calibration.
    monkeypatch.setattr(converters, "utc_to_local", functools.cache(converters.utc_to_local))
    # Retries still happen, without the 15 seconds of pauses between them.
    monkeypatch.setattr("urllib3.util.Retry.get_backoff_time", lambda _: 0)
    monkeypatch.setattr("grover_qiskit.ibm.submit._RATE_LIMIT_PAUSES", (0,) * 6)
    with StandIn() as server:
        for name, value in server.environment().items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def corpus():
    """The folder of other people's files, which the repository does not ship."""
    if "GROVER_CORPUS" not in os.environ:
        pytest.skip("GROVER_CORPUS is not set")
    return Path(os.environ["GROVER_CORPUS"])


@pytest.fixture
def grover(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder, check its status, and return what it printed."""
    from grover_qiskit.cli import main

    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        actual = main(shlex.split(line))
        run.out, run.err = capsys.readouterr()
        assert actual == status, run.err
        return json.loads(run.out) if "--json" in line and status == 0 else run.out

    return run


@pytest.fixture(autouse=True)
def docstring_setting(request, tmp_path, monkeypatch):
    """Run a docstring's example in a folder of its own, on the stand-in if it names a device."""
    if isinstance(request.node, pytest.DoctestItem):
        shutil.copytree(request.config.rootpath / "examples" / "data", tmp_path / "examples/data")
        monkeypatch.chdir(tmp_path)
        if any('"ibm_' in example.source for example in request.node.dtest.examples):
            request.getfixturevalue("ibm").new_job_state = "Queued"
