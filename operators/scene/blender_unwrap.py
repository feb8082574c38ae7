"""Blender's Unwrap on a whole mesh, whatever its mode, its selection and its hidden faces.

Unwrap works on the selected faces of every object in Edit Mode. So it is given a copy in a scene
of its own, and only the UVs come back.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy

from ...core.arrays import Array
from .attributes import PINS, write_values
from .geometry import readable
from .uvs import active_uv_name, read_pins, read_uvs

# Enough to keep islands from bleeding into each other on a texture of 1,024 pixels.
_MARGIN = 0.003


def unwrap(mesh: bpy.types.Mesh, positions: Array, seams: Array) -> Array:
    """New UVs, by corner, for the mesh in this shape and with these seams. Its pins stay."""
    with _copy_in_a_scene(mesh) as copy:
        copy.attributes["position"].data.foreach_set("vector", positions.ravel())
        copy.edges.foreach_set("use_seam", seams)
        _keep_only_map(copy, active_uv_name(mesh))
        bpy.ops.object.mode_set(mode="EDIT")
        try:
            bpy.ops.mesh.reveal()
            bpy.ops.mesh.select_all(action="SELECT")
            bpy.ops.uv.unwrap(method="ANGLE_BASED", margin=_MARGIN)
        finally:
            bpy.ops.object.mode_set(mode="OBJECT")
        return read_uvs(copy, active_uv_name(copy))


def _keep_only_map(copy: Any, name: str) -> None:
    """Remove all other maps, and rename this one: Edit Mode loses a map with a long name."""
    uvs, pins = read_uvs(copy, name), read_pins(copy, name)
    while copy.uv_layers:
        copy.uv_layers.remove(copy.uv_layers[0])
    copy.uv_layers.active = copy.uv_layers.new()
    short = active_uv_name(copy)
    write_values(copy.attributes[short], uvs)
    write_values(copy.attributes.new(PINS + short, "BOOLEAN", "CORNER"), pins)


@contextmanager
def _copy_in_a_scene(mesh: bpy.types.Mesh) -> Iterator[Any]:
    """Within this, the context is that scene, and the copy is its active object."""
    with ExitStack() as undo:
        with readable(mesh) as source:
            copy: Any = source.copy()
        undo.callback(bpy.data.meshes.remove, copy)
        # Unwrap takes the aspect ratio of the materials' images into account.
        for material in mesh.materials[len(copy.materials) :]:
            copy.materials.append(material)
        obj = bpy.data.objects.new("Schnyder scratch", copy)
        undo.callback(bpy.data.objects.remove, obj)
        scene = bpy.data.scenes.new("Schnyder scratch")
        undo.callback(bpy.data.scenes.remove, scene)
        scene.collection.objects.link(obj)
        layer = scene.view_layers[0]
        layer.objects.active = obj
        obj.select_set(True, view_layer=layer)
        with bpy.context.temp_override(
            scene=scene, view_layer=layer, active_object=obj, object=obj, edit_object=obj
        ):
            yield copy
