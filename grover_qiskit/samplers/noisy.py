"""Counts from a simulation of a chip's noise."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from qiskit_aer import AerSimulator

from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.samplers.compiled import Compiled
from grover_qiskit.samplers.sampler import Sampler, Samples
from grover_qiskit.simulators.engines import choose_engines
from grover_qiskit.simulators.noisy import run_noisy
from grover_qiskit.theory.schedules import Schedule

_ALWAYS_QUICK_TO_COMPILE = 12


class NoisySampler(Sampler):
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

    def sample(
        self, circuits: Sequence[Compiled], shots: int, context: Mapping[str, Any]
    ) -> Samples:
        for search in (each.search for each in circuits):
            # A long run is judged by one iteration, since compiling it whole takes a while.
            if (steps := search.schedule.iterations) > _ALWAYS_QUICK_TO_COMPILE:
                step = self.compile(GroverSearch(search.reflections, Schedule(1))).circuit
                choose_engines([step], self.backend, shots, repeats=min(steps, 10**30))
        counts, source = run_noisy(
            [each.executable for each in circuits],
            self.backend,
            shots=shots,
            seed=self.generator,
            options=self.options,
            progress=self.access.progress,
            on_status=self.access.on_status,
        )
        return Samples(counts, source)
