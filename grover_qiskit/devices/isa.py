"""Where a circuit's operations sit on a chip, and whether the chip has them."""

from collections import Counter
from collections.abc import Iterable, Sequence

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from grover_qiskit.errors import InputError, shorten

PlacedGate = tuple[str, tuple[int, ...]]


def count_placements(
    circuit: QuantumCircuit, qubits: Sequence[int] | None = None
) -> Counter[PlacedGate]:
    """Count each (name, physical qubits) pair, looking inside control flow and past barriers."""
    index = dict(zip(circuit.qubits, qubits or range(circuit.num_qubits), strict=True))
    placements: Counter[PlacedGate] = Counter()
    for (name, bits), count in Counter([(item.name, item.qubits) for item in circuit.data]).items():
        if name not in ("barrier", "store"):
            placements[name, tuple(index[bit] for bit in bits)] = count
    if circuit.has_control_flow_op():
        for item in circuit.data:
            for block in getattr(item.operation, "blocks", ()):
                placements.update(count_placements(block, [index[bit] for bit in item.qubits]))
    return placements


def check_isa(circuit: QuantumCircuit, backend: BackendV2) -> Counter[PlacedGate]:
    """Return the circuit's placements, or raise an error for the first the backend lacks."""
    remedy = "Compile it with transpile_for(circuit, backend)."
    target = backend.target
    if circuit.num_qubits > target.num_qubits:
        raise InputError(
            f"The circuit has {circuit.num_qubits} qubits and {backend.name} has "
            f"{target.num_qubits}. Choose a larger backend."
        )
    placements = count_placements(circuit)
    for name, qubits in placements:
        if name != "delay" and not target.instruction_supported(name, qubits):
            raise InputError(f"{backend.name} has no {name} on qubits {list(qubits)}. {remedy}")
    return placements


def check_circuit(circuit: object) -> None:
    """Raise an error that says how to get a circuit, unless this is one."""
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(
            f"circuit must be a QuantumCircuit, got {shorten(circuit)}. "
            "Build one with grover_circuit, or read one with read_qasm."
        )


def check_runnable(circuits: Sequence[QuantumCircuit]) -> None:
    """Raise an error unless each circuit can yield counts."""
    for circuit in circuits:
        if circuit.num_parameters:
            name = circuit.parameters[0]
            raise InputError(f"The circuit's parameter {name} has no value. Use assign_parameters.")
        if not circuit.num_clbits:
            raise InputError("The circuit measures nothing. Add measurements to it.")


def used_qubits(placements: Iterable[PlacedGate]) -> list[int]:
    """Return, in order, the qubits that do more than wait."""
    return sorted({qubit for name, qubits in placements if name != "delay" for qubit in qubits})


def written_bits(circuit: QuantumCircuit) -> list[int]:
    """Return, in order, the classical bits that a measurement writes."""
    return sorted(readout(circuit))


def readout(circuit: QuantumCircuit) -> dict[int, int]:
    """Return the qubit that each written bit is last read from, inside other instructions too."""
    found = {}
    for item in circuit.data:
        if not item.clbits:
            continue
        qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
        clbits = [circuit.find_bit(clbit).index for clbit in item.clbits]
        if item.name.startswith("measure"):
            found[clbits[0]] = qubits[0]
            continue
        bodies = item.operation.blocks if item.is_control_flow() else [item.operation.definition]
        for body in filter(None, bodies):
            found |= {clbits[bit]: qubits[qubit] for bit, qubit in readout(body).items()}
    return found


def unmeasured_qubits(circuit: QuantumCircuit) -> list[int]:
    """Return the other qubits in use, which are a compiled search's ancillas."""
    return sorted(set(used_qubits(count_placements(circuit))) - set(readout(circuit).values()))


def qubit_places(circuit: QuantumCircuit) -> tuple[list[int], list[int]] | None:
    """Return where the qubits of a transpiled circuit's source start, and where they end."""
    try:
        ends = circuit.layout.final_index_layout()
    except AttributeError:
        # There is no layout, or that of a file on physical qubits, which has no source.
        return None
    return circuit.layout.initial_index_layout()[: len(ends)], ends
