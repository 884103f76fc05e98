"""What is asked before QPU time is spent."""

from collections.abc import Sequence

from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.devices.cost import measure_cost
from grover_qiskit.errors import GroverError, InputError
from grover_qiskit.records import Record, amount, counted, seconds
from grover_qiskit.samplers.compiled import Compiled
from grover_qiskit.samplers.sampler import Sampler


class Quote(Record):
    """What a job is about to spend. ``forecast`` is that of its most promising circuit."""

    backend: str
    circuits: int
    shots: int
    two_qubit_gates: int
    qpu_seconds: float
    forecast: Forecast | None

    def summary(self) -> list[tuple[str, str]]:
        return [
            ("device", self.backend),
            ("job", f"{counted(self.circuits, 'circuit')} of {counted(self.shots, 'shot')}"),
            ("two-qubit gates", f"up to {amount(self.two_qubit_gates)}"),
            *(self.forecast.summary() if self.forecast else []),
            ("QPU time", f"about {seconds(self.qpu_seconds)}"),
        ]


def get_consent(
    sampler: Sampler,
    circuits: Sequence[Compiled],
    shots: int,
    objection: str | None,
    forecast: Forecast | None = None,
) -> None:
    """Raise an error unless the job may go ahead. ``objection`` says why it looks like a waste."""
    if not sampler.is_remote:
        return
    if objection and not sampler.access.force:
        raise InputError(f"{objection} To spend QPU time anyway, use --force (force=True).")
    if confirm := sampler.access.confirm:
        costs = [measure_cost(each.executable, sampler.backend.target) for each in circuits]
        quote = Quote(
            backend=sampler.name,
            circuits=len(circuits),
            shots=shots,
            two_qubit_gates=max(cost.two_qubit_gates for cost in costs),
            qpu_seconds=sampler.qpu_seconds([cost.duration or 0 for cost in costs], shots),
            forecast=forecast,
        )
        if not confirm(quote):
            raise GroverError("Stopped, as asked. Nothing was submitted.")
