"""A computing half as the router reads it: narrow toggles, and what each of them waits for.

A *token* is a qubit or a temporary. A set of toggles is an integer with one bit for each.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.ir.operations import Toggle, qubits_of
from grover_qiskit.transpiler.routing.mirrors import EulerGate

# The router sees this many toggles at once, from a multiple of the stride.
WINDOW = 128
STRIDE = 16


class Window(NamedTuple):
    """Arrays over some toggles, and over the pairs of tokens that those toggles bring together."""

    # Entry [a, b] is 1 if toggle a must come before toggle b.
    precedes: NDArray[np.float32]
    # Three columns, filled up with the token that stands for none.
    controls: NDArray[np.intp]
    targets: NDArray[np.intp]
    widths: NDArray[np.intp]
    # Rows: the toggle, two of its tokens, and the hops between them once it can run.
    pairs: NDArray[np.intp]


class ToggleDag:
    """The order that the toggles of ``compute`` must keep, on tokens below ``num_tokens``.

    A toggle with more than ``max_controls`` controls is split, with temporaries. If it
    ``uncomputes`` those, their sites are free again.
    """

    def __init__(
        self,
        compute: Sequence[Toggle | EulerGate],
        num_qubits: int,
        max_controls: int,
        *,
        uncomputes: bool,
    ) -> None:
        self.num_tokens = num_qubits
        self.toggles: list[Toggle] = []
        self.ends_clean: set[int] = set()
        self.uses: dict[int, int] = defaultdict(int)
        # Until these toggles are done a token may be rotated, so it may not leave a copy behind.
        self.uncopyable: dict[int, int] = defaultdict(int)
        self.first_gates: list[EulerGate] = []
        # For each toggle, the one-qubit gates that may follow it, and the toggles they wait for.
        self.gates_after: dict[int, list[tuple[int, EulerGate]]] = defaultdict(list)
        self._ancestors: list[int] = []
        self._windows: dict[int, Window] = {}
        self._order(
            [part for step in compute for part in self._narrowed(step, max_controls, uncomputes)]
        )

    def window(self, first: int) -> Window:
        """Return the arrays of the toggles from ``first`` on."""
        if first not in self._windows:
            toggles = self.toggles[first : first + WINDOW]
            before = [mask >> first for mask in self._ancestors[first : first + WINDOW]]
            controls = np.full((len(toggles), 3), self.num_tokens, np.intp)
            pairs = []
            for row, toggle in enumerate(toggles):
                tokens = [token for token, _ in toggle.controls]
                controls[row, : len(tokens)] = tokens
                pairs += [(row, token, toggle.target, 1) for token in tokens]
                pairs += [(row, *pair, 2) for pair in combinations(tokens, 2)]
            self._windows[first] = Window(
                as_rows(before, len(toggles)).T.copy(),
                controls,
                np.array([toggle.target for toggle in toggles], np.intp),
                np.array([len(toggle.controls) for toggle in toggles], np.intp),
                np.array(pairs, np.intp).reshape(-1, 4).T.copy(),
            )
        return self._windows[first]

    def _narrowed(
        self, step: Toggle | EulerGate, max_controls: int, uncomputes: bool
    ) -> Iterator[Toggle | EulerGate]:
        if isinstance(step, EulerGate):
            yield step
            return
        left, parts = list(step.controls), []
        while len(left) > max_controls:
            size = min(max_controls, len(left) - max_controls + 1)
            parts.append(Toggle(tuple(left[:size]), self.num_tokens))
            left = [*left[size:], (self.num_tokens, 1)]
            self.num_tokens += 1
        yield from (*parts, Toggle(tuple(left), step.target))
        if uncomputes:
            self.ends_clean.update(part.target for part in parts)
            yield from reversed(parts)

    def _order(self, steps: list[Toggle | EulerGate]) -> None:
        """Toggles commute while they all read a token, or all write it."""
        mixed: set[int] = set()
        passes_on = [False] * len(steps)
        for position, step in reversed(list(enumerate(steps))):
            if isinstance(step, EulerGate):
                mixed.add(step.qubit)
            elif step.controls[0][0] in mixed:
                mixed.add(step.target)
                passes_on[position] = True
        roles: dict[int, str] = {}
        runs: dict[int, list[int]] = defaultdict(list)
        earlier: dict[int, int] = defaultdict(int)
        so_far: dict[int, int] = defaultdict(int)
        for step, mixes in zip(steps, passes_on, strict=True):
            if isinstance(step, EulerGate):
                roles[step.qubit] = "rotate"
                self.uncopyable[step.qubit] = self.uses[step.qubit]
                for index in runs[step.qubit]:
                    self.gates_after[index].append((self.uses[step.qubit], step))
                if not runs[step.qubit]:
                    self.first_gates.append(step)
                continue
            index, ancestors = len(self.toggles), 0
            target_role = "mix" if mixes else "write"
            for token in qubits_of(step):
                role = target_role if token == step.target else "read"
                if roles.get(token) != role:
                    roles[token], runs[token], earlier[token] = role, [], so_far[token]
                runs[token].append(index)
                ancestors |= earlier[token]
                self.uses[token] |= 1 << index
            for token in qubits_of(step):
                so_far[token] |= ancestors | 1 << index
            if mixes:
                self.uncopyable[step.target] = self.uses[step.target]
            self.toggles.append(step)
            self._ancestors.append(ancestors)


def as_rows(masks: Sequence[int], width: int) -> NDArray[np.float32]:
    """Return the lowest ``width`` bits of each integer as a row of 0 and 1."""
    size, kept = (width + 7) // 8, (1 << width) - 1
    packed = b"".join((mask & kept).to_bytes(size, "little") for mask in masks)
    rows = np.frombuffer(packed, np.uint8).reshape(len(masks), size)
    return np.unpackbits(rows, axis=1, count=width, bitorder="little").astype(np.float32)
