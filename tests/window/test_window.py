"""Click through the installed extension in a real window of the Blender that BLENDER names."""

import os
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
BLENDER = os.environ.get("BLENDER")


@pytest.mark.skipif(not BLENDER, reason="BLENDER does not name a Blender with a window")
def test_clicking_through_in_the_window(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from devtools.build import build_zip

    # A path is taken from where pytest was started, and a bare name from PATH.
    blender = os.path.abspath(BLENDER) if os.sep in BLENDER else BLENDER
    options = ["--factory-startup", "--enable-event-simulate", "--window-geometry", "0", "0"]
    options += ["1000", "900", "--python", HERE / "driver.py"]
    (tmp_path / "user").mkdir()
    run = subprocess.run(
        [blender, *options, "--", HERE / "clicking_through.py", build_zip(tmp_path)],
        cwd=tmp_path,
        # BLENDER_BIND tells a Blender in a chroot what it needs to see.
        env=os.environ
        | {"BLENDER_USER_RESOURCES": str(tmp_path / "user"), "BLENDER_BIND": str(HERE)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        timeout=900,
    )
    assert "Traceback" not in run.stdout, run.stdout
    assert "The scenario has ended." in run.stdout, run.stdout
    assert run.returncode == 0, run.stdout
