"""Ctrl-C ends a command with status 130, whatever it is doing."""

import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")

PROGRAM = """
from grover_qiskit.cli.interrupts import run_interruptibly

def command():
    print("started", flush=True)
    {}

raise SystemExit(run_interruptibly(command))
"""


@pytest.mark.parametrize("work", ["while True: pass", "sum(range(10**15))"], ids=["Python", "C"])
def test_work_that_would_never_end(work):
    command = [sys.executable, "-c", PROGRAM.format(work)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"started\n"
        process.send_signal(signal.SIGINT)

        # The output closes only when no process of the command is left.
        assert process.communicate(timeout=60)[0] == b""
        assert process.returncode == 130


def test_another_status_is_passed_on():
    done = subprocess.run([sys.executable, "-c", PROGRAM.format("return 2")], capture_output=True)
    assert done.returncode == 2
