"""Ending the program promptly on Ctrl-C.

Aer and Qiskit's compiler hold Python's lock for minutes at a time, and no handler can run until
they let go. So the command runs in a child process, which an idle parent can stop.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

INTERRUPTED = 130
# The time that a command gets to say what it has kept.
_GRACE_SECONDS = 1


def run_interruptibly(command: Callable[[], int]) -> int:
    """Return the command's status. Windows cannot fork, so there Ctrl-C waits for native code."""
    if sys.platform != "win32":
        # Held back until each process is ready for it.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        watched, held = os.pipe()
        if child := os.fork():
            _supervise(child)
        os.close(held)
        threading.Thread(target=_end_with_parent, args=(watched,), daemon=True).start()
    signal.signal(signal.SIGINT, _interrupt_once)
    try:
        if sys.platform != "win32":
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        status = command()
    except KeyboardInterrupt:
        status = INTERRUPTED
    if status == INTERRUPTED:
        # A plain exit would wait for Aer's threads. Files are written in one step, so none tears.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    return status


def _supervise(child: int) -> NoReturn:
    def pass_on(*_: Any) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        os.kill(child, signal.SIGINT)
        signal.alarm(_GRACE_SECONDS)

    def stop(number: int, _: Any) -> None:
        os.kill(child, signal.SIGKILL)
        if number == signal.SIGALRM:
            # A progress bar hides the cursor.
            print("\033[?25h\n" if sys.stderr.isatty() else "", end="", file=sys.stderr)
            print("Interrupted.", file=sys.stderr, flush=True)
        os._exit(INTERRUPTED if number == signal.SIGALRM else 128 + number)

    signal.signal(signal.SIGINT, pass_on)
    signal.signal(signal.SIGALRM, stop)
    signal.signal(signal.SIGTERM, stop)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    os._exit(status if status >= 0 else 128 - status)


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(1)


def _interrupt_once(*_: Any) -> NoReturn:
    """A terminal signals both processes, so the child hears of one Ctrl-C twice."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt
