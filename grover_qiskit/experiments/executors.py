"""Where independent points run: here, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from grover_qiskit.errors import BackendError, InputError
from grover_qiskit.options.reading import checked

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS")
_CONNECT_SECONDS = 10


@contextmanager
def open_executor(
    executor: Executor | None, workers: int, scheduler: str | None
) -> Iterator[Executor | None]:
    """Yield the executor that was asked for, or ``None`` to run in this process."""
    workers = checked("workers", workers)
    if (executor is not None) + (workers > 1) + (scheduler is not None) > 1:
        raise InputError("Give only one of executor, workers and scheduler.")
    # A Dask Client has futures of its own, and offers a standard executor beside them.
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # type: ignore[union-attr]
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            "executor must be a concurrent.futures.Executor. For a number, use workers."
        )
    if scheduler is not None:
        yield from _cluster(scheduler)
    elif workers > 1:
        yield from _processes(workers)
    else:
        yield executor


def _processes(workers: int) -> Iterator[Executor]:
    # The libraries read these as they load, so a new process must inherit them.
    added = [name for name in _THREAD_VARIABLES if name not in os.environ]
    os.environ.update(dict.fromkeys(added, str(max(1, (os.cpu_count() or 1) // workers))))
    # Forking would copy the locks of Aer's and Qiskit's threads.
    context = multiprocessing.get_context("spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, context, _start_worker)
    try:
        yield pool
    except BaseException:
        # Shutting down would wait for the points that are under way.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
        for name in added:
            del os.environ[name]


def _start_worker() -> None:
    # Ctrl-C reaches every process of a terminal, and only the parent should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        """A worker whose parent was killed would otherwise wait for work for ever."""
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In the project\'s folder, run: pip install ".[distributed]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise BackendError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from None
    with client:
        yield client.get_executor(pure=False)
