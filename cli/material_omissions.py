"""Fit materials to MTL, glTF or FBX, and name what that loses of them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import bpy

from ..core.interchange import quoted
from .paths import GLTF_SUFFIXES
from .shader_graph import TooManyNodesError
from .shader_reduction import reduce_nodes

# The inputs that switch a part of the shader on, and that the format lacks.
_LOST_INPUTS = {
    ".obj": ("Subsurface Weight", "Thin Film Thickness"),
    ".fbx": (
        *("Subsurface Weight", "Thin Film Thickness", "Transmission Weight"),
        *("Coat Weight", "Sheen Weight", "Anisotropic"),
    ),
    **dict.fromkeys(GLTF_SUFFIXES, ("Subsurface Weight",)),
}


def fit_materials(objects: list[Any], suffix: str) -> list[str]:
    """Leave only the nodes that the format's exporter understands. Returns warnings."""
    is_gltf = suffix in GLTF_SUFFIXES
    lost: dict[str, list[str]] = defaultdict(list)
    # These include the materials that geometry nodes assign.
    blocks = (each.original for each in bpy.context.evaluated_depsgraph_get().ids)
    materials = [slot.material for obj in objects for slot in obj.material_slots]
    materials += [each for each in blocks if isinstance(each, bpy.types.Material)]
    for obj in objects:
        variants = getattr(obj.data, "gltf2_variant_mesh_data", ())
        if is_gltf:
            materials += [each.material for each in variants]
        elif variants:
            lost["material variants of"].append(obj.name)
    for material in filter(None, dict.fromkeys(materials)):
        try:
            nodes, passed_over = reduce_nodes(material, is_gltf)
        except TooManyNodesError:
            lost["shader nodes of"].append(material.name)
            material.node_tree.links.clear()
            continue
        passed_over += [node.name for node in nodes if _has_lost_setting(node, suffix)]
        lost["shader nodes"] += [f"{material.name}: {name}" for name in passed_over]
        for what, name in (each for node in nodes for each in _lost_parts(node, material, suffix)):
            lost[what].append(name)
    return [f"Not written to {suffix}: the {what} {quoted(n)}." for what, n in lost.items() if n]


def _has_lost_setting(node: Any, suffix: str) -> bool:
    if node.type == "TEX_IMAGE":
        return node.projection != "FLAT"
    if node.type == "NORMAL_MAP":
        return node.space != "TANGENT"
    is_turned = node.type == "MAPPING" and any(node.inputs["Rotation"].default_value)
    return is_turned and suffix in (".obj", ".ply")


def _lost_parts(node: Any, material: Any, suffix: str) -> Iterator[tuple[str, str]]:
    if node.type == "TEX_IMAGE" and node.image and suffix not in GLTF_SUFFIXES:
        if node.image.source == "TILED":
            yield "UDIM images", node.image.name
        elif node.image.type != "IMAGE":
            yield "generated images", node.image.name
    elif node.type == "BSDF_PRINCIPLED":
        for name in _LOST_INPUTS.get(suffix, ()):
            if node.inputs[name].is_linked or node.inputs[name].default_value != 0:
                yield "shader inputs", f"{material.name}: {name}"
