"""The options that the workflows share. Each has one name in Python, flags, JSON and TOML."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any, TypedDict

import numpy as np
from pydantic import ValidationError

from grover_qiskit.circuits.scheduling import Method
from grover_qiskit.devices.options import DeviceOptions
from grover_qiskit.errors import InputError, shorten, suggestion, whole_number
from grover_qiskit.records import first_fault
from grover_qiskit.samplers.sampler import Access, Progress

MAX_SHOTS = 10_000_000
MAX_LAYOUTS = 10

Seed = int | np.random.Generator | None


class BackendOptions(TypedDict, total=False):
    """Options of every workflow that runs circuits.

    Attributes:
        oracle: As for :func:`phase_oracle`. On a chip, ``"logic"`` takes the way that loses least.
        max_ancillas: The most ancillas for the oracle. By default, what fits on the backend.
        dynamical_decoupling: Protect idle qubits. By default on for devices, off for snapshots.
        twirling: Randomise gates and readout on a device. It rounds the shots up.
        idle_noise: Let a snapshot's qubits decay while they wait. On by default.
        fractional_gates: Use ``rx`` and ``rzz``, for a shorter circuit. Experimental at IBM.
        service: A ``QiskitRuntimeService``, in place of the saved account or the environment.
        instance: The IBM instance to charge. By default, only free ones are used.
        batch: An IBM ``Batch`` to join, or ``True`` for a new one.
        force: Spend QPU time even if the run is forecast to look like chance.
        max_execution_time: QPU seconds after which IBM stops the job. By default, from the quote.
        confirm: Called with a ``Quote`` before QPU time is spent. Return false to stop.
        progress: Called with the work done so far and the work in all.
        on_status: Called with a line of text when a job's status changes or a long wait starts.
    """

    oracle: str
    max_ancillas: int | None
    dynamical_decoupling: bool | None
    twirling: bool
    idle_noise: bool | None
    fractional_gates: bool
    service: Any
    instance: str | None
    batch: Any
    force: bool
    max_execution_time: int | None
    confirm: Callable[[Any], bool] | None
    progress: Progress | None
    on_status: Callable[[str], object] | None


class RunOptions(BackendOptions, total=False):
    """Further options of ``plan``, ``run``, ``submit`` and ``sweep``.

    Attributes:
        num_solutions: M, if known. By default it is counted classically.
        initial_probability: The chance that ``state_preparation`` alone gives a solution.
        min_solutions: For fixed-point search, the fewest solutions there may be. Default 1.
        failure: For fixed-point search, the chance of failure that is tolerated. Default 0.1.
        blocks: For nested search, the sizes of blocks A, B, … from qubit 0 up. By default chosen.
        steps: For nested search, the blocks that each step reflects, such as ``"AABAG"``.
        postselect: Also report the rate among shots whose ancillas read 0.
        correct_readout: Also report the rate with readout errors undone.
        layouts: Split the shots over this many patches of the chip, in one job. Default 1.
    """

    num_solutions: int | None
    initial_probability: float | None
    min_solutions: int | None
    failure: float | None
    blocks: Sequence[int] | None
    steps: Sequence[str] | None
    postselect: bool
    correct_readout: bool
    layouts: int


class Settings(DeviceOptions):
    """The options that shape a result, as they are stored with it."""

    iterations: int | None = None
    shots: int = 1024
    seed: int | None = None
    method: str = "standard"
    num_solutions: int | None = None
    initial_probability: float | None = None
    min_solutions: int | None = None
    failure: float | None = None
    blocks: list[int] | None = None
    steps: list[str] | str | None = None
    oracle: str = "logic"
    max_ancillas: int | None = None
    postselect: bool = False
    correct_readout: bool = False
    layouts: int = 1

    def asked_method(self) -> Method:
        """Return the options that say which schedule is wanted."""
        return Method(**self.model_dump(include=set(Method._fields)))

    def shots_each(self, circuits: int) -> int:
        """Return each layout's share of the shots. It rounds up, as IBM wants them equal."""
        return -(-self.shots // circuits)


def split_options(
    options: Mapping[str, Any], allowed: type, **named: Any
) -> tuple[Settings, Access]:
    """Check a workflow's extra ``options`` against the ``allowed`` ones, and add the ``named``."""
    known = list(allowed.__annotations__)
    for name in options:
        if name not in known:
            near = suggestion(name, [*known, *named])
            raise InputError(f"There is no option {shorten(name)} here.{near}")
    values = {**options, **named}
    access = Access(**{f.name: values.pop(f.name) for f in fields(Access) if f.name in values})
    if isinstance(values.get("seed"), np.random.Generator):
        values["seed"] = int(values["seed"].integers(2**62))
    # A stored result says which it was, so the field's own default stays that of the oldest files.
    if values.get("idle_noise") is None:
        values["idle_noise"] = True
    values["layouts"] = whole_number(
        "layouts", values.get("layouts", 1), minimum=1, maximum=MAX_LAYOUTS
    )
    values["shots"] = whole_number("shots", values.get("shots", 1), minimum=1, maximum=MAX_SHOTS)
    for name in ("iterations", "seed", "num_solutions", "min_solutions", "max_ancillas"):
        if values.get(name) is not None:
            values[name] = whole_number(name, values[name])
    try:
        return Settings(**values), access
    except ValidationError as error:
        raise InputError(f"Bad option {first_fault(error)}.") from None
