"""Checks of a file that Blender's glTF exporter wrote."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..mesh import Mesh
from .gltf_file import Gltf
from .meshes import COLOR_KINDS, srgb_of
from .precision import to_srgb

# Half a step of 8 bits. The exporter's 16 bits are finer, even near black.
_COLOR_SLACK = 0.5 / 255
_FLOAT, _RGB_BYTES = 5126, 12


def correct_color_types(path: Path) -> None:
    """On points and edges, Blender 4.2 writes colors without alpha but declares four channels."""
    data = path.read_bytes()
    gltf = Gltf(data, path.parent)
    wrong = [
        each
        for each in gltf.items("accessors")
        if (each["type"], each["componentType"]) == ("VEC4", _FLOAT)
        and "bufferView" in each
        and gltf.items("bufferViews")[each["bufferView"]]["byteLength"]
        == _RGB_BYTES * each["count"]
    ]
    for accessor in wrong:
        accessor["type"] = "VEC3"
    if wrong:
        place = gltf.json_range
        text = json.dumps(gltf.document, separators=(",", ":"), ensure_ascii=False).encode()
        path.write_bytes(
            data[: place.start] + text.ljust(place.stop - place.start) + data[place.stop :]
        )


def is_cut_image(data: bytes) -> bool:
    """Whether a JPEG file that Blender wrote lacks its end, or a PNG file any part."""
    if not data.startswith(b"\x89PNG"):
        return not data.endswith(b"\xff\xd9")
    position, kind = 8, b""
    while position < len(data):
        kind = data[position + 4 : position + 8]
        position += 12 + int.from_bytes(data[position : position + 4], "big")
    return (kind, position) != (b"IEND", len(data))


def missing_colors(gltf: Gltf, meshes: Iterable[Mesh]) -> list[str]:
    """The color attributes that have values which the exported file lacks."""
    written = [np.ones(1)]
    for primitive in gltf.primitives():
        for name, accessor in primitive["attributes"].items():
            if name.startswith(("COLOR", "_")) and (values := gltf.values(accessor)) is not None:
                written.append(_fractions(np.unique(values)))
    linear = np.unique(np.concatenate(written))
    levels = np.unique(to_srgb(linear))
    missing = []
    for each in (each for mesh in meshes for each in mesh.attributes if each.kind in COLOR_KINDS):
        colors = np.nan_to_num(srgb_of(each))
        if not (_are_near(colors[:, :3], levels) and _are_near(colors[:, 3], linear)):
            missing.append(each.name)
    return missing


def tinted_materials(gltf: Gltf) -> list[str]:
    """The names of the materials that some primitive multiplies by colors other than white."""
    names = []
    for each in gltf.primitives():
        if "material" in each and "COLOR_0" in each["attributes"]:
            values = gltf.values(each["attributes"]["COLOR_0"])
            if values is not None and (_fractions(values) < 1 - _COLOR_SLACK).any():
                names.append(gltf.items("materials")[each["material"]].get("name", ""))
    return names


def _fractions(values: Array) -> Array:
    return values / (np.iinfo(values.dtype).max if values.dtype.kind == "u" else 1)


def _are_near(values: Array, ordered: Array) -> bool:
    low, high = values - _COLOR_SLACK, values + _COLOR_SLACK
    return bool((np.searchsorted(ordered, low) < np.searchsorted(ordered, high, "right")).all())
