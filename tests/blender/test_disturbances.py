"""Scripts and other windows run between the steps of an export or an import."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("job", ["export", "import"])
def test_a_job_that_is_disturbed_at_any_step_is_whole_or_refused(job, tmp_path):
    command = [sys.executable, "-m", "blender.disturbed_job", tmp_path, job]
    run = subprocess.run(
        command, cwd=Path(__file__).parents[1], capture_output=True, text=True, timeout=600
    )
    assert "All outcomes were right." in run.stdout, run.stdout[-300:] + run.stderr
