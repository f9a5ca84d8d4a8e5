"""A personal copy of the book from a released version runs with today's library."""

import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest


@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_a_personal_copy_runs_and_builds(release, tmp_path):
    with zipfile.ZipFile(Path(__file__).parent / release / "book.zip") as book:
        book.extractall(tmp_path)
    build = ["scripts.forking", "build", "-W", "--keep-going", "."]
    command = [sys.executable, "-m", *build]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]

    pages = tmp_path / "_build" / "html" / "chapters"
    first = (pages / "01-why-cache.html").read_text("utf-8")
    assert 'class="experiment"' in first and 'class="solution"' in first
    assert "greedy_caches" in (pages / "api.html").read_text("utf-8")
    # Chapter 1 also prints what it printed then.
    notebook = nbformat.read(tmp_path / "chapters" / "01-why-cache.ipynb", 4)
    printed = [o.get("text", "") for c in notebook.cells for o in c.get("outputs", [])]
    lines = "".join(printed).splitlines()
    assert lines and [line for line in lines if line not in first] == []
