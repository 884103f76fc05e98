"""A whole circuit that a user wrote: which of its bits are the data, and what it should give."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, qasm3

from grover_qiskit.checking.record import Check
from grover_qiskit.circuits.bits import BitChoice, RegisterChoice, chosen_bits
from grover_qiskit.circuits.oracles.choice import check_problem
from grover_qiskit.circuits.reading import read_circuit
from grover_qiskit.devices.isa import check_circuit, check_runnable, written_bits
from grover_qiskit.errors import InputError, warn
from grover_qiskit.ir.flatten import NotFlattenable, flatten
from grover_qiskit.options.reading import checked
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import number_list
from grover_qiskit.workflows.prediction import Prediction, predict_standard


@dataclass(frozen=True, eq=False)
class CircuitSearch:
    """A search that you wrote, measurements included. It goes wherever a problem goes.

    With its problem, the counts are judged against what the circuit gives without noise, and a
    fault in it is named. Without one, they are only reported.

    Args:
        circuit: The whole search, or the path of a circuit file.
        problem: What it searches.
        iterations: The oracle calls that it makes. By default they are read from the circuit.
        bits: The bit that each data qubit is measured into, such as ``range(3)`` or ``"1..3"``.
            By default, the bits that the circuit writes.
        register: The classical register that holds the data, or several.

    Raises:
        InputError: If the circuit measures nothing, or lacks the bits that are named.

    Example:
        >>> import grover_qiskit as gq
        >>> problem = gq.MarkedStates("10")
        >>> gq.run(gq.CircuitSearch(gq.grover_circuit(problem), problem), shots=100).counts
        {'10': 100}
    """

    circuit: QuantumCircuit
    problem: Problem | None = None
    iterations: int | None = None
    bits: BitChoice = None
    register: RegisterChoice = None

    def __post_init__(self) -> None:
        is_path = isinstance(self.circuit, str | os.PathLike)
        circuit = read_circuit(self.circuit) if is_path else self.circuit
        check_circuit(circuit)
        if not written_bits(circuit):
            raise InputError(
                "The circuit measures nothing. If it is a whole search, add its measurements. If "
                "it is an oracle, pass CircuitOracle(circuit)."
            )
        check_runnable([circuit])
        if self.problem is not None:
            check_problem(self.problem)
        checked("iterations", self.iterations)
        # Copies, so that nothing changes or runs out after it was checked.
        object.__setattr__(self, "circuit", circuit.copy())
        if self.bits is not None or self.register is not None:
            object.__setattr__(self, "bits", chosen_bits(circuit, self.register, self.bits))
            object.__setattr__(self, "register", None)

    @property
    def description(self) -> str:
        """A few words for titles and lists."""
        return self.problem.description if self.problem else "a circuit of your own"


def expectations(search: CircuitSearch) -> tuple[list[int], Prediction | None]:
    """Return the circuit's data bits and, if its problem is known, what it gives without noise."""
    problem, written = search.problem, written_bits(search.circuit)
    bits = search.bits if isinstance(search.bits, list) else None
    if problem is None:
        return bits or written, None
    width, assumptions = problem.num_qubits, []
    if bits is None and len(written) > width:
        bits = _data_among(written, search, problem)
        assumptions.append(
            f"Bits {number_list(bits)} were taken as the data. To choose, give bits (--bits)."
        )
    if (len(bits) != width) if bits else (search.circuit.num_clbits < width):
        raise InputError(
            f"The circuit gives {len(bits or written)} data bits, and the problem has {width} "
            "qubits. Check the problem, or pick one bit for each with bits (--bits)."
        )
    found = _checked(search, bits)
    bits = bits or (written if len(written) == width else _with_unwritten(written, search, width))
    steps = found.iterations if found and found.iterations is not None else search.iterations
    if steps is None and not (found and not found.ok):
        raise InputError(
            "This circuit's oracle calls cannot be told from its gates, and the classical rate "
            "depends on them. Give iterations (--iterations)."
        )
    prediction = predict_standard(problem, max(steps or 0, search.iterations or 0))
    if found is None or found.success_probability is None:
        assumptions.append("The circuit was not simulated, and is taken for a standard search.")
    else:
        prediction = prediction.replace(predicted=min(1.0, found.success_probability))
    if found and not found.ok:
        causes = [f"{each.message} ({each.code}; {each.location})" for each in found.findings]
        prediction = prediction.replace(fault=" ".join(causes) or found.headline())
    return bits, prediction.replace(assumptions=[*prediction.assumptions, *assumptions])


def fingerprint(search: CircuitSearch) -> dict[str, Any]:
    """Return JSON values that are the same for the same search in any process."""
    try:
        operations, measured, _ = flatten(search.circuit)
        text = repr([(each[0], np.round(each[1], 12).tolist()) for each in operations] + measured)
    except NotFlattenable:
        text = qasm3.dumps(search.circuit)
    problem = search.problem and search.problem.to_dict()
    digest = hashlib.sha256(text.encode()).hexdigest()
    return {"circuit": digest, "problem": problem, "bits": search.bits}


def _checked(search: CircuitSearch, bits: list[int] | None) -> Check | None:
    """Return the check, unless the circuit is too large for one or branches on a measurement."""
    # Imported here, so that a search for a problem starts sooner.
    from grover_qiskit.checking.check import check

    with suppress(InputError):
        return check(search.circuit, search.problem, iterations=search.iterations, bits=bits)
    return None


def _data_among(written: list[int], search: CircuitSearch, problem: Problem) -> list[int]:
    """Take the first bits or a register if they are the data, and otherwise ask."""
    circuit, width = search.circuit, problem.num_qubits
    registers = {
        register.name: bits
        for register in circuit.cregs
        if len(bits := [b for bit in register if (b := circuit.find_bit(bit).index) in written])
        == width
    }
    found = _checked(search, None)
    if found is None or found.data_bits is None:
        bits = next(iter(registers.values())) if len(registers) == 1 else written[:width]
        warn(
            f"The circuit writes {len(written)} bits, and {number_list(bits)} were taken as the "
            "data. To choose, give bits or register (--bits, --register)."
        )
        return bits
    if (likely := sorted(found.data_bits)) in (written[:width], *registers.values()):
        return likely
    choices = "".join(f" or --register {name}" for name in registers)
    raise InputError(
        f"The circuit writes bits {number_list(written)}, and the problem has {width} qubits. Say "
        f"which are the data, as with --bits {number_list(likely)}{choices} (bits= or register= "
        "in Python)."
    )


def _with_unwritten(written: list[int], search: CircuitSearch, width: int) -> list[int]:
    """A qubit that was never measured reads as 0, so that its circuit can still be judged."""
    unwritten = sorted(set(range(search.circuit.num_clbits)) - set(written))
    return sorted(written + unwritten[: width - len(written)])
