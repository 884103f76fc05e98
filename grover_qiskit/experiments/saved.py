"""Open a saved file without knowing what kind it is."""

from pathlib import Path

from grover_qiskit.algorithms.count import CountResult
from grover_qiskit.algorithms.minimize import MinimizeResult
from grover_qiskit.algorithms.search import SearchResult
from grover_qiskit.experiments.benchmark.folder import BenchmarkFolder
from grover_qiskit.experiments.benchmark.outcome import Benchmark
from grover_qiskit.experiments.curves import Sweep
from grover_qiskit.experiments.sweep_folder import SweepFolder
from grover_qiskit.files import FilePath
from grover_qiskit.records import read_json
from grover_qiskit.workflows.result import CircuitRun, Result

Saved = Result | Sweep | SearchResult | CountResult | MinimizeResult | CircuitRun | Benchmark

# A key that only that kind has.
_KINDS: dict[str, type[Saved]] = {
    "curves": Sweep,
    "rounds": SearchResult,
    "quantity": CountResult,
    "clean_shots": CircuitRun,
    "history": MinimizeResult,
    "arms": Benchmark,
}


def load(path: FilePath) -> Saved:
    """Read any saved result, or the folder of a sweep or a benchmark, finished or not.

    Args:
        path: A JSON file that ``save`` wrote, or a folder.

    Returns:
        The record, of the kind that was saved.

    Raises:
        InputError: If the file is damaged, or is from a later release.

    Example:
        >>> import grover_qiskit as gq
        >>> gq.run(gq.MarkedStates("10"), shots=100).save("result.json")
        >>> load("result.json").counts
        {'10': 100}
    """
    if (Path(path) / "design.json").is_file():
        return BenchmarkFolder(path).benchmark()
    if Path(path).is_dir():
        return SweepFolder(path).load()
    data = read_json(path)
    keys = data if isinstance(data, dict) else {}
    return next((kind for key, kind in _KINDS.items() if key in keys), Result).load(path)
