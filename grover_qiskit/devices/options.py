"""How a circuit is run, beyond its number of shots."""

from grover_qiskit.records import Record


class DeviceOptions(Record):
    """Error suppression on a device, and its counterpart on a snapshot.

    Attributes:
        dynamical_decoupling: Fill idle time with pairs of X gates. ``None`` means on for devices
            and off for simulators. On a snapshot it implies ``idle_noise``.
        twirling: Randomize two-qubit gates and readout on a device, which rounds the shots up.
        idle_noise: Schedule the circuit, so that a snapshot's qubits decay while they wait.
        fractional_gates: Use ``rx`` and ``rzz``.
    """

    dynamical_decoupling: bool | None = None
    twirling: bool = False
    idle_noise: bool = False
    fractional_gates: bool = False
