"""What a binary FBX file holds that Blender's importer leaves out or changes."""

import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from .losses import Losses
from .precision import largest_error, narrow, shortest_decimals, warn_of_rounding

_MAGIC = b"Kaydara FBX Binary"
_VERSION_START, _FIRST_NODE = 23, 27
_OLDEST_READ, _FIRST_WITH_WIDE_OFFSETS = 7100, 7500
# In bytes of unpacked arrays.
_ALWAYS_ALLOWED, _LARGEST_RATIO = 40_000_000, 100
_BLOCK_BYTES = 1 << 12
_Inflate = Callable[[bytes], bytes]
_SCALARS = {"B": "?", "C": "B", "Z": "b", "Y": "h", "I": "i", "L": "q", "F": "f", "D": "d"}
_ARRAYS = {"b": "?", "c": "u1", "i": "<i4", "l": "<i8", "f": "<f4", "d": "<f8"}
_READ_LAYERS = ("Normal", "UV", "Color", "Material", "Smoothing", "EdgeCrease", "Texture")
_READ_TEXTURES = (
    *("DiffuseColor", "SpecularColor", "SpecularFactor", "ReflectionColor", "ReflectionFactor"),
    *("TransparentColor", "TransparencyFactor", "ShininessExponent", "NormalMap", "Bump"),
    *("EmissiveColor", "EmissiveFactor"),
    *("3dsMax|maps|texmap_diffuse", "3dsMax|maps|texmap_reflection", "3dsMax|maps|texmap_bump"),
)
# Blender imports these kinds. If a .gsw file cannot hold one, our export gives the warning.
_READ_OBJECTS = (
    *("Model", "NodeAttribute", "Material", "Texture", "Video", "Deformer", "Pose"),
    *("AnimationStack", "AnimationLayer", "AnimationCurveNode", "AnimationCurve"),
)


class _Node(NamedTuple):
    name: str
    values: list[Any]
    children: list["_Node"]

    def array(self, name: str) -> Array:
        """The array held by the child of this name, or an empty one."""
        found = (child.values for child in self.children if child.name == name and child.values)
        return np.asarray(next(found, [[]])[0])


def check_fbx_form(data: bytes) -> None:
    """Raises ValueError, with cause and remedy, for the forms that Blender does not read."""
    remedy = "Save it as binary FBX 2011 or later, or as glTF, from the program that made it"
    if not data.startswith(_MAGIC) and b"FBX" in data[:4096].replace(b"\0", b""):
        raise ValueError(f"it is an ASCII FBX file, which Blender does not read. {remedy}")
    if data.startswith(_MAGIC) and len(data) >= _FIRST_NODE and _version(data) < _OLDEST_READ:
        raise ValueError(f"it is FBX {_version(data) / 1000:g}, too old for Blender. {remedy}")


def check_fbx_size(data: bytes) -> None:
    """Raises ValueError if its arrays unpack to over the limit, whatever lengths they declare."""
    total, limit = 0, _ALWAYS_ALLOWED + _LARGEST_RATIO * len(data)

    def measure(body: bytes) -> bytes:
        nonlocal total
        stream = zlib.decompressobj()
        for start in range(0, len(body), _BLOCK_BYTES):
            if total <= limit and not stream.eof:
                total += len(stream.decompress(body[start : start + _BLOCK_BYTES]))
        return b""

    # The importer names what is wrong with a damaged file.
    with suppress(struct.error, zlib.error, IndexError, ValueError, OverflowError, RecursionError):
        _sections(data if data.startswith(_MAGIC) else b"", measure)
    if total > limit:
        raise ValueError(
            f"it expands to more than {limit // 10**6:,} MB, the limit for a file of its size. "
            "If you trust it, import it in Blender and save it as .blend"
        )


def check_fbx(data: bytes, faces_read: int, losses: Losses) -> None:
    """Add what the import lost to `losses`. The file must be one that Blender has imported."""
    sections = _sections(data)
    objects = sections.get("Objects", [])
    geometries = [each for each in objects if each.name == "Geometry"]
    meshes = [each for each in geometries if each.values[2] == "Mesh"]
    unread = [each.values[2] for each in geometries if each.values[2] not in ("Mesh", "Shape")]
    unread += [each.name for each in objects if each.name not in ("Geometry", *_READ_OBJECTS)]
    losses.not_stored("its objects of the kinds {}, which Blender's importer does not read", unread)
    listed = sum(map(_face_count, meshes))
    reason = "Blender's importer leaves out repeated and invalid ones"
    losses.dropped(listed - faces_read, listed, "faces", reason)
    errors = (_rounding_error(mesh.array("Vertices")) for mesh in meshes)
    warn_of_rounding("Positions", max(errors, default=0), losses.geometry)
    layers = [
        each for mesh in meshes for each in mesh.children if each.name.startswith("LayerElement")
    ]
    unread = [
        each.name for each in layers if each.name.removeprefix("LayerElement") not in _READ_LAYERS
    ]
    losses.not_stored("the layers {}, which Blender's importer does not read", unread)
    subdivided = (_name(mesh) for mesh in meshes if _is_subdivided(mesh))
    losses.not_stored("the subdivision levels of {}", subdivided)
    losses.not_stored(
        "the textures on {}, which Blender's importer does not read",
        _unread_textures(objects, sections.get("Connections", [])),
    )
    levels = [255 * each.array("Colors") for each in layers]
    if any(np.abs(each - np.rint(each).clip(0, 255)).max(initial=0) > 1e-3 for each in levels):
        losses.other.append(
            'Blender\'s importer rounded the colors ("LayerElementColor") to 8 bits.'
        )


def fbx_takes(data: bytes) -> list[str]:
    """The names of a file's animations."""
    objects = _sections(data).get("Objects", [])
    return [_name(each) for each in objects if each.name == "AnimationStack"]


def fbx_mesh_properties(data: bytes) -> list[str]:
    """The names of the properties of a file's meshes, once for each mesh."""
    geometries = (each for each in _sections(data).get("Objects", []) if each.name == "Geometry")
    tables = (each for mesh in geometries for each in mesh.children if each.name == "Properties70")
    return [row.values[0] for table in tables for row in table.children]


def _sections(data: bytes, inflate: _Inflate = zlib.decompress) -> dict[str, list[_Node]]:
    top = _nodes(data, _FIRST_NODE, len(data), inflate)
    return {node.name: node.children for node in top}


def _name(node: _Node) -> str:
    """An object's name is followed by a zero and its class."""
    return node.values[1].partition("\0")[0]


def _face_count(mesh: _Node) -> int:
    """A negative index ends each polygon. One of two corners is a loose edge, and is kept."""
    ends = np.flatnonzero(mesh.array("PolygonVertexIndex") < 0)
    return int((np.diff(ends, prepend=-1) != 2).sum())


def _is_subdivided(mesh: _Node) -> bool:
    levels = (mesh.array(name) for name in ("PreviewDivisionLevels", "RenderDivisionLevels"))
    return any(each.any() for each in levels)


def _unread_textures(objects: list[_Node], connections: list[_Node]) -> list[str]:
    """The properties of materials that have a texture, but no input in Blender's shader."""
    kinds = {each.values[0]: each.name for each in objects}
    links = (each.values[1:4] for each in connections if each.values[0] == "OP")
    return [
        name
        for source, target, name in links
        if (kinds.get(source), kinds.get(target)) == ("Texture", "Material")
        and name not in _READ_TEXTURES
    ]


def _rounding_error(values: Array) -> float:
    stored = narrow(values)
    return min(largest_error(values, stored), largest_error(values, shortest_decimals(stored)))


def _version(data: bytes) -> int:
    return int.from_bytes(data[_VERSION_START:_FIRST_NODE], "little")


def _nodes(data: bytes, position: int, limit: int, inflate: _Inflate) -> list[_Node]:
    """The nodes up to the limit, or up to the record of zeros that ends a list of them."""
    header = struct.Struct("<QQQB" if _version(data) >= _FIRST_WITH_WIDE_OFFSETS else "<IIIB")
    nodes = []
    while position + header.size <= limit:
        end, count, value_bytes, name_bytes = header.unpack_from(data, position)
        if not position < end <= limit:
            break
        start = position + header.size + name_bytes
        name = data[start - name_bytes : start].decode(errors="replace")
        children = _nodes(data, start + value_bytes, end, inflate)
        nodes.append(_Node(name, list(_values(data, start, count, inflate)), children))
        position = end
    return nodes


def _values(data: bytes, position: int, count: int, inflate: _Inflate) -> Iterator[Any]:
    for _ in range(count):
        code, position = chr(data[position]), position + 1
        if code in _SCALARS:
            yield struct.unpack_from("<" + _SCALARS[code], data, position)[0]
            position += struct.calcsize("<" + _SCALARS[code])
        elif code in _ARRAYS:
            _, deflated, size = struct.unpack_from("<III", data, position)
            position += 12 + size
            body = data[position - size : position]
            yield np.frombuffer(inflate(body) if deflated else body, _ARRAYS[code])
        else:
            size = int.from_bytes(data[position : position + 4], "little")
            position += 4 + size
            yield data[position - size : position].decode(errors="replace") if code == "S" else None
