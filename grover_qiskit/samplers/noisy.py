"""Counts from a simulation of a chip's noise."""

from collections.abc import Mapping, Sequence
from typing import Any

from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.samplers.compiled import Compiled
from grover_qiskit.samplers.sampler import Sampler, Samples
from grover_qiskit.simulators.noisy import choose_methods, sample_noisy
from grover_qiskit.theory.schedules import Schedule

_ALWAYS_QUICK_TO_COMPILE = 12


class NoisySampler(Sampler):
    """A snapshot, or any other backend that stands for a chip."""

    def sample(
        self, circuits: Sequence[Compiled], shots: int, context: Mapping[str, Any]
    ) -> Samples:
        for search in (each.search for each in circuits):
            # A long run is judged by one iteration, since compiling it whole takes a while.
            if (steps := search.schedule.iterations) > _ALWAYS_QUICK_TO_COMPILE:
                step = self.compile(GroverSearch(search.reflections, Schedule(1))).circuit
                choose_methods([step], self.backend, shots, repeats=min(steps, 10**30))
        counts = sample_noisy(
            [each.executable for each in circuits],
            self.backend,
            shots=shots,
            seed=self.generator,
            options=self.options,
            progress=self.access.progress,
            on_status=self.access.on_status,
        )
        return Samples(counts, f"Aer with the noise model of {self.name}")
