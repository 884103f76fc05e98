"""Gate counts are deterministic, so the promised ones are tests."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit.library import MCMTGate, ZGate, grover_operator
from qiskit.transpiler import generate_preset_pass_manager

import grover_qiskit as gq
from benchmarks.compiling import best_of, fewest_gates
from benchmarks.unseen import RIVAL_COUNTS, unseen_cases
from benchmarks.with_qiskit import stock_ways
from tests.support.circuits import distribution, searching_with, textbook_oracle, textbook_search

DATA = Path(__file__).parents[2] / "benchmarks" / "data"


def cost(problem, backend="fake_fez", **options):
    circuit = gq.grover_circuit(problem, **{"iterations": 1, **options})
    return gq.circuit_cost(gq.transpile_for(circuit, backend))


@pytest.mark.parametrize(
    ("num_qubits", "gates", "depth"),
    [(3, 12, 14), (4, 28, 17), (5, 36, 25), (6, 51, 25), (8, 75, 37), (12, 123, 49), (20, 216, 81)],
)
def test_one_marked_state(num_qubits, gates, depth):
    for state in (0, 2**num_qubits - 1, 0x5A5A5 % 2**num_qubits):
        problem = gq.MarkedStates(state, num_qubits=num_qubits)
        one = cost(problem)
        assert one.two_qubit_gates <= gates
        assert one.two_qubit_depth <= depth
    # From four iterations on, every search gets the same trees to choose from.
    for steps in (2, 12) if num_qubits <= 8 else (12,):
        assert cost(problem, iterations=steps).two_qubit_gates <= steps * one.two_qubit_gates * 1.05


@pytest.mark.parametrize("backend", ["fake_miami", "fake_berlin"])
def test_square_lattice(backend):
    one = cost(gq.MarkedStates(5, num_qubits=20), backend)
    assert one.two_qubit_gates <= 224
    assert one.two_qubit_depth <= 65


@pytest.mark.parametrize(
    ("num_qubits", "states", "gates"),
    [
        (3, [3, 4], 12),
        (4, [6, 11], 35),
        (4, [6, 9], 37),
        (5, [3, 12, 22], 60),
        (6, [state for state in range(64) if state**3 % 67 % 5 < 2], 145),
        (6, [5, 18, 39, 60], 95),
        (8, [7, 41, 77, 100, 150, 171, 202, 249], 220),
        (12, [99, 1234, 2800, 4001], 225),
    ],
)
def test_several_marked_states(num_qubits, states, gates):
    assert cost(gq.MarkedStates(states, num_qubits=num_qubits)).two_qubit_gates <= gates


@pytest.mark.parametrize(("name", "gates"), [("sat6", 448), ("sat10", 1428), ("sat20", 4866)])
def test_the_benchmarks_formulas(name, gates):
    # Ties between placements are broken by rounding, which depends on the processor.
    assert cost(gq.read_dimacs(DATA / f"{name}.cnf")).two_qubit_gates <= 1.03 * gates


@pytest.mark.parametrize(("name", "problem"), unseen_cases().items())
def test_the_lead_over_other_toolkits_holds_on_unseen_instances(name, problem):
    theirs, ours = json.loads(RIVAL_COUNTS.read_text())[name], cost(problem).two_qubit_gates
    if isinstance(problem, gq.CNF):
        assert ours < min(theirs.values()) / 2
        return
    stock = best_of(stock_ways(problem, 1), gq.get_backend("fake_fez"), fewest_gates)
    assert stock.cost.two_qubit_gates == pytest.approx(theirs["Stock Qiskit"], rel=0.1)
    readme = " ".join((DATA.parents[1] / "README.md").read_text(encoding="utf-8").split())
    claim = re.search(r"One iteration on 8 qubits takes .*? PennyLane \d+", readme)[0]
    assert [int(number) for number in re.findall(r"\b\d{2,}\b", claim)] == [ours, *theirs.values()]


@pytest.mark.parametrize("method", ["exact", "fixed-point"])
@pytest.mark.parametrize("num_qubits", [3, 5, 8])
def test_other_phases_cost_at_most_two_gates_per_reflection(method, num_qubits):
    problem = gq.MarkedStates(5, num_qubits=num_qubits)
    steps = gq.plan(problem, method=method).iterations
    extra = cost(problem, iterations=steps, method=method).two_qubit_gates
    assert extra - cost(problem, iterations=steps).two_qubit_gates <= 4 * steps


def test_a_mostly_marked_space_is_written_as_its_complement():
    most = gq.MarkedStates([state for state in range(64) if state != 45], num_qubits=6)
    assert cost(most).two_qubit_gates == cost(gq.MarkedStates(45, num_qubits=6)).two_qubit_gates


def spellings(width):
    """Yield searches for the state 1…10, as different people write them."""
    last, qubits = width - 1, list(range(width))
    gates = [
        lambda c: c.mcp(3.141592653589793, qubits[:-1], last),
        lambda c: c.append(ZGate().control(last, annotated=False), qubits),
        lambda c: c.append(ZGate().control(last, annotated=True), qubits),
        lambda c: c.append(MCMTGate(ZGate(), last, 1), qubits),
    ]
    for gate in gates:
        oracle = QuantumCircuit(width)
        oracle.x(0)
        gate(oracle)
        oracle.x(0)
        yield searching_with(grover_operator(oracle), 2)
    open_control = QuantumCircuit(width)
    open_control.append(ZGate().control(last, ctrl_state=2**last - 2, annotated=False), qubits)
    yield searching_with(grover_operator(open_control, insert_barriers=True), 2)
    iteration = grover_operator(textbook_oracle(width, [2**width - 2]))
    yield searching_with(iteration.power(2))
    annotated = QuantumCircuit(width)
    annotated.append(iteration.to_gate().power(2, annotated=True), qubits)
    yield searching_with(annotated)
    for source in (searching_with(iteration, 2), searching_with(grover_operator(oracle), 2)):
        yield qasm3.loads(qasm3.dumps(source))
        yield qasm2.loads(qasm2.dumps(source), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


# From 11 qubits on, an exported gate is matched gate for gate and not simulated.
@pytest.mark.usefixtures("quick_compiling")
@pytest.mark.parametrize("width", [3, 4, 5, 11])
def test_every_spelling_reaches_the_builders_count(width):
    ours = cost(gq.MarkedStates(2**width - 2, num_qubits=width), iterations=2).two_qubit_gates
    compiled = [gq.transpile_for(circuit, "fake_fez") for circuit in spellings(width)]
    assert [gq.circuit_cost(each).two_qubit_gates for each in compiled] == [ours] * len(compiled)
    if width <= 5:
        expected = distribution(textbook_search(width, [2**width - 2], 2))
        for each in compiled:
            assert distribution(each) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("layout", ["grover", None])
def test_preset_pass_managers_can_select_the_plugins(level, layout):
    backend, circuit = gq.get_backend("fake_fez"), textbook_search(6, [45])
    compiled = generate_preset_pass_manager(
        level, backend, init_method="grover", layout_method=layout, seed_transpiler=1
    ).run(circuit)
    if layout or level:
        assert gq.circuit_cost(compiled).two_qubit_gates <= 51
        assert distribution(compiled) == pytest.approx(distribution(circuit), abs=1e-9)
    read = [compiled.find_bit(i.qubits[0]).index for i in compiled.data if i.name == "measure"]
    assert sorted(compiled.layout.final_index_layout()[:6]) == sorted(read)


def test_two_qubits_keep_their_search():
    assert cost(gq.MarkedStates("10")).two_qubit_gates == 2


COMPILE_WITH_A_SEED = """
import grover_qiskit as gq
from qiskit import qasm2

for problem in gq.CNF([[1, 2, -3], [-1, 3, 4], [2, -4]]), gq.MarkedStates("10110"):
    circuit = gq.grover_circuit(problem, iterations=1)
    print(qasm2.dumps(gq.transpile_for(circuit, "fake_fez", seed=3)))
"""


def test_the_same_seed_gives_the_same_circuit(capsys):
    exec(COMPILE_WITH_A_SEED, {})
    # A second call in this process would only read the caches of the first.
    command = [sys.executable, "-c", COMPILE_WITH_A_SEED]
    elsewhere = subprocess.run(command, check=True, capture_output=True, text=True).stdout

    assert elsewhere.count("OPENQASM") == 2
    assert elsewhere == capsys.readouterr().out
