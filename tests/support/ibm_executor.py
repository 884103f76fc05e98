"""The stand-in's devices: they check a submitted program and run it on Aer without noise."""

import functools
import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from ibm_quantum_schemas.common import CompressedTensorModel
from ibm_quantum_schemas.executor.version_2_0 import ParamsModel
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import IBMBackend, fake_provider
from qiskit_ibm_runtime.models import QasmBackendConfiguration
from qiskit_ibm_runtime.quantum_program.converters.converters_2_0 import quantum_program_from_2_0
from qiskit_ibm_runtime.utils import validate_isa_circuits
from qiskit_ibm_runtime.utils.backend_converter import convert_to_target

__all__ = ["SNAPSHOTS", "decode_program", "run_program", "snapshot", "snapshot_file"]

SNAPSHOTS = {
    "ibm_kingston": fake_provider.FakeKingston,
    "ibm_fez": fake_provider.FakeFez,
    "ibm_boston": fake_provider.FakeBoston,
    "ibm_lagos": fake_provider.FakeLagosV2,
    "ibm_miami": fake_provider.FakeMiami,
}


@functools.cache
def snapshot(device):
    return SNAPSHOTS[device]()


def snapshot_file(device, kind):
    """Return the ``configuration`` or the ``properties`` that IBM would send for a device."""
    source = SNAPSHOTS[device]
    name = source.conf_filename if kind == "configuration" else source.props_filename
    reply = json.loads(Path(source.dirname, name).read_text()) | {"backend_name": device}
    if kind == "configuration":
        # A device offers its fractional gates, which a snapshot keeps only in its calibration.
        for gate, places in _fractional_gates(device).items():
            reply["basis_gates"].append(gate)
            reply["supported_instructions"].append(gate)
            entry = {"name": gate, "parameters": ["theta"], "qasm_def": None}
            reply["gates"].append(entry | {"coupling_map": places})
    return reply


@functools.cache
def _fractional_gates(device):
    places = {}
    for gate in snapshot_file(device, "properties")["gates"]:
        if gate["gate"] in ("rx", "rzz"):
            places.setdefault(gate["gate"], []).append(gate["qubits"])
    return places


@functools.cache
def _target(device):
    configuration = QasmBackendConfiguration.from_dict(snapshot_file(device, "configuration"))
    return convert_to_target(configuration)


def decode_program(params, device, faulty_qubits=(), faulty_gates=()):
    """Return the submitted program, or raise the error that the client's own checks would."""
    program, _ = quantum_program_from_2_0(ParamsModel.model_validate(params))
    circuits = [item.circuit for item in program.items]
    validate_isa_circuits(circuits, _target(device))
    properties = SimpleNamespace(
        faulty_qubits=lambda: list(faulty_qubits),
        faulty_gates=lambda: [
            SimpleNamespace(qubits=qubits) for name, qubits in faulty_gates if name != "rzz"
        ],
    )
    for circuit in circuits if faulty_qubits or faulty_gates else ():
        IBMBackend.check_faulty(SimpleNamespace(properties=lambda: properties), circuit)
    return program


def run_program(program, params):
    """Return the body of IBM's reply to a request for the results."""
    rng = np.random.default_rng(7)
    data = [
        {
            "results": {
                name: CompressedTensorModel.from_numpy(bits).model_dump(mode="json")
                for name, bits in _run_item(item, program.shots, rng).items()
            },
            "metadata": {},
        }
        for item in program.items
    ]
    return {
        "schema_version": "v2.0",
        "data": data,
        "metadata": {"chunk_timing": []},
        "passthrough_data": params["quantum_program"]["passthrough_data"],
        "semantic_role": params["quantum_program"]["semantic_role"],
    }


def _run_item(item, shots, rng):
    circuit = _on_used_qubits(item.circuit)
    if not hasattr(item, "samplex"):
        return _sample(circuit, shots, rng)
    item.samplex.finalize()
    twirls = dict(
        item.samplex.sample(item.samplex.inputs(), num_randomizations=item.shape[0], rng=rng)
    )
    rounds = []
    for angles in twirls.pop("parameter_values"):
        values = dict(zip(item.circuit.parameters, angles.tolist(), strict=True))
        rounds.append(_sample(circuit.assign_parameters(values, strict=False), shots, rng))
    return twirls | {name: np.stack([bits[name] for bits in rounds]) for name in rounds[0]}


def _on_used_qubits(circuit):
    dag = circuit_to_dag(circuit)
    for name in ("barrier", "delay"):
        dag.remove_all_ops_named(name)
    dag.remove_qubits(*(qubit for qubit in dag.qubits if qubit in set(dag.idle_wires())))
    return dag_to_circuit(dag)


def _sample(circuit, shots, rng):
    seed = int(rng.integers(2**31))
    result = AerSimulator().run(circuit, shots=shots, memory=True, seed_simulator=seed).result()
    outcomes = [int(outcome, 16) for outcome in result.data(0)["memory"]]
    bits = {}
    for register in circuit.cregs:
        places = [circuit.find_bit(bit).index for bit in register]
        rows = [[outcome >> place & 1 for place in places] for outcome in outcomes]
        bits[register.name] = np.array(rows, dtype=bool)
    return bits
