"""Cancel the gates that one block would undo and a later one would only do again.

Between two oracle calls, a diffuser on part of the qubits disturbs only part of the oracle.
"""

from collections import defaultdict

from grover_qiskit.ir.layers import LayeredCircuit
from grover_qiskit.transpiler.gadgets import Step, mirror
from grover_qiskit.transpiler.lowering import Lowering

# A longer circuit keeps no signal on any chip.
_MAX_STEPS = 100_000


def without_inverse_pairs(program: LayeredCircuit, lowering: Lowering) -> Lowering:
    """Drop each pair of inverse steps between which nothing touches their sites."""
    counts = program.block_counts()
    if sum(count * len(lowering.steps[block]) for block, count in counts.items()) > _MAX_STEPS:
        return lowering
    kept: list[dict[int, Step]] = []
    # For each site, the steps on it since its last one-qubit gate, as (block, place in the block).
    recent: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for layer in program.layers:
        for qubit in layer.gates.keys() & lowering.homes.keys():
            recent[lowering.homes[qubit]].clear()
        for block in layer.blocks:
            kept.append({})
            for place, step in enumerate(lowering.steps[block]):
                stacks = [recent[site] for site in step.sites]
                latest = {stack[-1] if stack else None for stack in stacks}
                last = latest.pop() if len(latest) == 1 else None
                if last and [kept[last[0]][last[1]]] == mirror([step]):
                    del kept[last[0]][last[1]]
                    for stack in stacks:
                        stack.pop()
                else:
                    kept[-1][place] = step
                    for stack in stacks:
                        stack.append((len(kept) - 1, place))
    return lowering._replace(in_order=[list(steps.values()) for steps in kept])
