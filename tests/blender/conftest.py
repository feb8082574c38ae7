"""The real Blender, with a user folder of its own, the add-on registered and an empty scene."""

import atexit
import os
import sys
import tempfile

import pytest

user_folder = tempfile.TemporaryDirectory(prefix="schnyder-blender-")
os.environ["BLENDER_USER_RESOURCES"] = user_folder.name

# Only now, with the folder set; and before any test module, since bmesh and gpu come with it.
import bpy  # noqa: E402


def pytest_sessionfinish(session):
    """Leave before the bpy wheel shuts down, which after a long run can hang."""

    @atexit.register
    def leave():
        user_folder.cleanup()
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(session.exitstatus)


@pytest.fixture(scope="package", autouse=True)
def add_on():
    import schnyder_woods

    schnyder_woods.register()
    yield
    # Blender can hang at exit with classes still registered.
    schnyder_woods.unregister()


@pytest.fixture(autouse=True)
def empty_scene(add_on):
    bpy.ops.wm.read_homefile(use_empty=True)
