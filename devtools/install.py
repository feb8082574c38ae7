"""Install the extension's zip in the bpy wheel, as an artist would, in a user folder of its own."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PACKAGE = "bl_ext.user_default.schnyder_woods"


@contextmanager
def installed(extension: Path) -> Iterator[None]:
    """Enter this before anything imports bpy, which reads the user folder once."""
    with tempfile.TemporaryDirectory(prefix="schnyder-blender-") as user_folder:
        os.environ["BLENDER_USER_RESOURCES"] = user_folder
        import bpy

        bpy.ops.extensions.package_install_files(
            filepath=str(extension), repo="user_default", enable_on_install=True
        )
        try:
            yield
        finally:
            # The wheel crashes at exit with classes still registered.
            bpy.ops.preferences.addon_disable(module=PACKAGE)
