"""How long a chip takes, and what IBM charges for that."""

from collections.abc import Iterable

from qiskit.providers import BackendV2

# From IBM's guide to estimating run time.
_JOB_OVERHEAD_SECONDS = 2.0
_DEFAULT_REPETITION_DELAY = 250e-6


def qpu_seconds(durations: Iterable[float], shots: int, backend: BackendV2) -> float:
    """Estimate the QPU time that IBM would charge for one job.

    Args:
        durations: Seconds that one shot of each circuit takes.
        shots: Shots of each circuit.
        backend: A device, or a snapshot that stands for one.
    """
    configuration = backend.configuration() if hasattr(backend, "configuration") else None
    pause = getattr(configuration, "default_rep_delay", None) or _DEFAULT_REPETITION_DELAY
    resets = backend.target["reset"].values() if "reset" in backend.target else ()
    pause += max((reset.duration or 0.0 for reset in resets if reset), default=0.0)
    return float(_JOB_OVERHEAD_SECONDS + shots * sum(pause + duration for duration in durations))
