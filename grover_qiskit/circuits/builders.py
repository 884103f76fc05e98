"""The circuits that users ask for. Each is a plain ``QuantumCircuit`` in standard gates.

Data qubits come first, with qubit 0 as the rightmost bit. Ancillas follow and return to 0.
"""

import math
from collections.abc import Sequence

from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister

from grover_qiskit.circuits.oracles.choice import choose_oracle
from grover_qiskit.circuits.oracles.roles import read_bit_flip, stated_data
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.scheduling import choose_schedule, nested_success
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.circuits.start import StartState
from grover_qiskit.errors import whole_number
from grover_qiskit.ir.emit import append_operations, spell_global_phase
from grover_qiskit.ir.flatten import flatten_gates
from grover_qiskit.ir.operations import relabelled
from grover_qiskit.options.reading import read_settings
from grover_qiskit.problems.limits import MAX_QUBITS
from grover_qiskit.problems.problem import Problem
from grover_qiskit.theory.schedules import Schedule


def phase_oracle(
    problem: Problem, *, oracle: str = "logic", max_ancillas: int | None = None
) -> QuantumCircuit:
    """Return the circuit that multiplies solutions by −1, global phase included.

    Args:
        problem: What is searched.
        oracle: ``"logic"`` builds from the formula, in time linear in its size. ``"adders"`` and
            ``"fourier"`` say how it adds. ``"table"`` lists the solutions, which means that the
            problem has been solved classically.
        max_ancillas: Recompute parts of the formula, to use no more ancillas than this.
    """
    search = GroverSearch(Reflections.of(problem, None, oracle, max_ancillas), Schedule(1))
    return spell_global_phase(search.blank(search.reflections.oracle.phase(math.pi), name="oracle"))


def bit_flip_oracle(
    problem: Problem, *, oracle: str = "logic", max_ancillas: int | None = None
) -> QuantumCircuit:
    """Return |x⟩|y⟩ → |x⟩|y ⊕ f(x)⟩, with y straight after the data and the ancillas after y."""
    chosen = choose_oracle(problem, oracle, max_ancillas)
    data, width = problem.num_qubits, problem.num_qubits + chosen.num_ancillas
    registers = [
        QuantumRegister(data, "q"),
        QuantumRegister(1, "result"),
        AncillaRegister(chosen.num_ancillas, "ancilla"),
    ]
    circuit = QuantumCircuit(*filter(len, registers), name="bit_flip_oracle")
    wires = [*range(data), *range(data + 1, width + 1), data]
    append_operations(circuit, [relabelled(operation, wires) for operation in chosen.flip(width)])
    return circuit


def phase_kickback(
    circuit: QuantumCircuit,
    *,
    num_qubits: int | None = None,
    data_qubits: Sequence[int] | None = None,
) -> QuantumCircuit:
    """Turn a bit-flip oracle into a phase oracle, by holding its output qubit in |−⟩.

    Args:
        circuit: |x⟩|y⟩ → |x⟩|y ⊕ f(x)⟩. The output y is the one qubit that it changes, wherever
            that is, and becomes an ancilla.
        num_qubits: How many of the other qubits are data. By default, all but the work registers.
        data_qubits: Which qubits are data, lowest bit first, if they are not the first ones.
    """
    operations = flatten_gates(circuit, "A bit-flip oracle")
    found = read_bit_flip(circuit, operations, stated_data(circuit, num_qubits, data_qubits))
    ancillas = AncillaRegister(circuit.num_qubits - found.num_qubits, "ancilla")
    result = QuantumCircuit(QuantumRegister(found.num_qubits, "q"), ancillas, name="oracle")
    append_operations(result, found.operations)
    return spell_global_phase(result)


def diffuser(num_qubits: int, *, state_preparation: QuantumCircuit | None = None) -> QuantumCircuit:
    """Return exactly 2|s⟩⟨s| − I: H, X, a multi-controlled Z, X, H, and ZXZX for the sign.

    With ``state_preparation`` A, |s⟩ is A|0⟩ and A takes the place of H.
    """
    num_qubits = whole_number("num_qubits", num_qubits, minimum=1, maximum=MAX_QUBITS)
    start = StartState.of(num_qubits, 1 << num_qubits, state_preparation)
    circuit = QuantumCircuit(num_qubits, name="diffuser")
    append_operations(circuit, start.reflection(math.pi))
    return spell_global_phase(circuit)


def grover_iteration(
    problem: Problem,
    *,
    state_preparation: QuantumCircuit | None = None,
    oracle: str = "logic",
    max_ancillas: int | None = None,
) -> QuantumCircuit:
    """Return the oracle, then the diffuser. Its global phase is right, so it can be controlled."""
    search = GroverSearch(
        Reflections.of(problem, state_preparation, oracle, max_ancillas), Schedule(1)
    )
    return spell_global_phase(search.blank(*search.step(next(search.runs())), name="iteration"))


def grover_circuit(
    problem: Problem,
    *,
    iterations: int | None = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    measure: bool = True,
    num_solutions: int | None = None,
    initial_probability: float | None = None,
    min_solutions: int | None = None,
    failure: float | None = None,
    blocks: Sequence[int] | None = None,
    steps: Sequence[str] | None = None,
    oracle: str = "logic",
    max_ancillas: int | None = None,
) -> QuantumCircuit:
    """Return a whole search: preparation, iterations and measurement into the register ``meas``.

    Args:
        problem: What is searched.
        iterations: Oracle calls. By default, the best number for the method.
        method: ``"standard"``; ``"exact"``, which succeeds with certainty; ``"fixed-point"``,
            which cannot overshoot and needs only a lower bound on the number of solutions; or
            ``"nested"``, which takes fewer gates. With no backend, ``"auto"`` is standard.
        state_preparation: A circuit A. The search starts from A|0⟩ and reflects about it.
        measure: Whether to measure the data qubits.
        num_solutions: M, if known. By default it is counted classically when it is needed.
        initial_probability: The chance that A|0⟩ is a solution. By default it is computed.
        min_solutions: For fixed-point search, the fewest solutions there may be. Default 1.
        failure: For fixed-point search, the chance of failure that is tolerated. Default 0.1.
        blocks: For nested search, the sizes of blocks A, B, … from qubit 0 up.
        steps: For nested search, the blocks that each step reflects, such as ``"AABAG"``.
        oracle: As for :func:`phase_oracle`.
        max_ancillas: As for :func:`phase_oracle`.
    """
    reflections = Reflections.of(problem, state_preparation, oracle, max_ancillas)
    asked = read_settings(
        method=method,
        iterations=iterations,
        num_solutions=num_solutions,
        initial_probability=initial_probability,
        min_solutions=min_solutions,
        failure=failure,
        blocks=blocks,
        steps=steps,
    )
    schedule = choose_schedule(reflections, asked)
    if schedule.nesting and steps is None:
        # For its warning, since the steps were chosen without a look at the solutions.
        nested_success(problem, schedule.nesting, problem.count_solutions())
    return GroverSearch(reflections, schedule).circuit(measure=measure)
