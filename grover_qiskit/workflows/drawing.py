"""The circuit behind a plan or a result, for as long as the process that compiled it lasts."""

from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import PrivateAttr
from qiskit import QuantumCircuit

from grover_qiskit.errors import InputError
from grover_qiskit.records import Plottable
from grover_qiskit.runners.compiled import Compiled


@dataclass(frozen=True)
class _Unsaved:
    """What a record holds beside its values: it is neither compared nor copied nor pickled."""

    compiled: Compiled | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Unsaved, ()


class WithCircuit(Plottable):
    """A result that can show the circuit that gave it."""

    _unsaved: _Unsaved = PrivateAttr(_Unsaved())

    def with_circuit(self, compiled: Compiled) -> Self:
        """Return a copy that knows its circuit."""
        copy = self.model_copy()
        copy._unsaved = _Unsaved(compiled)  # noqa: SLF001 (this class's own)
        return copy

    @property
    def circuit(self) -> QuantumCircuit:
        """The circuit in the backend's gates, before it is scheduled."""
        if self._unsaved.compiled is None:
            raise InputError(
                "Only a result that comes straight from run has its circuit. Get it from plan, or "
                "for a device's job from read_archive."
            )
        return self._unsaved.compiled.circuit

    def draw(self, output: str | None = None, **options: Any) -> Any:
        """Draw the circuit on the wires that it uses, and not on the chip's others.

        Args:
            output: As for ``QuantumCircuit.draw``, such as ``"text"`` or ``"mpl"``.
            options: Any others of ``QuantumCircuit.draw``.

        Returns:
            What ``QuantumCircuit.draw`` does.

        Raises:
            InputError: If the result was loaded or fetched, and so has no circuit.

        Example:
            >>> import grover_qiskit as gq
            >>> "q_1" in str(gq.run(gq.MarkedStates("10")).draw("text"))
            True
        """
        return self.circuit.draw(output, **{"idle_wires": False, **options})
