"""Start the Blender that BLENDER names, with a window, on a scenario for driver.py."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLENDER = os.environ.get("BLENDER", "")
_BUILD = "import sys, pathlib, devtools.build as b; b.build_zip(pathlib.Path(sys.argv[1]))"


def play(scenario, folder, width, height):
    """Build the zip and play in an empty folder. Returns the ended process, with its output."""
    subprocess.run([sys.executable, "-c", _BUILD, folder], cwd=ROOT, check=True)
    (extension,) = folder.glob("*.zip")
    (folder / "user").mkdir()
    # A path is taken from where we were started, and a bare name from PATH.
    command = [os.path.abspath(BLENDER) if os.sep in BLENDER else BLENDER]
    command += ["--factory-startup", "--enable-event-simulate"]
    command += ["--window-geometry", "0", "0", str(width), str(height)]
    command += ["--python", Path(__file__).with_name("driver.py"), "--", scenario, extension]
    # The last two are for a Blender in a chroot, on a virtual screen.
    variables = {
        "BLENDER_USER_RESOURCES": str(folder / "user"),
        "BLENDER_BIND": str(ROOT),
        "BLENDER_SCREEN": f"{width}x{height}",
    }
    return subprocess.run(
        command,
        cwd=folder,
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        timeout=900,
    )
