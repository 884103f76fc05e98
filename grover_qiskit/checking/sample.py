"""The check of an oracle that is too wide to simulate, on some of its inputs."""

from typing import Any

from qiskit import QuantumCircuit

from grover_qiskit.checking.record import MAX_LISTED, Check, Finding, named_qubits
from grover_qiskit.circuits.oracles.sampling import OracleSample, sample_oracle
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import counted


def check_sample(circuit: QuantumCircuit, problem: Problem, inputs: Any) -> Check:
    """Run a reversible oracle on the inputs, their neighbours and random states."""
    sample, width = sample_oracle(circuit, problem, inputs), problem.num_qubits
    notes = [
        f"This is a sample, and no proof. It ran {counted(len(sample.states), 'input')}: the "
        f"{len(sample.given):,} given, their neighbours by one bit, and random ones."
    ]
    if not sample.solutions:
        notes.append("None of them is a solution, so marking went untested. Put one in inputs.")
    marked = sorted({*sample.solutions, *sample.wrongly_marked} - {*sample.missed})
    kickback = [] if sample.output_qubit is None else [sample.output_qubit]
    return Check(
        ok=sample.ok and bool(sample.solutions),
        kind="oracle",
        findings=[] if sample.ok else [_first_fault(sample, problem)],
        notes=notes,
        data_qubits=list(range(width)),
        work_qubits=[qubit for qubit in range(width, circuit.num_qubits) if qubit not in kickback],
        kickback_qubits=kickback,
        marked=[f"{state:0{width}b}" for state in marked[:MAX_LISTED]],
        solutions=[f"{state:0{width}b}" for state in sample.solutions[:MAX_LISTED]],
        sampled_inputs=len(sample.states),
    )


def _first_fault(sample: OracleSample, problem: Problem) -> Finding:
    if sample.dirty:
        qubits = sorted(sample.dirty)
        message = (
            f"The oracle leaves {named_qubits(qubits)} changed, as on the input "
            f"{problem.describe(sample.dirty[qubits[0]])}. After the marking, undo the gates that "
            "computed it, in reverse order."
        )
        return Finding(code="dirty_ancilla", message=message, location="the end", qubits=qubits)
    faults = {
        "does not mark the solution {}": sample.missed,
        "marks {}, which is no solution": sample.wrongly_marked,
        "gives {} a phase that is neither +1 nor -1": sample.wrong_phases,
    }
    fault, states = next((text, states) for text, states in faults.items() if states)
    message = (
        f"The oracle {fault.format(problem.describe(states[0]))}. Follow that input through its "
        "gates, beside the problem's own steps."
    )
    return Finding(code="wrong_states", message=message, location="the whole oracle")
