"""Counts from a simulation of a chip's noise."""

from collections.abc import Sequence
from functools import cached_property

from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import InputError
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.runners.runner import Samples, Simulator
from grover_qiskit.simulators.engines import choose_engines
from grover_qiskit.simulators.noisy import run_noisy
from grover_qiskit.theory.schedules import Schedule

_ALWAYS_QUICK_TO_COMPILE = 12


class NoisyRunner(Simulator):
    """A snapshot, or any other backend that stands for a chip."""

    def readout_error(self, qubit: int) -> tuple[float, float]:
        stated = super().readout_error(qubit)
        if any(stated) or not isinstance(self.backend, AerSimulator):
            return stated
        return self._modelled_readout.get(qubit, self._modelled_readout.get(None, stated))

    @cached_property
    def _modelled_readout(self) -> dict[int | None, tuple[float, float]]:
        """The readout errors of a user's own noise model. ``None`` stands for all other qubits."""
        return {
            qubits[0]: (float(chances[0][1]), float(chances[1][0]))
            for error in self.backend.options.noise_model.to_dict()["errors"]
            if error["type"] == "roerror" and len(chances := error["probabilities"]) == 2
            for qubits in error.get("gate_qubits", [[None]])
        }

    def sample(self, circuits: Sequence[Compiled], shots: int) -> Samples:
        for search in (each.source for each in circuits if isinstance(each.source, GroverSearch)):
            # A long run is judged by one iteration, since compiling it whole takes a while.
            if search.schedule.iterations > _ALWAYS_QUICK_TO_COMPILE:
                step = self.compile(GroverSearch(search.reflections, Schedule(1))).circuit
                choose_engines(
                    [step],
                    self.backend,
                    shots,
                    repeats=search.schedule.repeats,
                    detuning=self.options.detuning,
                )
        # Pulses in every gap would mean nothing without the waits between them.
        waits = self.options.idle_noise or self.options.dynamical_decoupling is True
        if self.options.detuning and not waits:
            raise InputError(
                "A detuning acts while qubits wait. Leave it out, or keep idle_noise on."
            )
        counts, source = run_noisy(
            [each.sent if waits else _without_waits(each) for each in circuits],
            self.backend,
            shots=shots,
            seed=self.generator,
            options=self.options.replace(idle_noise=waits),
            progress=self.call.progress,
            on_status=self.call.on_status,
        )
        return Samples(counts, source)


def _without_waits(compiled: Compiled) -> QuantumCircuit:
    """Return the sent circuit without its delays, unless the user wrote some."""
    if "delay" in compiled.circuit.count_ops() and not compiled.is_final:
        return compiled.circuit
    circuit = compiled.sent.copy_empty_like()
    circuit.data = [item for item in compiled.sent.data if item.name != "delay"]
    return circuit
