"""Zip files, as IBM's site downloads a job: its result, with its description beside it."""

import zipfile
import zlib
from pathlib import Path, PurePosixPath

from grover_qiskit.errors import InputError, TooLargeError, shorten
from grover_qiskit.files import MAX_FILE_BYTES, FilePath, file_kind

_SUFFIXES = (".json", ".csv", ".txt")


def is_archive(path: FilePath) -> bool:
    """Tell whether a file is a zip archive, or is named as one."""
    return file_kind(path) == ".zip" or (Path(path).is_file() and zipfile.is_zipfile(path))


def archived_texts(path: FilePath) -> dict[str, str]:
    """Return the text of each file in it that may hold counts, by name. Nothing is extracted."""
    texts, left = {}, MAX_FILE_BYTES
    try:
        with zipfile.ZipFile(path) as archive:
            for name in _wanted(archive.namelist(), path):
                with archive.open(name) as stream:
                    data = stream.read(left + 1)
                if (left := left - len(data)) < 0:
                    raise TooLargeError(
                        f"{path} unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MiB. "
                        "Download fewer jobs at once."
                    )
                texts[name] = data.decode("utf-8-sig").replace("\r\n", "\n")
    except FileNotFoundError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError) as error:
        raise InputError(
            f"{path} cannot be unpacked ({shorten(str(error))}). Download it again, or unpack it "
            "and give the result file."
        ) from None
    return texts


def _wanted(names: list[str], path: FilePath) -> list[str]:
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(f"{path} is a spreadsheet or a document. Save it as CSV.")
    # macOS adds a hidden twin of each file.
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    names = sorted(name for name in names if name.lower().endswith(_SUFFIXES))
    if wanted := [name for name in names if name.lower().endswith("result.json")] or names:
        return wanted
    raise InputError(f"{path} holds no JSON, CSV or text file. Download the job's result again.")
