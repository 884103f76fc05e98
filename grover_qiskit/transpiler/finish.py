"""From a lowering to a circuit in the target's gates."""

from typing import Any

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.transpiler import (
    Layout,
    PassManager,
    Target,
    TranspileLayout,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import (
    CommutativeCancellation,
    Optimize1qGatesDecomposition,
    TwoQubitPeepholeOptimization,
    WrapAngles,
)

from grover_qiskit.devices.chip import Chip, coupler_gates
from grover_qiskit.devices.targets import without_gate, working_part
from grover_qiskit.internals import set_layout
from grover_qiskit.ir.layers import LayeredCircuit
from grover_qiskit.transpiler.lowering import Lowering, assemble, clean_qubits, place_rest


def finished(
    source: QuantumCircuit,
    program: LayeredCircuit,
    lowerings: list[Lowering | None],
    chip: Chip,
    target: Target,
) -> list[QuantumCircuit]:
    """Translate each lowering that there is to the target's gates, and tidy it up."""
    results, targets = [], [target]
    if "rzz" in target and "rzz" not in coupler_gates(target):
        targets = [without_gate(target, "rzz"), working_part(target, chip)]
    finishers = list(map(_finishing, targets))
    for lowering in filter(None, lowerings):
        sites = place_rest(lowering, chip, source.num_qubits, clean_qubits(source, program))
        if sites is None:
            continue
        assembled = assemble(source, program, lowering, sites, chip.size)
        versions = [passes.run(assembled) for passes in finishers]
        for result in versions:
            # rzz is used only where it saves gates, and not for a lucky calibration.
            if (
                result is versions[0]
                or result.num_nonlocal_gates() < versions[0].num_nonlocal_gates()
            ):
                set_layout(result, _layout(source, sites, result))
                results.append(result)
    return results


def _finishing(target: Target) -> PassManager:
    translate = generate_preset_pass_manager(1, target=target).translation
    # Pulses are merged first, or the peephole pass would trade them for X gates.
    pulses, pairs = (
        Optimize1qGatesDecomposition(target=target),
        TwoQubitPeepholeOptimization(target),
    )
    tidy = PassManager([*[pulses, pairs] * 2, CommutativeCancellation(target=target)])
    if target.has_angle_bounds():
        tidy += translate + PassManager(WrapAngles(target))
    return translate + tidy + translate + pulses


def _layout(source: QuantumCircuit, sites: list[int], result: QuantumCircuit) -> TranspileLayout:
    others = sorted(set(range(result.num_qubits)) - set(sites))
    names = {register.name for register in source.qregs}
    filler = QuantumRegister(len(others), "spare" + "_" * max(map(len, names | {""})))
    qubits: list[Any] = [*source.qubits, *filler]
    initial = Layout(dict(zip(qubits, sites + others, strict=True)))
    for register in (*source.qregs, filler):
        initial.add_register(register)
    order = {qubit: position for position, qubit in enumerate(qubits)}
    return TranspileLayout(initial, order, None, source.num_qubits, list(result.qubits))
