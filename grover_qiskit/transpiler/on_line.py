"""Lower a program on three qubits, on three sites in a line and with no ancilla.

Any diagonal is a rotation on each parity of the qubits. CX gates bring the parities that it needs
onto the wires, and with three qubits the shortest such sequence can be found by search.
"""

import math
from collections import deque
from functools import cache
from itertools import permutations, product

import numpy as np

from grover_qiskit.devices.chip import Chip
from grover_qiskit.ir.blocks import Block
from grover_qiskit.ir.layers import LayeredCircuit
from grover_qiskit.ir.operations import Phase, wrap_angle
from grover_qiskit.transpiler.dense import is_tabulable, phase_angles
from grover_qiskit.transpiler.gadgets import Step, mirror, two_qubit_count
from grover_qiskit.transpiler.lowering import Lowering, block_qubits

_Wires = tuple[int, ...]
# CX gates as (control, target).
_Path = tuple[tuple[int, int], ...]
_PARITY_SIGNS = np.array([[(-1) ** (a & b).bit_count() for b in range(8)] for a in range(8)])
_START: _Wires = (1, 2, 4)
_SWAP: _Path = ((1, 2), (2, 1), (1, 2))
# Shows every parity, and ends with a rotation on one pair and a swap of the other. When the next
# block takes it backwards, the swaps cancel and the rotations merge, which leaves 6 gates each.
_MERGING_PATH: _Path = ((0, 1), (2, 1), (0, 1), (1, 2), (2, 1), (1, 0), (1, 0), *_SWAP)


def lower_on_line(program: LayeredCircuit, chip: Chip) -> list[Lowering]:
    """Return the lowerings to try, which are none unless the blocks are phases on three qubits."""
    blocks = program.block_counts()
    qubits = sorted(set().union(*map(block_qubits, blocks)))
    lines = [
        (a, middle, b)
        for middle, around in enumerate(chip.neighbours)
        for a, b in permutations(around[:3], 2)
    ]
    if len(qubits) != 3 or not lines or not all(map(is_tabulable, blocks)):
        return []

    def loss(line: tuple[int, int, int]) -> float:
        gates = chip.edge_loss[line[:2]] + chip.edge_loss[line[1:]]
        gates += sum(
            chip.pulse_loss[site] + 2 * chip.layer_seconds * chip.decay_rate[site] for site in line
        )
        return 4 * blocks.total() * gates + sum(chip.readout_loss[site] for site in line)

    line = min(lines, key=loss)
    shortest = [
        Lowering(dict(zip(order, line, strict=True)), {b: _steps(b, order, line) for b in blocks})
        for order in (qubits[first:] + qubits[:first] for first in range(3))
    ]
    forwards, backwards = {}, {}
    for block in blocks:
        inverse = Block((), tuple(Phase(literals, -angle) for literals, angle in block.phases))
        forwards[block] = _steps(block, qubits, line, _MERGING_PATH)
        backwards[block] = mirror(_steps(inverse, qubits, line, _MERGING_PATH))
    in_order = enumerate(block for layer in program.layers for block in layer.blocks)
    alternating = [(backwards if place % 2 else forwards)[block] for place, block in in_order]
    return [
        min(shortest, key=lambda o: sum(blocks[b] * two_qubit_count(o.steps[b]) for b in blocks)),
        Lowering(dict(zip(qubits, line, strict=True)), forwards, alternating),
    ]


def _steps(block: Block, order: list[int], line: tuple[int, ...], path: _Path = ()) -> list[Step]:
    angles = phase_angles(block, order)
    # Angles matter only modulo 2π, and some choices need fewer parities.
    spectra = (angles + math.tau * np.array(list(product((0, -1), repeat=8)))) @ _PARITY_SIGNS / 8
    needs = [sum(1 << p for p in range(1, 8) if wrap_angle(2 * row[p])) for row in spectra]
    best = min(range(len(needs)), key=lambda row: len(_shortest_path(needs[row])))
    left = {parity: -2 * float(spectra[best, parity]) for parity in range(1, 8)}
    steps = [Step("global_phase", (), float(angles[0]))]
    wires = _START
    for gate in (None, *(path or _shortest_path(needs[best]))):
        if gate is not None:
            steps.append(Step("cx", (line[gate[0]], line[gate[1]])))
            wires = _after(wires, gate)
        steps += [Step("p", (line[w],), left.pop(p)) for w, p in enumerate(wires) if p in left]
    return steps


def _after(wires: _Wires, gate: tuple[int, int]) -> _Wires:
    control, target = gate
    return (*wires[:target], wires[target] ^ wires[control], *wires[target + 1 :])


@cache
def _shortest_path(needed: int) -> _Path:
    """Return the fewest CX gates that show each needed parity and restore the wires."""
    return next(path for seen, path in _round_trips() if not needed & ~seen)


@cache
def _round_trips() -> list[tuple[int, _Path]]:
    """Return each set of parities that a round trip can show, shortest trips first."""
    start = _START, sum(1 << parity for parity in _START)
    paths: dict[tuple[_Wires, int], _Path] = {start: ()}
    queue = deque([start])
    while queue:
        wires, seen = state = queue.popleft()
        for gate in ((0, 1), (2, 1), (1, 0), (1, 2)):
            moved = _after(wires, gate)
            following = moved, seen | 1 << moved[gate[1]]
            if following not in paths:
                paths[following] = (*paths[state], gate)
                queue.append(following)
    return [(seen, path) for (wires, seen), path in paths.items() if wires == _START]
