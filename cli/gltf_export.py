"""Write glTF through Blender's exporter, with all that it can keep, and check the result."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import bpy
import numpy as np

from ..core.interchange import (
    Gltf,
    correct_color_types,
    is_cut_image,
    missing_colors,
    quoted,
    tinted_materials,
)
from ..operators.scene.attributes import name_of
from ..operators.scene.geometry import read_positions
from .animation import animates_bones, has_unkeyed_pose, unwritten_actions
from .calls import call
from .conversion import mesh_with_attributes
from .expansion import meshes_of
from .textures import TEMPORARY_FILE_FAILED

_OPTIONS = {
    **dict.fromkeys(("use_mesh_edges", "use_mesh_vertices", "export_attributes"), True),
    **dict.fromkeys(("export_extras", "export_cameras", "export_lights"), True),
    **dict.fromkeys(("export_all_influences", "use_active_scene"), True),
}
_LOGGERS = ("glTFImporter", "glTFImporter_errors")
_IMAGE_FAILED = "Error while saving image"
# The exporter's remarks that tell of no loss, or of one that has a warning of ours.
_NEEDLESS_REMARKS = (
    *("Baking animation", "Armature must be the parent", "More than one shader node"),
    *("is not valid", "Unsupported light", "Image data is empty", "has no size"),
    *("Draco", "MeshOpt", "The active Vertex Color will not be exported"),
)
_DEFAULT_NAME = re.compile(r"(UVMap|Color|Col|Attribute)(\.\d+)?")
_WEIGHT_SLACK = 0.01


def export_gltf(draft: Path, objects: list[Any], copyright: str, warnings: list[str]) -> None:
    """The textures are beside the draft. Those that the result does not refer to are deleted."""
    textures = {file: file.read_bytes() for file in sorted(draft.parent.iterdir())}
    meshes = meshes_of(objects)
    # The exporter drops invalid geometry too, but does not report it.
    if invalid := [mesh.name for mesh in meshes if _loses_to_validation(mesh)]:
        warnings.append(
            f"Not written to {draft.suffix}: the repeated or invalid faces and positions of "
            f"{quoted(invalid)}."
        )
    # The exporter fails on packed UDIM images.
    if tiled := [each for each in bpy.data.images if each.source == "TILED" and each.packed_files]:
        names = quoted(image.name for image in tiled)
        warnings.append(f"Not written to {draft.suffix}: the packed UDIM images {names}.")
        bpy.data.batch_remove(tiled)
    # Unless bones are animated, the pose is all that a file says of where they are.
    is_at_rest = animates_bones()
    if is_at_rest and (posed := [obj.name for obj in objects if has_unkeyed_pose(obj)]):
        warnings.append(f"Not written to {draft.suffix}: the pose of {quoted(posed)}.")
    with _logged() as records:
        call(
            "export_scene.gltf",
            filepath=str(draft),
            export_format="GLB" if draft.suffix == ".glb" else "GLTF_SEPARATE",
            export_rest_position_armature=is_at_rest,
            export_reset_pose_bones=is_at_rest,
            export_vertex_color=_source_of_colors(objects),
            export_copyright=copyright,
            **_OPTIONS,
        )
        remarks = [" ".join(record.getMessage().split()) for record in records]
    correct_color_types(draft)
    result = Gltf(draft.read_bytes(), draft.parent)
    # An image that the exporter converts passes through a temporary file, which it does not check.
    converted = (image for image in result.images() if image not in textures.values())
    if any(_IMAGE_FAILED in remark for remark in remarks) or any(map(is_cut_image, converted)):
        raise ValueError(TEMPORARY_FILE_FAILED)
    listed = {unquote(image.get("uri", "")) for image in result.items("images")}
    for file in textures:
        if file.name not in listed:
            file.unlink()
    warnings += [
        f'Blender\'s exporter says "{remark.rstrip(".")}".'
        for remark in dict.fromkeys(remarks)
        if not any(words in remark for words in _NEEDLESS_REMARKS)
    ]
    warnings += _differences(result, objects, list(textures), draft.suffix)


def _loses_to_validation(mesh: Any) -> bool:
    faces, positions = len(mesh.polygons), read_positions(mesh)
    return mesh.validate() and (len(mesh.polygons) < faces or not np.isfinite(positions).all())


@contextmanager
def _logged() -> Iterator[list[logging.LogRecord]]:
    """The exporter's warnings and errors, of which it reports few to its caller."""
    handler = BufferingHandler(capacity=1 << 30)
    handler.setLevel(logging.WARNING)
    for name in _LOGGERS:
        logging.getLogger(name).addHandler(handler)
    try:
        yield handler.buffer
    finally:
        for name in _LOGGERS:
            logging.getLogger(name).removeHandler(handler)


def _differences(result: Gltf, objects: list[Any], textures: list[Path], suffix: str) -> list[str]:
    meshes = meshes_of(objects)
    colored = (mesh_with_attributes(mesh) for mesh in meshes if mesh.color_attributes)
    takes = [each.get("name", "") for each in result.items("animations")]
    # An image that joins the channels of several is named after them all.
    images = [each.get("name", "") for each in result.items("images")]
    written = {name for each in result.primitives() for name in each["attributes"]}
    custom = (n for mesh in meshes for n in map(name_of, mesh.attributes) if n[:1] == "_")
    lost = {
        "the attributes": [name for name in custom if name.upper() not in written],
        "the images": [
            file.name for file in textures if all(file.name.split(".")[0] not in n for n in images)
        ],
        "the full range of the images": [f.name for f in textures if f.suffix in (".exr", ".hdr")],
        "the names of the UV maps and colors": [
            name for mesh in meshes for name in _telling_names(mesh)
        ],
        "all values of the colors": missing_colors(result, colored),
        "the animations": unwritten_actions(takes),
    }
    warnings = [f"Not written to {suffix}: {what} {quoted(n)}." for what, n in lost.items() if n]
    if tinted := [name for name in tinted_materials(result) if not _reads_colors(name)]:
        warnings.append(
            f"In {suffix}, vertex colors tint the materials {quoted(tinted)}, which do not read "
            "them. Separate the mesh by material."
        )
    if scaled := [obj.name for obj in objects if _has_unnormalized_weights(obj)]:
        warnings.append(
            f"The bone weights of {quoted(scaled)} were scaled to add up to 1, as glTF requires. "
            'Vertices with none follow a new bone, "neutral_bone".'
        )
    if (unit := bpy.context.scene.unit_settings.scale_length) != 1:
        warnings.append(f"Not written to {suffix}: the unit of {unit:g} m. It will be read as 1 m.")
    return warnings


def _source_of_colors(objects: list[Any]) -> str:
    """COLOR_0 tints a material. With "MATERIAL", colors that it does not read go to COLOR_1.

    That is chosen only if needed, as Blender 4.2 overlooks the colors of some unlit materials.
    """
    colored = (obj for obj in objects if obj.type == "MESH" and obj.data.color_attributes)
    names = {slot.name for obj in colored for slot in obj.material_slots if slot.material}
    return "ACTIVE" if all(map(_reads_colors, names)) else "MATERIAL"


def _reads_colors(name: str) -> bool:
    """For a material that is fitted to glTF. One that the exporter made up counts as reading."""
    material = bpy.data.materials.get(name)
    nodes = material.node_tree.nodes if material and material.node_tree else ()
    return not material or any(node.type in ("VERTEX_COLOR", "ATTRIBUTE") for node in nodes)


def _telling_names(mesh: Any) -> list[str]:
    """glTF numbers these layers. A name matters where it tells one of several from the others."""
    groups = (each.keys() for each in (mesh.uv_layers, mesh.color_attributes) if len(each) > 1)
    return [name for names in groups for name in names if not _DEFAULT_NAME.fullmatch(name)]


def _has_unnormalized_weights(obj: Any) -> bool:
    rigs = [each.object for each in obj.modifiers if each.type == "ARMATURE" and each.object]
    if obj.type != "MESH" or not rigs:
        return False
    bones = {group.index for group in obj.vertex_groups if group.name in rigs[-1].data.bones}
    return any(
        abs(sum(each.weight for each in vertex.groups if each.group in bones) - 1) > _WEIGHT_SLACK
        for vertex in obj.data.vertices
    )
