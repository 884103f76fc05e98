"""Time and memory of a call."""

import multiprocessing
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from benchmarks.table import seconds

Value = TypeVar("Value")


class Times(NamedTuple):
    """A call's seconds. Processor time changes little when other work shares the machine."""

    processor: float
    wall: float

    def __str__(self) -> str:
        return f"{seconds(self.processor)} ({seconds(self.wall)})"


def timed(function: Callable[..., Value], *args: Any, **kwargs: Any) -> tuple[Value, float]:
    """Return a call's value and its seconds of wall time."""
    start = time.perf_counter()
    value = function(*args, **kwargs)
    return value, time.perf_counter() - start


def clocked(function: Callable[..., Value], *args: Any, **kwargs: Any) -> tuple[Value, Times]:
    """Return a call's value and both its times."""
    start = time.process_time()
    value, wall = timed(function, *args, **kwargs)
    return value, Times(time.process_time() - start, wall)


def in_fresh_process(
    function: Callable[..., Value], *args: Any, **kwargs: Any
) -> tuple[Value, Times, int]:
    """Return a call's value, its times, and the peak bytes of a process that does no more."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        value, times = pool.submit(clocked, function, *args, **kwargs).result()
        return value, times, pool.submit(_peak_bytes).result()


def clear_caches() -> None:
    """Make the package forget what it has worked out, so that the next timing is a cold one."""
    for name, module in list(sys.modules.items()):
        # Loaded snapshots stay, since Qiskit is not charged for loading them either.
        if name.startswith(
            ("grover_qiskit.transpiler.", "grover_qiskit.circuits.", "grover_qiskit.ir.")
        ):
            for member in list(vars(module).values()):
                if hasattr(member, "cache_clear"):
                    member.cache_clear()


def _peak_bytes() -> int:
    if sys.platform == "linux":
        # On Linux getrusage would include the peak of the parent process.
        [kibibytes] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
        return int(kibibytes) * 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
