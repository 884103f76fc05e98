import random

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, library
from qiskit.circuit.random import random_circuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector, random_statevector
from qiskit.transpiler import CouplingMap, InstructionProperties
from qiskit_ibm_runtime.utils import validate_isa_circuits

import grover_qiskit as gq
from grover_qiskit.ir.emit import append_operations
from grover_qiskit.ir.flatten import flatten
from grover_qiskit.ir.layers import simplified
from grover_qiskit.transpiler.candidates import candidates
from tests.problems.strategies import cnfs
from tests.support.circuits import amplitudes_after, compact, distribution, follow, textbook_search
from tests.transpiler.test_counts import DATA


@st.composite
def chips(draw):
    """A random connected chip of 9 to 11 qubits, whose extra couplers may be dead."""
    size = draw(st.integers(9, 11))
    edges = {(draw(st.integers(max(0, site - 3), site - 1)), site) for site in range(1, size)}
    pairs = st.lists(st.integers(0, size - 1), min_size=2, max_size=2, unique=True)
    extra = {tuple(sorted(pair)) for pair in draw(st.lists(pairs, max_size=4))} - edges
    gate = draw(st.sampled_from(["cz", "ecr", "cx"]))
    coupling = CouplingMap(sorted(edges | extra))
    backend = GenericBackendV2(size, [gate, "rz", "sx", "x"], coupling_map=coupling, seed=1)
    dead = {edge for edge in sorted(extra) if draw(st.booleans())}
    for edge in dead:
        backend.target.update_instruction_properties(gate, edge, InstructionProperties(1e-7, 1.0))
    return backend, dead


@st.composite
def circuits(draw):
    """Multi-controlled gates of every kind among other gates, with some computed and undone."""
    width = draw(st.integers(3, 5))
    circuit = QuantumCircuit(width, global_phase=draw(st.floats(0, 6)))
    angles = st.sampled_from([np.pi, np.pi / 2, 0.7, -2.1])

    def controlled(base):
        qubits = draw(st.permutations(range(width)))[: draw(st.integers(2, width))]
        state = draw(st.integers(0, 2 ** (len(qubits) - 1) - 1))
        return base.control(len(qubits) - 1, ctrl_state=state, annotated=False), qubits

    for _ in range(draw(st.integers(1, 6))):
        kind = draw(st.sampled_from(["phase", "phase", "toggle", "mirror", "single", "other"]))
        if kind == "single":
            for qubit in range(width):
                getattr(circuit, draw(st.sampled_from(["h", "x", "t", "y", "sx", "id"])))(qubit)
        elif kind == "other":
            circuit.append(*controlled(draw(st.sampled_from([library.HGate(), library.RYGate(1)]))))
        elif kind == "toggle":
            circuit.append(*controlled(library.XGate()))
        else:
            count = draw(st.integers(1, 3)) if kind == "mirror" else 0
            compute = [controlled(library.XGate()) for _ in range(count)]
            for gate in (*compute, controlled(library.PhaseGate(draw(angles))), *compute[::-1]):
                circuit.append(*gate)
    return circuit


def assert_conforms(compiled, backend, dead=()):
    validate_isa_circuits([compiled], backend.target)
    for item in compiled.data:
        sites = tuple(sorted(compiled.find_bit(qubit).index for qubit in item.qubits))
        assert sites not in dead or item.name == "barrier"


def assert_equal_on_a_random_state(circuit, compiled, num_qubits):
    """Phases included. Every other qubit starts at 0 and must end there."""
    small, order = compact(compiled, compiled.layout.initial_index_layout()[:num_qubits])
    state = random_statevector(2**num_qubits, seed=1).data
    actual = Statevector(np.pad(state, (0, 2**small.num_qubits - len(state)))).evolve(small).data
    wide = np.pad(state, (0, 2**circuit.num_qubits - len(state)))
    ends = [order.index(site) for site in compiled.layout.final_index_layout()[:num_qubits]]
    places = [sum((x >> q & 1) << end for q, end in enumerate(ends)) for x in range(len(state))]
    expected = Statevector(wide).evolve(circuit).data[: len(state)]
    assert actual[places] == pytest.approx(expected, abs=1e-7)


@pytest.mark.usefixtures("quick_compiling")
@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(circuits(), chips())
def test_every_candidate_equals_its_source(circuit, chip):
    backend, dead = chip
    for compiled, _ in candidates(circuit, backend.target, 0):
        assert_conforms(compiled, backend, dead)
        assert_equal_on_a_random_state(circuit, compiled, circuit.num_qubits)


@settings(max_examples=15)
@given(cnfs(), st.sampled_from([None, 2]), st.sampled_from(["fake_fez", "fake_miami"]))
def test_routed_formulas_mark_their_solutions(drawn, max_ancillas, backend):
    problem, reference = drawn
    compiled = gq.transpile_for(gq.phase_oracle(problem, max_ancillas=max_ancillas), backend)
    assert_marks(compiled, problem, {x: reference(x) for x in range(0, problem.num_states, 5)})


def assert_marks(compiled, problem, expected):
    starts, ends = compiled.layout.initial_index_layout(), compiled.layout.final_index_layout()
    for state, is_solution in expected.items():
        ones = [qubit for qubit in range(problem.num_qubits) if state >> qubit & 1]
        final, amplitude = follow(compiled, {starts[qubit] for qubit in ones})
        assert final == {ends[qubit] for qubit in ones}
        assert amplitude == pytest.approx(-1 if is_solution else 1, abs=1e-6)


@pytest.mark.usefixtures("quick_compiling")
@pytest.mark.parametrize(
    ("first", "backend"), [(0, "fake_fez"), (1, "fake_miami"), (2, "fake_sherbrooke")]
)
def test_wide_trees_mark_their_states_and_no_neighbour(first, backend):
    marked = [0x5A3C9, 0x12345]
    problem = gq.MarkedStates(marked, num_qubits=20)
    states = [*marked, *(marked[0] ^ 1 << qubit for qubit in range(first, 20, 3))]
    compiled = gq.transpile_for(gq.phase_oracle(problem), backend)
    assert compiled.num_nonlocal_gates() < 300, "Only a tree is so short."
    assert_marks(compiled, problem, {state: state in marked for state in states})


@pytest.mark.parametrize(("name", "solution"), [("sat6", 33), ("sat10", 19), ("sat20", 1040914)])
def test_wide_formulas_mark_their_solutions(name, solution, request):
    # The smallest keeps the full effort, so that a wide beam is tested too.
    if name != "sat6":
        request.getfixturevalue("quick_compiling")
    problem = gq.read_dimacs(DATA / f"{name}.cnf")
    compiled = gq.transpile_for(gq.phase_oracle(problem), "fake_fez")
    states = [solution, solution ^ 4, solution ^ 32, random.Random(0).randrange(problem.num_states)]
    assert problem.is_solution(solution)
    assert_marks(compiled, problem, {state: problem.is_solution(state) for state in states})


@pytest.mark.usefixtures("quick_compiling")
@pytest.mark.parametrize(
    "problem",
    [
        gq.Formula("x*y == 6 and x < y", variables={"x": 2, "y": 2}),
        gq.CNF([[1, 2, 3, 4, 5], [-1, -2, 3, -4, 6], [1, -2, -3, 4, -5, -6]]),
    ],
)
@pytest.mark.parametrize("max_ancillas", [None, 2])
def test_arithmetic_and_long_clauses(problem, max_ancillas):
    compiled = gq.transpile_for(gq.phase_oracle(problem, max_ancillas=max_ancillas), "fake_fez")
    states = range(0, problem.num_states, problem.num_states // 16)
    assert_marks(compiled, problem, {state: problem.is_solution(state) for state in states})


@pytest.mark.usefixtures("quick_compiling")
@pytest.mark.parametrize("name", ["fake_kingston", "fake_sherbrooke", "fake_miami", "fake_manila"])
@pytest.mark.parametrize(
    ("num_qubits", "marked"), [(1, [1]), (2, [2]), (3, [6]), (3, [1, 2, 7]), (4, [9]), (5, [3, 30])]
)
def test_searches_give_the_ideal_distribution(name, num_qubits, marked):
    backend = gq.get_backend(name)
    circuit = gq.grover_circuit(gq.MarkedStates(marked, num_qubits=num_qubits), iterations=2)
    compiled = gq.transpile_for(circuit, backend)
    assert_conforms(compiled, backend)
    assert compiled.cregs == circuit.cregs
    expected = amplitudes_after(2**num_qubits, marked, 2) ** 2
    assert distribution(compiled) == pytest.approx(expected, abs=1e-9)


@pytest.mark.usefixtures("quick_compiling")
@pytest.mark.parametrize("name", ["fake_marrakesh", "fake_cusco"])
def test_a_wide_search_avoids_what_is_dead(name):
    target = gq.get_backend(name).target
    compiled = gq.transpile_for(textbook_search(24, [5]), name)
    for item in compiled.data:
        sites = tuple(compiled.find_bit(qubit).index for qubit in item.qubits)
        assert (target[item.name][sites].error or 0) < 0.5


@pytest.mark.parametrize("seed", range(4))
def test_other_circuits_are_right_and_no_worse_than_stock(seed):
    circuit = random_circuit(5, 5, max_operands=4, measure=True, seed=seed)
    backend = gq.get_backend("fake_kingston")
    stock = transpile(circuit, backend, optimization_level=3, seed_transpiler=seed)
    for compiled, _ in candidates(circuit, backend.target, seed):
        assert distribution(compiled) == pytest.approx(distribution(circuit), abs=1e-7)
    best = gq.transpile_for(circuit, backend, seed=seed)
    ours, theirs = (gq.forecast(each, backend, ideal=1, chance=0) for each in (best, stock))
    assert ours.expected >= theirs.expected


@pytest.mark.parametrize("seed", range(20))
def test_flattening_keeps_the_matrix_of_standard_gates(seed):
    circuit = random_circuit(4, 6, max_operands=4, seed=seed)
    circuit.append(library.MCMTGate(library.RZGate(0.3), 2, 2, ctrl_state=1), range(4))
    circuit.append(library.DiagonalGate([1j, -1, -1, 1]), [3, 1])
    circuit.append(library.SwapGate().control(2, ctrl_state=2, annotated=True).inverse(), range(4))
    rebuilt = QuantumCircuit(4)
    append_operations(rebuilt, simplified(flatten(circuit).operations))
    assert Operator(rebuilt) == Operator(circuit)


def test_a_gate_is_not_trusted_for_its_name():
    impostor = QuantumCircuit(5, name="mcx")
    impostor.ccx(0, 1, 4)
    circuit = QuantumCircuit(5)
    circuit.append(impostor.to_gate(), range(5))
    assert_equal_on_a_random_state(circuit, gq.transpile_for(circuit, "fake_fez"), 5)


def test_dynamic_and_parametrised_circuits_go_through_qiskit():
    circuit = QuantumCircuit(5, 1)
    circuit.rx(Parameter("t"), 0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.mcx([0, 1, 2, 3], 4)
    compiled = gq.transpile_for(circuit, "fake_kingston")
    assert_conforms(compiled, gq.get_backend("fake_kingston"))
    assert (compiled.count_ops()["if_else"], compiled.num_parameters) == (1, 1)


@pytest.mark.parametrize(
    ("circuit", "backend", "cause"),
    [
        (textbook_search(6, [1]), "fake_lima", "6 qubits and the backend has 5"),
        (textbook_search(3, [1]), "fake_kyoto", "no working two-qubit gate"),
        ("circuit.qasm", "fake_lima", "must be a QuantumCircuit"),
    ],
)
def test_refusals(circuit, backend, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.transpile_for(circuit, backend)


def test_cost_of_a_small_circuit():
    circuit = QuantumCircuit(5)
    circuit.sx(0)
    circuit.cx(0, 1)
    circuit.cx(3, 4)
    circuit.barrier()
    circuit.cx(3, 4)
    target = gq.get_backend("fake_lima").target
    seconds = [
        target[name][sites].duration
        for name, sites in [("sx", (0,)), ("cx", (0, 1)), ("cx", (3, 4))]
    ]
    cost = gq.circuit_cost(circuit, "fake_lima")
    assert (cost.depth, cost.two_qubit_gates, cost.two_qubit_depth, cost.qubits) == (3, 3, 2, 4)
    assert cost.gate_counts == {"cx": 3, "sx": 1}
    assert cost.duration == pytest.approx(max(seconds[0] + seconds[1], seconds[2]) + seconds[2])
    assert gq.circuit_cost(circuit).duration is None
