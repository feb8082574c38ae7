"""Write FBX through Blender's exporter, with all that it can keep, and check the result."""

import math
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any

import bpy

from ..core.interchange import fbx_mesh_properties, fbx_takes, quoted
from ..operators.scene.custom_properties import is_add_on_setting
from .animation import animated_blocks, unwritten_actions
from .calls import call
from .expansion import check_expansion, meshes_of
from .keyed_modifiers import apply_modifiers_to_keys

_OPTIONS = {
    **dict.fromkeys(("use_mesh_edges", "use_custom_props", "embed_textures"), True),
    **{"path_mode": "COPY", "add_leaf_bones": False, "prioritize_active_color": True},
    # By default, small movements are left out.
    "bake_anim_simplify_factor": 0,
}


def export_fbx(draft: Path, objects: list[Any], warnings: list[str]) -> None:
    """The textures are beside the draft. They are embedded, and then deleted."""
    textures = sorted(draft.parent.iterdir())
    if keys := [name for obj in objects for name in apply_modifiers_to_keys(obj)]:
        warnings.append(
            f"Not written to .fbx: the shape keys {quoted(keys)}, since modifiers give each "
            "other faces. Remove the modifiers, or write .glb."
        )
    _realize_geometry_instances()
    has_sharp_edges = any("sharp_edge" in mesh.attributes for mesh in meshes_of(objects))
    is_one_take = _needs_one_take(objects)
    if is_one_take:
        _fit_scene_to_actions()
    call(
        "export_scene.fbx",
        filepath=str(draft),
        mesh_smooth_type="EDGE" if has_sharp_edges else "FACE",
        use_subsurf=writes_creases(objects),
        bake_anim_use_all_actions=not is_one_take,
        bake_anim_use_nla_strips=not is_one_take,
        **_OPTIONS,
    )
    data = draft.read_bytes()
    if images := [file.name for file in textures if file.read_bytes() not in data]:
        warnings.append(f"Not written to .fbx: the images {quoted(images)}.")
    for file in textures:
        file.unlink()
    # The exporter applies modifiers to a copy of the mesh, which may lack them.
    if keys := list(_mesh_properties(objects) - Counter(fbx_mesh_properties(data))):
        warnings.append(f"Not written to .fbx: the meshes' custom properties {quoted(keys)}.")
    if not is_one_take and (lost := unwritten_actions(fbx_takes(data))):
        warnings.append(f"Not written to .fbx: the animations {quoted(lost)}.")
    if not is_one_take and sum(bool(obj.animation_data) for obj in objects) > 1:
        warnings.append("Its objects no longer move together: .fbx has a take for each of them.")


def _mesh_properties(objects: list[Any]) -> Counter[str]:
    """How many meshes and curves have each custom property. Groups have a warning already."""
    kinds = bpy.types.Mesh, bpy.types.Curve
    blocks = dict.fromkeys(obj.data for obj in objects if isinstance(obj.data, kinds))
    return Counter(
        name
        for block in blocks
        for name, value in block.items()
        if not hasattr(value, "to_dict") and not is_add_on_setting(block, name)
    )


def _realize_geometry_instances() -> None:
    """The exporter writes instances of objects, but not of the meshes that geometry nodes make."""
    instancers = {
        each.parent.original
        for each in bpy.context.evaluated_depsgraph_get().object_instances
        if each.is_instance and each.object.original == each.parent.original
    }
    instancers = {obj for obj in instancers if any(m.type == "NODES" for m in obj.modifiers)}
    if not instancers:
        return
    check_expansion(copies_meshes=True)
    tree: Any = bpy.data.node_groups.new("Realize", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    kinds = "NodeGroupInput", "GeometryNodeRealizeInstances", "NodeGroupOutput"
    for before, after in pairwise(map(tree.nodes.new, kinds)):
        tree.links.new(before.outputs[0], after.inputs[0])
    for obj in instancers:
        obj.modifiers.new("Realize", "NODES").node_group = tree


def writes_creases(objects: list[Any]) -> bool:
    """The option that writes creases also keeps Subdivision modifiers from being applied."""
    modifiers = (modifier for obj in objects for modifier in obj.modifiers)
    is_creased = any("crease_edge" in mesh.attributes for mesh in meshes_of(objects))
    # Blender 4.2 writes them only along with such a modifier.
    is_able = bpy.app.version >= (4, 5)
    return is_able and is_creased and all(each.type != "SUBSURF" for each in modifiers)


def _needs_one_take(objects: list[Any]) -> bool:
    """Whether all actions play together, and a take for each action would lose or part them.

    The exporter makes takes only of objects' actions, and tries each of those on every object.
    """
    blocks = [block for block in animated_blocks(objects) if block.animation_data.action]
    actions = {block.animation_data.action for block in blocks}
    is_one_object = len(blocks) == 1 and blocks[0] in objects
    # A scene has no frames before 0.
    fits_scene = all(action.frame_range[0] >= 0 for action in actions)
    return bool(blocks) and not is_one_object and fits_scene and actions >= {*bpy.data.actions}


def _fit_scene_to_actions() -> None:
    """The one take has the scene's name and frames."""
    scene = bpy.context.scene
    frames = [frame for action in bpy.data.actions for frame in action.frame_range[:]]
    scene.frame_start, scene.frame_end = math.floor(min(frames)), math.ceil(max(frames))
    # The importer names each action after its object and its take.
    names = {action.name.partition("|")[2] or action.name for action in bpy.data.actions}
    if len(names) == 1:
        scene.name = names.pop()
