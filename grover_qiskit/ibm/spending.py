"""The bounds on what a job spends: its own cap, and the instance's quota."""

import math
from collections.abc import Mapping
from typing import Any

from grover_qiskit.errors import BackendError, InputError, TooLargeError, warn
from grover_qiskit.options.reading import checked

# From IBM's guide "Maximum execution time".
MAX_QPU_SECONDS = 3 * 3600
# A job that reaches its cap is charged and gives no counts, so the cap is generous.
_CAP_FACTOR, _CAP_MARGIN_SECONDS = 3, 30
# The rate in IBM's own example. IBM promises none, so it is good for a warning only.
_SECONDS_PER_UNIT = 60
_OTHER_INSTANCE = "name another instance with --instance (instance= in Python)"


def execution_cap(seconds: float, max_execution_time: int | None) -> int:
    """Return the QPU seconds after which IBM is to stop a job that should take ``seconds``.

    >>> execution_cap(2.5, None), execution_cap(2.5, 600)
    (38, 600)
    """
    if seconds > MAX_QPU_SECONDS:
        raise TooLargeError(
            f"The job needs about {seconds:,.0f} QPU seconds, and IBM stops a job after "
            f"{MAX_QPU_SECONDS:,}. Use fewer shots or iterations."
        )
    if (cap := checked("max_execution_time", max_execution_time)) is None:
        return min(MAX_QPU_SECONDS, math.ceil(_CAP_FACTOR * seconds + _CAP_MARGIN_SECONDS))
    if cap < seconds:
        raise InputError(
            f"The job needs about {seconds:,.1f} QPU seconds, so a cap of {cap:,} would stop it "
            "with no counts. Raise --max-execution-time (max_execution_time= in Python), or use "
            "fewer shots."
        )
    return int(cap)


def check_quota(usage: Mapping[str, Any], seconds: float) -> None:
    """Raise an error if the instance's limit stops the job. An allocation only sets priority."""
    seconds_left, units_left = (_left(usage, "limit", unit) for unit in ("seconds", "ru"))
    if usage.get("usage_limit_reached") or min(seconds_left, units_left) <= 0:
        raise BackendError(
            "This instance's QPU quota is spent, so the job would not run. Wait until it renews, "
            f"or {_OTHER_INSTANCE}."
        )
    if seconds > seconds_left:
        raise BackendError(
            f"The job needs about {seconds:,.0f} QPU seconds, and {seconds_left:,.0f} are left of "
            f"the quota. Use fewer shots, or {_OTHER_INSTANCE}."
        )
    if math.isinf(seconds_left) and seconds > units_left * _SECONDS_PER_UNIT:
        warn(
            f"The job needs about {seconds:,.0f} QPU seconds, and the {units_left:.3g} resource "
            "units left of the quota may not cover that."
        )
    if _left(usage, "allocation", "seconds") < seconds or _left(usage, "allocation", "ru") <= 0:
        warn(
            "This job goes past the instance's allocation. That is no limit, so it is sent, but "
            "it may wait longer."
        )


def _left(usage: Mapping[str, Any], bound: str, unit: str) -> float:
    if not (total := usage.get(f"usage_{bound}_{unit}")):
        return math.inf
    return float(total - (usage.get(f"usage_consumed_{unit}") or 0))
