"""Run the notebooks, and save them with their new outputs."""

import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).resolve().parents[1] / "notebooks").glob("*.ipynb"))


def executed(path: Path, folder: Path) -> nbformat.NotebookNode:
    """Return a notebook after running it in a folder."""
    notebook = nbformat.read(path, as_version=4)
    # A kernel that the user has registered as python3 may belong to another environment.
    manager = AsyncKernelManager(kernel_name="python3")
    manager.kernel_spec.argv[0] = sys.executable
    client = NotebookClient(notebook, km=manager, timeout=300, record_timing=False)
    client.execute(cwd=folder, cleanup_kc=True)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            # A progress line leaves an empty output behind.
            cell.outputs = [each for each in cell.outputs if each.get("data") != {"text/plain": ""}]
    return notebook


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or NOTEBOOKS):
        with tempfile.TemporaryDirectory() as folder:
            nbformat.write(executed(path, Path(folder)), path)
        print(f"Wrote {path}")
