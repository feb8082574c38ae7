"""The command line's logic for Windows and macOS, with their behaviour staged here."""

import errno
import io
import os
import stat
from pathlib import Path
from types import SimpleNamespace

import pytest
from commands import files, run_fixture, write  # noqa: F401
from schnyder_woods import cli
from schnyder_woods.cli.drafts import drafting
from schnyder_woods.cli.loading import load_mesh_file
from schnyder_woods.cli.saving import save_mesh_file
from schnyder_woods.cli.worker import Worker

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"


class DeadPipe(io.StringIO):
    def write(self, data):
        raise OSError(errno.EINVAL, "Invalid argument")


def test_wildcards_that_the_shell_left_are_expanded(run):
    for name in ("b.obj", "a.obj", "c.stl"):
        write(f"scans [1]/{name}", TRIANGLE)
    assert run("encode", "scans [1]/*.obj", "-o", "out")[0] == 0
    assert files()[:2] == ["out/a.gsw", "out/b.gsw"]
    assert run("info", "out/a.gs?")[0] == 0
    status, _, messages = run("encode", "*.ply")
    assert status == 1 and "No file matches *.ply" in messages
    for arguments in (("encode", "*/*.obj", "-o", "one.gsw"), ("info", "out/*")):
        with pytest.raises(SystemExit, match="2"):
            run(*arguments)


def test_a_dead_worker_is_a_crash_under_the_error_that_windows_gives():
    worker = Worker()
    worker._process = SimpleNamespace(stdin=DeadPipe(), stdout=[], kill=list, communicate=list)
    with pytest.raises(ValueError, match="Blender crashed on a"):
        worker.ask("survey", "a.obj", {})


def test_so_is_a_closed_output_no_traceback(run, monkeypatch):
    run("encode", write("a.obj", TRIANGLE))
    monkeypatch.setattr(cli, "take_standard_output", DeadPipe)
    assert cli.main(["info", "a.gsw"]) == 1


def test_a_draft_is_in_a_folder_with_the_usual_rights(tmp_path):
    """On Windows a file inherits the rights of its folder, and keeps them when it is moved."""
    (tmp_path / "usual").mkdir()
    with drafting(tmp_path / "a.obj", False) as draft:
        source = write(tmp_path / "in.obj", TRIANGLE)
        load_mesh_file(source)
        save_mesh_file(draft, tmp_path / "a.obj")
        modes = [stat.S_IMODE(each.stat().st_mode) for each in (draft.parent, tmp_path / "usual")]
    assert modes[0] == modes[1]
    assert sorted(os.listdir(tmp_path)) == ["a.obj", "in.obj", "usual"]


@pytest.mark.parametrize(("first", "second"), [("Bob", "bob"), ("\u00e9", "e\u0301")])
def test_names_that_the_disk_takes_for_one_do_not_replace_each_other(
    first, second, run, monkeypatch
):
    inputs = write(f"a/{first}.obj", TRIANGLE), write(f"b/{second}.obj", TRIANGLE + "v 5 5 5\n")
    run("encode", *inputs, "-o", "out")
    if len(os.listdir("out")) == 2:
        # This disk tells them apart, so both were written. From here on it does not.
        monkeypatch.setattr(os.path, "samefile", lambda a, b: True)
    before = Path(f"out/{first}.gsw").read_bytes()
    status, _, messages = run("encode", *inputs, "-o", "out", "--overwrite")
    assert status == 1 and "would both become" in messages
    assert Path(f"out/{first}.gsw").read_bytes() == before
