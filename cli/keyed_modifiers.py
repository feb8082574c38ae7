"""Apply modifiers to a mesh and to each of its shape keys. Blender's exporters drop the keys."""

from typing import Any

import bpy
import numpy as np

from ..core.arrays import Array
from ..operators.scene.geometry import read_geometry

_KEY_SETTINGS = ("slider_max", "slider_min", "value", "mute")


def apply_modifiers_to_keys(obj: Any) -> list[str]:
    """Leaves armatures unapplied. Returns the names of the keys, if they cannot be kept."""
    keys = obj.data.shape_keys if obj.type == "MESH" else None
    rigs = [each for each in obj.modifiers if each.type == "ARMATURE" and each.show_viewport]
    modifiers = [each for each in obj.modifiers if each.type != "ARMATURE"]
    if not keys or not modifiers:
        return []
    if any(each.show_viewport for each in modifiers):
        for rig in rigs:
            rig.show_viewport = False
        shapes = _evaluated_shapes(obj)
        for rig in rigs:
            rig.show_viewport = True
        if not shapes:
            return [key.name for key in keys.key_blocks[1:]]
        old, (obj.data, positions) = obj.data, shapes
        for name, value in old.items():
            obj.data[name] = value
        _add_keys(obj, keys, positions)
    for modifier in modifiers:
        obj.modifiers.remove(modifier)
    return []


def _evaluated_shapes(obj: Any) -> tuple[Any, list[Array]] | None:
    """The mesh that the first key gives, and each key's positions. None if their faces differ."""
    keys = obj.data.shape_keys.key_blocks
    before = obj.show_only_shape_key, obj.active_shape_key_index
    obj.show_only_shape_key = True
    meshes: list[Any] = []
    positions, first = [], None
    for index, key in enumerate(keys):
        obj.active_shape_key_index, was_muted, key.mute = index, key.mute, False
        evaluated = obj.evaluated_get(depsgraph := bpy.context.evaluated_depsgraph_get())
        mesh = bpy.data.meshes.new_from_object(
            evaluated, preserve_all_data_layers=True, depsgraph=depsgraph
        )
        key.mute = was_muted
        meshes.append(mesh)
        shape = read_geometry(mesh)
        first = first or shape
        if len(shape.positions) != len(first.positions):
            break
        if not np.array_equal(shape.corner_verts, first.corner_verts):
            break
        positions.append(shape.positions.ravel())
        if index:
            bpy.data.meshes.remove(meshes.pop())
    obj.show_only_shape_key, obj.active_shape_key_index = before
    if len(positions) < len(keys):
        bpy.data.batch_remove(meshes)
        return None
    return meshes[0], positions


def _add_keys(obj: Any, old: Any, positions: list[Array]) -> None:
    for key, values in zip(old.key_blocks, positions, strict=True):
        copy = obj.shape_key_add(name=key.name, from_mix=False)
        copy.data.foreach_set("co", values)
        for setting in _KEY_SETTINGS:
            setattr(copy, setting, getattr(key, setting))
    new = obj.data.shape_keys
    for key, copy in zip(old.key_blocks, new.key_blocks, strict=True):
        copy.relative_key = new.key_blocks[key.relative_key.name]
    new.use_relative = old.use_relative
    if old.animation_data:
        animation = new.animation_data_create()
        animation.action = old.animation_data.action
        # Actions have slots from Blender 4.4 on.
        if getattr(old.animation_data, "action_slot", None):
            animation.action_slot = old.animation_data.action_slot
        for driver in old.animation_data.drivers:
            animation.drivers.from_existing(src_driver=driver)
