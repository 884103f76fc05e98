"""A job's archive: the circuits as sent, that day's calibration, the versions and the raw counts.

It is a zip file that names no account or instance, so it can be published as it is.
"""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit, qpy
from qiskit.providers import BackendV2

from grover_qiskit.errors import InputError
from grover_qiskit.files import FilePath, read_bytes, write_file
from grover_qiskit.records import library_versions

ARCHIVE_FORMAT = 1
_MAX_MEMBER_BYTES = 2**30


@dataclass(frozen=True)
class Archive:
    """What one job sent and got back, as ``read_archive`` returns it.

    Attributes:
        manifest: The backend, the shots, the options and the versions of the libraries.
        circuits: As they were sent, in order.
        calibration: The backend's properties, as IBM states them, if it has any.
        counts: For each circuit, over all its classical bits, once the job is done.

    Example:
        >>> archive = Archive({"shots": 10}, [QuantumCircuit(1, 1)], None, [{"0": 9, "1": 1}])
        >>> archive.counts[0]["0"] / archive.manifest["shots"]
        0.9
    """

    manifest: dict[str, Any]
    circuits: list[QuantumCircuit]
    calibration: dict[str, Any] | None
    counts: list[dict[str, int]] | None


def write_archive(
    path: FilePath, circuits: Sequence[QuantumCircuit], backend: BackendV2, facts: Mapping[str, Any]
) -> None:
    """Start an archive. ``facts`` go in its manifest."""
    manifest = {"format": ARCHIVE_FORMAT, "backend": backend.name, "versions": library_versions()}
    properties = backend.properties() if hasattr(backend, "properties") else None
    stream = io.BytesIO()
    qpy.dump(list(circuits), stream)
    members = {
        "manifest.json": json.dumps(manifest | dict(facts), indent=2).encode(),
        "circuits.qpy": stream.getvalue(),
        "calibration.json": json.dumps(properties and properties.to_dict(), default=str).encode(),
    }
    _write(path, members)


def add_counts(
    path: FilePath, counts: Sequence[Mapping[str, int]], facts: Mapping[str, Any]
) -> None:
    """Complete an archive."""
    members = _read(path)
    manifest = json.loads(members["manifest.json"]) | dict(facts)
    members["manifest.json"] = json.dumps(manifest, indent=2).encode()
    _write(path, members | {"counts.json": json.dumps(counts).encode()})


def load_archive(path: FilePath) -> Archive:
    """Read an archive whole."""
    members = _read(path)
    try:
        manifest = json.loads(members["manifest.json"])
        if manifest["format"] > ARCHIVE_FORMAT:
            raise InputError(f"{path} has a newer format than this release reads. Upgrade it.")
        return Archive(
            manifest,
            qpy.load(io.BytesIO(members["circuits.qpy"])),
            json.loads(members["calibration.json"]),
            json.loads(members.get("counts.json", "null")),
        )
    except InputError:
        raise
    except Exception:
        raise InputError(f"{path} is not a job's archive, or it is damaged.") from None


def _read(path: FilePath) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_MEMBER_BYTES:
                raise InputError(f"{path} unpacks to more than the limit of 1 GiB.")
            return {name: archive.read(name) for name in archive.namelist()}
    except zipfile.BadZipFile:
        raise InputError(f"{path} is not a job's archive, or it is damaged.") from None


def _write(path: FilePath, members: Mapping[str, bytes]) -> None:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    write_file(path, stream.getvalue())
