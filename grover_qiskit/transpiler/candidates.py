"""Which ways of lowering are worth trying on a circuit."""

from contextlib import suppress

from qiskit import QuantumCircuit
from qiskit.transpiler import Target, TranspilerError

from grover_qiskit.devices.chip import Chip, read_chip
from grover_qiskit.errors import InputError
from grover_qiskit.ir.flatten import FlatCircuit, NotFlattenable, flatten
from grover_qiskit.ir.layers import BlockCounts, LayeredCircuit, find_layers
from grover_qiskit.transpiler.dense import dense_blocks, with_diagonals
from grover_qiskit.transpiler.finish import finished
from grover_qiskit.transpiler.lowering import Lowering, clean_qubits
from grover_qiskit.transpiler.on_line import lower_on_line
from grover_qiskit.transpiler.routing.mirrors import with_mirrors
from grover_qiskit.transpiler.routing.trials import lower_by_routing
from grover_qiskit.transpiler.stock import on_working_parts, transpile_stock, transpile_tuned
from grover_qiskit.transpiler.tree.arrangement import lower_on_tree

# From this width on, a tree takes a small fraction of the gates that Qiskit's synthesis does.
_TREE_ALWAYS_WINS = 5
# With more distinct blocks than this, a computing half has been taken apart gate by gate.
_FEW_BLOCKS = 6
# From this many two-qubit gates on, Qiskit's transpiler takes long enough to be worth sparing.
_LARGE = 500


def candidates(circuit: QuantumCircuit, target: Target, seed: int) -> list[QuantumCircuit]:
    """Return the circuit in the target's gates, in each way that may be the best."""
    chip = read_chip(target)
    if not chip.edge_loss and circuit.num_qubits > 1:
        raise InputError("This backend reports no working two-qubit gate. Choose another one.")
    try:
        flat = flatten(circuit)
    except NotFlattenable:
        flat = FlatCircuit([], [])
    program = find_layers(flat)
    blocks = program.block_counts()
    widths = [len(phase.literals) for block in blocks for phase in block.phases]
    widths += [len(toggle.controls) + 1 for block in blocks for toggle in block.compute]
    if max(widths, default=0) <= 2:
        return [on_working_parts(transpile_tuned, circuit, target, chip, seed)]
    tree, suits_tree = _on_tree(blocks, chip, min(widths))
    results = finished(circuit, program, [tree, *lower_on_line(blocks, chip)], chip, target)
    if not suits_tree:
        for form in _routed_forms(flat, program):
            routed = lower_by_routing(form.block_counts(), chip, clean_qubits(circuit, form), seed)
            results += finished(circuit, form, [routed], chip, target)
    if not results:
        results = [on_working_parts(transpile_tuned, circuit, target, chip, seed)]
    elif not (suits_tree and min(widths) >= _TREE_ALWAYS_WINS) and _stock_may_win(blocks, results):
        with suppress(TranspilerError):
            results.append(on_working_parts(transpile_stock, circuit, target, chip, seed))
    if dense := dense_blocks(program, tree):
        rewritten = with_diagonals(circuit, program, dense)
        with suppress(TranspilerError):
            results.append(on_working_parts(transpile_tuned, rewritten, target, chip, seed))
    return results


def _on_tree(blocks: BlockCounts, chip: Chip, narrowest: int) -> tuple[Lowering | None, bool]:
    """Return the lowering on an AND tree, and whether it suits so well that routing is needless."""
    tree = lower_on_tree(blocks, chip)
    return tree, tree is not None and narrowest == len(tree.homes)


def _routed_forms(flat: FlatCircuit, program: LayeredCircuit) -> list[LayeredCircuit]:
    """Return the ways to cut the circuit into blocks that are worth routing."""
    mirrored = with_mirrors(flat)
    if mirrored is None:
        return [program]
    plain, whole = len(program.block_counts()), len(mirrored.block_counts())
    return [mirrored] if plain > max(_FEW_BLOCKS, whole) else [mirrored, program]


def _stock_may_win(blocks: BlockCounts, results: list[QuantumCircuit]) -> bool:
    """Qiskit takes six gates for each further control, and its routing about triples that."""
    ours = min(result.num_nonlocal_gates() for result in results)
    unrouted = sum(
        2 * repeats * max(1, 6 * (len(toggle.controls) - 1))
        for block, repeats in blocks.items()
        for toggle in block.compute
    )
    return bool(ours < _LARGE or ours > 3 * unrouted)
