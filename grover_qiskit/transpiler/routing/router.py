"""Route one block: the computing half and the ANDs of its phases, each followed by its mirror.

The mirror undoes the routing along with the computation, so values may be left anywhere, clean
ancillas are interchangeable, and a value that nothing reads any more may be overwritten.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from grover_qiskit.devices.chip import Chip
from grover_qiskit.ir.blocks import Block
from grover_qiskit.ir.operations import Literals, Toggle
from grover_qiskit.transpiler import gadgets
from grover_qiskit.transpiler.gadgets import Step, mirror, two_qubit_count
from grover_qiskit.transpiler.routing.front_layer import FrontLayer
from grover_qiskit.transpiler.routing.placement import CLEAN, FRESH, JUNK, OutOfRoom, Placement

# Of the gates that could come next, this many are routed on trial.
_SHORTLIST = 6
_WINDOW = 120
_FIRST_TEMPORARY = 1 << 30


class Router:
    """Routes blocks from one placement. With ``thrifty``, wide toggles free their ancillas."""

    def __init__(self, chip: Chip, homes: dict[int, int], *, thrifty: bool) -> None:
        self.chip, self.homes, self.thrifty = chip, homes, thrifty
        self.degree = np.array([len(around) for around in chip.neighbours])
        self.widest = min(3, int(self.degree.max()))
        self.temporaries = itertools.count(_FIRST_TEMPORARY)

    def route(self, block: Block) -> list[Step]:
        """Return the block's steps, or raise ``OutOfRoom``."""
        placement = Placement(self.chip, [CLEAN] * self.chip.size, [])
        for qubit, site in self.homes.items():
            placement.holder[site] = qubit
        self._compute(placement, block)
        middle: list[Step] = []
        for literals, angle in block.phases:
            trial = placement.trial()
            _discard(trial, set(trial.holder) - {qubit for qubit, _ in literals})
            left = self._reduce(trial, literals, 2, read_again=())
            if len(left) == 2:
                pair = self._gathered(trial, [Toggle(left[:1], left[1][0])], exact=False)[1]
                _adopt(trial, pair)
            middle += trial.steps + gadgets.phase(_inputs(trial, left), angle) + mirror(trial.steps)
        return placement.steps + middle + mirror(placement.steps)

    def _compute(self, placement: Placement, block: Block) -> None:
        uses = Counter(qubit for phase in block.phases for qubit, _ in phase.literals)
        for controls, target in block.compute:
            uses.update([target, *(qubit for qubit, _ in controls)])
        front = FrontLayer(block.compute)
        while ready := front.ready(_WINDOW):
            _discard(placement, {qubit for qubit in placement.holder if not uses[qubit]})
            toggles = [block.compute[position] for position in ready]
            narrow = [toggle for toggle in toggles if len(toggle.controls) <= self.widest]
            if narrow:
                chosen, moved = self._gathered(placement, narrow, exact=False)
                _adopt(placement, moved)
                _apply(placement, chosen)
            else:
                chosen = toggles[0]
                self._wide_toggle(placement, chosen, uses)
            front.finish(ready[toggles.index(chosen)])
            uses.subtract([chosen.target, *(qubit for qubit, _ in chosen.controls)])

    def _wide_toggle(self, placement: Placement, toggle: Toggle, uses: Counter[int]) -> None:
        if not self.thrifty:
            again = {qubit for qubit, _ in toggle.controls if uses[qubit] > 1}
            last = Toggle(
                self._reduce(placement, toggle.controls, self.widest, again), toggle.target
            )
            _adopt(placement, self._gathered(placement, [last], exact=False)[1])
            _apply(placement, last)
            return
        if toggle.target not in placement.holder:
            near = self.chip.distance[placement.holder.index(toggle.controls[0][0])]
            placement.holder[min(_clean_sites(placement), key=near.__getitem__)] = toggle.target
        trial = placement.trial()
        last = Toggle(self._reduce(trial, toggle.controls, self.widest, None), toggle.target)
        _adopt(trial, self._gathered(trial, [last], exact=True)[1])
        undo = mirror(trial.steps)
        _apply(trial, last)
        placement.steps.extend(trial.steps + undo)

    def _reduce(
        self, placement: Placement, literals: Literals, width: int, read_again: Iterable[int] | None
    ) -> Literals:
        """AND neighbouring literals until ``width`` are left. ``None`` overwrites nothing."""
        left = dict(literals)
        while len(left) > width:
            size = min(self.widest, len(left) - width + 1)
            qubits = list(left)
            apart = self.chip.distance[np.ix_(*2 * [[placement.holder.index(q) for q in qubits]])]
            nearest = np.argsort(apart, axis=1, kind="stable")[:, :size]
            result = next(self.temporaries)
            groups = dict.fromkeys(tuple(sorted(qubits[i] for i in row)) for row in nearest)
            options = [Toggle(tuple((q, left[q]) for q in group), result) for group in groups]
            chosen, moved = self._gathered(placement, options, exact=read_again is None)
            _adopt(placement, moved)
            _apply(placement, chosen)
            used = {qubit for qubit, _ in chosen.controls}
            left = {qubit: value for qubit, value in left.items() if qubit not in used} | {
                result: 1
            }
            if read_again is not None:
                _discard(placement, used.difference(read_again))
        return tuple(left.items())

    def _gathered(
        self, placement: Placement, options: Sequence[Toggle], *, exact: bool
    ) -> tuple[Toggle, Placement]:
        """Return the option that is cheapest to bring together, and the placement once it is."""
        distance, holder = self.chip.distance, placement.holder
        site_of = {qubit: site for site, qubit in enumerate(holder)}
        estimates = np.empty((len(options), self.chip.size))
        to_clean = None
        for row, (controls, target) in zip(estimates, options, strict=True):
            hops = abs(distance[[site_of[qubit] for qubit, _ in controls]] - 1).sum(axis=0)
            if target in site_of:
                row[:] = 3 * (hops + distance[site_of[target]])
            else:
                if to_clean is None:
                    to_clean = distance[_clean_sites(placement)].min(axis=0)
                row[:] = 3 * hops + 2 * to_clean
            row[self.degree < len(controls)] = np.inf
        best: tuple[int, Toggle, Placement] | None = None
        for index in np.argsort(estimates, axis=None, kind="stable")[:_SHORTLIST].tolist():
            if estimates.flat[index] == np.inf:
                break
            option, trial = options[index // self.chip.size], placement.trial()
            target = option.target if option.target in site_of else FRESH
            centre = index % self.chip.size
            try:
                trial.gather([qubit for qubit, _ in option.controls], target, centre, exact=exact)
            except OutOfRoom:
                continue
            trial.holder[centre] = option.target
            cost = two_qubit_count(trial.steps)
            if best is None or cost < best[0]:
                best = cost, option, trial
        if best is None:
            raise OutOfRoom
        return best[1:]


def _clean_sites(placement: Placement) -> list[int]:
    sites = [site for site, held in enumerate(placement.holder) if held == CLEAN]
    if not sites:
        raise OutOfRoom
    return sites


def _discard(placement: Placement, qubits: set[int]) -> None:
    placement.holder[:] = [
        JUNK if held >= 0 and held in qubits else held for held in placement.holder
    ]


def _adopt(placement: Placement, moved: Placement) -> None:
    placement.holder[:] = moved.holder
    placement.steps.extend(moved.steps)


def _inputs(placement: Placement, literals: Literals) -> list[gadgets.Input]:
    return [(placement.holder.index(qubit), value) for qubit, value in literals]


def _apply(placement: Placement, toggle: Toggle) -> None:
    centre = placement.holder.index(toggle.target)
    last = next((step.sites for step in reversed(placement.steps) if centre in step.sites), ())
    # A gate straight after a swap of the same two sites merges with it.
    inputs = sorted(_inputs(placement, toggle.controls), key=lambda source: source[0] not in last)
    placement.steps.extend(gadgets.toggle(inputs, centre))
