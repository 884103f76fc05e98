"""Qiskit's own transpiler: the rival of every lowering here, and the fallback."""

from qiskit import QuantumCircuit
from qiskit.circuit import AncillaQubit
from qiskit.transpiler import Target, generate_preset_pass_manager

from grover_qiskit.transpiler.chip import Chip


def stock_candidates(
    circuit: QuantumCircuit, target: Target, chip: Chip, seed: int, *, ancillas: int
) -> list[QuantumCircuit]:
    """Return level 3's result, and its result with more ancillas, both on working parts only."""
    sources = [circuit, with_ancillas(circuit, ancillas)] if ancillas > 0 else [circuit]
    results = []
    for source in sources:
        result = transpile_stock(source, target, seed)
        if _touches_dead_parts(result, chip):
            result = transpile_stock(source, _working_part(target, chip), seed)
        results.append(result)
    return results


def with_ancillas(circuit: QuantumCircuit, count: int) -> QuantumCircuit:
    """Return a copy with idle qubits, which Qiskit's synthesis borrows for wide gates."""
    wider = circuit.copy()
    wider.add_bits([AncillaQubit() for _ in range(count)])
    return wider


def transpile_stock(circuit: QuantumCircuit, target: Target, seed: int) -> QuantumCircuit:
    """Return what ``optimization_level=3`` makes of a circuit."""
    return generate_preset_pass_manager(
        3, target=target, seed_transpiler=seed, qubits_initially_zero=starts_at_zero(circuit)
    ).run(circuit)


def starts_at_zero(circuit: QuantumCircuit) -> bool:
    """A circuit that measures is a whole program. Any other may be a part, and meet any state."""
    return "measure" in circuit.count_ops()


def _touches_dead_parts(circuit: QuantumCircuit, chip: Chip) -> bool:
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    used = {item.qubits for item in circuit.data if item.name != "barrier"}
    return not all(_works(tuple(index[qubit] for qubit in qubits), chip) for qubits in used)


def _works(sites: tuple[int, ...], chip: Chip) -> bool:
    return chip.dead_sites.isdisjoint(sites) and (len(sites) != 2 or sites in chip.edge_loss)


def _working_part(target: Target, chip: Chip) -> Target:
    working = Target(
        num_qubits=target.num_qubits, dt=target.dt, qubit_properties=target.qubit_properties
    )
    for name in target.operation_names:
        operation = target.operation_from_name(name)
        if None in target[name]:
            working.add_instruction(operation, name=name)
        else:
            kept = {sites: value for sites, value in target[name].items() if _works(sites, chip)}
            working.add_instruction(operation, kept, name=name)
    return working
