"""Click through the installed extension in a real window of the Blender that BLENDER names."""

from pathlib import Path

import pytest
from window.launch import BLENDER, play


@pytest.mark.skipif(not BLENDER, reason="BLENDER does not name a Blender with a window")
@pytest.mark.parametrize(
    "scenario", ["clicking_through.py", "mending.py", "unwrapping.py", "undoing.py"]
)
def test_a_scenario_in_the_window(scenario, tmp_path):
    run = play(Path(__file__).resolve().with_name(scenario), tmp_path, 1000, 900)
    # An error while drawing is only printed, and Blender carries on.
    assert "Traceback" not in run.stdout, run.stdout
    assert "The scenario has ended." in run.stdout, run.stdout
    assert run.returncode == 0, run.stdout
