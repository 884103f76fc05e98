"""List the backends, and rank them for a problem."""

from typing import Any

from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.errors import GroverError
from grover_qiskit.problems.problem import Problem
from grover_qiskit.runners.names import BackendInfo, list_backends
from grover_qiskit.workflows.plan import plan
from grover_qiskit.workflows.task import Subject


class BackendChoice(BackendInfo):
    """A backend, with a problem's forecast on it, or the ``reason`` why there is none."""

    forecast: Forecast | None = None
    two_qubit_gates: int | None = None
    reason: str | None = None


def backends(
    problem: Subject | None = None,
    *,
    iterations: int | None = None,
    service: Any = None,
    instance: str | None = None,
    fractional_gates: bool = False,
) -> list[BackendChoice]:
    """Return the account's devices with their queues, or the snapshots if there is no account.

    Given a problem, the one with the best forecast comes first.

    Args:
        problem: A search to forecast on each chip.
        iterations: Of that search. By default, the best number without noise.
        service: A ``QiskitRuntimeService``, in place of the saved account.
        instance: The IBM instance whose devices are listed.
        fractional_gates: Forecast with ``rx`` and ``rzz``.

    Returns:
        One choice for each chip.

    Raises:
        BackendError: If there is an account, and IBM cannot be reached or refuses it.

    Example:
        >>> "fake_kingston" in [choice.name for choice in backends()]
        True
    """
    choices = [BackendChoice(**dict(i)) for i in list_backends(service=service, instance=instance)]
    if problem is None:
        return choices
    # A fault of the problem's own is raised here, and not blamed on each backend.
    ideal = plan(problem, iterations=iterations)

    def with_forecast(choice: BackendChoice) -> BackendChoice:
        try:
            planned = plan(
                problem,
                choice.name,
                iterations=ideal.iterations,
                num_solutions=ideal.num_solutions if isinstance(problem, Problem) else None,
                service=service,
                instance=instance,
                fractional_gates=fractional_gates,
            )
        except GroverError as error:
            return choice.replace(reason=str(error))
        found = {"forecast": planned.forecast, "two_qubit_gates": planned.cost.two_qubit_gates}
        return choice.model_copy(update=found)

    return sorted(
        map(with_forecast, choices), key=lambda c: -c.forecast.expected if c.forecast else 1
    )
