"""Independent references for circuits: textbook builds, matrices and a product simulator."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import grover_operator
from qiskit.quantum_info import Statevector


def textbook_oracle(num_qubits, marked):
    oracle = QuantumCircuit(num_qubits)
    for state in marked:
        zeros = [qubit for qubit in range(num_qubits) if not state >> qubit & 1]
        for qubit in zeros:
            oracle.x(qubit)
        oracle.h(num_qubits - 1)
        oracle.mcx(list(range(num_qubits - 1)), num_qubits - 1)
        oracle.h(num_qubits - 1)
        for qubit in zeros:
            oracle.x(qubit)
    return oracle


def searching_with(iteration, iterations=1):
    circuit = QuantumCircuit(iteration.num_qubits)
    circuit.h(range(iteration.num_qubits))
    for _ in range(iterations):
        circuit.compose(iteration, inplace=True)
    circuit.measure_all()
    return circuit


def textbook_search(num_qubits, marked, iterations=1):
    return searching_with(grover_operator(textbook_oracle(num_qubits, marked)), iterations)


def amplitudes_after(num_states, marked, iterations):
    amplitudes = np.full(num_states, num_states**-0.5)
    for _ in range(iterations):
        amplitudes[list(marked)] *= -1
        amplitudes = 2 * amplitudes.mean() - amplitudes
    return amplitudes


def on_clean_ancillas(circuit, num_qubits):
    """Return the matrix on the data qubits. It is unitary only if the ancillas come back clean."""
    size = 2**num_qubits
    columns = [Statevector.from_int(x, 2**circuit.num_qubits).evolve(circuit) for x in range(size)]
    return np.array([column.data[:size] for column in columns]).T


def compact(compiled, first_sites):
    """Return a chip's circuit without measurements, on its used qubits, with these sites first."""
    gates = [item for item in compiled.data if item.name not in ("measure", "barrier", "delay")]
    used = {compiled.find_bit(qubit).index for item in gates for qubit in item.qubits}
    order = [*first_sites, *sorted(used - set(first_sites))]
    circuit = QuantumCircuit(len(order), global_phase=compiled.global_phase)
    for item in gates:
        circuit.append(
            item.operation, [order.index(compiled.find_bit(q).index) for q in item.qubits]
        )
    return circuit, order


def distribution(circuit):
    """Return the exact chance of each value of the classical bits."""
    read = {
        circuit.find_bit(item.clbits[0]).index: circuit.find_bit(item.qubits[0]).index
        for item in circuit.data
        if item.name == "measure"
    }
    small, _ = compact(circuit, [read[bit] for bit in range(circuit.num_clbits)])
    return Statevector(small).probabilities(range(circuit.num_clbits))


def follow(circuit, ones):
    """Follow one basis state through a wide circuit, keeping only entangled qubits together.

    Returns the sites that end at 1, and the amplitude of that state.
    """
    groups = {}
    for site in range(circuit.num_qubits):
        groups[site] = ([site], np.eye(2, dtype=complex)[int(site in ones)])
    for item in circuit.data:
        sites = [circuit.find_bit(qubit).index for qubit in item.qubits]
        members, state = groups[sites[0]]
        if sites[-1] not in members:
            others, theirs = groups[sites[-1]]
            members, state = members + others, np.multiply.outer(state, theirs)
        axes = [members.index(site) for site in reversed(sites)]
        front = np.moveaxis(state, axes, range(len(axes)))
        moved = (item.matrix @ front.reshape(2 ** len(axes), -1)).reshape(front.shape)
        state = np.moveaxis(moved, range(len(axes)), axes)
        for site in list(members) if len(sites) == 2 else ():
            rows = np.moveaxis(state, members.index(site), 0).reshape(2, -1)
            weights, vectors = np.linalg.eigh(rows @ rows.conj().T)
            if len(members) > 1 and weights[0] < 1e-13:
                groups[site] = ([site], vectors[:, 1])
                members = [member for member in members if member != site]
                state = (vectors[:, 1].conj() @ rows).reshape((2,) * len(members))
        for site in members:
            groups[site] = (members, state)
    amplitude, final = np.exp(1j * circuit.global_phase), set()
    for site, (members, state) in groups.items():
        if site == members[0]:
            peak = np.unravel_index(np.argmax(abs(state)), state.shape)
            amplitude *= state[peak]
            final |= {member for member, bit in zip(members, peak, strict=True) if bit}
    return final, amplitude
