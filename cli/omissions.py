"""Warn of what the scene has, but the output format cannot hold."""

from typing import Any

import bpy
import numpy as np

from ..core import Attribute
from ..core.interchange import NORMALS, is_content, is_sheared, is_too_far, quoted
from ..operators.scene.custom_properties import is_add_on_setting
from ..operators.scene.geometry import read_corner_normals, read_geometry, read_triangles
from .animation import animated_blocks, unwritten_channels
from .conversion import FORMAT_PROPERTIES, mesh_with_attributes
from .expansion import meshes_of, reached_collections
from .fbx_export import writes_creases
from .paths import GLTF_SUFFIXES, SCENE_SUFFIXES

_Lost = dict[str, list[str]]
"""Names, by what they are the names of."""

_CURVES = ("CURVE", "SURFACE", "FONT")
# glTF holds integers as 32-bit floats.
_LARGEST_EXACT_INTEGER = 1 << 24
# An STL file is shaded flat. Normals whose cosine to that is smaller count as lost: 5 degrees.
_FLAT = 0.996


def omissions_in(suffix: str, objects: list[Any], hidden: list[Any]) -> list[str]:
    """The warnings for this format. The PLY and OBJ writers warn of lost attributes themselves."""
    meshes = meshes_of(objects)
    lost = _lost_of_objects(objects, suffix) | _lost_of_meshes(objects, meshes, suffix)
    if suffix in SCENE_SUFFIXES:
        lost |= _lost_in_scene_formats(objects, suffix == ".fbx")
        lost["hidden state of"] = [obj.name for obj in hidden]
    warnings = [f"Not written to {suffix}: the {w} {quoted(n)}." for w, n in lost.items() if n]
    if suffix in SCENE_SUFFIXES and bpy.data.actions:
        warnings.append("Its animations went through Blender's exporter, which samples them anew.")
    if suffix == ".stl" and is_too_far(_box_corners(objects)):
        warnings.append("So far from the origin, .stl rounds positions visibly; .obj keeps them.")
    has_polygons = any(len(mesh.loops) > 3 * len(mesh.polygons) for mesh in meshes)
    if has_polygons and suffix in (".stl", *GLTF_SUFFIXES):
        warnings.append(
            f"Polygons became triangles, as {suffix} has no others; .obj and .blend keep them."
        )
    if curves := [obj.name for obj in objects if obj.type in _meshed_types(suffix)]:
        warnings.append(f"The curves, text or metaballs {quoted(curves)} became meshes.")
    return warnings


def _meshed_types(suffix: str) -> tuple[str, ...]:
    return _CURVES if suffix in GLTF_SUFFIXES else (*_CURVES, "META")


def _lost_of_objects(objects: list[Any], suffix: str) -> _Lost:
    is_gltf, types = suffix in GLTF_SUFFIXES, ("MESH", "EMPTY", *_meshed_types(suffix))
    types += ("ARMATURE", "CAMERA", "LIGHT") if suffix in SCENE_SUFFIXES else ()
    modifiers = (modifier for obj in objects for modifier in obj.modifiers)
    return {
        "objects": [
            obj.name
            for obj in objects
            if obj.type not in types
            or (is_gltf and obj.type == "LIGHT" and obj.data.type == "AREA")
        ],
        "vertex groups": [name for obj in objects for name in _lost_groups(obj, suffix)],
        # The other formats get the result of those that the viewport shows.
        "modifiers": [
            each.name
            for each in modifiers
            if each.type != "ARMATURE" and (is_gltf or not each.show_viewport)
        ],
        "custom properties": [
            key for block in _property_owners(objects) for key in _lost_keys(block, suffix)
        ],
    }


def _lost_of_meshes(objects: list[Any], meshes: list[Any], suffix: str) -> _Lost:
    keys = [(m.shape_keys, key) for m in meshes if m.shape_keys for key in m.shape_keys.key_blocks]
    keys = [(owner, key) for owner, key in keys if key != owner.reference_key]
    lost = {"shape keys": [key.name for _, key in keys if _loses_key(key, suffix)]}
    if suffix in SCENE_SUFFIXES:
        lost["vertex groups or absolute timing of the shape keys"] = [
            key.name for owner, key in keys if key.vertex_group or not owner.use_relative
        ]
    else:
        lost["animations"] = [action.name for action in bpy.data.actions]
    if suffix not in (".obj", ".ply"):
        held = {"crease_edge"} if suffix == ".fbx" and writes_creases(objects) else set()
        names = (name for mesh in meshes for name in _lost_attributes(mesh, suffix))
        lost["attributes"] = [name for name in names if name not in held]
    if suffix == ".stl":
        lost["loose edges and vertices of"] = [m.name for m in meshes if _has_loose_parts(m)]
        lost["custom normals of"] = [mesh.name for mesh in meshes if _has_bent_normals(mesh)]
        lost["materials"] = [each.name for each in bpy.data.materials if each.users]
    return lost


def _loses_key(key: Any, suffix: str) -> bool:
    if suffix in GLTF_SUFFIXES:
        return key.mute or key.relative_key == key
    return suffix != ".fbx"


def _lost_in_scene_formats(objects: list[Any], is_fbx: bool) -> _Lost:
    bones = [bone for obj in objects if obj.pose for bone in obj.pose.bones]
    driven = (block for block in animated_blocks(objects) if block.animation_data.drivers)
    placed = set(bpy.context.scene.objects)
    rigs = (obj for obj in objects if obj.type == "ARMATURE" and obj not in placed)
    skins = [(obj.name, m) for obj in objects for m in obj.modifiers if m.type == "ARMATURE"]
    return {
        "Preserve Volume of": [name for name, each in skins if each.use_deform_preserve_volume],
        "bone envelopes of": [name for name, each in skins if each.use_bone_envelopes],
        "bending of the bones": [
            each.name for each in bones if each.bone.use_deform and each.bone.bbone_segments > 1
        ],
        "instanced armatures": [obj.name for obj in rigs if is_fbx],
        "shear of": [obj.name for obj in objects if is_sheared(np.array(obj.matrix_local))],
        "constraints of": [each.name for each in (*objects, *bones) if each.constraints],
        "drivers of": [block.name for block in driven],
        "animation of": unwritten_channels(objects, is_fbx),
        "reference images of": [obj.name for obj in objects if obj.type == "EMPTY" and obj.data],
    }


def _property_owners(objects: list[Any]) -> list[Any]:
    materials = (slot.material for obj in objects for slot in obj.material_slots)
    owners = *objects, *(obj.data for obj in objects), *materials, *reached_collections()
    return [each for each in dict.fromkeys((*owners, bpy.context.scene)) if each]


def _lost_keys(block: Any, suffix: str) -> list[str]:
    """The custom properties that the format lacks, or that FBX would turn into text."""
    keys = _custom_keys(block) if block.keys() else []
    if suffix not in SCENE_SUFFIXES or isinstance(block, bpy.types.Collection):
        return keys
    if suffix in GLTF_SUFFIXES:
        return [key for key in keys if isinstance(block[key], bytes | bpy.types.ID)]
    if isinstance(block, bpy.types.Scene):
        return keys
    return [key for key in keys if not _fits_fbx(block[key])]


def _fits_fbx(value: Any) -> bool:
    return isinstance(value, str | int | float) or (hasattr(value, "to_list") and len(value) == 3)


def _lost_groups(obj: Any, suffix: str) -> list[str]:
    """glTF and FBX hold weights only for the bones of an armature."""
    armature = obj.find_armature() if suffix in SCENE_SUFFIXES else None
    bones = armature.data.bones if armature else ()
    return [group.name for group in obj.vertex_groups if group.name not in bones]


def _has_loose_parts(source: Any) -> bool:
    mesh = read_geometry(source)
    used = np.unique(mesh.corner_verts), np.unique(mesh.corner_edges())
    return len(used[0]) < len(mesh.positions) or len(used[1]) < len(mesh.edges)


def _has_bent_normals(source: Any) -> bool:
    if not source.has_custom_normals:
        return False
    normals, corners = read_corner_normals(source), read_triangles(source)
    mesh = read_geometry(source)
    a, b, c = mesh.positions[mesh.corner_verts[corners.T]].astype(np.float64)
    flat = np.cross(b - a, c - a)
    along = (normals[corners.T] * flat).sum(axis=2)
    return bool((along < _FLAT * np.linalg.norm(flat, axis=1)).any())


def _box_corners(objects: list[Any]) -> Any:
    """The corners of the meshes' bounding boxes, in the world."""
    boxes = (
        np.c_[np.array(obj.bound_box), np.ones(8)] @ np.array(obj.matrix_world)[:3].T
        for obj in objects
        if obj.type == "MESH"
    )
    return np.concatenate([np.zeros((0, 3)), *boxes])


def _custom_keys(block: Any) -> list[str]:
    """The user's own custom properties."""
    # The settings of Cycles stay in a file while that add-on is off.
    keys = set(block.keys()).difference(("cycles", *FORMAT_PROPERTIES))
    return sorted(key for key in keys if not is_add_on_setting(block, key))


def _lost_attributes(source: Any, suffix: str) -> list[str]:
    """The attributes that STL lacks, or that Blender's glTF or FBX exporter leaves out."""
    held = {NORMALS} if source.has_custom_normals else set()
    is_gltf = suffix in GLTF_SUFFIXES
    # FBX has colors only on the corners of faces.
    if is_gltf or (suffix == ".fbx" and source.polygons):
        held |= {*source.uv_layers.keys(), *source.color_attributes.keys()}
    attributes = filter(is_content, mesh_with_attributes(source).attributes)
    return [a.name for a in attributes if a.name not in held and not (is_gltf and _fits_gltf(a))]


def _fits_gltf(attribute: Attribute) -> bool:
    """Custom attributes begin with an underscore. Which of them arrive is checked afterwards."""
    if attribute.name[:1] != "_" or attribute.kind != "INT":
        return attribute.name[:1] == "_"
    return np.abs(attribute.values.astype(np.int64)).max(initial=0) <= _LARGEST_EXACT_INTEGER
