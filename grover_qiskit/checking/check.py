"""The check of one circuit: tell what kind of circuit it is, and judge it as that."""

import os
from typing import Any, cast, get_args

from qiskit import QuantumCircuit
from qiskit.circuit import Operation

from grover_qiskit.checking.evidence import Evidence
from grover_qiskit.checking.goal import Goal
from grover_qiskit.checking.parts import check_part
from grover_qiskit.checking.program import MAX_CHECKED_QUBITS, MIN_RUNS, Program
from grover_qiskit.checking.record import Check, Kind
from grover_qiskit.checking.sample import check_sample
from grover_qiskit.checking.search import check_search
from grover_qiskit.checking.wires import superposes, wire_uses
from grover_qiskit.circuits.bits import BitChoice, RegisterChoice, chosen_bits
from grover_qiskit.circuits.reading import read_circuit
from grover_qiskit.circuits.start import StartState
from grover_qiskit.errors import InputError, TooLargeError, one_of, shorten, whole_number
from grover_qiskit.files import FilePath
from grover_qiskit.ir.matrices import HADAMARD
from grover_qiskit.ir.operations import OneQubit, relabelled
from grover_qiskit.problems.problem import FrozenProblem, Problem

_SAMPLED = "An oracle of any size can be tried on some states, with inputs (--inputs)."


def check(
    circuit: QuantumCircuit | Operation | FilePath,
    problem: Problem | None = None,
    kind: str | None = None,
    inputs: Any = None,
    *,
    iterations: int | None = None,
    register: RegisterChoice = None,
    bits: BitChoice = None,
) -> Check:
    """Say what a circuit does without noise, and why it does not find its answer.

    The circuit is simulated exactly, on up to 22 qubits in use. Only the first fault is reported,
    since the later ones are usually its consequences.

    Args:
        circuit: An oracle, a diffuser or a whole search: a circuit, a gate, or what
            ``read_circuit`` takes.
        problem: What it is meant to solve. Without one, a search for the wrong states passes.
        kind: ``"oracle"``, ``"diffuser"`` or ``"search"``. By default it is inferred.
        inputs: For a reversible oracle of any size, states to try, among them a solution:
            integers, bit strings, or values such as ``{"key": 5}``. Their neighbours and random
            states are tried too. That is a sample, and no proof. The data qubits come first.
        iterations: The number that you meant a search to have. That number is then no fault, even
            if it is far from the best.
        register: The classical register that holds the data, or several, with qubit 0 in the
            first. By default the data is inferred from the gates.
        bits: The bit that each data qubit is measured into, such as ``range(3)`` or ``"0..2"``.

    Returns:
        The roles of its qubits, the states that it marks, its exact success and any finding.

    Raises:
        InputError: If the circuit cannot be read, has unbound parameters or branches on a
            measurement, or if an argument does not fit it.
        TooLargeError: Past 22 qubits, 100,000 gates, or 2³² for the gates times the amplitudes.

    Example:
        >>> from grover_qiskit import MarkedStates, grover_circuit
        >>> found = check(grover_circuit(MarkedStates("011")), MarkedStates("110"))
        >>> found.ok, found.findings[0].code, round(found.success_probability, 3)
        (False, 'bit_order', 0.008)
    """
    check_arguments(problem, kind, iterations)
    if inputs is not None:
        if problem is None or kind not in (None, "oracle"):
            raise InputError("inputs tries an oracle against its problem. Give both of those.")
        if (iterations, register, bits) != (None, None, None):
            raise InputError(
                "iterations, register and bits do not apply to inputs. Leave them out."
            )
        return check_sample(_circuit_of(circuit), problem, inputs)
    program = load_program(circuit, problem)
    goal = None if problem is None else Goal.of(problem)
    if kind not in (None, "search") and program.readout:
        raise InputError(f"A circuit that measures is no {kind}. Remove its measurements.")
    if kind not in (None, "search") and iterations is not None:
        raise InputError(f"iterations applies to a search, and kind is {kind!r}. Leave it out.")
    if not program.readout and (register is not None or bits is not None):
        raise InputError("The circuit measures nothing, so register and bits do not apply.")
    if program.readout or kind == "search" or iterations is not None:
        return check_search(
            Evidence(program, goal, _named_data(program, goal, register, bits), iterations)
        )
    if kind is None:
        return _check_any_kind(program, problem, goal)
    return check_part(program, cast(Kind, kind), goal, program.affordable_runs)


def check_arguments(problem: object, kind: object, iterations: object) -> None:
    """Raise an error for an argument that could suit no circuit."""
    if problem is not None and not isinstance(problem, FrozenProblem):
        raise InputError(
            f"problem must be a problem, got {shorten(problem)}. Make one with MarkedStates, "
            "Formula, read_dimacs or CircuitOracle."
        )
    if kind is not None:
        one_of("kind", kind, get_args(Kind))
    if iterations is not None:
        whole_number("iterations", iterations)


def load_program(circuit: Any, problem: Problem | None) -> Program:
    """Return the program of a circuit, a gate or a file, if it is wide enough for the problem."""
    if problem is not None and problem.num_qubits > MAX_CHECKED_QUBITS:
        raise TooLargeError(
            f"A check simulates up to {MAX_CHECKED_QUBITS} qubits, and the problem has "
            f"{problem.num_qubits}. Check a smaller case of the same construction. {_SAMPLED}"
        )
    try:
        return Program.of(_circuit_of(circuit))
    except TooLargeError as error:
        error.add_note(_SAMPLED)
        raise


def _circuit_of(given: Any) -> QuantumCircuit:
    if isinstance(given, str | os.PathLike):
        return read_circuit(given)
    if isinstance(given, Operation):
        circuit = QuantumCircuit(given.num_qubits, given.num_clbits)
        circuit.append(given, circuit.qubits, circuit.clbits)
        return circuit
    if not isinstance(given, QuantumCircuit):
        raise InputError(
            f"circuit must be a QuantumCircuit, a gate or a file's path, got {shorten(given)}."
        )
    return given


def _named_data(
    program: Program, goal: Goal | None, register: RegisterChoice, bits: BitChoice
) -> list[int] | None:
    """Return the qubits that are measured into the chosen bits, if any were chosen."""
    if register is None and bits is None:
        return None
    chosen = chosen_bits(program.circuit, register, bits)
    data = [program.readout.get(bit, -1) for bit in chosen]
    for bit, wire in zip(chosen, data, strict=True):
        if wire not in program.qubits or data.count(wire) > 1:
            raise InputError(
                f"Bit {bit} holds no last measurement of a qubit of its own. Pick from bits "
                f"{shorten(list(program.readout))}."
            )
    if goal is not None and goal.num_qubits != len(data):
        raise InputError(
            f"{len(data)} bits are picked, and the problem has {goal.num_qubits} qubits. Pick one "
            "for each."
        )
    return data


def _check_any_kind(program: Program, problem: Problem | None, goal: Goal | None) -> Check:
    """Take the kind as which the circuit is right, or else the kind that it looks like."""
    likely = _likely_kind(program)
    found: dict[Kind, Check] = {}
    kinds: list[Kind] = [likely, "oracle", "diffuser"]
    spare_runs = program.affordable_runs - MIN_RUNS
    if spare_runs:
        kinds.append("search")
    for kind in dict.fromkeys(kinds):
        if kind == "search":
            evidence = Evidence(program, goal)
            found[kind] = check_search(evidence)
            if evidence.followed and evidence.followed.progress > 2:
                return found[kind]
        else:
            runs = program.affordable_runs if kind == likely else max(1, spare_runs)
            found[kind] = check_part(program, kind, goal, runs)
        if found[kind].ok:
            return found[kind]
    if started := _check_iterations(program, problem, goal):
        return started
    note = f"It measures nothing, and was taken for the {likely} by its form. If not, give kind."
    return found[likely].model_copy(update={"notes": [*found[likely].notes, note]})


def _likely_kind(program: Program) -> Kind:
    """An oracle and a diffuser undo their one-qubit gates, and a diffuser has H on every qubit."""
    uses = wire_uses(program.refolded.steps)
    qubits = [qubit for qubit in program.qubits if not program.is_ancilla(qubit)]
    if 2 * sum(superposes(uses[qubit].frame) for qubit in qubits) > len(qubits):
        return "search"
    # Where a diffuser's gate asks for |+⟩, an oracle's asks for |0⟩ or |1⟩.
    is_diffuser = 2 * sum(uses[qubit].acting_chance == 0.5 for qubit in qubits) > len(qubits)
    is_superposed = 2 * sum(uses[qubit].is_superposed for qubit in qubits) > len(qubits)
    return "diffuser" if is_diffuser and is_superposed else "oracle"


def _check_iterations(program: Program, problem: Problem | None, goal: Goal | None) -> Check | None:
    """Judge iterations that come with no start as a part of a search, not as a faulty one."""
    uses = wire_uses(program.steps)
    data = [qubit for qubit in program.qubits if not program.is_ancilla(qubit)]
    if problem is not None and problem.num_qubits == len(data):
        start = [relabelled(gate, data) for gate in StartState.for_problem(problem).operations]
    else:
        data = [qubit for qubit in data if uses[qubit].is_superposed]
        start = [OneQubit(qubit, HADAMARD) for qubit in data]
    if not data or program.affordable_runs == MIN_RUNS:
        return None
    started = program.opened(start)
    followed = Evidence(started, goal).followed
    if followed is None or followed.marked is None or not followed.marked.any():
        return None
    found = check_search(Evidence(started, goal, data, len(followed.structure.diffusers)))
    note = "It has no start and measures nothing, so it was judged after an even superposition."
    return found.model_copy(update={"notes": [note, *found.notes]})
