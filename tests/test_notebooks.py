import re

import nbformat
import pytest

from scripts.run_notebooks import NOTEBOOKS, executed

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def check_outputs(notebook):
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert cell.execution_count
            assert all(output.output_type != "error" for output in cell.outputs)
            assert all(output.get("name") != "stderr" for output in cell.outputs)
            pictures = sum("image/png" in output.get("data", {}) for output in cell.outputs)
            assert pictures == len(re.findall(r"\.plot[_(]", cell.source)), cell.source


def test_the_course_has_eight_parts_in_order():
    assert [path.name[0] for path in NOTEBOOKS] == list("12345678")


@pytest.mark.parametrize("paths", [NOTEBOOKS[:5], NOTEBOOKS[5:]], ids=["1 to 5", "6 to 8"])
def test_notebooks_run_cleanly_and_show_each_plot_once(paths, tmp_path):
    # Starting a kernel takes as long as most notebooks do, so they share one and forget its names.
    joined = nbformat.v4.new_notebook()
    for path in paths:
        sources = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        joined.cells += map(nbformat.v4.new_code_cell, ["%reset -f", *sources])
    nbformat.write(joined, tmp_path / "joined.ipynb")

    check_outputs(executed(tmp_path / "joined.ipynb", tmp_path))


@each_notebook
def test_notebook_is_committed_with_small_clean_outputs_and_live_links(path):
    notebook = nbformat.read(path, as_version=4)

    check_outputs(notebook)
    assert path.stat().st_size < 200_000
    assert "site-packages" not in path.read_text(encoding="utf-8")
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    for link in re.findall(r"\]\(([^)]+)\)", prose):
        assert (path.parent / link).exists(), link
