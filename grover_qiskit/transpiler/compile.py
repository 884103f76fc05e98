"""Lower a circuit in every way that applies, and keep the best."""

from contextlib import suppress
from typing import Any

from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.transpiler import (
    Layout,
    PassManager,
    Target,
    TranspileLayout,
    TranspilerError,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import (
    CommutativeCancellation,
    Optimize1qGatesDecomposition,
    TwoQubitPeepholeOptimization,
)

from grover_qiskit.devices.chip import Chip, read_chip
from grover_qiskit.errors import InputError, whole_number
from grover_qiskit.internals import set_layout
from grover_qiskit.ir.flatten import NotFlattenable, flatten
from grover_qiskit.ir.layers import LayeredCircuit, find_layers
from grover_qiskit.transpiler.dense import dense_blocks, with_diagonals
from grover_qiskit.transpiler.lowering import Lowering, assemble, clean_qubits, place_rest
from grover_qiskit.transpiler.on_line import lower_on_line
from grover_qiskit.transpiler.routing.trials import lower_by_routing
from grover_qiskit.transpiler.stock import on_working_parts, transpile_stock, transpile_tuned
from grover_qiskit.transpiler.tree.arrangement import lower_on_tree

# From this width on, a tree takes a small fraction of the gates that Qiskit's synthesis does.
_TREE_ALWAYS_WINS = 5


def compile_circuit(circuit: QuantumCircuit, target: Target, seed: int | None) -> QuantumCircuit:
    """Return the circuit in the target's gates, with its ``layout`` set."""
    seed = 0 if seed is None else whole_number("seed", seed)
    if target.num_qubits and circuit.num_qubits > target.num_qubits:
        raise InputError(
            f"The circuit has {circuit.num_qubits} qubits and the backend has {target.num_qubits}. "
            "Choose a larger backend, a smaller problem or a lower max_ancillas."
        )
    try:
        if target.build_coupling_map() is None:
            return transpile(circuit, target=target, optimization_level=1, seed_transpiler=0)
        return min(candidates(circuit, target, seed), key=_rank)
    except TranspilerError as error:
        raise InputError(
            f"The circuit does not fit this backend's gates and working qubits: {error.message} "
            "Choose another backend or a smaller circuit."
        ) from error


def candidates(circuit: QuantumCircuit, target: Target, seed: int) -> list[QuantumCircuit]:
    chip = read_chip(target)
    if not chip.edge_loss and circuit.num_qubits > 1:
        raise InputError("This backend reports no working two-qubit gate. Choose another one.")
    try:
        program = find_layers(flatten(circuit))
    except NotFlattenable:
        program = LayeredCircuit([], 0, [])
    blocks = program.block_counts()
    widths = [len(phase.literals) for block in blocks for phase in block.phases]
    widths += [len(toggle.controls) + 1 for block in blocks for toggle in block.compute]
    if max(widths, default=0) <= 2:
        return [on_working_parts(transpile_tuned, circuit, target, chip, seed)]
    tree = lower_on_tree(blocks, chip)
    suits_tree = tree is not None and min(widths) == len(tree.homes)
    lowerings = [tree, *lower_on_line(blocks, chip)]
    if not suits_tree:
        lowerings.append(lower_by_routing(blocks, chip, clean_qubits(circuit, program), seed))
    results = _finished(circuit, program, lowerings, chip, target)
    if not results:
        results = [on_working_parts(transpile_tuned, circuit, target, chip, seed)]
    elif not (suits_tree and min(widths) >= _TREE_ALWAYS_WINS):
        with suppress(TranspilerError):
            results.append(on_working_parts(transpile_stock, circuit, target, chip, seed))
    if dense := dense_blocks(program, tree):
        rewritten = with_diagonals(circuit, program, dense)
        with suppress(TranspilerError):
            results.append(on_working_parts(transpile_tuned, rewritten, target, chip, seed))
    return results


def _finished(
    source: QuantumCircuit,
    program: LayeredCircuit,
    lowerings: list[Lowering | None],
    chip: Chip,
    target: Target,
) -> list[QuantumCircuit]:
    """Translate each lowering that there is to the target's gates, and tidy it up."""
    results = []
    for lowering in filter(None, lowerings):
        sites = place_rest(lowering, chip, source.num_qubits, clean_qubits(source, program))
        if sites is None:
            continue
        result = _finishing(target).run(assemble(source, program, lowering, sites, chip.size))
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


def _rank(circuit: QuantumCircuit) -> tuple[int, int]:
    return circuit.num_nonlocal_gates(), circuit.count_ops().get("sx", 0)
