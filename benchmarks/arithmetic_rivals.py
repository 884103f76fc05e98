"""Oracles for comparisons of polynomials, from Qiskit's arithmetic library and from Qrisp."""

import importlib.util
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import QuadraticFormGate, WeightedSumGate
from qiskit.synthesis import synth_weighted_sum_carry
from qiskit.transpiler.passes import RemoveBarriers

# A function of the data bits, of degree 2 at most, and "==" or ">=" to compare it with 0.
Condition = tuple[Callable[..., int], str]
# A weight for each product of no, one or two bits.
Terms = dict[tuple[int, ...], int]
# The data come first and the sum next. The sum is left in two's complement, lowest bit first.
Adder = Callable[[Terms, int, int], QuantumCircuit | None]


def adders() -> dict[str, dict[str, Adder]]:
    """Return each installed toolkit's ways to add."""
    found: dict[str, dict[str, Adder]] = {
        "Qiskit": {"QuadraticFormGate": _quadratic_form, "WeightedSumGate": _weighted_sum}
    }
    if importlib.util.find_spec("qrisp"):
        found["Qrisp"] = {"polynomial_encoder": _polynomial_encoder}
    return found


def phase_oracle(conditions: list[Condition], num_bits: int, adder: Adder) -> QuantumCircuit | None:
    """Add each sum into a register, mark where all are as wanted, and undo the sums."""
    parts, literals, first = [], {}, num_bits
    for function, comparison in conditions:
        values = [function(*bits) for bits in np.ndindex(*[2] * num_bits)]
        reach = max(map(abs, values)) if comparison == "==" else 2 * max(*values, ~min(values))
        width = reach.bit_length()
        part = adder(dict(_terms(function, num_bits)), num_bits, width)
        if part is None:
            return None
        own = range(first, first + part.num_qubits - num_bits)
        parts.append((part, [*range(num_bits), *own]))
        literals |= dict.fromkeys(own[:width] if comparison == "==" else [own[width - 1]])
        first = own.stop
    half, mark = QuantumCircuit(first), QuantumCircuit(first)
    for part, qubits in parts:
        half.compose(part, qubits, inplace=True)
    *controls, target = literals
    half.x(list(literals))
    if controls:
        mark.h(target)
        mark.mcx(controls, target)
        mark.h(target)
    else:
        mark.z(target)
    return half.compose(mark).compose(half.inverse())


def _terms(function: Callable[..., int], num_bits: int) -> Iterator[tuple[tuple[int, ...], int]]:
    def at(*ones: int) -> int:
        return function(*(int(bit in ones) for bit in range(num_bits)))

    yield (), at()
    yield from (((i,), at(i) - at()) for i in range(num_bits) if at(i) != at())
    for i, j in combinations(range(num_bits), 2):
        if weight := at(i, j) - at(i) - at(j) + at():
            yield (i, j), weight


def _quadratic_form(terms: Terms, num_bits: int, width: int) -> QuantumCircuit:
    bits = range(num_bits)
    linear = [terms.get((i,), 0) for i in bits]
    quadratic = [[terms.get((i, j), 0) for j in bits] for i in bits]
    circuit = QuantumCircuit(num_bits + width)
    circuit.append(QuadraticFormGate(width, quadratic, linear, terms[()]), circuit.qubits)
    return circuit


def _weighted_sum(terms: Terms, num_bits: int, width: int) -> QuantumCircuit | None:
    if any(len(product) > 1 for product in terms):
        return None
    # The constant is the weight of one more qubit, held at 1. Negative weights wrap around.
    weights = [terms.get(key, 0) % 2**width for key in [*((i,) for i in range(num_bits)), ()]]
    gate = WeightedSumGate(num_bits + 1, weights)
    size = gate.num_qubits - num_bits - 1
    if size < width:
        return None
    adder = synth_weighted_sum_carry(gate)
    circuit = QuantumCircuit(adder.num_qubits)
    one = adder.num_qubits - 1
    circuit.x(one)
    circuit.compose(adder, [*range(num_bits), one, *range(num_bits, one)], inplace=True)
    return circuit


def _polynomial_encoder(terms: Terms, num_bits: int, width: int) -> QuantumCircuit:
    import qrisp
    import sympy

    bits = [qrisp.QuantumFloat(1, name=f"b{i}") for i in range(num_bits)]
    total = qrisp.QuantumFloat(width)
    symbols = [sympy.Symbol(bit.name) for bit in bits]
    polynomial = sum(w * sympy.prod([symbols[i] for i in key]) for key, w in terms.items())
    # Qrisp would lend out an input that it has not used yet, as if it were 0.
    qrisp.barrier([bit[0] for bit in bits])
    qrisp.polynomial_encoder(bits, total, polynomial, dict(zip(bits, symbols, strict=True)))
    compiled = total.qs.compile().transpile()
    names = [qubit.identifier for register in (*bits, total) for qubit in register]
    names += [qubit.identifier for qubit in compiled.qubits if qubit.identifier not in names]
    order = [names.index(qubit.identifier) for qubit in compiled.qubits]
    return RemoveBarriers()(QuantumCircuit(len(names)).compose(compiled.to_qiskit(), order))
