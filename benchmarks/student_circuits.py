"""Searches in the styles that people write, right or with one known fault."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import DiagonalGate, MCMTGate, ZGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import CouplingMap

import grover_qiskit as gq

# Each fault, and the code that names it.
FAULTS = {
    "other state": "wrong_states",
    "missing control": "wrong_states",
    "row of CX": "wrong_states",
    "mask not undone": "wrong_states",
    "reversed mask": "bit_order",
    "kickback in plus": "kickback",
    "kickback in zero": "kickback",
    "kickback in one": "kickback",
    "no uncompute": "dirty_ancilla",
    "no X layers": "diffuser",
    "first H missing": "diffuser",
    "last H missing": "diffuser",
    "takes in a helper": "diffuser",
    "leaves out a qubit": "diffuser",
    "no diffuser": "diffuser",
    "no H at the start": "start_state",
    "too many": "iterations",
    "too few": "iterations",
    "bits swapped": "measurement",
    "not measured": "measurement",
    "answer written": "no_oracle",
    "oracle left out": "no_oracle",
}


@dataclass(frozen=True)
class Recipe:
    """How to write one search. ``victim`` is the data qubit that a fault falls on."""

    num_qubits: int
    solutions: tuple[int, ...]
    oracle: str = "H-MCX-H"
    diffuser: str = "H-MCX-H"
    form: str = "flat"
    helpers_first: bool = False
    measures_all: bool = False
    fault: str | None = None
    victim: int = 0

    @property
    def best_iterations(self) -> int:
        angle = math.asin(math.sqrt(len(self.solutions) / 2**self.num_qubits))
        return round(math.pi / (4 * angle) - 0.5)

    @property
    def num_work(self) -> int:
        if "chain" in self.oracle:
            return (self.num_qubits - 1) // 2
        return int("flag" in self.oracle)

    @property
    def has_kickback(self) -> bool:
        return "kickback" in self.oracle

    @property
    def width(self) -> int:
        return self.num_qubits + self.num_work + self.has_kickback

    @property
    def data(self) -> list[int]:
        first = self.width - self.num_qubits if self.helpers_first else 0
        return list(range(first, first + self.num_qubits))

    @property
    def helpers(self) -> list[int]:
        """The work qubits, then any kickback qubit."""
        return [qubit for qubit in range(self.width) if qubit not in self.data]

    @property
    def data_bits(self) -> list[int]:
        return self.data if self.measures_all else list(range(self.num_qubits))

    @property
    def is_possible(self) -> bool:
        """Whether the circuit has the part that the fault lies in."""
        needs = {
            "no uncompute": self.num_work > 0,
            "takes in a helper": bool(self.helpers) and self.diffuser != "kickback",
            "row of CX": self.has_kickback and not self.num_work,
            "leaves out a qubit": self.num_qubits > 2,
            "missing control": self.num_qubits > 2,
            "too few": self.best_iterations > 2,
        }
        if "kickback" in (self.fault or "") or self.diffuser == "kickback":
            return self.has_kickback and needs.get(self.fault, True)
        return needs.get(self.fault, True)


def flip_sign(circuit: QuantumCircuit, qubits: list[int], style: str, recipe: Recipe) -> None:
    """Multiply by −1 where all of ``qubits`` are 1."""
    *controls, last = qubits
    work = recipe.helpers[: recipe.num_work]
    if style == "H-MCX-H":
        circuit.h(last)
        circuit.mcx(controls, last)
        circuit.h(last)
    elif style == "phase":
        circuit.mcp(math.pi, controls, last)
    elif style == "Z.control":
        circuit.append(ZGate().control(len(controls), annotated=False), qubits)
    elif style == "MCMT":
        circuit.append(MCMTGate(ZGate(), len(controls), 1), qubits)
    elif style == "diagonal":
        circuit.append(DiagonalGate([1] * (2 ** len(qubits) - 1) + [-1]), qubits)
    elif style == "first as target":
        flip_sign(circuit, qubits[::-1], "H-MCX-H", recipe)
    elif style == "kickback" and recipe.fault == "row of CX" and circuit.name == "oracle":
        circuit.cx(qubits, recipe.helpers[-1])
    elif style == "kickback":
        circuit.mcx(qubits, recipe.helpers[-1])
    else:
        compute = QuantumCircuit(recipe.width)
        if "chain" in style:
            pairs = list(zip(qubits[::2], qubits[1::2], work, strict=False))
            for first, second, target in pairs:
                (compute.rccx if style == "RCCX chain" else compute.ccx)(first, second, target)
            flags = [*work[: len(pairs)], *qubits[2 * len(pairs) :]]
        else:
            compute.mcx(qubits, work[0])
            flags = work
        circuit.compose(compute, inplace=True)
        if "kickback" in style:
            circuit.mcx(flags, recipe.helpers[-1])
        elif len(flags) == 1:
            circuit.z(flags)
        else:
            flip_sign(circuit, flags, "H-MCX-H", recipe)
        if recipe.fault != "no uncompute":
            circuit.compose(compute.inverse(), inplace=True)


def oracle_of(recipe: Recipe) -> QuantumCircuit:
    circuit, fault = QuantumCircuit(recipe.width, name="oracle"), recipe.fault
    for state in recipe.solutions if fault != "oracle left out" else ():
        bits = [state >> place & 1 for place in range(recipe.num_qubits)]
        if fault == "reversed mask":
            bits.reverse()
        if fault == "other state":
            bits[recipe.victim] ^= 1
        mask = [qubit for qubit, bit in zip(recipe.data, bits, strict=True) if not bit]
        qubits = _without_victim(recipe, recipe.data, "missing control")
        for qubit in mask:
            circuit.x(qubit)
        flip_sign(circuit, qubits, recipe.oracle, recipe)
        for qubit in mask if fault != "mask not undone" else ():
            circuit.x(qubit)
    return circuit


def diffuser_of(recipe: Recipe) -> QuantumCircuit:
    circuit, fault = QuantumCircuit(recipe.width, name="diffuser"), recipe.fault
    qubits = _without_victim(recipe, recipe.data, "leaves out a qubit")
    if fault == "takes in a helper":
        qubits = [*qubits, recipe.helpers[-1]]
    if fault == "no diffuser":
        return circuit
    circuit.h(_without_victim(recipe, qubits, "first H missing"))
    if fault != "no X layers":
        circuit.x(qubits)
    flip_sign(circuit, qubits, recipe.diffuser.removesuffix(", signed"), recipe)
    if fault != "no X layers":
        circuit.x(qubits)
    circuit.h(_without_victim(recipe, qubits, "last H missing"))
    if recipe.diffuser.endswith("signed"):
        for gate in (circuit.z, circuit.x) * 2:
            gate(qubits[0])
    return circuit


def search_of(recipe: Recipe) -> QuantumCircuit:
    """Return the whole search, measurements included."""
    circuit, fault = QuantumCircuit(recipe.width, len(_measured(recipe))), recipe.fault
    if fault == "answer written":
        for place, qubit in enumerate(recipe.data):
            if recipe.solutions[0] >> place & 1:
                circuit.x(qubit)
    else:
        circuit.h(_without_victim(recipe, recipe.data, "no H at the start"))
        if recipe.has_kickback and fault not in ("kickback in plus", "kickback in zero"):
            circuit.x(recipe.helpers[-1])
        if recipe.has_kickback and fault not in ("kickback in one", "kickback in zero"):
            circuit.h(recipe.helpers[-1])
        _iterate(circuit, recipe)
    for bit, qubit in enumerate(_measured(recipe)):
        if fault != "not measured" or qubit != recipe.data[recipe.victim]:
            circuit.measure(qubit, bit)
    return FORMS[recipe.form](circuit)


def _iterate(circuit: QuantumCircuit, recipe: Recipe) -> None:
    best = recipe.best_iterations
    count = {"too many": 2 * best, "too few": best // 3}.get(recipe.fault, best)
    parts = [oracle_of(recipe), diffuser_of(recipe)]
    if recipe.form == "loop":
        circuit.for_loop(range(count), None, parts[0].compose(parts[1]), circuit.qubits, [])
        return
    if recipe.form == "one gate, repeated":
        circuit.append(parts[0].compose(parts[1]).to_gate().repeat(count), circuit.qubits)
        return
    for part in parts * count:
        if recipe.form == "barriers":
            circuit.barrier()
        circuit.compose(part.to_gate() if recipe.form == "gates" else part, inplace=True)


def _measured(recipe: Recipe) -> list[int]:
    qubits = list(range(recipe.width)) if recipe.measures_all else recipe.data
    if recipe.fault == "bits swapped":
        one, other = (qubits.index(recipe.data[recipe.victim - step]) for step in (0, 1))
        qubits[one], qubits[other] = qubits[other], qubits[one]
    return qubits


def _without_victim(recipe: Recipe, qubits: list[int], fault: str) -> list[int]:
    if recipe.fault != fault:
        return qubits
    return [qubit for qubit in qubits if qubit != recipe.data[recipe.victim]]


def _transpiled(level: int, gates: str, *, on_line: bool = False) -> Callable:
    def form(circuit: QuantumCircuit) -> QuantumCircuit:
        return transpile(
            circuit,
            basis_gates=gates.split(),
            coupling_map=CouplingMap.from_line(circuit.num_qubits) if on_line else None,
            optimization_level=level,
            seed_transpiler=1,
        )

    return form


FORMS: dict[str, Callable[[QuantumCircuit], QuantumCircuit]] = {
    **dict.fromkeys(("flat", "barriers", "gates", "loop", "one gate, repeated"), lambda same: same),
    "decompose()": lambda circuit: circuit.decompose(reps=2),
    "U and CX, level 0": _transpiled(0, "u cx"),
    "U and CX, level 1": _transpiled(1, "u cx"),
    "reordered": lambda circuit: dag_to_circuit(circuit_to_dag(circuit)),
    "OpenQASM 2": lambda circuit: gq.read_circuit(qasm2.dumps(circuit)),
    "decompose() once": lambda circuit: circuit.decompose(),
    "RZ, SX and CZ, level 2": _transpiled(2, "rz sx x cz"),
    "routed on a line, level 1": _transpiled(1, "rz sx x cx", on_line=True),
}


@dataclass(frozen=True)
class Styles:
    """The ways of writing that a run draws from."""

    oracles: tuple[str, ...]
    diffusers: tuple[str, ...]
    forms: tuple[str, ...]


DEVELOPMENT = Styles(
    ("H-MCX-H", "phase", "kickback", "flag", "flag and kickback", "chain"),
    ("H-MCX-H", "phase", "kickback", "H-MCX-H, signed"),
    ("flat", "barriers", "gates", "loop", "decompose()", "U and CX, level 0", "U and CX, level 1"),
)

# No change to the checker was made for these.
HELD_OUT = Styles(
    ("Z.control", "MCMT", "diagonal", "first as target", "RCCX chain", "chain and kickback"),
    ("Z.control", "MCMT", "diagonal", "first as target", "MCMT, signed"),
    ("flat", "one gate, repeated", "reordered", "OpenQASM 2", "decompose() once"),
)
OPTIMISED = replace(DEVELOPMENT, forms=("RZ, SX and CZ, level 2", "routed on a line, level 1"))


def recipes(styles: Styles, seed: int, sizes: range) -> Iterator[Recipe]:
    """Yield searches without end, with each fault in turn. Drop the fault for the right one."""
    draw = random.Random(seed)
    while True:
        for fault in FAULTS:
            for _ in range(200):
                recipe = replace(_drawn(draw, styles, sizes), fault=fault)
                if recipe.is_possible:
                    yield recipe
                    break


def _drawn(draw: random.Random, styles: Styles, sizes: range) -> Recipe:
    size = draw.choice(sizes)
    count = min(draw.choice((1, 1, 2, 3)), 2**size // 4)
    oracles = [style for style in styles.oracles if size > 2 or "chain" not in style]
    return Recipe(
        size,
        tuple(draw.sample(range(2**size), count)),
        draw.choice(oracles),
        draw.choice(styles.diffusers),
        draw.choice(styles.forms),
        helpers_first=draw.random() < 0.3,
        measures_all=draw.random() < 0.3,
        victim=draw.randrange(size),
    )
