"""Circuits as people write them: each habit costs little, and every standard gate is read."""

import math

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Gate, Parameter, library
from qiskit.circuit.library import grover_operator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector, random_clifford, random_unitary
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager

import grover_qiskit as gq
from benchmarks.chains import CHAINS, and_chain
from grover_qiskit.ir.emit import append_operations
from grover_qiskit.ir.flatten import flatten, flatten_gates
from grover_qiskit.ir.layers import find_layers
from grover_qiskit.ir.operations import OneQubit
from tests.support.circuits import distribution, searching_with, textbook_oracle, textbook_search
from tests.transpiler.test_equivalence import assert_equal_on_a_random_state

GATES = {
    name: gate
    for name, gate in library.get_standard_gate_name_mapping().items()
    if isinstance(gate, Gate)
}
FORMS = ("plain", "controlled", "open", "twice", "annotated", "inverted", "powered", "root", "late")
SMALL = GenericBackendV2(9, coupling_map=CouplingMap.from_grid(3, 3), seed=1)


def through_plugin(circuit, backend="fake_fez", **options):
    plugins = {"init_method": "grover", "layout_method": "grover", "seed_transpiler": 0}
    return generate_preset_pass_manager(2, gq.get_backend(backend), **plugins, **options).run(
        circuit
    )


def gates(circuit):
    return gq.circuit_cost(circuit).two_qubit_gates


def in_form(name, form):
    gate = GATES[name]
    angles = [0.3, 1.1, -0.7, 0.4][: len(gate.params)]
    if form == "late":
        body = QuantumCircuit(max(1, gate.num_qubits))
        body.append(gate, range(gate.num_qubits))
        return body.control(1, annotated=False).assign_parameters(angles)
    gate = gate.base_class(*angles)
    gate = {
        "plain": lambda: gate,
        "controlled": lambda: gate.control(2, annotated=False),
        "open": lambda: gate.control(1, ctrl_state=0, annotated=False),
        "twice": lambda: gate.control(1, annotated=False).control(1, annotated=False),
        "annotated": lambda: gate.control(1, annotated=True).inverse(annotated=True),
        "inverted": gate.inverse,
        "powered": lambda: gate.power(2, annotated=True),
        "root": lambda: gate.power(0.5, annotated=gate.num_qubits > 0) if gate.num_qubits else gate,
    }[form]()
    circuit = QuantumCircuit(max(1, gate.num_qubits))
    circuit.append(gate, range(gate.num_qubits))
    return circuit


@pytest.mark.parametrize("name", GATES)
def test_every_standard_gate_is_read_as_its_matrix(name):
    for form in FORMS:
        circuit = in_form(name, form)
        rebuilt = QuantumCircuit(circuit.num_qubits)
        append_operations(rebuilt, flatten_gates(circuit, "It"))
        assert Operator(rebuilt) == Operator(circuit), form


@pytest.mark.usefixtures("quick_compiling")
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(sorted(GATES)), st.sampled_from(FORMS))
@example("ry", "late")
@example("u", "twice")
@example("cu", "controlled")
@example("global_phase", "controlled")
def test_standard_gates_work_wherever_a_circuit_is_taken(name, form):
    part = in_form(name, form)
    width = max(3, part.num_qubits)
    circuit = QuantumCircuit(width)
    circuit.h(range(width))
    circuit.compose(part, range(part.num_qubits), inplace=True)
    flip = textbook_oracle(width, [5])
    whole = circuit.compose(flip)
    for compiled in (gq.transpile_for(whole, SMALL), through_plugin(whole, SMALL)):
        assert_equal_on_a_random_state(whole, compiled, width)
    start = Statevector(circuit).data
    reflection = 2 * np.outer(start, start.conj()) - np.eye(2**width)
    assert Operator(gq.diffuser(width, state_preparation=circuit)) == Operator(reflection)
    # Qiskit's own inverse is wrong for a controlled CU gate, and for a gate that was bound late.
    undone = circuit.compose(
        Operator(circuit).adjoint().to_instruction()
        if "cu" in name or name == "u" or form == "late"
        else circuit.inverse()
    )
    assert gq.CircuitOracle(undone.compose(flip)).verification.solutions == [5]


def test_a_parameter_that_qiskits_inverse_unbinds_is_named():
    with pytest.raises(gq.InputError, match="before you control or invert"):
        gq.diffuser(2, state_preparation=in_form("ry", "late").inverse())


def test_gates_that_have_no_definition_of_their_own():
    for gate in (random_clifford(3, seed=1), library.UnitaryGate(random_unitary(8, seed=1))):
        circuit = QuantumCircuit(3)
        circuit.append(gate, range(3))
        assert_equal_on_a_random_state(circuit, gq.transpile_for(circuit, SMALL), 3)
        start = Statevector(circuit).data
        expected = Operator(2 * np.outer(start, start.conj()) - np.eye(8))
        assert Operator(gq.diffuser(3, state_preparation=circuit)) == expected


def test_a_controlled_global_phase_is_an_oracle():
    circuit = qasm3.loads("OPENQASM 3.0; qubit[3] q; ctrl(2) @ gphase(pi) q[0], q[1];")
    assert gq.CircuitOracle(circuit).verification.solutions == [3, 7]


def with_kickback(prepare):
    circuit = QuantumCircuit(9, 8)
    prepare(circuit)
    circuit.h(range(8))
    for _ in range(2):
        circuit.mcx(list(range(8)), 8)
        circuit.compose(gq.diffuser(8), range(8), inplace=True)
    circuit.measure(range(8), range(8))
    return circuit


def after_resets():
    circuit = QuantumCircuit(5)
    circuit.reset(range(5))
    return textbook_search(5, [9], 2).compose(circuit, front=True)


def in_a_loop():
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    with circuit.for_loop(range(3)):
        circuit.compose(grover_operator(textbook_oracle(4, [9])), inplace=True)
    circuit.measure_all()
    return circuit


def decomposed(width, reps):
    return searching_with(grover_operator(textbook_oracle(width, [5])).decompose(reps=reps), 2)


HABITS = {
    "reset": (after_resets, lambda: textbook_search(5, [9], 2)),
    "initialize": (
        lambda: with_kickback(lambda c: c.initialize([2**-0.5, -(2**-0.5)], 8)),
        lambda: textbook_search(8, [255], 2),
    ),
    "loop": (in_a_loop, lambda: textbook_search(4, [9], 3)),
    **{
        f"decomposed {size}": (
            lambda s=size: decomposed(*s),
            lambda s=size: textbook_search(s[0], [5], 2),
        )
        for size in [(3, 1), (4, 2), (5, 1), (6, 3), (8, 1)]
    },
    "basis": (
        lambda: transpile(
            textbook_search(6, [5], 2), basis_gates=["u", "cx"], optimization_level=0
        ),
        lambda: textbook_search(6, [5], 2),
    ),
    "chain": (lambda: and_chain(6, 2), lambda: textbook_search(6, [63], 2)),
    "decomposed chain": (lambda: and_chain(6, 2).decompose(), lambda: textbook_search(6, [63], 2)),
    "relative phases": (lambda: and_chain(6, 2, "rccx"), lambda: textbook_search(6, [63], 2)),
}


@pytest.mark.usefixtures("quick_compiling")
@pytest.mark.parametrize("habit", HABITS)
def test_a_habit_costs_at_most_a_tenth_more(habit):
    written, plain = (build() for build in HABITS[habit])
    limit = 1.1 * gates(gq.transpile_for(plain, "fake_fez"))
    for compiled in (gq.transpile_for(written, "fake_fez"), through_plugin(written)):
        assert gates(compiled) <= limit
        assert distribution(compiled) == pytest.approx(distribution(plain), abs=1e-7)


@pytest.mark.usefixtures("quick_compiling")
def test_parameters_stay_free_and_cost_little():
    angle, turn = Parameter("angle"), Parameter("turn")
    oracle, start = QuantumCircuit(5), QuantumCircuit(5)
    oracle.mcp(angle, [0, 1, 2, 3], 4)
    start.ry(turn, range(5))
    for circuit in (
        searching_with(grover_operator(oracle)),
        searching_with(grover_operator(oracle, start)),
    ):
        values = dict.fromkeys(circuit.parameters, 0.9)
        for compiled in (gq.transpile_for(circuit, "fake_fez"), through_plugin(circuit)):
            assert gates(compiled) <= 40
            expected = distribution(circuit.assign_parameters(values))
            assert distribution(compiled.assign_parameters(values)) == pytest.approx(
                expected, abs=1e-7
            )


def test_cost_and_forecast_count_a_loops_rounds():
    looped, plain = QuantumCircuit(2, 1), QuantumCircuit(2, 1)
    with looped.for_loop(range(40)):
        looped.cz(0, 1)
    for _ in range(40):
        plain.cz(0, 1)
    assert gq.circuit_cost(looped, "fake_fez") == gq.circuit_cost(plain, "fake_fez")
    forecasts = [gq.forecast(each, "fake_fez", ideal=1, chance=0) for each in (looped, plain)]
    assert forecasts[0] == forecasts[1]
    with looped.for_loop(range(10**9)):
        looped.x(0)
    with pytest.raises(gq.TooLargeError, match="fewer rounds"):
        gq.transpile_for(looped, "fake_fez")


@pytest.mark.parametrize("name", ["kickback chain, 5", "clauses, 4", "unmeasured chain, 5"])
def test_toffoli_chains_beat_qiskit_and_stay_right(name):
    circuit = CHAINS[name]()
    compiled = gq.transpile_for(circuit, "fake_fez")
    stock = transpile(circuit, gq.get_backend("fake_fez"), optimization_level=3, seed_transpiler=0)
    assert gates(compiled) <= 0.8 * gates(stock)
    if circuit.num_clbits:
        assert distribution(compiled) == pytest.approx(distribution(circuit), abs=1e-7)
    else:
        assert_equal_on_a_random_state(circuit, compiled, circuit.num_qubits)


@settings(max_examples=150)
@given(st.data())
def test_shortening_chains_keeps_the_state(data):
    """Nested and crossed pairs of toggles, on three qubits in any state and three at 0."""
    circuit, opened = QuantumCircuit(6), []
    for _ in range(data.draw(st.integers(1, 9))):
        kind = data.draw(st.sampled_from(["open", "open", "rccx", "close", "phase", "x"]))
        qubits = data.draw(st.permutations(range(6)))[
            : 3 if kind == "rccx" else data.draw(st.integers(2, 3))
        ]
        if kind == "x":
            circuit.x(qubits[0])
        elif kind == "phase":
            circuit.mcp(data.draw(st.sampled_from([math.pi, 0.5, -0.5])), qubits[1:], qubits[0])
        elif kind != "close":
            gate = library.RCCXGate() if kind == "rccx" else library.MCXGate(len(qubits) - 1)
            opened.append((gate, sorted(qubits)))
            circuit.append(*opened[-1])
        elif opened:
            circuit.append(*opened.pop(-data.draw(st.integers(1, min(2, len(opened))))))
    for gate in reversed(opened):
        circuit.append(*gate)
    layered = find_layers(flatten(circuit)._replace(zeros=frozenset((3, 4, 5))))
    rebuilt = QuantumCircuit(6, global_phase=layered.global_phase)
    for turns, blocks in layered.layers:
        append_operations(rebuilt, [OneQubit(*turn) for turn in turns.items()])
        for compute, phases in blocks:
            append_operations(rebuilt, [*compute, *phases, *compute[::-1]])
    assert Operator(rebuilt).data[:, :8] == pytest.approx(Operator(circuit).data[:, :8])


def test_the_plugin_borrows_no_qubit_that_may_hold_something():
    circuit = QuantumCircuit(8, 5)
    circuit.compose(grover_operator(textbook_oracle(5, [9])), range(5), inplace=True)
    gates_only = circuit.copy()
    circuit.measure(range(5), range(5))
    compiled = through_plugin(circuit, SMALL, qubits_initially_zero=False)
    assert_equal_on_a_random_state(gates_only, compiled, 8)


def test_the_plugin_takes_a_bare_coupling_map():
    circuit, plugins = textbook_search(4, [9]), {"init_method": "grover", "layout_method": "grover"}
    passes = generate_preset_pass_manager(2, coupling_map=CouplingMap.from_grid(3, 3), **plugins)
    assert distribution(passes.run(circuit)) == pytest.approx(distribution(circuit), abs=1e-7)


def test_a_list_gives_a_list_and_a_compiled_circuit_passes_through():
    first, second = gq.transpile_for([textbook_search(4, [9]), textbook_search(3, [1])], "fake_fez")
    assert (first.num_clbits, second.num_clbits) == (4, 3)
    assert gq.transpile_for(first, "fake_fez") == first


def test_resets_that_matter_stay_or_are_refused():
    circuit = QuantumCircuit(3)
    circuit.reset(1)
    circuit.ccx(0, 1, 2)
    compiled = gq.transpile_for(circuit, "fake_fez")
    assert compiled.data[0].name == "reset"
    assert (
        compiled.find_bit(compiled.data[0].qubits[0]).index
        == compiled.layout.initial_index_layout()[1]
    )
    with pytest.raises(gq.InputError, match="cannot reset"):
        gq.transpile_for(circuit, "fake_miami")
    assert "reset" not in gq.transpile_for(after_resets(), "fake_miami").count_ops()
