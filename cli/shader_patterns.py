"""The arrangements of shader nodes that Blender's exporters understand.

Each input has a role: the set of features that the format can still hold from there on. Those
in capitals are types of node.
"""

import numpy as np

from .shader_graph import Port, ShaderGraph

Role = frozenset[str]
Roles = dict[Port, Role]
"""For a node's inputs. Those that are left out must be constant."""

CONSTANT, _IMAGE = Role(), Role({"image"})
_PLAIN_UV = Role({"UV", "mapping"})
_CHANNEL = _IMAGE | {"channel"}
# A factor is at most 1, and a scale is not.
_BASE, _SCALED = _IMAGE | {"factor", "vertex colors"}, _CHANNEL | {"scale"}
_TINT, _CLEAR = _IMAGE | {"scale"}, Role({"BSDF_TRANSPARENT"})
_ALPHA = _BASE | {"channel", "cutoff"}
_GLTF_ROLES = {
    "Base Color": _BASE,
    "Alpha": _ALPHA,
    **dict.fromkeys(("Metallic", "Roughness"), _CHANNEL | {"factor"}),
    **dict.fromkeys(("Anisotropic", "Anisotropic Rotation"), _IMAGE | {"anisotropy"}),
    "Tangent": Role({"TANGENT"}),
    "Occlusion": _CHANNEL | {"strength"},
    "Thin Film Thickness": _SCALED | {"range", "value node"},
    "Iridescence Thickness Minimum": Role({"value node"}),
}
_ANISOTROPY_STEPS = {
    *(("MATH", each) for each in ("MULTIPLY", "DIVIDE", "ADD", "ARCTAN2")),
    *(("VECT_MATH", "MULTIPLY_ADD"), ("SEPXYZ", "")),
}
_COLOR_NODES = ("VERTEX_COLOR", "ATTRIBUTE")


class Patterns:
    """Those of glTF, or the fewer ones of MTL and FBX."""

    def __init__(self, graph: ShaderGraph, is_gltf: bool) -> None:
        self._graph, self._is_gltf = graph, is_gltf

    def surface(self) -> Role:
        others = {"EMISSION", "sum", "unlit", "transparency", *_BASE} if self._is_gltf else ()
        return Role({"BSDF_PRINCIPLED", *others})

    def volume(self) -> Role:
        return Role({"VOLUME_ABSORPTION"}) if self._is_gltf else CONSTANT

    def role_of(self, port: Port) -> Role:
        """For an input of a shader, or of the glTF add-on's group of settings."""
        if port.socket.name in ("Normal", "Coat Normal"):
            return _IMAGE | {"normal map"}
        if not self._is_gltf:
            return _IMAGE
        return _GLTF_ROLES.get(port.socket.name, _SCALED if port.socket.type == "VALUE" else _TINT)

    def match(self, source: Port, role: Role) -> Roles | None:
        """None if the format has no place for this node in this role."""
        if source.is_constant:
            # A color in place of a shader is unlit.
            is_unlit = source.socket.is_output and "BSDF_PRINCIPLED" in role
            return None if is_unlit and "unlit" not in role else {}
        if source.socket.type == "SHADER":
            return self._shader(source, role)
        if role & {"UV", "wrap"}:
            return self._coordinates(source, role)
        node = source.node
        if node.type == "TEX_IMAGE" and "image" in role:
            return {source.input(0): _PLAIN_UV | ({"sampler"} if self._is_gltf else set())}
        if node.type == "NORMAL_MAP" and "normal map" in role:
            return {source.input("Color"): _IMAGE}
        if node.type == "SEPARATE_COLOR" and "channel" in role and node.mode == "RGB":
            return {source.input(0): _IMAGE}
        if "anisotropy" in role and (node.type, _operation(source)) in _ANISOTROPY_STEPS:
            return dict.fromkeys(source.inputs(), role)
        if node.type in role:
            return {}
        if node.type in _COLOR_NODES and "vertex colors" in role:
            return {} if getattr(node, "attribute_type", "GEOMETRY") == "GEOMETRY" else None
        if node.type == "MIX":
            return self._mix(source, role)
        return self._math(source, role) if node.type == "MATH" else None

    def _shader(self, source: Port, role: Role) -> Roles | None:
        kind, inputs = source.node.type, source.inputs()
        if kind in role:
            return {each: self.role_of(each) for each in inputs}
        if (kind == "BACKGROUND" and "unlit" in role) or (kind == "EMISSION" and "glow" in role):
            return {inputs[0]: _BASE}
        kinds = [self._kind(each) for each in inputs]
        if kind == "ADD_SHADER" and "sum" in role and {*kinds} == {"BSDF_PRINCIPLED", "EMISSION"}:
            return dict.fromkeys(inputs, Role({"BSDF_PRINCIPLED", "EMISSION"}))
        if kind != "MIX_SHADER" or "unlit" not in role or kinds[1] != "BSDF_TRANSPARENT":
            return None
        factor, clear, shown = inputs
        if self._is_camera_ray(factor) and (kinds[2] == "EMISSION" or self._is_color(shown)):
            return {factor: Role({"LIGHT_PATH"}), clear: _CLEAR, shown: _BASE | {"glow"}}
        rest = _BASE | {"unlit"}
        if "transparency" in role and (
            self._is_color(shown)
            or (kinds[2] == "MIX_SHADER" and self.match(self._graph.source(shown), rest))
        ):
            return {factor: _ALPHA, clear: _CLEAR, shown: rest}
        return None

    def _coordinates(self, source: Port, role: Role) -> Roles | None:
        kind, inputs = source.node.type, source.inputs()
        # The importer spells a sampler that differs between U and V with these three.
        if kind == "COMBXYZ" and "sampler" in role:
            is_split = all(self._kind(each) in ("MATH", "SEPXYZ") for each in inputs[:2])
            return dict.fromkeys(inputs[:2], Role({"wrap"})) if is_split else None
        if "wrap" in role:
            if kind == "MATH" and _operation(source) in ("WRAP", "PINGPONG"):
                return {inputs[0]: role}
            return {inputs[0]: _PLAIN_UV} if kind == "SEPXYZ" else None
        if kind == "MAPPING" and "mapping" in role:
            return {inputs[0]: Role({"UV"})}
        is_uv = kind in ("UVMAP", "TEX_COORD") and source.socket.name == "UV"
        return {} if is_uv or (kind == "ATTRIBUTE" and self._is_gltf) else None

    def _mix(self, source: Port, role: Role) -> Roles | None:
        node, (factor, a, b) = source.node, source.inputs()
        weight, low, high = map(self._graph.constant, (factor, a, b))
        if node.data_type == "FLOAT" and "range" in role and None not in (low, high):
            return {factor: _CHANNEL} | dict.fromkeys((a, b), Role({"value node"}))
        if node.data_type != "RGBA" or weight is None:
            return None
        if node.blend_type == "MIX" and "strength" in role and low is not None:
            return {b: _CHANNEL} if np.min(low) == 1 else None
        is_product = node.blend_type == "MULTIPLY" and weight == 1 and "channel" not in role
        return self._product(a, b, role) if is_product else None

    def _math(self, source: Port, role: Role) -> Roles | None:
        operation, a, b = _operation(source), source.input(0), source.input(1)
        if operation == "MULTIPLY" and "channel" in role:
            return self._product(a, b, role - {"cutoff"})
        first, second, rest = self._graph.constant(a), self._graph.constant(b), role - {"cutoff"}
        if "cutoff" in role:
            if operation == "ROUND" or (operation == "GREATER_THAN" and second is not None):
                return {a: rest}
            if operation == "LESS_THAN" and first is not None:
                return {b: rest}
            below = Role({"below cutoff"})
            if operation == "SUBTRACT" and first == 1 and self.match(self._graph.source(b), below):
                return {b: below}
        if "below cutoff" in role and operation == "LESS_THAN" and second is not None:
            return {a: _ALPHA - {"cutoff"}}
        return None

    def _product(self, a: Port, b: Port, role: Role) -> Roles | None:
        """Something that varies, times a constant or times the vertex colors."""
        for one, other in ((a, b), (b, a)):
            value = self._graph.constant(one)
            if value is not None and self._graph.constant(other) is None:
                fits = "scale" in role or ("factor" in role and np.max(value) <= 1)
                return {other: role - {"factor", "scale"}} if fits else None
        for one, other in ((a, b), (b, a)):
            if "vertex colors" in role and self._kind(one) in _COLOR_NODES:
                return {one: Role({"vertex colors"}), other: role - {"vertex colors"}}
        return None

    def _kind(self, port: Port) -> str:
        source = self._graph.source(port)
        return "" if source.is_constant else source.node.type

    def _is_color(self, port: Port) -> bool:
        return self._graph.source(port).socket.type == "RGBA"

    def _is_camera_ray(self, port: Port) -> bool:
        return self._graph.source(port).socket.name == "Is Camera Ray"


def _operation(source: Port) -> str:
    return getattr(source.node, "operation", "")
