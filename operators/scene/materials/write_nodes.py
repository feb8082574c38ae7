"""Build a material's nodes, and the groups that they use, from their records."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import bpy
from bpy_extras.node_shader_utils import PrincipledBSDFWrapper

from ....core.records import Record, Warnings
from ..attributes import layer_name
from ..custom_properties import write_custom
from ..new_blocks import NewBlocks
from .interfaces import write_interface
from .limits import MOST_BASIC_NODES, MOST_NODES
from .node_parts import write_parts
from .node_types import (
    APPEARANCE,
    BASIC_NODES,
    LAYER_SETTINGS,
    NODES,
    NODES_ARE_OPTIONAL,
    PRINCIPLED,
    class_of,
    type_of,
)
from .options import write_options
from .sockets import SocketKeys, write_values
from .working_space import ColorConversion

_COLUMN_WIDTH, _ROW_HEIGHT = 300, 320


class NodeWriter:
    """Makes each of the `groups` when it is first used. Check their records with `limits` first.

    `image_at` gives the image of a node's record.
    """

    def __init__(
        self,
        group_records: list[Any],
        image_at: Callable[[Record], Any],
        colors: ColorConversion,
        new: NewBlocks,
        warnings: Warnings,
    ) -> None:
        self.groups: dict[int, Any] = {}
        self._group_records, self._image_at, self._colors = group_records, image_at, colors
        self._new, self._warnings = new, warnings
        self._keys = SocketKeys()

    def write(self, material: Any, record: Record) -> None:
        """Call this once the viewport's settings are in place."""
        is_whole_tree = "tree" in record
        records = [] if is_whole_tree else record.records("nodes", MOST_BASIC_NODES)
        if NODES_ARE_OPTIONAL and not records and not is_whole_tree:
            return
        if NODES_ARE_OPTIONAL:
            material.use_nodes = True
        if is_whole_tree:
            material.node_tree.nodes.clear()
            self._write_tree(material.node_tree, record)
            return
        shader: Any = PrincipledBSDFWrapper(material, is_readonly=False)  # type: ignore[call-arg]
        if records:
            self._write_basic(shader, records)
        else:
            shader.metallic, shader.roughness = material.metallic, material.roughness
            shader.specular = material.specular_intensity
            shader.node_principled_bsdf.inputs["Base Color"].default_value = material.diffuse_color

    def _write_basic(self, shader: Any, records: list[Record]) -> None:
        is_laid_out = any("location" in each for each in records)
        surface = shader.node_principled_bsdf
        nodes: list[Any] = []
        place = surface.location.copy()
        for each in records:
            kind, is_last = each.text("type"), each is records[-1]
            if kind not in BASIC_NODES or (is_last and kind != PRINCIPLED):
                raise each.invalid("type")
            node = surface if is_last else surface.id_data.nodes.new(class_of(kind))
            self._write_node(node, each, nodes)
            nodes.append(node)
        if is_laid_out:
            shader.node_out.location = surface.location.x + _COLUMN_WIDTH, surface.location.y
        else:
            surface.location = place
            _lay_out(nodes)

    def _write_tree(self, tree: Any, record: Record) -> None:
        nodes: list[Any] = []
        for each in record.records("tree", MOST_NODES):
            kind = each.text("type")
            if kind == "BsdfMetallic" and not hasattr(bpy.types, class_of(kind)):
                self._warnings.add("This Blender lacks {} nodes; Principled ones stand in.", kind)
                node = tree.nodes.new(class_of(PRINCIPLED))
                self._write_node(node, _as_principled(each), nodes)
                _write_appearance(node, each, nodes)
            elif node := self._new_node(tree, kind):
                self._write_node(node, each, nodes)
            nodes.append(node)

    def _new_node(self, tree: Any, kind: str) -> Any:
        """None, with a warning, for a type that is not allowed or that this Blender lacks."""
        if kind in NODES and hasattr(bpy.types, class_of(kind)):
            # Blender refuses a group's input or output in a material, in some versions.
            with suppress(RuntimeError):
                return tree.nodes.new(class_of(kind))
        self._warnings.add("Left out nodes of types that this version lacks: {}.", kind)
        return None

    def _write_node(self, node: Any, record: Record, earlier: list[Any]) -> None:
        kind, warnings = type_of(node), self._warnings
        settings = {key: value for key, value in NODES[kind].items() if key not in LAYER_SETTINGS}
        write_options(node, record, settings | {"mute": False})
        for key in NODES[kind].keys() & LAYER_SETTINGS:
            setattr(node, key, layer_name(record.text(key), key == "uv_map", warnings))
        if kind == "Group":
            node.node_tree = self._group_at(record.index("group", len(self._group_records), None))
        if hasattr(node, "image"):
            node.image = self._image_at(record)
        write_values(node, record.record("values"), self._keys, self._colors, warnings)
        write_parts(node, record, self._colors, warnings)
        self._write_links(node, record.record("links"), earlier)
        _write_appearance(node, record, earlier)
        record.warn_of_unread(warnings)

    def _group_at(self, index: int | None) -> Any:
        if index is not None and index not in self.groups:
            record, warnings = Record(self._group_records[index], "a node group"), self._warnings
            name = record.text("name") or "NodeGroup"
            group = self._new.add(bpy.data.node_groups, name, warnings, "ShaderNodeTree")
            self.groups[index] = group
            self._keys.of_groups[group] = write_interface(group, record, self._colors, warnings)
            self._write_tree(group, record)
            write_custom(group, record, warnings)
            record.warn_of_unread(warnings)
        return None if index is None else self.groups[index]

    def _write_links(self, node: Any, links: Record, earlier: list[Any]) -> None:
        for key, socket in self._keys.sockets(node).items():
            if key not in links:
                continue
            link = links.record(key)
            index, output = link.index("node", len(earlier), None), link.text("output")
            if index is None:
                raise links.invalid(key)
            if earlier[index] is None:
                continue
            if source := self._keys.sockets(earlier[index], outputs=True).get(output):
                made = node.id_data.links.new(source, socket)
                if link.value("mute", False):
                    made.is_muted = True
            else:
                self._warnings.add(
                    "Left out links from node outputs that this Blender lacks: {}.", output
                )
        links.warn_of_unread(self._warnings)


def _as_principled(metallic: Record) -> Record:
    shared = ("Base Color", "Roughness", "Normal", "Tangent")
    values, links = (
        {key: value for key, value in metallic.mapping(part).items() if key in shared}
        for part in ("values", "links")
    )
    record = {"name": "Metallic BSDF", "mute": metallic.value("mute", False), "links": links}
    return Record(record | {"values": values | {"Metallic": 1}}, "a Metallic BSDF")


def _write_appearance(node: Any, record: Record, earlier: list[Any]) -> None:
    if (index := record.index("frame", len(earlier), None)) is not None:
        if earlier[index] is None or earlier[index].type != "FRAME":
            raise record.invalid("frame")
        node.parent = earlier[index]
    write_options(node, record, APPEARANCE | {"name": node.name, "width": node.width})
    if record.value("active", False):
        node.id_data.nodes.active = node


def _lay_out(nodes: list[Any]) -> None:
    """Put each node in the column to the left of all that it feeds."""
    columns = dict.fromkeys(nodes, 0)
    for node in reversed(nodes):
        for link in (link for socket in node.inputs if socket.is_linked for link in socket.links):
            columns[link.from_node] = max(columns[link.from_node], columns[node] + 1)
    for index, node in enumerate(nodes[:-1]):
        row = [columns[other] for other in nodes[:index]].count(columns[node])
        x, y = nodes[-1].location
        node.location = x - columns[node] * _COLUMN_WIDTH, y - row * _ROW_HEIGHT
