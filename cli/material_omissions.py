"""What MTL, glTF and FBX lose of materials. Each holds some inputs of one Principled BSDF."""

from collections.abc import Iterator
from typing import Any

import bpy

from .paths import GLTF_SUFFIXES

# Blender's exporters for OBJ and FBX follow only these from the shader to an image.
_PLAIN_NODES = {"OUTPUT_MATERIAL", "BSDF_PRINCIPLED", "TEX_IMAGE", "NORMAL_MAP", "REROUTE"}
_PLAIN_NODES |= {"MAPPING", "TEX_COORD", "UVMAP"}
# With these, glTF spells factors, channels, vertex colors, cut-outs and unlit materials.
_GLTF_NODES = _PLAIN_NODES | {"MIX", "MIX_RGB", "MATH", "VECT_MATH", "RGB", "VALUE", "GROUP"}
_GLTF_NODES |= {"SEPARATE_COLOR", "SEPRGB", "SEPXYZ", "COMBXYZ", "VERTEX_COLOR", "ATTRIBUTE"}
_GLTF_NODES |= {"MIX_SHADER", "ADD_SHADER", "EMISSION", "BACKGROUND", "BSDF_TRANSPARENT"}
_GLTF_NODES |= {"LIGHT_PATH", "VOLUME_ABSORPTION", "TANGENT", "GROUP_INPUT", "GROUP_OUTPUT"}
# The inputs that switch a part of the shader on, and that the format lacks.
_LOST_INPUTS = {
    ".obj": ("Subsurface Weight", "Thin Film Thickness"),
    ".fbx": (
        *("Subsurface Weight", "Thin Film Thickness", "Transmission Weight"),
        *("Coat Weight", "Sheen Weight", "Anisotropic"),
    ),
    **dict.fromkeys(GLTF_SUFFIXES, ("Subsurface Weight",)),
}


def lost_in_materials(objects: list[Any], suffix: str) -> dict[str, list[str]]:
    """Names, by what they are the names of."""
    if suffix not in _LOST_INPUTS:
        return {}
    materials = dict.fromkeys(slot.material for obj in objects for slot in obj.material_slots)
    known = _GLTF_NODES if suffix in GLTF_SUFFIXES else _PLAIN_NODES
    lost: dict[str, list[str]] = {"shader nodes": [], "shader inputs": [], "generated images": []}
    lost |= {"UDIM images": [], "material variants of": []}
    for obj in objects if suffix not in GLTF_SUFFIXES else ():
        if getattr(obj.data, "gltf2_variant_mesh_data", None):
            lost["material variants of"].append(obj.name)
    for material in filter(None, materials):
        for node in _used_nodes(material):
            if node.type not in known:
                lost["shader nodes"].append(f"{material.name}: {node.name}")
            elif node.type == "TEX_IMAGE" and suffix not in GLTF_SUFFIXES:
                if node.image and node.image.source == "TILED":
                    lost["UDIM images"].append(node.image.name)
                elif node.image and node.image.type != "IMAGE":
                    lost["generated images"].append(node.image.name)
            elif node.type == "BSDF_PRINCIPLED":
                inputs = [name for name in _LOST_INPUTS[suffix] if _is_set(node.inputs[name])]
                lost["shader inputs"] += [f"{material.name}: {name}" for name in inputs]
    return lost


def _used_nodes(material: Any) -> list[Any]:
    """Those that lead to the output."""
    has_nodes = material.node_tree and (bpy.app.version >= (5, 0) or material.use_nodes)
    found = [material.node_tree.get_output_node("ALL")] if has_nodes else []
    for node in filter(None, found):
        found += [each for each in dict.fromkeys(_sources(node)) if each not in found]
    return [node for node in found if node and not node.mute]


def _sources(node: Any) -> Iterator[Any]:
    return (link.from_node for socket in node.inputs for link in socket.links)


def _is_set(socket: Any) -> bool:
    return socket.is_linked or socket.default_value != 0
