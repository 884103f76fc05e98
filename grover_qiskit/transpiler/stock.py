"""Qiskit's own transpiler: the rival of every lowering here, and the fallback."""

from collections.abc import Callable

from qiskit import QuantumCircuit
from qiskit.circuit import AncillaQubit
from qiskit.transpiler import Target, generate_preset_pass_manager
from qiskit.transpiler.passes import HLSConfig

from grover_qiskit.devices.chip import Chip, read_chip
from grover_qiskit.devices.isa import count_placements
from grover_qiskit.devices.targets import working_part, works
from grover_qiskit.internals import set_input_width
from grover_qiskit.ir.flatten import starts_at_zero
from grover_qiskit.transpiler.lowering import Lowered

_ANCILLAS_ALWAYS_WIN = 3


def transpile_stock(
    circuit: QuantumCircuit, target: Target, seed: int | None, synthesis: HLSConfig | None = None
) -> QuantumCircuit:
    """Return what ``optimization_level=3`` makes of a circuit."""
    return generate_preset_pass_manager(
        3,
        target=target,
        seed_transpiler=(seed or 0) % 2**63,
        qubits_initially_zero=starts_at_zero(circuit),
        hls_config=synthesis,
    ).run(circuit)


def transpile_tuned(circuit: QuantumCircuit, target: Target, seed: int | None) -> QuantumCircuit:
    """Return the best that level 3 does when it may borrow idle qubits."""
    # Ancillas are of no use to a dense matrix, which is slow to transpile.
    gates = [item for item in circuit.data if not item.is_directive() and item.name != "unitary"]
    widest = max((len(item.qubits) for item in gates), default=0)
    working = sum(bool(links) for links in read_chip(target).links)
    spare = min(widest - 3, working - circuit.num_qubits)
    # With ancillas for all of a wide gate, the plain synthesis cannot win.
    is_mcx = any(item.name == "mcx" and len(item.qubits) == widest for item in gates)
    is_outdone = is_mcx and spare == widest - 3 and spare >= _ANCILLAS_ALWAYS_WIN
    results = [] if is_outdone else [transpile_stock(circuit, target, seed)]
    if spare > 0:
        wider = circuit.copy()
        wider.add_bits([AncillaQubit() for _ in range(spare)])
        for synthesis in (None, HLSConfig(mcx=["n_clean_m15", "default"])):
            results.append(transpile_stock(wider, target, seed, synthesis))
            # The borrowed qubits are ancillas of the layout, like the chip's other idle qubits.
            set_input_width(results[-1].layout, circuit.num_qubits)
    return min(results, key=lambda result: result.num_nonlocal_gates())


def on_working_parts(
    transpile: Callable[[QuantumCircuit, Target, int], QuantumCircuit],
    circuit: QuantumCircuit,
    target: Target,
    chip: Chip,
    seed: int,
) -> Lowered:
    """Transpile for the whole target and, only if that touches something dead, for the rest."""
    result = transpile(circuit, target, seed)
    if all(works(target, chip, *placed) for placed in count_placements(result)):
        return Lowered(result)
    return Lowered(transpile(circuit, working_part(target, chip), seed))
