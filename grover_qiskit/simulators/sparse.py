"""Noisy shots on a sparse state, whose cost follows the data qubits and not the ancillas.

There is one approximation. Each fault can multiply the amplitudes for good, by leaving ancillas
in superposition. So after a fault, a qubit is measured wherever it should have a definite value.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from operator import itemgetter, methodcaller
from random import Random

import numpy as np
from qblaze import Simulator

from grover_qiskit.errors import TooLargeError
from grover_qiskit.simulators.faults import FaultyCircuit
from grover_qiskit.simulators.sparse_program import PlacedFault, Program, write_program
from grover_qiskit.simulators.sparse_state import Call, MemoryGuard, amplitudes, new_state

# Seconds on one core: to start a shot, for a link, for a fault, and for a link on one amplitude.
_START_SECONDS = 5e-4
_LINK_SECONDS = 4e-6
_FAULT_SECONDS = 8e-6
_AMPLITUDE_SECONDS = 2.5e-8
# The same for writing the program, which is done in Python.
_WRITING_LINK_SECONDS = 3e-4
_WRITING_AMPLITUDE_SECONDS = 4e-7

_PILOT_SHOTS = 6
_PILOT_LOOKS = 24
# Shots that share one run without faults, each up to its own first fault.
_BATCH = 256


def plan(
    circuit: FaultyCircuit, shots: int, *, limit: float, repeats: int = 1
) -> tuple[Program, float] | None:
    """Return a program and the seconds that its shots take, unless they are well over ``limit``.

    The estimate counts amplitudes in a few shots with a seed of their own, so it is the same on
    every run. With ``repeats``, the circuit stands for one that is that many times as long.
    """
    chances = [fault.chance for fault in circuit.faults()]
    expected = max(repeats * sum(chances), 1e-9)
    # The first fault comes after an exponential wait, and all before it is shared.
    passes = repeats * (shots * (1 + math.expm1(-expected) / expected) + math.ceil(shots / _BATCH))
    links = len(circuit.links)
    seconds = shots * _START_SECONDS + links * (passes * _LINK_SECONDS + _WRITING_LINK_SECONDS)
    seconds += shots * expected * _FAULT_SECONDS
    if seconds > limit:
        return None
    each_amplitude = passes * _AMPLITUDE_SECONDS + _WRITING_AMPLITUDE_SECONDS
    max_visited = (limit - seconds) / each_amplitude
    try:
        program = write_program(circuit, max_visited)
        if program is None:
            return None
        visited = _pilot(program, min(shots, _PILOT_SHOTS), max_visited)
    except TooLargeError:
        return None
    return program, seconds + visited * each_amplitude


def sample(program: Program, shots: int, seed: int) -> Iterator[str]:
    """Yield the classical bits of each shot, with bit 0 rightmost."""
    circuit, guard, random = program.circuit, MemoryGuard(), Random(seed)
    drawn = _draw_faults(program, seed)
    for done in range(0, shots, _BATCH):
        batch = []
        for _ in range(min(_BATCH, shots - done)):
            struck = next(drawn)
            batch.append((min([program.ending, *(each.position for each in struck)]), struck))
        shared, reached = new_state(circuit.num_qubits + 1), 0
        for start, struck in sorted(batch, key=itemgetter(0)):
            guard.apply(shared, program.calls[reached:start])
            state, reached = shared.clone(), start
            guard.apply(state, _calls_from(start, program, struck, random))
            bits = ["0"] * circuit.num_clbits
            for qubit, _, clbit, error in circuit.readouts:
                guard.apply(state, [methodcaller("qubit_probs", qubit)])
                value = state.measure(qubit, random.getrandbits(64))
                is_misread = random.random() < error
                bits[-1 - clbit] = "1" if value != is_misread else "0"
            yield "".join(bits)


def _pilot(program: Program, shots: int, max_visited: float) -> float:
    """Return the amplitudes that a shot meets, summed over its links."""
    circuit, guard, random = program.circuit, MemoryGuard(), Random(0)
    drawn, visited = _draw_faults(program, 0), 0.0
    weight = len(circuit.links) / (_PILOT_LOOKS * shots)
    for _ in range(shots):
        calls = _calls_from(0, program, next(drawn), random, stop=program.ending)
        state = new_state(circuit.num_qubits + 1)
        # Even steps could fall in time with the iterations of a search.
        looks = sorted(random.randint(0, len(calls)) for _ in range(_PILOT_LOOKS))
        for start, stop in zip([0, *looks], looks, strict=False):
            guard.apply(state, calls[start:stop])
            visited += weight * len(amplitudes(state, circuit.num_qubits + 1)[0])
            if visited > max_visited:
                return visited
    return max(visited, program.visited)


def _draw_faults(program: Program, seed: int) -> Iterator[list[PlacedFault]]:
    generator = np.random.default_rng(seed)
    chances = np.array([each.fault.chance for each in program.faults])
    while True:
        yield [program.faults[i] for i in np.flatnonzero(generator.random(len(chances)) < chances)]


def _calls_from(
    start: int, program: Program, struck: list[PlacedFault], random: Random, stop: int | None = None
) -> list[Call]:
    """Return the rest of one shot, with its faults among the gates."""
    added: list[tuple[int, list[Call]]] = []
    if struck:
        added += [
            (position, [methodcaller("measure", qubit, random.getrandbits(64))])
            for position, qubit in program.resting
            if position > struck[0].position
        ]
    frequencies = defaultdict[int, float](lambda: random.gauss(0, 1))
    added += [
        (each.position, _strike(each, program.circuit.num_qubits, frequencies, random))
        for each in struck
    ]
    calls: list[Call] = []
    for position, extra in sorted(added, key=itemgetter(0)):
        if stop is None or position < stop:
            calls += program.calls[start:position] + extra
            start = position
    return calls + program.calls[start:stop]


def _strike(
    placed: PlacedFault, spare: int, frequencies: Mapping[int, float], random: Random
) -> list[Call]:
    kind, _, qubits, strength = placed.fault
    calls: list[Call]
    if kind == "detuning":
        calls = [methodcaller("rz", qubits[0], strength * frequencies[qubits[0]])]
    elif kind == "damping":
        calls = _damping(qubits[0], spare, strength, random.getrandbits(64))
    else:
        # A digit in base 4 for each qubit's Pauli.
        code = 3 if kind == "z" else random.randrange(1, 4 ** len(qubits))
        letters = ["ixyz"[code // 4**index % 4] for index in range(len(qubits))]
        calls = [methodcaller(p, q) for p, q in zip(letters, qubits, strict=True) if p != "i"]
    return calls if placed.frame is None else [placed.frame[0], *calls, placed.frame[1]]


def _damping(qubit: int, spare: int, strength: float, bits: int) -> list[Call]:
    """qblaze has only unitary gates, so the energy goes to a spare qubit, which is measured."""
    angle = math.asin(math.sqrt(strength))

    def jump(state: Simulator) -> None:
        if state.measure(spare, bits):
            state.x(qubit)
            state.x(spare)

    flip = methodcaller("cx", qubit, spare)
    return [methodcaller("ry", spare, angle), flip, methodcaller("ry", spare, -angle), flip, jump]
