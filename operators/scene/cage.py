"""A mesh's own vertices after its shape keys and armatures, for projecting onto what is shown.

Blender gives no safe access to this: `BMesh.from_object(cage=True)` evaluates the object again, and
leaves its modifiers applied twice. The result need only be near the surface, so this is the plain
mix of shape keys and linear blend skinning.
"""

from typing import Any

import bpy
import numpy as np

from ...core.arrays import Array
from .geometry import read_key_positions, readable


def cage_of(obj: Any, positions: Array) -> Array:
    """The mesh's own `positions` after the object's shape keys and armatures."""
    is_edited = obj.data.is_editmode
    if obj.data.shape_keys and not is_edited:
        positions = _mixed(obj.data.shape_keys)
    for modifier in obj.modifiers:
        is_on = modifier.show_viewport and (modifier.show_in_editmode or not is_edited)
        if is_on and modifier.type == "ARMATURE" and modifier.object and modifier.object.pose:
            positions = _skinned(obj, modifier.object, positions)
    return positions.astype(np.float32)


def _mixed(keys: Any) -> Array:
    """The mix of the keys. Like Blender, it starts at the reference key, not at the vertices."""
    active = [key for key in keys.key_blocks[1:] if key.value and not key.mute]
    offsets = (
        key.value * (read_key_positions(key) - read_key_positions(key.relative_key))
        for key in active
    )
    return sum(offsets, read_key_positions(keys.reference_key))


def _skinned(obj: Any, rig: Any, positions: Array) -> Array:
    rig = rig.evaluated_get(bpy.context.evaluated_depsgraph_get())
    to_rig = rig.matrix_world.inverted_safe() @ obj.matrix_world
    matrices = {
        group.index: np.array(
            to_rig.inverted_safe() @ bone.matrix @ bone.bone.matrix_local.inverted_safe() @ to_rig
        )
        for group in obj.vertex_groups
        if (bone := rig.pose.bones.get(group.name)) and bone.bone.use_deform
    }
    with readable(obj.data) as mesh:
        rows = [(v.index, each.group, each.weight) for v in mesh.vertices for each in v.groups]
    vertex, group, weight = np.array(rows).reshape(-1, 3).T
    moved, total = np.zeros(positions.shape), np.zeros((len(positions), 1))
    with np.errstate(all="ignore"):
        for index, matrix in matrices.items():
            members, weights = vertex[group == index].astype(int), weight[group == index, None]
            moved[members] += weights * (positions[members] @ matrix[:3, :3].T + matrix[:3, 3])
            total[members] += weights
        return np.where(total > 0, moved / total, positions)
