"""What is asked before QPU time is spent."""

from collections.abc import Sequence

from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.devices.cost import measure_cost
from grover_qiskit.errors import GroverError, InputError
from grover_qiskit.records import Record, amount, counted, seconds
from grover_qiskit.samplers.compiled import Compiled
from grover_qiskit.samplers.device import DeviceSampler
from grover_qiskit.samplers.sampler import Sampler


class Quote(Record):
    """What a job is about to spend.

    Attributes:
        shots: Of each circuit, as the device takes them. Twirling rounds them up.
        forecast: That of the job's most promising circuit.
        max_execution_time: The QPU seconds after which IBM stops the job.
    """

    backend: str
    circuits: int
    shots: int
    two_qubit_gates: int
    qpu_seconds: float
    forecast: Forecast | None
    max_execution_time: int | None = None

    def summary(self) -> list[tuple[str, str]]:
        cap = self.max_execution_time
        return [
            ("device", self.backend),
            ("job", f"{counted(self.circuits, 'circuit')} of {counted(self.shots, 'shot')}"),
            ("two-qubit gates", f"up to {amount(self.two_qubit_gates)}"),
            *(self.forecast.summary() if self.forecast else []),
            ("QPU time", f"about {seconds(self.qpu_seconds)}"),
            *([("QPU time cap", f"{cap:,} s (--max-execution-time)")] if cap else []),
        ]


def get_consent(
    sampler: Sampler,
    circuits: Sequence[Compiled],
    shots: int,
    objection: str | None,
    forecast: Forecast | None = None,
) -> None:
    """Raise an error unless the job may go ahead. ``objection`` says why it looks like a waste."""
    if not isinstance(sampler, DeviceSampler):
        return
    if objection and not sampler.access.force:
        raise InputError(f"{objection} To spend QPU time anyway, use --force (force=True).")
    if confirm := sampler.access.confirm:
        job = sampler.rehearse(circuits, shots)
        quote = Quote(
            backend=sampler.name,
            circuits=len(circuits),
            shots=job.shots,
            two_qubit_gates=max(measure_cost(each.executable).two_qubit_gates for each in circuits),
            qpu_seconds=job.qpu_seconds,
            max_execution_time=job.max_execution_time,
            forecast=forecast,
        )
        if not confirm(quote):
            raise GroverError("Stopped, as asked. Nothing was submitted.")
