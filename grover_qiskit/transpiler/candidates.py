"""Which ways of lowering are worth trying on a circuit."""

from collections import Counter
from contextlib import suppress

from qiskit import QuantumCircuit
from qiskit.transpiler import Target, TranspilerError

from grover_qiskit.devices.chip import Chip, read_chip
from grover_qiskit.errors import InputError
from grover_qiskit.ir.flatten import NotFlattenable, flatten
from grover_qiskit.ir.layers import Block, LayeredCircuit, find_layers
from grover_qiskit.transpiler.dense import dense_blocks, with_diagonals
from grover_qiskit.transpiler.finish import finished
from grover_qiskit.transpiler.lowering import Lowering, clean_qubits
from grover_qiskit.transpiler.on_line import lower_on_line
from grover_qiskit.transpiler.routing.trials import lower_by_routing
from grover_qiskit.transpiler.stock import on_working_parts, transpile_stock, transpile_tuned
from grover_qiskit.transpiler.tree.arrangement import lower_on_tree

# From this width on, a tree takes a small fraction of the gates that Qiskit's synthesis does.
_TREE_ALWAYS_WINS = 5


def candidates(circuit: QuantumCircuit, target: Target, seed: int) -> list[QuantumCircuit]:
    """Return the circuit in the target's gates, in each way that may be the best."""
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
    tree, suits_tree = _on_tree(blocks, chip, min(widths))
    lowerings = [tree, *lower_on_line(blocks, chip)]
    if not suits_tree:
        lowerings.append(lower_by_routing(blocks, chip, clean_qubits(circuit, program), seed))
    results = finished(circuit, program, lowerings, chip, target)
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


def _on_tree(blocks: Counter[Block], chip: Chip, narrowest: int) -> tuple[Lowering | None, bool]:
    """Return the lowering on an AND tree, and whether it suits so well that routing is needless."""
    tree = lower_on_tree(blocks, chip)
    return tree, tree is not None and narrowest == len(tree.homes)
