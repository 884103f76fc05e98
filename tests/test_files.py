"""Files are written where and how their owner meant."""

import os
import stat
import sys

import pytest

import grover_qiskit as gq
from grover_qiskit.files import write_file

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links, modes and pipes")


@posix
def test_a_link_is_written_through_and_the_mode_is_kept(tmp_path):
    target, link = tmp_path / "private.json", tmp_path / "link.json"
    target.write_text("old")
    target.chmod(0o600)
    link.symlink_to(target)

    write_file(link, "new")

    assert link.is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("new", 0o600)


@posix
def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)

    write_file(pipe, "text")

    assert os.read(reader, 10) == b"text"
    os.close(reader)


def test_control_codes_are_spelled_out_wherever_text_goes(tmp_path):
    entry = "a\x1b[2J\u202eb"
    problem = gq.Formula(f"t[i] == '{entry}'", tables={"t": [entry, "c", "d", "e"]})
    swept = gq.sweep(problem, iterations=[1], shots=10, output=tmp_path)
    gq.write_report(swept, tmp_path / "page.html")
    files = [(tmp_path / name).read_text(encoding="utf-8") for name in ("sweep.csv", "page.html")]

    for text in (*files, str(swept), repr(swept)):
        assert "a\\x1b[2J\\u202eb" in text
        assert "\x1b" not in text
        assert "\u202e" not in text
