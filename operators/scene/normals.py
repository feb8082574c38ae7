"""Custom normals, stored packed where that is exact, and as vectors elsewhere.

Blender packs a custom normal as two angles from the fan of faces around its corner. The angles
mean the same only while the positions and the order of the corners stay as they are.
"""

from typing import Any

import numpy as np

from ...core import Attribute, Mesh
from ...core.arrays import Array, owners_of
from ...core.records import Warnings, checked_values, unpack_normals
from .attributes import (
    HAS_FREE_NORMALS,
    NORMALS_ARE_AN_ATTRIBUTE,
    NORMALS_NAME,
    holds_normals,
    read_values,
    write_values,
)
from .geometry import read_corner_normals

PACKED = "PACKED_NORMAL"
VECTORS = "NORMAL"
FREE = "FREE_NORMAL"
KINDS = (PACKED, VECTORS, FREE)

_UNIT = 32767


def read_normals(source: Any, mesh: Mesh, exact: bool) -> None:
    """Add the custom normals, if any. With `exact`, the mesh will keep its order for them."""
    stored = source.attributes.get(NORMALS_NAME) if NORMALS_ARE_AN_ATTRIBUTE else None
    if not (holds_normals(stored) if stored else source.has_custom_normals):
        return
    if stored and stored.data_type == "FLOAT_VECTOR":
        normals = Attribute("", stored.domain, read_values(stored), FREE)
    elif stored and exact:
        normals = Attribute("", "CORNER", read_values(stored), PACKED)
    else:
        vectors = np.rint(np.nan_to_num(read_corner_normals(source)).clip(-1, 1) * _UNIT)
        normals = Attribute("", "CORNER", vectors.astype(np.int16), VECTORS)
    mesh.attributes.append(normals)
    # Angles of zero stand for Blender's own normals, in any order.
    mesh.keep_order = exact and normals.kind != FREE and bool(normals.values.any())


def write_normals(
    target: Any, mesh: Mesh, normals: Attribute, degenerate: bool, warnings: Warnings
) -> None:
    """Set the normals, after the sharp flags. `degenerate`: some face repeats a vertex."""
    if normals.kind == PACKED:
        angles = checked_values(normals, "int16", 2, "CORNER")
        if NORMALS_ARE_AN_ATTRIBUTE:
            write_values(target.attributes.new(NORMALS_NAME, "INT16_2D", "CORNER"), angles)
            return
        vectors = _unpacked(target, mesh, angles)
    elif normals.kind == FREE:
        vectors = checked_values(normals, "float32", 3, "POINT", "FACE", "CORNER")
        if HAS_FREE_NORMALS:
            _write_free(target, normals.domain, vectors)
            return
        warnings.add(
            "This Blender has no free normals; those of {} are now custom ones.", mesh.name
        )
        vectors = vectors[_element_of_corners(mesh, normals.domain)]
    else:
        vectors = checked_values(normals, "int16", 3, "CORNER") / np.float32(_UNIT)
    vectors = np.nan_to_num(vectors, posinf=0, neginf=0)
    if degenerate and HAS_FREE_NORMALS:
        # Packing the normals of such a face crashes these versions.
        _write_free(target, "CORNER", vectors)
    elif len(vectors):
        target.normals_split_custom_set(vectors)


def _write_free(target: Any, domain: str, vectors: Array) -> None:
    write_values(target.attributes.new(NORMALS_NAME, "FLOAT_VECTOR", domain), vectors)


def _element_of_corners(mesh: Mesh, domain: str) -> Array | slice:
    if domain == "CORNER":
        return slice(None)
    return mesh.corner_verts if domain == "POINT" else owners_of(mesh.face_sizes)


def _unpacked(target: Any, mesh: Mesh, angles: Array) -> Array:
    def flags(name: str, domain: str) -> Array:
        found = target.attributes.get(name)
        return read_values(found) if found else np.zeros(mesh.count(domain), bool)

    face_normals = np.empty((len(mesh.face_sizes), 3), np.float32)
    target.polygon_normals.foreach_get("vector", face_normals.ravel())
    sharp = flags("sharp_edge", "EDGE"), flags("sharp_face", "FACE")
    return unpack_normals(mesh, angles, face_normals, *sharp)
