"""Stage plugins, so that Qiskit's preset pass managers can use this transpiler.

Select both: ``generate_preset_pass_manager(backend=..., init_method="grover",
layout_method="grover")``. The first rewrites the circuit, with the ancillas that it borrows as new
qubits. The second keeps the placement, which Qiskit would otherwise search for again.
"""

from typing import Any

from qiskit import AncillaRegister
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import AnalysisPass, Layout, PassManager, Target, TransformationPass
from qiskit.transpiler.preset_passmanagers import generate_embed_passmanager
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)

from grover_qiskit.internals import append_unchecked

_PLACEMENT = "grover_placement"


class _Lower(TransformationPass):
    def __init__(self, target: Target, seed: int | None, initially_zero: bool) -> None:
        super().__init__()
        self.target, self.seed, self.initially_zero = target, seed, initially_zero

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        # Qiskit loads every plugin for every pass manager, so the rest loads only when selected.
        from grover_qiskit.ir.flatten import INITIALLY_ZERO
        from grover_qiskit.transpiler.compile import compile_circuit

        source = dag_to_circuit(dag)
        stated = source.copy()
        stated.metadata = {**source.metadata, INITIALLY_ZERO: self.initially_zero}
        target = self.target
        if not target.operation_names:
            # Given a coupling map alone, Qiskit leaves the choice of gates open.
            names = ["cx", "u", "measure", "reset", "delay"]
            target = Target.from_configuration(names, coupling_map=target.build_coupling_map())
        compiled = compile_circuit(stated, target, self.seed).circuit
        layout = compiled.layout
        # A result that permutes qubits is Qiskit's own, which the later stages will reproduce.
        if layout is None or layout.final_layout is not None:
            return dag
        sites = layout.initial_index_layout()[: source.num_qubits]
        busy = {compiled.find_bit(qubit).index for item in compiled.data for qubit in item.qubits}
        borrowed = sorted(busy - set(sites))
        result = source.copy_empty_like()
        result.global_phase = compiled.global_phase
        result.add_bits(AncillaRegister(len(borrowed))[:])
        placement = dict(zip(sites + borrowed, result.qubits, strict=True))
        for item in compiled.data:
            qubits = [placement[compiled.find_bit(qubit).index] for qubit in item.qubits]
            append_unchecked(result, item.replace(qubits=qubits))
        self.property_set[_PLACEMENT] = Layout(placement)
        self.property_set["original_qubit_indices"] = {q: i for i, q in enumerate(result.qubits)}
        return circuit_to_dag(result)


class _KeepPlacement(AnalysisPass):
    def run(self, dag: DAGCircuit) -> None:
        self.property_set["layout"] = self.property_set[_PLACEMENT]


class InitPlugin(PassManagerStagePlugin):
    """Lowers multi-controlled phases for the target, then runs the default stage."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: Any = None) -> PassManager:
        config = pass_manager_config
        passes = PassManager()
        # A layout that the user fixed has no place for borrowed qubits.
        if config.target is not None and config.initial_layout is None:
            passes.append(
                _Lower(config.target, config.seed_transpiler, config.qubits_initially_zero)
            )
        passes.append(_unless_placed(_default("init", config, optimization_level)))
        return passes


class LayoutPlugin(PassManagerStagePlugin):
    """Keeps the placement that the init stage chose, or else runs the default stage."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: Any = None) -> PassManager:
        config = pass_manager_config
        embed = generate_embed_passmanager(config.target or config.coupling_map)
        keep = [_KeepPlacement(), embed.to_flow_controller()]
        return PassManager(
            [
                _unless_placed(_default("layout", config, optimization_level)),
                ConditionalController(keep, condition=lambda found: found[_PLACEMENT] is not None),
            ]
        )


def _default(stage: str, config: Any, level: Any) -> PassManager:
    plugins = PassManagerStagePluginManager()
    return plugins.get_passmanager_stage(stage, "default", config, level) or PassManager()


def _unless_placed(passes: PassManager) -> ConditionalController:
    return ConditionalController(
        passes.to_flow_controller(), condition=lambda found: found[_PLACEMENT] is None
    )
