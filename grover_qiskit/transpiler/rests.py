"""Mark where ancillas are back in |0⟩ for long, so that they can wait there.

Left alone, the gate that ends one use of an ancilla merges with the one that begins the next, and
it waits in a superposition. Which ancillas rest follows from the order of the gates alone.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from grover_qiskit.ir.layers import LayeredCircuit
from grover_qiskit.ir.matrices import keeps_basis_states
from grover_qiskit.ir.operations import OneQubit, Operation, Toggle
from grover_qiskit.transpiler.gadgets import Step, mirror
from grover_qiskit.transpiler.lowering import Lowering, blocks_in_order

# A shorter rest loses less than the pulses that it would take.
LONG_REST_SECONDS = 1e-6

# A block's number, and a step's place in that block.
_Place = tuple[int, int]


def with_rests(
    program: LayeredCircuit, lowering: Lowering, data_sites: Collection[int], layer_seconds: float
) -> Lowering | None:
    """Return the lowering with a ``rest`` step in each long rest, or ``None`` if it has none."""
    blocks = blocks_in_order(program, lowering)
    depths = _depths(blocks)
    # For each ancilla: its CX gates that are not yet undone, and its rotations outside those.
    unpaired: dict[int, list[Step]] = defaultdict(list)
    rotations: dict[int, list[Step]] = defaultdict(list)
    freed: dict[int, tuple[_Place, list[Step]]] = {}
    marks: dict[_Place, list[Step]] = defaultdict(list)
    for number, steps in enumerate(blocks):
        for index, step in enumerate(steps):
            for site in (site for site in step.sites if site not in data_sites):
                if len(step.sites) == 1 and not unpaired[site]:
                    _push_or_cancel(rotations[site], step)
                if step.name != "cx":
                    continue
                if site in freed:
                    since, opening = freed.pop(site)
                    seconds = (depths[since] - depths[number, index] - 1) * layer_seconds
                    # Inside a block, two equal gates in a row need not undo each other.
                    if since[0] < number and seconds > LONG_REST_SECONDS:
                        marks[since] += [*mirror(opening), Step("rest", (site,)), *opening]
                _push_or_cancel(unpaired[site], step)
                if not unpaired[site]:
                    freed[site] = (number, index), list(rotations[site])
    if not marks:
        return None
    marked = [
        [
            each
            for index, step in enumerate(steps)
            for each in (step, *marks.get((number, index), ()))
        ]
        for number, steps in enumerate(blocks)
    ]
    return lowering._replace(in_order=marked)


def superposed_qubits(operations: Iterable[Operation]) -> set[int]:
    """Return the qubits that may leave the basis states. An echo can only harm the others."""
    superposed: set[int] = set()
    for operation in operations:
        if isinstance(operation, OneQubit):
            if not keeps_basis_states(operation.matrix):
                superposed.add(operation.qubit)
        elif isinstance(operation, Toggle) and not superposed.isdisjoint(dict(operation.controls)):
            superposed.add(operation.target)
    return superposed


def _push_or_cancel(stack: list[Step], step: Step) -> None:
    if stack[-1:] == mirror([step]):
        stack.pop()
    else:
        stack.append(step)


def _depths(blocks: Sequence[Sequence[Step]]) -> dict[_Place, int]:
    """Return how many layers before the end each two-qubit gate can be at the latest."""
    depths: dict[_Place, int] = {}
    reached: dict[int, int] = defaultdict(int)
    for number in reversed(range(len(blocks))):
        for index in reversed(range(len(blocks[number]))):
            if len(sites := blocks[number][index].sites) == 2:
                depth = depths[number, index] = max(reached[sites[0]], reached[sites[1]]) + 1
                reached[sites[0]] = reached[sites[1]] = depth
    return depths
