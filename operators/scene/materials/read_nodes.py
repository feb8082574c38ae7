"""A material's node tree, and the groups that it uses, as records.

Each node refers only to earlier nodes, and each group only to earlier groups.
"""

from typing import Any

import bpy

from ....core.records import Warnings
from ..custom_properties import read_custom
from ..omissions import warn_of_animation
from . import limits
from .images import ImageReader
from .interfaces import item_type, read_interface
from .node_parts import read_parts
from .node_types import (
    APPEARANCE,
    BASIC_NODES,
    NODES,
    NODES_ARE_OPTIONAL,
    OUTPUT,
    PRINCIPLED,
    replaced_mode,
    type_of,
)
from .options import read_options
from .read_links import linked
from .sockets import SocketKeys, read_values

# The classes of zones, bundles, switches and the like, which Blender 5 can turn into plain nodes.
_FLATTENED = ("FunctionNode", "GeometryNode", "Node")


class NodeReader:
    """Gathers the records of node `groups`."""

    def __init__(self, images: ImageReader, warnings: Warnings) -> None:
        self.groups: list[dict[str, Any]] = []
        self.sizes = limits.TreeSizes()
        self._images, self._warnings = images, warnings
        self._indices: dict[bpy.types.NodeTree, int] = {}
        self._keys = SocketKeys()

    def read(self, material: Any) -> dict[str, Any]:
        """The key `nodes` or `tree` of the material's record, or neither."""
        tree, name = material.node_tree, material.name
        if tree is None or (NODES_ARE_OPTIONAL and not material.use_nodes):
            if tree and len(tree.nodes) > 2:
                self._warnings.add("Not stored: the nodes of {}, since Use Nodes is off.", name)
            return {}
        if hasattr(material, "inline_shader_nodes") and _needs_flattening(tree):
            self._warnings.add(
                "Stored as the plain nodes that they amount to, without unconnected ones, since "
                "they have zones, bundles, switches or other function nodes: the materials {}.",
                name,
            )
            # The tree lives only as long as this does.
            flattened = material.inline_shader_nodes()
            tree = flattened.node_tree
        try:
            nodes = self._read_tree(tree, "the materials {}", name, 0)
            record = _in_basic_form(nodes) or {"tree": nodes}
            self.sizes.add_material(record)
        except limits.TreeTooLargeError as error:
            self._warnings.add(f"Not stored: the nodes of {{}}, since there are {error}.", name)
            return {}
        return record

    def _group_index(self, group: Any, level: int) -> int:
        if group not in self._indices:
            limits.check(level, limits.MOST_LEVELS, "levels of node groups")
            interface, self._keys.of_groups[group] = read_interface(group)
            limits.check(len(interface), limits.MOST_ITEMS, "sockets and panels on a group")
            record = {"name": group.name, "interface": interface}
            record["tree"] = self._read_tree(group, "the node groups {}", group.name, level)
            record |= read_custom(group, self._warnings)
            warn_of_animation(group.name, self._warnings, group)
            self.sizes.add_group(record)
            self._indices[group] = len(self.groups)
            self.groups.append(record)
        return self._indices[group]

    def _read_tree(self, tree: Any, where: str, name: str, level: int) -> list[dict[str, Any]]:
        def warn(lost: str) -> None:
            # A node's label may come from another add-on, and braces would be taken for the names.
            lost = lost.replace("{", "(").replace("}", ")")
            self._warnings.add(f"Not stored: {lost}, in {where}.", name)

        limits.check(len(tree.nodes), limits.MOST_NODES, "nodes in one tree")
        records: dict[Any, dict[str, Any]] = {}
        for node in tree.nodes:
            image = getattr(node, "image", None)
            if not type_of(node):
                warn(f"{node.bl_label} nodes")
            elif node.type == "GROUP" and node.node_tree and node.node_tree.is_missing:
                warn("node groups whose library is missing")
            # A texture without its image would come back black, not in the socket's own color.
            elif image is None or self._images.index_of(image) is not None:
                records[node] = self._read_node(node, level)
                if getattr(node, "object", None):
                    warn(f"the objects that {node.bl_label} nodes refer to")
                if node.type == "FRAME" and node.text:
                    warn("the texts that frames show")
        return linked(tree, records, self._keys)

    def _read_node(self, node: Any, level: int) -> dict[str, Any]:
        kind = type_of(node)
        record = {"type": kind} | read_options(node, NODES[kind] | {"mute": False})
        if (mode := replaced_mode(node)) == "HSV":
            record["mode"] = mode
        if getattr(node, "node_tree", None):
            record["group"] = self._group_index(node.node_tree, level + 1)
        if values := read_values(node, self._keys):
            record["values"] = values
        if getattr(node, "image", None):
            record["image"] = self._images.index_of(node.image)
        for curve in node.mapping.curves if hasattr(node, "mapping") else ():
            limits.check(len(curve.points), limits.MOST_POINTS, "points on a curve")
        return record | read_parts(node) | _read_appearance(node)


def _read_appearance(node: Any) -> dict[str, Any]:
    record = read_options(
        node, APPEARANCE | {"name": node.bl_label, "width": node.bl_width_default}
    )
    if not node.use_custom_color:
        record.pop("color", None)
    # Solid shading shows the active image, and baking writes to it.
    if node.type == "TEX_IMAGE" and node == node.id_data.nodes.active:
        record["active"] = True
    return record


def _needs_flattening(tree: Any) -> bool:
    trees = [tree]
    for each in trees:
        if not all(map(item_type, each.interface.items_tree)):
            return True
        for node in each.nodes:
            is_built_in = node.type != "CUSTOM" and node.bl_idname != "NodeUndefined"
            if is_built_in and not type_of(node) and node.bl_idname.startswith(_FLATTENED):
                return True
            if node.type == "GROUP" and node.node_tree and node.node_tree not in trees:
                trees.append(node.node_tree)
    return False


def _in_basic_form(tree: list[dict[str, Any]]) -> dict[str, Any]:
    """The key `nodes`, if the tree is basic nodes up to a Principled BSDF, and a plain output."""
    if not 2 <= len(tree) <= limits.MOST_BASIC_NODES + 1:
        return {}
    *nodes, output = tree
    plain = {"type": OUTPUT, "links": {"Surface": {"node": len(nodes) - 1, "output": "BSDF"}}}
    is_basic = (
        {key: value for key, value in output.items() if key not in ("location", "name")} == plain
        and nodes[-1]["type"] == PRINCIPLED
        and all(node["type"] in BASIC_NODES and "mute" not in node for node in nodes)
        and not any("mute" in link for node in nodes for link in node.get("links", {}).values())
    )
    if is_basic and len(nodes) == 1:
        nodes[0].pop("location", None)
    return {"nodes": nodes} if is_basic else {}
