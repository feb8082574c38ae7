"""Export and import in a real window of the Blender that BLENDER names."""

from pathlib import Path

import pytest
from window.launch import BLENDER, play


@pytest.mark.skipif(not BLENDER, reason="BLENDER does not name a Blender with a window")
def test_dialogs_progress_esc_and_disturbances(tmp_path):
    run = play(Path(__file__).resolve().with_name("storing_scenes.py"), tmp_path, 800, 600)
    assert "Traceback" not in run.stdout and "The scenario has ended." in run.stdout, run.stdout
    assert "The scene was deleted during the export" in run.stdout
