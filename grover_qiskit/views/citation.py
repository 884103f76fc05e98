"""A benchmark's method, as a paragraph that a paper could use."""

from grover_qiskit.experiments.benchmark.outcome import Benchmark
from grover_qiskit.options.table import OPTIONS
from grover_qiskit.records import counted, number_list

_KINDS = {
    "stock": "Qiskit's grover_operator with a multi-controlled Z, at optimisation level 3",
    "tuned": "Qiskit's best synthesis of the reflections, at optimisation level 3",
    "control": "the same circuit as a search, with no phase in the oracle",
}


def method_paragraph(benchmark: Benchmark) -> str:
    """Return what was run, where and how it was judged, from the benchmark's own record."""
    design, versions = benchmark.design, benchmark.versions
    shots = next(iter(benchmark.arms.values())).shots
    place = f"the IBM device {benchmark.backend}"
    order = f"interleaved in a random order (seed {design.seed}) in {counted(design.jobs, 'job')}"
    if benchmark.simulated:
        place, order = (
            f"{benchmark.backend_label}, and no device",
            f"simulated (seed {design.seed})",
        )
    spread = "the shots alone"
    if 1 < len(benchmark.states) < 2**benchmark.num_qubits:
        spread = "the shots and the spread between states (Student's t, for a finite population)"
    return " ".join(
        [
            f"We searched for one marked state on {place}, for {benchmark.scope}.",
            f"Each state ran for {shots:,} shots in each of {counted(len(design.arms), 'arm')}, "
            f"{order}.",
            *(_arm_sentence(benchmark, name) for name in benchmark.arms),
            "Unless they were fixed in advance, each arm had the iterations forecast best for it.",
            "Success is the share of all shots that gave the marked state, averaged over states, "
            "with no post-selection or error mitigation.",
            f"The 95% intervals cover {spread}, and differences are paired by state.",
            "The classical rate is that of checking as many states as the arm calls the oracle, "
            "and then guessing another.",
            f"The circuits were built with grover_qiskit {versions.get('grover-qiskit')} and "
            f"Qiskit {versions.get('qiskit')}.",
        ]
    )


def _arm_sentence(benchmark: Benchmark, name: str) -> str:
    arm, design = benchmark.arms[name], benchmark.design.arms[name]
    what = _KINDS.get(design.kind, f"grover_qiskit's {arm.method} search")
    asked = benchmark.design.request["arms"][name]["settings"]
    options = [
        f"{key}={value}"
        for key, value in asked.items()
        if key != "method" and value != OPTIONS[key].default
    ]
    if options:
        what += f" ({', '.join(options)})"
    size = counted(arm.iterations, "oracle call")
    if arm.qubits:
        size += f" and {arm.two_qubit_gates:,} two-qubit gates on qubits {number_list(arm.qubits)}"
    return f"The arm “{name}” was {what}. It had {size}."
