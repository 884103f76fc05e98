"""Which lowerings are worth trying on a circuit."""

from collections import Counter
from contextlib import suppress

from qiskit import QuantumCircuit
from qiskit.transpiler import Target, TranspilerError

from grover_qiskit.devices.chip import Chip, read_chip
from grover_qiskit.errors import InputError
from grover_qiskit.ir.blocks import Block
from grover_qiskit.ir.flatten import FlatCircuit, NotFlattenable, flatten
from grover_qiskit.ir.layers import LayeredCircuit, find_layers
from grover_qiskit.ir.operations import Toggle
from grover_qiskit.transpiler.dense import dense_blocks, with_diagonals
from grover_qiskit.transpiler.finish import finished
from grover_qiskit.transpiler.lowering import Lowered, clean_qubits
from grover_qiskit.transpiler.on_line import lower_on_line
from grover_qiskit.transpiler.routing.cancellation import without_inverse_pairs
from grover_qiskit.transpiler.routing.mirrors import with_mirrors
from grover_qiskit.transpiler.routing.trials import lower_by_routing
from grover_qiskit.transpiler.stock import on_working_parts, transpile_stock, transpile_tuned
from grover_qiskit.transpiler.tree.arrangement import lower_on_tree

# From this width on, a tree takes a small fraction of the gates that Qiskit's synthesis does.
_TREE_ALWAYS_WINS = 5
# So many times more distinct blocks than mirrors means that a half has been taken apart.
_FRAGMENTS = 3
# From this many two-qubit gates on, a further candidate takes long enough to be worth sparing.
_LONG = 500


def candidates(circuit: QuantumCircuit, target: Target, seed: int) -> list[Lowered]:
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
    mirrored = with_mirrors(flat)
    # If the layers have taken a computing half apart, no lowering of those pieces can win.
    is_apart = mirrored and len(mirrored.block_counts()) * _FRAGMENTS < len(blocks)
    if mirrored and is_apart and (results := _routed(circuit, mirrored, chip, target, seed)):
        return results + _stock(circuit, mirrored, results, chip, target, seed)
    tree = lower_on_tree(program, chip)
    suits_tree = tree is not None and _is_one_search(blocks, len(tree.homes))
    results = finished(circuit, program, [tree, *lower_on_line(program, chip)], chip, target)
    if not suits_tree:
        results += _routed(circuit, program, chip, target, seed)
        if mirrored and len(mirrored.block_counts()) < len(blocks) and _is_short(results):
            results += _routed(circuit, mirrored, chip, target, seed)
    if not results:
        results = [on_working_parts(transpile_tuned, circuit, target, chip, seed)]
    elif not (suits_tree and max(widths) >= _TREE_ALWAYS_WINS):
        results += _stock(circuit, program, results, chip, target, seed)
    if dense := dense_blocks(program, tree):
        rewritten = with_diagonals(circuit, program, dense)
        with suppress(TranspilerError):
            results.append(on_working_parts(transpile_tuned, rewritten, target, chip, seed))
    return results


def _is_one_search(blocks: Counter[Block], width: int) -> bool:
    """Whether every phase is on all the qubits, but for a lone diffuser after an oracle call."""
    partial = [b for b in blocks if any(len(phase.literals) < width for phase in b.phases)]
    are_lone = all(len(block.phases) == 1 for block in partial)
    return are_lone and 2 * sum(blocks[block] for block in partial) <= blocks.total()


def _routed(
    circuit: QuantumCircuit, program: LayeredCircuit, chip: Chip, target: Target, seed: int
) -> list[Lowered]:
    lowering = lower_by_routing(program.block_counts(), chip, clean_qubits(circuit, program), seed)
    return finished(
        circuit, program, [lowering and without_inverse_pairs(program, lowering)], chip, target
    )


def _stock(
    circuit: QuantumCircuit,
    program: LayeredCircuit,
    results: list[Lowered],
    chip: Chip,
    target: Target,
    seed: int,
) -> list[Lowered]:
    """Return Qiskit's result, unless it would take long and could not win.

    It takes six gates for each further control of a toggle, and its routing about triples that.
    """
    unrouted = sum(
        2 * repeats * max(1, 6 * (len(step.controls) - 1))
        for block, repeats in program.block_counts().items()
        for step in block.compute
        if isinstance(step, Toggle)
    )
    if _is_short(results) or _fewest_gates(results) > 3 * unrouted:
        with suppress(TranspilerError):
            return [on_working_parts(transpile_stock, circuit, target, chip, seed)]
    return []


def _is_short(results: list[Lowered]) -> bool:
    return _fewest_gates(results) < _LONG


def _fewest_gates(results: list[Lowered]) -> int:
    return min((int(result.circuit.num_nonlocal_gates()) for result in results), default=0)
