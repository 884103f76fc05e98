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
    """Build the circuit that multiplies a problem's solutions by −1.

    Args:
        problem: What is searched.
        oracle: How it is built. ``"logic"`` follows the formula, in time linear in its size.
            ``"adders"`` does its sums with binary adders, and ``"fourier"`` with rotations.
            ``"table"`` lists the solutions, which solves the problem classically first.
        max_ancillas: The most ancillas to use. Parts of the formula are then computed more than
            once, which takes more gates.

    Returns:
        A circuit on the data qubits, then the ancillas, which start and end at 0. Its global phase
        is exact, so it can be controlled.

    Raises:
        InputError: If ``oracle`` is unknown or does not suit the problem.
        TooLargeError: If the oracle does not fit in ``max_ancillas``, or has too many gates.

    Example:
        >>> import grover_qiskit as gq
        >>> oracle = gq.phase_oracle(gq.Formula("a & ~b & c"))
        >>> gq.verify_oracle(oracle).solutions
        [5]
    """
    search = GroverSearch(Reflections.of(problem, None, oracle, max_ancillas), Schedule(1))
    return spell_global_phase(search.blank(search.reflections.oracle.phase(math.pi), name="oracle"))


def bit_flip_oracle(
    problem: Problem, *, oracle: str = "logic", max_ancillas: int | None = None
) -> QuantumCircuit:
    """Build the circuit that flips an output qubit for solutions: |x⟩|y⟩ → |x⟩|y ⊕ f(x)⟩.

    Args:
        problem: What is searched.
        oracle: How the oracle is built, as for ``phase_oracle``.
        max_ancillas: The most ancillas that the oracle may use, as for ``phase_oracle``.

    Returns:
        A circuit on the data qubits x, then the output y, then any ancillas.

    Raises:
        InputError: If ``oracle`` is unknown or does not suit the problem.
        TooLargeError: If the oracle does not fit in ``max_ancillas``, or has too many gates.

    Example:
        >>> import grover_qiskit as gq
        >>> oracle = gq.bit_flip_oracle(gq.MarkedStates("11"))
        >>> [register.name for register in oracle.qregs], dict(oracle.count_ops())
        (['q', 'result'], {'ccx': 1})
    """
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

    Returns:
        A phase oracle on the data qubits, then the other qubits as ancillas.

    Raises:
        InputError: If the circuit measures, or the data qubits do not fit it.

    Example:
        >>> import grover_qiskit as gq
        >>> circuit = QuantumCircuit(3)
        >>> _ = circuit.ccx(0, 1, 2)
        >>> gq.verify_oracle(gq.phase_kickback(circuit)).solutions
        [3]
    """
    operations = flatten_gates(circuit, "A bit-flip oracle")
    found = read_bit_flip(circuit, operations, stated_data(circuit, num_qubits, data_qubits))
    ancillas = AncillaRegister(circuit.num_qubits - found.num_qubits, "ancilla")
    result = QuantumCircuit(QuantumRegister(found.num_qubits, "q"), ancillas, name="oracle")
    append_operations(result, found.operations)
    return spell_global_phase(result)


def diffuser(num_qubits: int, *, state_preparation: QuantumCircuit | None = None) -> QuantumCircuit:
    """Build the reflection about the start state |s⟩, which is exactly 2|s⟩⟨s| − I.

    Its gates are H, X, a multi-controlled Z, X and H. ZXZX on qubit 0 then sets the global phase.

    Args:
        num_qubits: How many data qubits there are.
        state_preparation: A circuit A, which takes the place of the H gates. Then |s⟩ is A|0⟩.

    Returns:
        A circuit on the data qubits, then any ancillas of ``state_preparation``.

    Raises:
        InputError: If ``num_qubits`` is below 1, or ``state_preparation`` has other data qubits.

    Example:
        >>> from qiskit.quantum_info import Operator
        >>> Operator(diffuser(2)).data[0].real.round(2).tolist()
        [-0.5, 0.5, 0.5, 0.5]
    """
    num_qubits = whole_number("num_qubits", num_qubits, minimum=1, maximum=MAX_QUBITS)
    start = StartState.of(num_qubits, 1 << num_qubits, state_preparation)
    circuit = QuantumCircuit(num_qubits, name="diffuser")
    if start.num_ancillas:
        circuit.add_register(AncillaRegister(start.num_ancillas, "ancilla"))
    append_operations(circuit, start.reflection(math.pi))
    return spell_global_phase(circuit)


def grover_iteration(
    problem: Problem,
    *,
    state_preparation: QuantumCircuit | None = None,
    oracle: str = "logic",
    max_ancillas: int | None = None,
) -> QuantumCircuit:
    """Build one Grover iteration: the oracle, then the diffuser.

    Args:
        problem: What is searched.
        state_preparation: A circuit A. The diffuser then reflects about A|0⟩.
        oracle: How the oracle is built, as for ``phase_oracle``.
        max_ancillas: The most ancillas that the oracle may use, as for ``phase_oracle``.

    Returns:
        A circuit on the data qubits, then the ancillas. Its global phase is exact, so it can be
        controlled.

    Raises:
        InputError: If ``oracle`` or ``state_preparation`` does not suit the problem.
        TooLargeError: If the oracle does not fit in ``max_ancillas``, or has too many gates.

    Example:
        >>> import grover_qiskit as gq
        >>> from qiskit.quantum_info import Statevector
        >>> iteration = gq.grover_iteration(gq.MarkedStates("10"))
        >>> Statevector.from_label("++").evolve(iteration).probabilities().round(6).tolist()
        [0.0, 0.0, 1.0, 0.0]
    """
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
    """Build a whole search: the start state, the iterations and the measurement.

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
        oracle: How the oracle is built, as for ``phase_oracle``.
        max_ancillas: The most ancillas that the oracle may use, as for ``phase_oracle``.

    Returns:
        A circuit on the data qubits, then the ancillas. It measures into the register ``meas``.

    Raises:
        InputError: If an option is out of range, or does not suit the method or the problem.
        TooLargeError: If the solutions cannot be counted, or the circuit has too many gates.

    Example:
        >>> import grover_qiskit as gq
        >>> from qiskit.quantum_info import Statevector
        >>> circuit = gq.grover_circuit(gq.MarkedStates("101"), measure=False)
        >>> float(Statevector(circuit).probabilities()[0b101].round(3))
        0.945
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
