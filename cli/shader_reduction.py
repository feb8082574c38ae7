"""Relink a material's nodes so that only those lead to its output that an exporter understands."""

from typing import Any

import bpy
import numpy as np

from ..operators.scene.materials.node_types import NODES_ARE_OPTIONAL
from .shader_graph import Port, ShaderGraph
from .shader_patterns import CONSTANT, Patterns, Role

# The glTF add-on reads occlusion and more from the inputs of a group with such a name.
_SETTINGS_GROUPS = ("gltf material output", "gltf settings")
_LUMINANCE = (0.2126, 0.7152, 0.0722)


def reduce_nodes(material: Any, is_gltf: bool) -> tuple[list[Any], list[str]]:
    """Returns the nodes that lead to the output, and the names of those that were passed over.

    Raises TooManyNodesError before any link is changed.
    """
    tree = material.node_tree
    if not tree or (NODES_ARE_OPTIONAL and not material.use_nodes):
        return [], []
    engines = ["EEVEE", "CYCLES"][:: -1 if bpy.context.scene.render.engine == "CYCLES" else 1]
    outputs = list(dict.fromkeys(filter(None, map(tree.get_output_node, engines))))
    if not outputs:
        return [], []
    reduction = _Reduction(tree, is_gltf)
    reduction.plan(outputs[0])
    lost = reduction.lost + [each.name for each in outputs[1:]]
    kept = reduction.apply()
    # Exporters would take a spare shader for the real one. Spare images are named later.
    for node in [each for each in tree.nodes if each not in kept]:
        if node.type not in ("TEX_IMAGE", "GROUP"):
            tree.nodes.remove(node)
    outputs[0].target, outputs[0].is_active_output = "ALL", True
    return list(kept), lost


class _Reduction:
    def __init__(self, tree: Any, is_gltf: bool) -> None:
        self.lost: list[str] = []
        self._tree, self._is_gltf, self._graph = tree, is_gltf, ShaderGraph()
        self._patterns = Patterns(self._graph, is_gltf)
        # For each input, the source to link it to, or the one whose value it takes.
        self._links: dict[Port, Port] = {}
        self._values: dict[Port, Port] = {}
        self._waiting: list[tuple[Port, Role]] = []
        self._own_nodes: dict[tuple[Any, tuple[Any, ...]], Any] = {}

    def plan(self, output: Any) -> None:
        surface, volume, *others = Port(output.inputs[0]).inputs()
        self._waiting += [(surface, self._patterns.surface()), (volume, self._patterns.volume())]
        self._waiting += [(each, CONSTANT) for each in others]
        for node in filter(_is_settings_group, self._tree.nodes if self._is_gltf else ()):
            self._waiting += [(p, self._patterns.role_of(p)) for p in map(Port, node.inputs)]
        seen = set()
        for port, role in self._waiting:
            if (port, role) not in seen:
                seen.add((port, role))
                self._follow(port, role, self._source(port))

    def apply(self) -> dict[Any, None]:
        """Returns the nodes in use. Those that were inside groups are copies."""
        values = [(port, _value_for(port, source)) for port, source in self._values.items()]
        links = [(self._own(source), self._own(port)) for port, source in self._links.items()]
        for port, value in values:
            socket = self._own(port)
            for link in socket.links if socket.is_linked else ():
                self._tree.links.remove(link)
            if value is not None:
                socket.default_value = value
        for source, socket in links:
            self._tree.links.new(source, socket).is_muted = False
        return dict.fromkeys(self._own_nodes.values())

    def _follow(self, port: Port, role: Role, source: Port) -> None:
        is_surface = port.node.type == "OUTPUT_MATERIAL" and port.socket.name == "Surface"
        while (roles := self._patterns.match(source, role)) is None:
            self.lost.append(source.node.name)
            if is_surface and (principled := self._nearest_principled(source)):
                source = principled
                continue
            if is_surface:
                self._replace_shader(port, source)
                return
            before = self._passed_input(source, role)
            source = self._source(before) if before else port
            # A number among a node's inputs, such as a scale, says nothing of its result.
            if source.is_constant and source.socket.type != "RGBA":
                source = port
        # The exporter looks for these nodes themselves.
        is_needed = source.socket.is_output and (
            "value node" in role or port.socket.type == "SHADER"
        )
        if source.is_constant and not is_needed:
            self._values[port] = source
            return
        self._links[port] = source
        self._waiting += [(each, roles.get(each, CONSTANT)) for each in source.inputs()]

    def _source(self, port: Port) -> Port:
        """Also past each Mix Shader that shows only one of its sides."""
        source = self._graph.source(port)
        while source.socket.is_output and source.node.type == "MIX_SHADER":
            factor = self._graph.constant(source.input(0))
            if factor not in (0, 1):
                break
            source = self._graph.source(source.input(1 + int(factor)))
        return source

    def _shaders_behind(self, source: Port) -> list[Port]:
        inputs = [each for each in source.inputs() if each.socket.type == "SHADER"]
        return [source, *self._graph.behind(inputs, "SHADER")]

    def _nearest_principled(self, source: Port) -> Port | None:
        shaders = self._shaders_behind(source)
        return next((each for each in shaders if each.node.type == "BSDF_PRINCIPLED"), None)

    def _passed_input(self, source: Port, role: Role) -> Port | None:
        """The input that stands for a node: as if it were muted, unless another has an image."""
        kind, muted = source.socket.type, source.bypass()
        alike = [each for each in source.inputs() if each.socket.type == kind]
        first = [muted] if muted in alike else []
        # glTF's exporter takes an image from any input, but a height map is no normal map.
        others = source.inputs() if self._is_gltf and "normal map" not in role else []
        candidates = (*first, *alike, *others) if "image" in role else ()
        return next(filter(self._graph.has_image, candidates), first[0] if first else None)

    def _replace_shader(self, surface: Port, source: Port) -> None:
        """By a Principled BSDF of its color."""
        shaders = [s for s in self._shaders_behind(source) if s.socket.type == "SHADER"]
        shaders.sort(key=lambda each: each.node.type != "BSDF_TRANSPARENT")
        colors = [each.input("Color") for each in shaders[::-1] if "Color" in each.node.inputs]
        color = next(filter(self._graph.has_image, colors), colors[0] if colors else surface)
        shader = Port(self._tree.nodes.new("ShaderNodeBsdfPrincipled").outputs[0])
        self._links[surface], base = shader, shader.input("Base Color")
        self._follow(base, self._patterns.role_of(base), self._source(color))

    def _own(self, port: Port) -> Any:
        """The socket in the material's own tree."""
        key = node, groups = port.node, port.groups
        if key not in self._own_nodes:
            self._own_nodes[key] = _copy(node, self._tree) if groups else node
        side = "outputs" if port.socket.is_output else "inputs"
        return getattr(self._own_nodes[key], side)[list(getattr(node, side)).index(port.socket)]


def _copy(node: Any, tree: Any) -> Any:
    copy = tree.nodes.new(node.bl_idname)
    common = bpy.types.ShaderNode.bl_rna.properties
    for each in node.bl_rna.properties:
        if not each.is_readonly and each.identifier not in common:
            setattr(copy, each.identifier, getattr(node, each.identifier))
    for old, new in zip((*node.inputs, *node.outputs), (*copy.inputs, *copy.outputs), strict=True):
        if hasattr(old, "default_value"):
            new.default_value = old.default_value
    return copy


def _is_settings_group(node: Any) -> bool:
    tree = node.type == "GROUP" and not node.mute and node.node_tree
    return bool(tree) and tree.name.lower().startswith(_SETTINGS_GROUPS)


def _value_for(port: Port, source: Port) -> Any:
    """The source's value as Blender converts it for this input, or None if there is none to set."""
    if source == port or not all(hasattr(p.socket, "default_value") for p in (port, source)):
        return None
    if "STRING" in (port.socket.type, source.socket.type):
        return None
    values = np.resize(np.array(source.socket.default_value, float), 3)
    if port.socket.type == "RGBA":
        return [*values, 1]
    if port.socket.type == "VECTOR":
        return values[: len(port.socket.default_value)]
    number = values @ _LUMINANCE if source.socket.type == "RGBA" else values.mean()
    return type(port.socket.default_value)(number)
