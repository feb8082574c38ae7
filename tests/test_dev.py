"""dev.py finds a Python that fits, or says what to install."""

import sys

import pytest

from devtools import environments

RUNNING = f"{sys.version_info.major}.{sys.version_info.minor}"


def add_python(path, says):
    path.parent.mkdir(parents=True)
    path.write_text(f"#!/bin/sh\necho {says}\n")
    path.chmod(0o755)
    return str(path)


@pytest.fixture
def bare_machine(tmp_path, monkeypatch):
    """One whose only Python is too new for any wheel."""
    monkeypatch.setattr(sys, "executable", add_python(tmp_path / "new/python3", "3.99"))
    monkeypatch.setenv("PATH", str(tmp_path / "shims"))
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))


def test_the_running_python_is_preferred():
    assert environments.find_python(RUNNING) == sys.executable


def test_a_python_in_pyenv_is_found_past_its_idle_shim(bare_machine, tmp_path):
    add_python(tmp_path / "shims/python3.13", "pyenv: command not found")
    real = add_python(tmp_path / "versions/3.13.2/bin/python", "3.13")
    assert environments.find_python("3.13") == real
    assert environments.default_blender() == "5.3"


def test_with_no_python_that_fits_the_message_names_those_that_would(bare_machine):
    with pytest.raises(environments.SetupError, match=r"need Python 3\.11 or 3\.13"):
        environments.default_blender()
