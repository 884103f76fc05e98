"""Reading text as people save it, and writing files that are whole or absent."""

import codecs
import gzip
import os
import shutil
import time
import uuid
import zlib
from contextlib import suppress
from pathlib import Path

from grover_qiskit.errors import InputError, TooLargeError, shorten

MAX_FILE_BYTES = 64 * 2**20
_RENAME_PAUSES = (0.01, 0.05, 0.2, 0.5)

FilePath = str | os.PathLike[str]

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def file_kind(path: FilePath) -> str:
    """Return the lower-case suffix, looking past ``.gz``.

    >>> file_kind("PUZZLE.CNF.gz")
    '.cnf'
    """
    return Path(_checked(path).name.lower().removesuffix(".gz")).suffix


def read_text(path: FilePath) -> str:
    """Return a file's text with ``\\n`` line ends, whatever its encoding, gzipped or not.

    Bytes that are not Unicode are read as Windows-1252. Every format here is ASCII outside its
    comments and titles, so a wrong guess at the code page cannot change a number.
    """
    try:
        text = _decode(read_bytes(path))
    except UnicodeError:
        raise InputError(f"{path} is damaged UTF-16 or UTF-32. Save it again as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as plain text in UTF-8.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Joined files carry marks in the middle, and DOS editors end a file with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")


def write_file(path: FilePath, content: str | bytes) -> None:
    """Replace a file in one step, so that a crash leaves the old content or the new.

    A symbolic link is written through, and a file that exists keeps its permissions.
    """
    data = content.encode() if isinstance(content, str) else content
    try:
        if _checked(path).exists() and not Path(path).is_file():
            # A pipe or a device must be written to, and not replaced.
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from error


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with scratch.open("wb") as stream:
            if target.exists():
                shutil.copymode(target, scratch)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        for pause in _RENAME_PAUSES:
            # Windows refuses the rename while another process reads the file.
            with suppress(PermissionError):
                scratch.replace(target)
                return
            time.sleep(pause)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def _checked(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give a file by its path, as text or a Path, got {shorten(path)}.")
    return Path(path)


def read_bytes(path: FilePath) -> bytes:
    """Return a file's content, gzipped or not."""
    try:
        with _checked(path).open("rb") as stream:
            is_gzip = stream.peek(2).startswith(b"\x1f\x8b")
            data = (gzip.GzipFile(fileobj=stream) if is_gzip else stream).read(MAX_FILE_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path} is a damaged gzip file. Copy or compress it again.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if len(data) > MAX_FILE_BYTES:
        raise TooLargeError(
            f"{path} holds more than the limit of {MAX_FILE_BYTES >> 20} MiB. Use a smaller file."
        )
    return data


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Mostly-ASCII UTF-16 without a mark has a zero in every other byte.
    head = data[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
