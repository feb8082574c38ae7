"""Call one of Blender's importers or exporters, and turn its failure into a short message."""

import errno
import os
import re
from importlib import import_module
from typing import Any

import bpy

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def call(name: str, **arguments: Any) -> None:
    """Run the operator `name`, such as "wm.obj_import". Raises ValueError if it fails.

    If it fails for lack of room or memory, that error is raised as Python would raise it.
    """
    group, _, function = name.partition(".")
    if function not in dir(getattr(bpy.ops, group)):
        raise ValueError("Blender's add-on for this format is off. Enable it in the Preferences")
    if name == "import_scene.gltf":
        _keep_order_of_gltf_attributes()
    try:
        outcome = getattr(getattr(bpy.ops, group), function)(**arguments)
    except RuntimeError as error:
        # An add-on's failure comes as a whole traceback, which ends in the cause and its place.
        lines = [line for line in str(error).splitlines() if not line.startswith("Location:")]
        cause = next(filter(None, reversed(lines)), "").removeprefix("Error: ").rstrip(".")
        for number in _NO_ROOM:
            if cause.endswith(os.strerror(number)):
                raise OSError(number, os.strerror(number)) from error
        if re.match(r"[\w.]*MemoryError", cause):
            raise MemoryError from error
        if cause.endswith("surrogates not allowed"):
            raise ValueError("Blender needs its path to be UTF-8. Rename it") from error
        raise ValueError(f'Blender says "{cause}"') from error
    if "FINISHED" not in outcome:
        raise ValueError("Blender gave up on it")


def _keep_order_of_gltf_attributes() -> None:
    """Blender 4's importer holds their names in a set, but their arrays in the file's order.

    With custom attributes of several types it would fail at random.
    """
    if bpy.app.version < (5, 0):
        name = "mesh" if bpy.app.version >= (4, 3) else "gltf2_blender_mesh"
        vars(import_module(f"io_scene_gltf2.blender.imp.{name}"))["set"] = dict.fromkeys
