"""A benchmark's folder: a sweep's, with the design that its points belong to."""

from collections.abc import Sequence

from grover_qiskit.errors import InputError
from grover_qiskit.experiments.benchmark.design import Design
from grover_qiskit.experiments.benchmark.outcome import Benchmark
from grover_qiskit.experiments.sweep_folder import SweepFolder
from grover_qiskit.files import FilePath
from grover_qiskit.ibm.archive import write_archive
from grover_qiskit.runners.runner import Runner
from grover_qiskit.workflows.job import Job
from grover_qiskit.workflows.result import Result
from grover_qiskit.workflows.specs import SweepSpec


class BenchmarkFolder(SweepFolder):
    """Reads and writes one benchmark's files."""

    def __init__(self, path: FilePath) -> None:
        super().__init__(path)
        self.design = None
        if (self.path / "design.json").exists():
            self.design = Design.load(self.path / "design.json")
            self.identity = self.design.id
        elif self.keys():
            raise InputError(f"{path} holds a sweep. Name another folder for the benchmark.")

    def begin(self, design: Design) -> None:
        """Keep the design, before anything is sent."""
        design.save(self.path / "design.json")
        self.design, self.identity = design, design.id

    def keep_simulated(self, jobs: Sequence[Job], runner: Runner) -> None:
        """Archive the circuits and the calibration of a simulation, as a device's job would."""
        for job in jobs:
            assert isinstance(job.spec, SweepSpec)
            path = self.path / "jobs" / f"simulated-{job.spec.keys[0]}.zip"
            facts = {"shots": job.shots, "points": job.spec.keys}
            write_archive(path, [each.sent for each in job.circuits], runner.backend, facts)

    def results(self) -> dict[str, Result]:
        """Return the points that are finished, by their keys."""
        keys = [self.design.key(*pair) for pair in self.design.pairs()] if self.design else []
        return {key: found for key in keys if isinstance(found := self.finished(key), Result)}

    def benchmark(self) -> Benchmark:
        """Work the result out afresh from the raw counts of the points that there are."""
        benchmark = Benchmark.of(self.design, self.results()) if self.design else None
        if benchmark is None:
            raise InputError(f"{self.path} has no finished state yet. Run the benchmark again.")
        return benchmark
