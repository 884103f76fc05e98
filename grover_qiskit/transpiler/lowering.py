"""What each way of lowering produces, and how that becomes a circuit."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Barrier, CircuitInstruction
from qiskit.circuit.library import get_standard_gate_name_mapping

from grover_qiskit.devices.chip import Chip
from grover_qiskit.devices.schedule import REST, Echoes
from grover_qiskit.internals import append_unchecked
from grover_qiskit.ir.blocks import Block
from grover_qiskit.ir.emit import one_qubit_gate
from grover_qiskit.ir.flatten import zero_qubits
from grover_qiskit.ir.layers import LayeredCircuit
from grover_qiskit.ir.operations import qubits_of
from grover_qiskit.transpiler.gadgets import Step

_STANDARD_GATES = get_standard_gate_name_mapping() | {"rest": Barrier(1, label=REST)}


class Lowering(NamedTuple):
    """Where qubits live between blocks, and the steps of each block, which leave them there."""

    homes: dict[int, int]
    steps: Mapping[Block, Sequence[Step]]
    # If given, the steps of each block in the order of the circuit, which take their place.
    in_order: Sequence[Sequence[Step]] | None = None


class Lowered(NamedTuple):
    """A circuit in a chip's gates.

    Attributes:
        for_decoupling: If the circuit's structure is known, gives it with its rests marked, and
            the waits that are safe to echo.
    """

    circuit: QuantumCircuit
    for_decoupling: Callable[[], tuple[QuantumCircuit, Echoes]] | None = None


def blocks_in_order(program: LayeredCircuit, lowering: Lowering) -> Sequence[Sequence[Step]]:
    """Return the steps of each block of the program."""
    return lowering.in_order or [
        lowering.steps[block] for layer in program.layers for block in layer.blocks
    ]


def block_qubits(block: Block) -> set[int]:
    """Return the qubits that a block touches."""
    return set().union(*map(qubits_of, block.compute), *map(qubits_of, block.phases))


def clean_qubits(source: QuantumCircuit, program: LayeredCircuit) -> set[int]:
    """Return the qubits that are known to be 0 between blocks."""
    measured = {qubit for qubit, _ in program.measurements}
    return set(zero_qubits(source)) - measured.union(*(layer.gates for layer in program.layers))


def place_rest(
    lowering: Lowering, chip: Chip, num_qubits: int, clean: set[int]
) -> list[int] | None:
    """Return a site for every qubit, or ``None`` if the chip has too few."""
    homes = dict(lowering.homes)
    busy = {
        site
        for steps in lowering.in_order or lowering.steps.values()
        for step in steps
        for site in step.sites
    }
    vacant = sorted(set(range(chip.size)) - set(homes.values()), key=chip.readout_loss.__getitem__)
    spare = [site for site in vacant if site not in busy and site not in chip.dead_sites]
    loose = sorted(set(range(num_qubits)) - clean - set(homes))
    if len(loose) > len(spare):
        return None
    homes.update(zip(loose, spare, strict=False))
    # The remaining qubits are 0 between blocks, as are the sites that the blocks borrow.
    rest = iter(sorted(set(vacant) - set(homes.values()), key=lambda site: site not in busy))
    return [homes[qubit] if qubit in homes else next(rest) for qubit in range(num_qubits)]


def assemble(
    source: QuantumCircuit, program: LayeredCircuit, lowering: Lowering, sites: list[int], size: int
) -> QuantumCircuit:
    """Return the program on a chip's sites, in standard gates, with the source's classical bits."""
    circuit = QuantumCircuit(QuantumRegister(size, "q"), name=source.name, metadata=source.metadata)
    circuit.add_bits(source.clbits)
    for register in source.cregs:
        circuit.add_register(register)
    wires = circuit.qubits
    in_order = iter(blocks_in_order(program, lowering))
    built: dict[int, tuple[list[CircuitInstruction], float]] = {}
    global_phase = program.global_phase
    for layer in program.layers:
        for qubit, matrix in layer.gates.items():
            gate, phase = one_qubit_gate(matrix)
            append_unchecked(circuit, CircuitInstruction(gate, (wires[sites[qubit]],)))
            global_phase += phase
        for steps in islice(in_order, len(layer.blocks)):
            if id(steps) not in built:
                built[id(steps)] = _instructions(steps, wires)
            instructions, phase = built[id(steps)]
            global_phase += phase
            for instruction in instructions:
                append_unchecked(circuit, instruction)
    for qubit, clbit in program.measurements:
        circuit.measure(sites[qubit], clbit)
    circuit.global_phase = global_phase
    return circuit


def _instructions(
    steps: Sequence[Step], wires: Sequence[Any]
) -> tuple[list[CircuitInstruction], float]:
    """Return the steps as instructions on ``wires``, and their global phase."""
    instructions = [
        CircuitInstruction(_gate(name, angle), tuple(wires[site] for site in sites))
        for name, sites, angle in steps
        if sites
    ]
    return instructions, sum(step.angle or 0 for step in steps if not step.sites)


@lru_cache(maxsize=256)
def _gate(name: str, angle: float | None) -> Any:
    gate = _STANDARD_GATES[name]
    return gate if angle is None else gate.base_class(angle)
