"""The circuit that is sent: its delays, its echoes, its rests, and what they do to a detuning."""

import math
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector, partial_trace

import grover_qiskit as gq
from grover_qiskit.devices.isa import count_placements, used_qubits
from grover_qiskit.simulators import engines
from tests.support.circuits import distribution

FORMULA = gq.CNF(
    [[1, 2, -3], [-1, 3, 4], [2, -4, 5], [-2, 3, -5], [1, 4, 5], [-1, -2, -4], [3, -4, -5]]
)
NESTED = {"method": "nested", "blocks": [2, 4], "steps": "AABAABA"}


def added_pulses(plan):
    return plan.sent_circuit.count_ops().get("x", 0) - plan.circuit.count_ops().get("x", 0)


@pytest.mark.usefixtures("quick_compiling")
@pytest.mark.parametrize("decoupling", [None, True, False])
@pytest.mark.parametrize("backend", ["fake_kingston", "fake_brisbane"])
def test_the_schedule_changes_no_outcome_and_leaves_no_gap(backend, decoupling):
    plan = gq.plan(FORMULA, backend, iterations=2, dynamical_decoupling=decoupling)
    sent, target, clock = plan.sent_circuit, plan.resolved_backend.target, Counter()
    for item in sent.data:
        sites = tuple(sent.find_bit(qubit).index for qubit in item.qubits)
        if item.name == "delay":
            assert (item.operation.unit, type(item.operation.duration)) == ("dt", int)
            ticks = item.operation.duration
        else:
            ticks = round(target[item.name][sites].duration / target.dt)
        start = max(clock[site] for site in sites)
        # A wait below the chip's shortest delay cannot be written.
        assert start - min(clock[site] for site in sites) < 8 * target.min_length
        clock.update({site: start + ticks - clock[site] for site in sites})

    assert distribution(sent) == pytest.approx(distribution(plan.circuit), abs=1e-9)
    assert plan.cost.two_qubit_gates == gq.circuit_cost(plan.circuit).two_qubit_gates
    assert plan.cost.duration == pytest.approx(max(clock.values()) * target.dt)


@pytest.mark.usefixtures("quick_compiling")
def test_an_ancilla_at_rest_waits_in_zero_and_gets_no_pulse():
    def waits_in_zero(plan):
        sent = plan.sent_circuit
        sites = used_qubits(count_placements(sent))
        state, begun, found = Statevector.from_int(0, 2 ** len(sites)), set(), 0
        for item in sent.data:
            wires = [sites.index(sent.find_bit(qubit).index) for qubit in item.qubits]
            if item.name == "delay" and item.operation.duration > 250 and wires[0] in begun:
                alone = partial_trace(state, [w for w in range(len(sites)) if w != wires[0]])
                found += alone.data[0, 0].real > 1 - 1e-9
            elif item.name not in ("delay", "measure"):
                state = state.evolve(item.operation, wires)
                begun.update(wires if len(wires) == 2 else ())
        return found

    chosen, bare = (
        gq.plan(FORMULA, "fake_kingston", iterations=2, dynamical_decoupling=each)
        for each in (None, False)
    )

    assert waits_in_zero(chosen) > waits_in_zero(bare)


def test_few_waits_are_echoed_and_the_answer_does_not_choose_them():
    plans = [gq.plan(gq.MarkedStates(s), "fake_kingston", **NESTED) for s in ("101101", "010011")]
    every = gq.plan(gq.MarkedStates("101101"), "fake_kingston", dynamical_decoupling=True, **NESTED)

    assert 0 < added_pulses(plans[0]) == added_pulses(plans[1]) < added_pulses(every) / 8


def test_a_circuit_without_superposition_gets_no_pulse():
    circuit = QuantumCircuit(6)
    circuit.x([0, 1, 5])
    circuit.cx(5, 0)
    for _ in range(3):
        circuit.mcx([0, 1, 2], 3)
        circuit.ccx(3, 1, 4)
    circuit.cx(5, 4)
    circuit.measure_all()

    chosen, bare = (
        gq.run_circuit(circuit, "fake_kingston", shots=1, dynamical_decoupling=each).cost
        for each in (None, False)
    )

    assert chosen == bare


@pytest.mark.parametrize("engine", ["Aer", "qblaze"])
def test_a_detuning_gives_ramseys_decay_which_an_echo_undoes(engine, monkeypatch):
    if engine == "Aer":
        monkeypatch.setattr(engines, "PROMPT_SECONDS", math.inf)
    else:
        monkeypatch.setattr(engines, "_BINDING_SECONDS", 1e-3)
    circuit, spread, seconds = QuantumCircuit(1, 1), 40e3, 6e-6
    circuit.h(0)
    circuit.delay(seconds, 0, "s")
    circuit.h(0)
    circuit.measure(0, 0)

    def contrast(**options):
        run = gq.run_circuit(circuit, "fake_kingston", shots=2000, seed=1, **options)
        assert engine in run.source or not options.get("detuning")
        return 2 * run.counts["0"] / 2000 - 1

    decay = np.exp(-((2 * np.pi * spread * seconds) ** 2) / 2)
    assert contrast(detuning=spread) == pytest.approx(contrast() * decay, abs=0.06)
    assert contrast(detuning=spread, dynamical_decoupling=True) == pytest.approx(
        contrast(), abs=0.03
    )


def test_a_detuning_that_could_not_act_is_not_ignored():
    with pytest.raises(gq.InputError, match="acts while qubits wait"):
        gq.run(gq.MarkedStates("11"), "fake_lima", detuning=1e4, idle_noise=False)
    with pytest.warns(gq.GroverWarning, match="snapshots only"):
        gq.run(gq.MarkedStates("11"), detuning=1e4)
