"""Copies of a target that keep a transpiler away from some of its parts."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.transpiler import InstructionProperties, Target

from grover_qiskit.devices.calibration import DEAD_ERROR, Sites
from grover_qiskit.devices.chip import Chip, read_chip
from grover_qiskit.errors import InputError, shorten

# Several times a usual error, so that a site is used again only if no fair patch is left.
_REUSE_ERROR = 0.02
_ANGLE_BOUNDS = {"rzz": [(0, math.pi / 2)]}


def without_gate(target: Target, name: str) -> Target:
    """Return the target with one gate less."""
    return _copy(target, lambda other, stated: {} if other == name else stated)


def without_delays(target: Target, sites: set[int]) -> Target:
    """Return the target without a delay on those sites, so that no scheduler pads them."""

    def changed(name: str, stated: dict[Sites, Any]) -> dict[Sites, Any]:
        return {s: each for s, each in stated.items() if name != "delay" or s[0] not in sites}

    return _copy(target, changed)


def on_patch(target: Target, qubits: Sequence[int]) -> Target:
    """Return the target with only those qubits usable. They must work and be connected."""
    chip, patch = read_chip(target), set(qubits)
    if len(patch) < len(qubits) or not patch or not patch <= set(range(chip.size)):
        raise InputError(
            f"qubits must name each once, from 0 to {chip.size - 1}, got {shorten(list(qubits))}."
        )
    if faulty := sorted(patch & chip.dead_sites):
        raise InputError(f"Qubit {faulty[0]} is faulty on this chip. Leave it out of qubits.")
    joined = [qubits[0]]
    for site in joined:
        joined += [other for other in chip.neighbours[site] if other in patch - set(joined)]
    if apart := sorted(patch - set(joined)):
        raise InputError(
            f"The qubits are not connected: no working coupler among them leads from {qubits[0]} "
            f"to {apart[0]}. Add the qubits between them, or choose neighbours."
        )

    def kept(name: str, stated: dict[Sites, Any]) -> dict[Sites, Any]:
        # Qiskit translates only to gates that every qubit has. Without a readout, none is used.
        return {
            sites: each
            for sites, each in stated.items()
            if patch.issuperset(sites) or (len(sites) == 1 and name != "measure")
        }

    return _copy(target, kept)


def working_part(target: Target, chip: Chip) -> Target:
    """Return the target without its dead sites, couplers and gates."""

    def kept(name: str, stated: dict[Sites, Any]) -> dict[Sites, Any]:
        return {sites: each for sites, each in stated.items() if works(target, chip, name, sites)}

    return _copy(target, kept)


def works(target: Target, chip: Chip, name: str, sites: Sites) -> bool:
    """Tell whether an operation avoids everything that is dead."""
    error = getattr(target[name].get(sites), "error", None) if name in target else None
    is_linked = len(sites) != 2 or sites in chip.edge_loss or name in CONTROL_FLOW_OP_NAMES
    return is_linked and chip.dead_sites.isdisjoint(sites) and (error or 0) < DEAD_ERROR


def with_penalty(target: Target, used: Counter[int]) -> Target:
    """Return the target with a worse error wherever an operation meets a site that was used."""

    def worsened(sites: Sites, stated: Any) -> Any:
        error = getattr(stated, "error", None) or 0
        if error < DEAD_ERROR:
            error = min(error + _REUSE_ERROR * sum(used[site] for site in sites), 0.9 * DEAD_ERROR)
        return InstructionProperties(getattr(stated, "duration", None), error)

    def changed(name: str, stated: dict[Sites, Any]) -> dict[Sites, Any]:
        return {
            sites: worsened(sites, each) if len(sites) > 1 or name == "measure" else each
            for sites, each in stated.items()
        }

    return _copy(target, changed)


def _copy(target: Target, change: Callable[[str, dict[Sites, Any]], dict[Sites, Any]]) -> Target:
    copy = Target(
        num_qubits=target.num_qubits,
        dt=target.dt,
        qubit_properties=target.qubit_properties,
        **vars(target.timing_constraints()),
    )
    for name in target.operation_names:
        operation = target.operation_from_name(name)
        if None in target[name]:
            copy.add_instruction(operation, name=name)
        elif kept := change(name, dict(target[name])):
            bounds = _ANGLE_BOUNDS.get(name) if target.gate_has_angle_bounds(name) else None
            copy.add_instruction(operation, kept, name=name, angle_bounds=bounds)
    return copy
