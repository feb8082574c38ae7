"""The keys under which a file knows a node's sockets, and the values of those sockets."""

from types import SimpleNamespace
from typing import Any

from ....core.records import Record, Setting, Warnings
from .node_types import PRINCIPLED, replaced_mode, type_of
from .options import read_option, write_option
from .working_space import ColorConversion

_WHITE = (1.0, 1.0, 1.0, 1.0)
# The format's own defaults, since Blender's differ between versions.
_PRINCIPLED_VALUES: dict[str, Any] = {
    "Base Color": (0.8, 0.8, 0.8, 1.0),
    "Metallic": 0.0,
    "Roughness": 0.5,
    "IOR": 1.5,
    "Alpha": 1.0,
    "Thin Wall": False,
    "Diffuse Roughness": 0.0,
    "Subsurface Weight": 0.0,
    "Subsurface Radius": (1.0, 0.2, 0.1),
    "Subsurface Scale": 0.05,
    "Subsurface IOR": 1.4,
    "Subsurface Anisotropy": 0.0,
    "Specular IOR Level": 0.5,
    "Specular Tint": _WHITE,
    "Anisotropic": 0.0,
    "Anisotropic Rotation": 0.0,
    "Transmission Weight": 0.0,
    "Transmission Dispersion Scale": 0.0,
    "Transmission Dispersion Abbe Number": 20.0,
    "Coat Weight": 0.0,
    "Coat Roughness": 0.03,
    "Coat IOR": 1.5,
    "Coat Tint": _WHITE,
    "Sheen Weight": 0.0,
    "Sheen Roughness": 0.5,
    "Sheen Tint": _WHITE,
    "Emission Color": _WHITE,
    "Emission Strength": 0.0,
    "Thin Film Thickness": 0.0,
    "Thin Film IOR": 1.33,
}
# Other nodes have defaults only for inputs that some versions lack, so that those need not warn.
_THIN_FILM = {"Thin Film Thickness": 0.0, "Thin Film IOR": 1.33}
_DEFAULTS: dict[str, dict[str, Any]] = {
    PRINCIPLED: _PRINCIPLED_VALUES,
    "BsdfGlass": {"Anisotropy": 0.0, "Rotation": 0.0, **_THIN_FILM},
    "BsdfMetallic": _THIN_FILM,
    "Bump": {"Filter Width": 0.1},
}
_ZEROS = {
    "VALUE": 0.0,
    "INT": 0,
    "BOOLEAN": False,
    "STRING": "",
    "VECTOR": (0.0,) * 3,
    "RGBA": (0.0,) * 4,
}
_HOLD_OUTPUTS = ("RGB", "Value", "Normal")


class SocketKeys:
    """A socket's key is its identifier, or on a group its index in the group's interface.

    Blender picks the identifiers of a group's sockets, and so they change on import.
    """

    def __init__(self) -> None:
        self.of_groups: dict[Any, dict[str, str]] = {}

    def sockets(self, node: Any, outputs: bool = False) -> dict[str, Any]:
        """By key, the inputs that are in use with the node's settings, or all its outputs."""
        sockets = list(node.outputs) if outputs else [each for each in node.inputs if each.enabled]
        if node.type in ("GROUP", "GROUP_INPUT", "GROUP_OUTPUT"):
            keys = self.of_groups.get(node.node_tree if node.type == "GROUP" else node.id_data, {})
            return {keys[each.identifier]: each for each in sockets if each.identifier in keys}
        if replaced_mode(node):
            names = ("Red", "Green", "Blue") if len(sockets) == 3 else ("Color",)
            return dict(zip(names, sockets, strict=True))
        return {each.identifier: each for each in sockets}

    def with_values(self, node: Any) -> dict[str, Any]:
        kind = type_of(node)
        sockets = {} if kind == "Reroute" else self.sockets(node, kind in _HOLD_OUTPUTS)
        if kind == "Normal":
            # Its input and its first output have one identifier, and both have a value.
            sockets = {"Normal": node.inputs[0], "Direction": node.outputs[0]}
        # A hidden value counts on a group, and some colors are hidden only in some versions.
        return {
            key: each
            for key, each in sockets.items()
            if each.type in _ZEROS
            and (not each.hide_value or each.type == "RGBA" or kind.startswith("Group"))
        }


def read_values(node: Any, keys: SocketKeys) -> dict[str, Any]:
    defaults = _DEFAULTS.get(type_of(node), {})
    values: dict[str, Any] = {}
    for key, socket in keys.with_values(node).items():
        values |= read_value(socket, key, defaults.get(key))
    return values


def write_values(
    node: Any, values: Record, keys: SocketKeys, colors: ColorConversion, warnings: Warnings
) -> None:
    defaults = _DEFAULTS.get(type_of(node), {})
    for key, socket in keys.with_values(node).items():
        if key in values or key in defaults:
            write_value(socket, values, key, defaults.get(key, _ZEROS[socket.type]))
            colors.convert_socket(socket)
    values.warn_of_unread(warnings)


def read_value(socket: Any, key: str, default: Any) -> dict[str, Any]:
    return read_option(_in_three_dimensions(socket), Setting(key, "default_value", default))


def write_value(socket: Any, record: Record, key: str, default: Any) -> None:
    target = _in_three_dimensions(socket)
    write_option(target, record, Setting(key, "default_value", default))
    if target is not socket:
        socket.default_value = (*target.default_value, 0.0)[: len(socket.default_value)]


def _in_three_dimensions(socket: Any) -> Any:
    """A shader computes with three components, even if a vector's socket shows two or four."""
    if "Vector" not in socket.bl_rna.identifier or len(socket.default_value) == 3:
        return socket
    return SimpleNamespace(default_value=(*socket.default_value, 0.0)[:3])
