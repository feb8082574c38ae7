"""Every generic attribute, on every domain, through one table of types."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core import Attribute
from ...core.arrays import Array
from ...core.mesh import UV_KIND
from ...core.records import Warnings, checked_name, checked_values, damaged, fitted_name
from ..state.wood_attributes import OWN_ATTRIBUTES


class ValueType(NamedTuple):
    field: str
    dtype: str
    width: int


# By Blender's name for the type, which is the attribute's kind in a file.
TYPES = {
    "FLOAT": ValueType("value", "float32", 1),
    "FLOAT2": ValueType("vector", "float32", 2),
    "FLOAT_VECTOR": ValueType("vector", "float32", 3),
    "FLOAT_COLOR": ValueType("color", "float32", 4),
    "FLOAT4": ValueType("vector", "float32", 4),
    "QUATERNION": ValueType("value", "float32", 4),
    "FLOAT4X4": ValueType("value", "float32", 16),
    "BYTE_COLOR": ValueType("color_srgb", "uint8", 4),
    "BOOLEAN": ValueType("value", "bool", 1),
    "INT8": ValueType("value", "int8", 1),
    "INT": ValueType("value", "int32", 1),
    "INT16_2D": ValueType("value", "int16", 2),
    "INT32_2D": ValueType("value", "int32", 2),
}
_STRING = "STRING"
_LONGEST_STRING = 255

_TYPE_PROPERTY: Any = bpy.types.Attribute.bl_rna.properties["data_type"]
_SUPPORTED_TYPES = frozenset(_TYPE_PROPERTY.enum_items.keys())
# For a Blender that lacks a type: another one that holds the same values.
_SUBSTITUTE_TYPES = {"INT16_2D": "INT32_2D", "FLOAT4": "QUATERNION"}

# From Blender 4.4 on, custom normals are an attribute. normals.py stores them.
NORMALS_NAME = "custom_normal"
NORMALS_ARE_AN_ATTRIBUTE = "INT16_2D" in _SUPPORTED_TYPES
HAS_FREE_NORMALS = bpy.app.version >= (4, 5)

_GEOMETRY = ("position", ".edge_verts", ".corner_vert", ".corner_edge")
_SELECTION_PREFIXES = (".select_", ".uv_select_", ".vs.", ".es.")

_SEAMS = "uv_seam"
_SEAMS_IN_BLENDER = _SEAMS if bpy.app.version >= (4, 4) else ".uv_seam"

# Followed by the name of a UV map. Every version of Blender cuts the whole to this many bytes.
PINS = ".pn."
_LONGEST_PINS = 67

# The domain and type that Blender assumes for these names, without checking.
_BUILT_IN = {
    PINS: ("CORNER", "BOOLEAN"),
    "material_index": ("FACE", "INT"),
    "sharp_face": ("FACE", "BOOLEAN"),
    "sharp_edge": ("EDGE", "BOOLEAN"),
    "uv_seam": ("EDGE", "BOOLEAN"),
    ".uv_seam": ("EDGE", "BOOLEAN"),
    ".hide_vert": ("POINT", "BOOLEAN"),
    ".hide_edge": ("EDGE", "BOOLEAN"),
    ".hide_poly": ("FACE", "BOOLEAN"),
    ".sculpt_mask": ("POINT", "FLOAT"),
    ".sculpt_face_set": ("FACE", "INT"),
}
_LONGEST_NAME, _LONGEST_UV_NAME = (67, 63) if bpy.app.version < (5, 1) else (255, 255)


def read_attributes(mesh: bpy.types.Mesh, warnings: Warnings) -> list[Attribute]:
    """All but the geometry, the selection, custom normals and the wood."""
    attributes = []
    for source in mesh.attributes:
        name, kind = name_of(source), source.data_type
        if name in OWN_ATTRIBUTES or _is_reserved(name) or holds_normals(source):
            continue
        if kind not in TYPES and kind != _STRING:
            warnings.add("Not stored, since their type is new to this add-on: attributes {}.", name)
            continue
        values = _read_strings(source) if kind == _STRING else read_values(source)
        name = _SEAMS if name == _SEAMS_IN_BLENDER else name
        attributes.append(Attribute(name, source.domain, values, kind))
    return attributes


def read_freestyle_marks(mesh: Any) -> list[Attribute]:
    """Empty from Blender 5.0 on, where they are attributes like any other."""
    found = []
    for domain, elements in (("EDGE", mesh.edges), ("FACE", mesh.polygons)):
        if len(elements) and hasattr(elements[0], "use_freestyle_mark"):
            marks = np.empty(len(elements), bool)
            elements.foreach_get("use_freestyle_mark", marks)
            found.append(Attribute(f"freestyle_{domain.lower()}", domain, marks, "BOOLEAN"))
    return found


def name_of(attribute: Any) -> str:
    """Blender 4.2 may cut the name of a UV map's pins in the middle of a character."""
    try:
        return attribute.name
    except UnicodeDecodeError as error:
        return error.object.decode(errors="ignore")


def read_values(source: Any) -> Array:
    field, dtype, width = TYPES[source.data_type]
    # Blender hands out a byte colour only as floats.
    as_floats = source.data_type == "BYTE_COLOR"
    values = np.empty(len(source.data) * width, "float32" if as_floats else dtype)
    if len(values):
        source.data.foreach_get(field, values)
    if as_floats:
        values *= 255
        values = np.rint(values, out=values).astype(dtype)
    return values.reshape(-1, width) if width > 1 else values


def write_values(target: Any, values: Array) -> None:
    field, dtype, _ = TYPES[target.data_type]
    flat = values.ravel().astype(dtype, copy=False)
    if len(flat):
        as_floats = target.data_type == "BYTE_COLOR"
        target.data.foreach_set(field, flat / np.float32(255) if as_floats else flat)


def write_attributes(mesh: bpy.types.Mesh, attributes: list[Attribute], warnings: Warnings) -> None:
    """Check attributes from a file, and add them. Pins follow a UV map whose name is shortened."""
    pins_names: dict[str, dict[str, None]] = defaultdict(dict)
    for uv_map in filter(_is_uv_map, attributes):
        pins = PINS + layer_name(uv_map.name, True, warnings)
        pins_names[_cut(PINS + uv_map.name, _LONGEST_PINS)][_cut(pins, _LONGEST_PINS)] = None
    for attribute in attributes:
        as_pins = pins_names.get(_cut(checked_name(attribute.name), _LONGEST_PINS))
        for name in as_pins or [layer_name(attribute.name, _is_uv_map(attribute), warnings)]:
            _write_attribute(mesh, attribute, name, warnings)


def layer_name(stored: str, is_uv_map: bool, warnings: Warnings) -> str:
    """The name that an attribute of a file gets in this Blender."""
    return fitted_name(stored, _LONGEST_UV_NAME if is_uv_map else _LONGEST_NAME, warnings)


def _is_uv_map(attribute: Attribute) -> bool:
    return (attribute.domain, attribute.kind) == ("CORNER", UV_KIND)


def _cut(name: str, size: int) -> str:
    return name.encode()[:size].decode(errors="ignore")


def _write_attribute(mesh: Any, attribute: Attribute, name: str, warnings: Warnings) -> None:
    kind = _kind_of(attribute)
    if kind is None:
        warnings.add("Left out, since Blender has no type for their values: attributes {}.", name)
    elif kind == _STRING:
        strings = _checked_strings(attribute)
        target = _create(mesh, name, kind, attribute.domain, warnings)
        for item, string in zip(target.data if target else (), strings, strict=False):
            item.value = string
    else:
        values = checked_values(attribute, TYPES[kind].dtype, TYPES[kind].width)
        if target := _create(mesh, name, kind, attribute.domain, warnings):
            write_values(target, values)


def holds_normals(source: Any) -> bool:
    """Whether Blender takes the attribute as custom normals. The name alone is not enough."""
    packed = (source.data_type, source.domain) == ("INT16_2D", "CORNER")
    free = HAS_FREE_NORMALS and source.data_type == "FLOAT_VECTOR" and source.domain != "EDGE"
    return name_of(source) == NORMALS_NAME and (packed or free)


def _is_reserved(name: str) -> bool:
    return name in _GEOMETRY or name.startswith(_SELECTION_PREFIXES)


def _kind_of(attribute: Attribute) -> str | None:
    """The attribute's kind. For an unknown one, the first type that holds its values, or None."""
    if attribute.kind in TYPES or attribute.kind == _STRING:
        return attribute.kind
    layout = attribute.values.dtype.name, math.prod(attribute.values.shape[1:])
    return next((kind for kind, entry in TYPES.items() if entry[1:] == layout), None)


def _create(mesh: Any, name: str, kind: str, domain: str, warnings: Warnings) -> Any:
    """A new attribute, as near to the one asked for as this Blender allows, or None."""
    if kind not in _SUPPORTED_TYPES:
        kind = _SUBSTITUTE_TYPES[kind]
        warnings.add("This Blender lacks the type of the attributes {}; they have another.", name)
    wanted = _SEAMS_IN_BLENDER if name == _SEAMS else name
    required = _BUILT_IN.get(PINS if name.startswith(PINS) else name, (domain, kind))
    taken = _is_reserved(name) or (NORMALS_ARE_AN_ATTRIBUTE and name == NORMALS_NAME)
    is_usable = not taken and required == (domain, kind)
    for candidate in (wanted, f"_{name}") if is_usable else (f"_{name}",):
        # Older versions refuse a few more names, such as "id", by returning None.
        if created := mesh.attributes.new(_cut(candidate, _LONGEST_NAME), kind, domain):
            if created.name != wanted:
                warnings.add("Renamed, since Blender cannot use their names: attributes {}.", name)
            return created
    warnings.add("Left out, since Blender refused them: attributes {}.", name)
    return None


def _read_strings(source: Any) -> Array:
    """Rows of bytes, filled up with zeros. Blender's strings end at the first zero."""
    strings = np.array([item.value for item in source.data], np.bytes_)
    return strings.view(np.uint8).reshape(len(strings), strings.itemsize)


def _checked_strings(attribute: Attribute) -> list[bytes]:
    width = math.prod(attribute.values.shape[1:])
    if not 1 <= width <= _LONGEST_STRING:
        raise damaged(f"the attribute {attribute.name!r} has strings of {width} bytes")
    rows = checked_values(attribute, "uint8", width)
    return [string.partition(b"\0")[0] for string in rows.view(f"S{width}").ravel().tolist()]
