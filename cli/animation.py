"""What glTF and FBX lose of a scene's animation. They hold transforms and shape keys."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

_WRITTEN_PATHS = (
    *("location", "scale", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"),
    "].value",
)
_CAMERA_PATHS_IN_FBX = ("lens", "dof.focus_distance")


def animated_blocks(objects: list[Any]) -> list[Any]:
    """The objects, and their data, shape keys and materials, that have animation or drivers."""
    data = [obj.data for obj in objects]
    materials = [slot.material for obj in objects for slot in obj.material_slots]
    blocks = [*objects, *data, *materials]
    blocks += [getattr(each, key, None) for each in blocks for key in ("shape_keys", "node_tree")]
    return [each for each in dict.fromkeys(blocks) if getattr(each, "animation_data", None)]


def unwritten_channels(objects: list[Any], is_fbx: bool) -> list[str]:
    """The animated properties that the format has no place for, such as "hide_render"."""
    names = []
    for block in animated_blocks(objects):
        if isinstance(block, bpy.types.Object | bpy.types.Key):
            written: tuple[str, ...] = _WRITTEN_PATHS
        else:
            written = _CAMERA_PATHS_IN_FBX if is_fbx else ()
        paths = (curve.data_path for curve in _curves(block.animation_data))
        names += [f"{block.name}: {path}" for path in paths if not path.endswith(written)]
    return names


def unwritten_actions(takes: list[str]) -> list[str]:
    """The actions that no take is named after. Takes are named after actions, strips or tracks."""
    names = {action: {action.name} for action in bpy.data.actions}
    for block in animated_blocks(list(bpy.data.objects)):
        animation = block.animation_data
        for track in animation.nla_tracks:
            for strip in track.strips:
                names.get(strip.action, set()).update((track.name, strip.name))
    parts = {*takes, *(part for take in takes for part in (take.partition("|")[2],))}
    return [action.name for action, own in names.items() if own.isdisjoint(parts)]


def animates_bones() -> bool:
    """Whether any action does, in use or not."""
    curves = (curve for action in bpy.data.actions for curve in _all_curves(action))
    return any(curve.data_path.startswith("pose.bones[") for curve in curves)


def has_unkeyed_pose(obj: Any) -> bool:
    """Whether a bone is moved from its rest position, by other than the object's own actions."""
    if not obj.pose or obj.data.pose_position == "REST":
        return False
    curves = _curves(obj.animation_data) if obj.animation_data else ()
    keyed = {curve.data_path.rpartition(".")[0] for curve in curves}
    bones = (bone for bone in obj.pose.bones if bone.path_from_id() not in keyed)
    return any(not np.allclose(bone.matrix_basis, np.eye(4), atol=1e-4) for bone in bones)


def _all_curves(action: Any) -> Iterator[Any]:
    strips = (strip for layer in getattr(action, "layers", ()) for strip in layer.strips)
    bags = [bag for strip in strips for bag in strip.channelbags] or [action]
    return (curve for bag in bags for curve in getattr(bag, "fcurves", ()))


def _curves(animation: Any) -> Iterator[Any]:
    players = [animation, *(strip for track in animation.nla_tracks for strip in track.strips)]
    for player in (each for each in players if each.action):
        # From Blender 4.4 on, an action has a bag of curves for each slot.
        if hasattr(player, "action_slot"):
            strips = (strip for layer in player.action.layers for strip in layer.strips)
            bags = [each.channelbag(player.action_slot) for each in strips if player.action_slot]
        else:
            bags = [player.action]
        yield from (curve for bag in bags if bag for curve in bag.fcurves)
