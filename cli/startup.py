"""Load Blender for a command that needs it, or say what to install."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def blender() -> Iterator[None]:
    try:
        import bpy
    except ImportError as error:
        raise ValueError(_how_to_install(error)) from error
    from .. import operators

    # Inside Blender, the extension has registered itself.
    if hasattr(bpy.types, "EXPORT_MESH_OT_schnyder"):
        yield
        return
    operators.register()
    try:
        yield
    finally:
        # The bpy wheel crashes at exit with classes still registered.
        operators.unregister()


def _how_to_install(error: ImportError) -> str:
    if not isinstance(error, ModuleNotFoundError):
        return f"Blender's bpy module does not load: {error}. Install that system library."
    return (
        "This command needs Blender. Install it with the extra [blender], or with "
        f'"{sys.executable} -m pip install bpy"; its wheels are for Python 3.11 and 3.13. '
        "Or install the extension, and run: blender --command schnyder_woods"
    )
