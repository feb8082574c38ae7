"""For the tests of the command line: run a command in an empty folder, in this process or not."""

import io
import logging
import os
import subprocess
import sys
from pathlib import Path

import pytest
from schnyder_woods import cli
from schnyder_woods.cli.arguments import parse
from schnyder_woods.cli.jobs import perform

MAIN = "import sys; from schnyder_woods.cli import main; sys.exit(main())"


@pytest.fixture(name="run")
def run_fixture(tmp_path, monkeypatch, capsys):
    """Returns the status, the output and the messages of a command run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    # The glTF add-on keeps logging to the stream of an earlier test.
    monkeypatch.setattr(logging, "raiseExceptions", False)

    def run(*arguments):
        out = io.StringIO()
        capsys.readouterr()
        sys.stderr.reconfigure(errors="backslashreplace")
        status = cli.run(parse(arguments, "schnyder-woods"), perform, out)
        return status, out.getvalue(), capsys.readouterr().err

    return run


@pytest.fixture(name="start")
def start_fixture(tmp_path, tmp_path_factory, monkeypatch):
    """Starts a command as a program, in an empty folder. Its temporary files go to `start.tmp`."""
    monkeypatch.chdir(tmp_path)
    packages = tmp_path_factory.mktemp("packages")
    (packages / "schnyder_woods").symlink_to(Path(cli.__file__).parent.parent)

    def start(*arguments, script=MAIN, **options):
        variables = {"PYTHONPATH": str(packages), "TMPDIR": str(start.tmp)}
        return subprocess.Popen(
            [sys.executable, "-B", "-c", script, *arguments],
            env=os.environ | variables,
            text=True,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options,
        )

    start.tmp = tmp_path_factory.mktemp("temporary")
    return start


def ended(process):
    """The status, the output and the messages."""
    out, messages = process.communicate(timeout=300)
    return process.returncode, out, messages


def contents():
    """All that is in the folder, hidden or not: the bytes of each file, and None for a folder."""
    return {str(p): p.read_bytes() if p.is_file() else None for p in Path().rglob("*")}


def write(name, content):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def files():
    return sorted(path.as_posix() for path in Path().rglob("*") if path.is_file())
