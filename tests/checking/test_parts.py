"""Oracles and diffusers alone, what is refused, and many files at once."""

import csv
import json
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Parameter
from qiskit.circuit.library import CCZGate, PhaseOracleGate

import grover_qiskit as gq
from benchmarks.student_circuits import FAULTS, Recipe, diffuser_of, oracle_of, search_of

PROBLEM = gq.MarkedStates("1100")
RECIPE = Recipe(4, (12,), helpers_first=True)


def verdict(found):
    return found.kind, [finding.code for finding in found.findings]


@pytest.mark.parametrize("style", ["H-MCX-H", "phase", "kickback", "flag and kickback", "chain"])
def test_oracles(style):
    recipe = replace(RECIPE, oracle=style)

    for problem in (PROBLEM, None):
        found = gq.check(oracle_of(recipe), problem)
        assert (verdict(found), found.marked) == (("oracle", []), ["1100"])
        assert found.data_qubits == recipe.data
    for fault in ("other state", "reversed mask", "mask not undone", "no uncompute"):
        if (faulty := replace(recipe, fault=fault)).is_possible:
            assert verdict(gq.check(oracle_of(faulty), PROBLEM)) == ("oracle", [FAULTS[fault]])


@pytest.mark.parametrize("build", [gq.phase_oracle, gq.bit_flip_oracle, gq.grover_iteration])
def test_our_own_parts(build):
    problem = gq.Formula("x*y == 6", variables={"x": 2, "y": 2})

    found = gq.check(build(problem), problem)

    assert (found.ok, found.marked) == (True, ["1011", "1110"])


def test_gates_and_an_empty_circuit():
    assert gq.check(CCZGate()).marked == ["111"]
    assert gq.check(PhaseOracleGate("a & ~b & c")).marked == ["101"]
    assert verdict(gq.check(QuantumCircuit(3))) == ("oracle", ["no_oracle"])


@pytest.mark.parametrize("style", ["H-MCX-H", "phase", "H-MCX-H, signed"])
def test_diffusers(style):
    recipe = replace(RECIPE, diffuser=style)

    assert verdict(gq.check(diffuser_of(recipe))) == ("diffuser", [])
    for fault in ("no X layers", "first H missing", "leaves out a qubit"):
        found = gq.check(diffuser_of(replace(recipe, fault=fault)), PROBLEM)
        assert verdict(found) == ("diffuser", ["diffuser"])


def test_a_diffuser_about_a_prepared_state():
    start = QuantumCircuit(2)
    start.ry(0.7, [0, 1])

    found = gq.check(gq.diffuser(2, state_preparation=start))

    assert verdict(found) == ("diffuser", [])
    assert "must start from that state" in found.notes[0]


def test_kind_overrides_what_is_inferred():
    assert verdict(gq.check(gq.diffuser(3), kind="oracle")) == ("oracle", ["wrong_states"])
    assert verdict(gq.check(gq.grover_circuit(PROBLEM, measure=False))) == ("search", [])


def test_limits_are_refused():
    wide, long, looped = QuantumCircuit(23), QuantumCircuit(22), QuantumCircuit(1)
    wide.h(wide.qubits)
    for _ in range(50):
        long.h(long.qubits)
    with looped.for_loop(range(10**6)):
        looped.x(0)

    for circuit, limit in ((wide, "22 qubits"), (long, "1,024 gates"), (looped, "100,000 gates")):
        with pytest.raises(gq.TooLargeError, match=limit):
            gq.check(circuit)
    with pytest.raises(gq.TooLargeError, match="the problem has 40"):
        gq.check(QuantumCircuit(2), gq.MarkedStates("1" * 40))


def test_bad_input_names_its_cause():
    search, free, branching = gq.grover_circuit(PROBLEM), QuantumCircuit(1), QuantumCircuit(1, 1)
    free.rz(Parameter("a"), 0)
    with branching.if_test((0, True)):
        branching.x(0)

    for circuit, options, cause in [
        (PROBLEM, {}, "circuit must be"),
        (search, {"problem": "1100"}, "problem must say"),
        (search, {"kind": "grover"}, "one of oracle, diffuser, search"),
        (search, {"kind": "oracle"}, "measures is no oracle"),
        (search, {"problem": PROBLEM, "bits": "0..2"}, "3 bits are picked"),
        (search, {"register": "nope"}, "names no register"),
        (gq.diffuser(2), {"bits": 0}, "measures nothing"),
        (free, {}, "parameter a has no value"),
        (branching, {}, "depends on measurements"),
        (QuantumCircuit(), {}, "no qubits"),
    ]:
        with pytest.raises(gq.InputError, match=cause):
            gq.check(circuit, **options)


def test_many_files(tmp_path):
    paths = [tmp_path / name for name in ("ada.qasm", "bob.qasm", "c\x1by.qasm")]
    qasm2.dump(search_of(RECIPE), paths[0])
    qasm2.dump(search_of(replace(RECIPE, fault="reversed mask")), paths[1])

    checks = gq.check_files(paths, PROBLEM, bits=iter(range(4)))
    checks.save_csv(tmp_path / "marks.csv")

    with (tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [(row["status"], row["code"]) for row in rows] == [
        ("ok", ""),
        ("faulty", "bit_order"),
        ("unreadable", ""),
    ]
    assert json.loads(json.dumps(checks.to_dict()))["files"][1]["check"]["marked"] == ["0011"]
    assert "\x1b" not in str(checks)
    assert [gq.check_files(paths[:count], PROBLEM).exit_status for count in (1, 2, 3)] == [0, 1, 2]
