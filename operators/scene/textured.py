"""Which images are drawn on a mesh through one of its UV maps."""

from collections.abc import Iterator
from typing import Any

import bpy

from ...core.interchange import quoted
from .holders import users_of

# The group nodes that a node lies inside, outermost first.
Groups = tuple[Any, ...]


def images_on_map(mesh: bpy.types.Mesh, name: str, slots: set[int]) -> set[str]:
    """The names of the images that any user of the mesh reads through this map.

    Only the materials in these slots count. Blender draws a face with the last slot if its own is
    missing.
    """
    # A node or modifier that names no map, "", reads the map that is active for rendering.
    names = {name, ""} if mesh.uv_layers[name].active_render else {name}
    users: list[Any] = users_of(mesh)
    materials = {
        obj.material_slots[min(slot, len(obj.material_slots) - 1)].material
        for obj in users
        for slot in (slots if obj.material_slots else ())
    }
    images = {
        node.image
        for material in materials
        if material and material.node_tree
        for node, groups in _image_nodes(material.node_tree, ())
        if names & _maps_behind(node.inputs["Vector"], groups)
    }
    for modifier in (modifier for obj in users for modifier in obj.modifiers):
        image = getattr(getattr(modifier, "texture", None), "image", None)
        if image and modifier.texture_coords == "UV" and modifier.uv_layer in names:
            images.add(image)
    return {image.name for image in images}


def scrambled_textures(images: set[str]) -> str:
    """The warning for these images, whose UV map was replaced."""
    return (
        "The new UV map does not fit the images that were made for the old one: "
        f"{quoted(sorted(images))}. To keep them, undo, add a UV map, and unwrap into that."
    )


def _image_nodes(tree: Any, groups: Groups) -> Iterator[tuple[Any, Groups]]:
    for node in tree.nodes:
        if node.mute:
            continue
        if node.type == "GROUP" and node.node_tree:
            yield from _image_nodes(node.node_tree, (*groups, node))
        elif node.type == "TEX_IMAGE" and node.image and not _is_bake_target(node):
            yield node, groups


def _is_bake_target(node: Any) -> bool:
    """A blank image that nothing reads yet."""
    is_blank = node.image.source == "GENERATED" and not node.image.is_dirty
    return is_blank and not any(output.is_linked for output in node.outputs)


def _maps_behind(vector: Any, groups: Groups) -> set[str]:
    """The names of the UV maps that an image's Vector depends on, with "" for the unnamed one."""
    if not _sources(vector):
        return {""}
    names: set[str] = set()
    waiting, seen = [(source, groups) for source in _sources(vector)], set()
    while waiting:
        output, groups = item = waiting.pop()
        if item in seen:
            continue
        seen.add(item)
        node, inputs = output.node, list(output.node.inputs)
        if node.type == "UVMAP":
            names.add(node.uv_map)
        elif node.type == "ATTRIBUTE" and node.attribute_name:
            names.add(node.attribute_name)
        elif node.type == "TEX_COORD" and output.identifier == "UV":
            names.add("")
        elif node.type == "GROUP_INPUT" and groups:
            inputs, groups = _counterparts(output, groups[-1].inputs), groups[:-1]
        elif node.type == "GROUP" and node.node_tree and not node.mute:
            ends = [end for end in node.node_tree.nodes if end.type == "GROUP_OUTPUT"]
            inputs = [each for end in ends for each in _counterparts(output, end.inputs)]
            groups = (*groups, node)
        waiting += [(source, groups) for each in inputs for source in _sources(each)]
    return names


def _counterparts(output: Any, inputs: Any) -> list[Any]:
    """The socket on the other side of a group's border, if there is one."""
    return [each for each in inputs if each.identifier == output.identifier]


def _sources(socket: Any) -> list[Any]:
    links = socket.links if socket.is_linked else ()
    return [link.from_socket for link in links if not link.is_muted]
