"""From a lowering to a circuit in the target's gates."""

import math
from functools import partial
from typing import Any

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.transpiler import Layout, PassManager, Target, TranspileLayout
from qiskit.transpiler.passes import (
    CommutativeCancellation,
    Optimize1qGatesDecomposition,
    TwoQubitPeepholeOptimization,
    WrapAngles,
)
from qiskit.transpiler.preset_passmanagers import generate_translation_passmanager

from grover_qiskit.devices.chip import Chip, coupler_gates
from grover_qiskit.devices.schedule import LONG_WAIT_SECONDS, NO_ECHOES, Echoes
from grover_qiskit.devices.targets import without_gate, working_part
from grover_qiskit.internals import set_layout
from grover_qiskit.ir.flatten import flatten
from grover_qiskit.ir.layers import LayeredCircuit
from grover_qiskit.transpiler.lowering import Lowered, Lowering, assemble, clean_qubits, place_rest
from grover_qiskit.transpiler.rests import superposed_qubits, with_rests


def finished(
    source: QuantumCircuit,
    program: LayeredCircuit,
    lowerings: list[Lowering | None],
    chip: Chip,
    target: Target,
) -> list[Lowered]:
    """Translate each lowering that there is to the target's gates, and tidy it up."""
    results, targets = [], [target]
    if "rzz" in target and "rzz" not in coupler_gates(target):
        targets = [without_gate(target, "rzz"), working_part(target, chip)]
    finishers, clean = list(map(_finishing, targets)), clean_qubits(source, program)

    def finish(lowering: Lowering, sites: list[int], passes: PassManager) -> QuantumCircuit:
        result = passes.run(assemble(source, program, lowering, sites, chip.size))
        set_layout(result, _layout(source, sites, result))
        return result

    def for_decoupling(
        plain: QuantumCircuit, lowering: Lowering, sites: list[int], passes: PassManager
    ) -> tuple[QuantumCircuit, Echoes]:
        homes = {qubit: site for qubit, site in enumerate(sites) if qubit not in clean}
        if not (superposed := superposed_qubits(flatten(source).operations)):
            return plain, NO_ECHOES
        echoes = Echoes(LONG_WAIT_SECONDS, {homes[qubit] for qubit in homes.keys() - superposed})
        resting = with_rests(program, lowering, set(homes.values()), chip.layer_seconds)
        marked = finish(resting, sites, passes) if resting else plain
        # A mark could stand between two gates that would have merged.
        is_no_longer = marked.num_nonlocal_gates() <= plain.num_nonlocal_gates()
        return marked if is_no_longer else plain, echoes

    for lowering in filter(None, lowerings):
        if (sites := place_rest(lowering, chip, source.num_qubits, clean)) is None:
            continue
        fewest = math.inf
        for passes in finishers:
            result = finish(lowering, sites, passes)
            # rzz is used only where it saves gates, and not for a lucky calibration.
            if result.num_nonlocal_gates() < fewest:
                fewest = result.num_nonlocal_gates()
                results.append(
                    Lowered(result, partial(for_decoupling, result, lowering, sites, passes))
                )
    return results


def _finishing(target: Target) -> PassManager:
    translate = generate_translation_passmanager(
        target, coupling_map=target.build_coupling_map(), approximation_degree=1.0
    )
    # Pulses are merged first, or the peephole pass would trade them for X gates.
    pulses = Optimize1qGatesDecomposition(target=target)
    pairs = TwoQubitPeepholeOptimization(target)
    tidy = PassManager([pulses, pairs, pulses, pairs, CommutativeCancellation(target=target)])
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
