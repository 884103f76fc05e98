"""Lower a circuit in every way that applies, and keep the best."""

from collections import Counter
from typing import Any

from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import AncillaQubit
from qiskit.transpiler import (
    Layout,
    PassManager,
    Target,
    TranspileLayout,
    TranspilerError,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import TwoQubitPeepholeOptimization

from grover_qiskit.errors import InputError, whole_number
from grover_qiskit.transpiler.by_routing import lower_by_routing
from grover_qiskit.transpiler.chip import Chip, read_chip
from grover_qiskit.transpiler.flatten import NotFlattenable, flatten
from grover_qiskit.transpiler.layers import Block, Program, find_layers
from grover_qiskit.transpiler.lowering import (
    Lowering,
    assemble,
    block_qubits,
    loose_qubits,
    place_rest,
)
from grover_qiskit.transpiler.on_line import lower_on_line
from grover_qiskit.transpiler.on_tree import lower_on_tree
from grover_qiskit.transpiler.stock import starts_at_zero, stock_candidates

# From this width on, a tree takes a small fraction of the gates that Qiskit's synthesis does.
_TREE_ALWAYS_WINS = 5


def compile_circuit(circuit: QuantumCircuit, target: Target, seed: int | None) -> QuantumCircuit:
    """Return the circuit in the target's gates, with its ``layout`` set."""
    seed = 0 if seed is None else whole_number("seed", seed) % 2**63
    if target.num_qubits and circuit.num_qubits > target.num_qubits:
        raise InputError(
            f"The circuit has {circuit.num_qubits} qubits and the backend has {target.num_qubits}. "
            "Choose a larger backend, a smaller problem or a lower max_ancillas."
        )
    try:
        if target.build_coupling_map() is None:
            return transpile(circuit, target=target, optimization_level=1, seed_transpiler=seed)
        return min(_candidates(circuit, target, seed), key=lambda c: _rank(c, target))
    except TranspilerError as error:
        raise InputError(
            f"The circuit does not fit this backend's gates and working qubits: {error.message} "
            "Choose another backend or a smaller circuit."
        ) from error


def _candidates(circuit: QuantumCircuit, target: Target, seed: int) -> list[QuantumCircuit]:
    chip = read_chip(target)
    if not chip.edge_loss and circuit.num_qubits > 1:
        raise InputError("This backend reports no working two-qubit gate. Choose another one.")
    try:
        program = find_layers(flatten(circuit))
    except NotFlattenable:
        program = Program([], 0, [])
    blocks = program.block_counts()
    widths = [len(phase.literals) for block in blocks for phase in block.phases]
    widths += [len(toggle.controls) + 1 for block in blocks for toggle in block.compute]
    ours = []
    if max(widths, default=0) > 2:
        tree = lower_on_tree(blocks, chip)
        ours = _finished(circuit, program, [tree], chip, target)
        if tree and ours and min(widths) == len(tree.homes) >= _TREE_ALWAYS_WINS:
            return ours
        others = [lower_on_line(blocks, chip)]
        if not (tree and min(widths) == len(tree.homes)):
            others.append(lower_by_routing(blocks, chip, _clean(circuit, program, blocks), seed))
        ours += _finished(circuit, program, others, chip, target)
    widest = max([*widths, *(len(i.qubits) for i in circuit.data if not i.is_directive()), 0])
    working = sum(bool(links) for links in chip.links)
    ancillas = 0 if ours or widest < 4 else min(widest - 3, working - circuit.num_qubits)
    try:
        return ours + stock_candidates(circuit, target, chip, seed, ancillas=ancillas)
    except TranspilerError:
        if not ours:
            raise
        return ours


def _clean(circuit: QuantumCircuit, program: Program, blocks: Counter[Block]) -> set[int]:
    """Return the qubits that are known to be 0 between blocks."""
    inside = set().union(*map(block_qubits, blocks)) - loose_qubits(program)
    if starts_at_zero(circuit):
        return inside
    return {qubit for qubit in inside if isinstance(circuit.qubits[qubit], AncillaQubit)}


def _finished(
    source: QuantumCircuit,
    program: Program,
    lowerings: list[Lowering | None],
    chip: Chip,
    target: Target,
) -> list[QuantumCircuit]:
    """Translate each lowering that there is to the target's gates, and tidy it up."""
    results = []
    for lowering in filter(None, lowerings):
        sites = place_rest(program, lowering, chip, source.num_qubits)
        if sites is None:
            continue
        preset = generate_preset_pass_manager(2, target=target, qubits_initially_zero=False)
        # One merge can bring two more gates together, so the pass runs here and in the preset.
        merge = PassManager([TwoQubitPeepholeOptimization(target)])
        passes = preset.translation + merge + preset.optimization
        result = passes.run(assemble(source, program, lowering, sites, chip.size))
        result._layout = _layout(source, sites, result)
        results.append(result)
    return results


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


def _rank(circuit: QuantumCircuit, target: Target) -> tuple[int, int]:
    counts = circuit.count_ops()
    pairs = [name for name in counts if name in target and _is_pair(target, name)]
    return sum(counts[name] for name in pairs), counts.get("sx", 0)


def _is_pair(target: Target, name: str) -> bool:
    return bool(getattr(target.operation_from_name(name), "num_qubits", 0) == 2)
