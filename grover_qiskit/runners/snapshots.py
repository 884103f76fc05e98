"""The snapshots of IBM's chips that come with its client."""

import functools
import warnings
from typing import Any

from qiskit.providers import BackendV2, Options
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator

from grover_qiskit.internals import target_from


@functools.cache
def snapshot_classes() -> dict[str, Any]:
    """Return the class of each snapshot, by name."""
    from qiskit_ibm_runtime import fake_provider

    return {
        member.backend_name: member
        for member in vars(fake_provider).values()
        if isinstance(member, type) and hasattr(member, "backend_name")
    }


@functools.cache
def load_snapshot(name: str) -> BackendV2:
    """Return a snapshot, which is read once."""
    with warnings.catch_warnings():
        # Listing the snapshots should not repeat that one of them is synthetic.
        warnings.filterwarnings("ignore", message="Properties of fake_nighthawk")
        return snapshot_classes()[name]()


class FractionalSnapshot(BackendV2):
    """A snapshot with the ``rx`` and ``rzz`` that its calibration holds and its target lacks."""

    max_circuits = None

    def __init__(self, snapshot: BackendV2) -> None:
        super().__init__(name=snapshot.name)
        self.configuration, self.status = snapshot.configuration, snapshot.status
        configuration, properties = snapshot.configuration(), snapshot.properties()
        stated = {gate.gate for gate in properties.gates} if properties else set()
        configuration.basis_gates = [*configuration.basis_gates, *sorted(stated & {"rx", "rzz"})]
        self._target = target_from(configuration, properties)

    @property
    def target(self) -> Target:
        return self._target

    @classmethod
    def _default_options(cls) -> Options:
        return Options()

    def run(self, run_input: Any, **options: Any) -> Any:
        return AerSimulator.from_backend(self).run(run_input, **options)


with_fractional_gates = functools.lru_cache(maxsize=32)(FractionalSnapshot)
