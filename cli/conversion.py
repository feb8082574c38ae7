"""Convert between Blender's scene and the meshes of the core's OBJ, PLY and STL code."""

import math
from collections.abc import Iterator
from enum import Enum
from typing import Any

import bpy
import numpy as np

from ..core import Attribute, Mesh, Scene, SceneObject
from ..core.arrays import Array
from ..core.interchange import NORMALS, OBJ_GROUPS, PLY_HEADER, Losses, MeshFile, PlacedMesh, quoted
from ..core.records import Warnings
from ..operators.scene import normals
from ..operators.scene.attributes import (
    HAS_FREE_NORMALS,
    NORMALS_NAME,
    read_attributes,
    read_values,
)
from ..operators.scene.geometry import read_corner_normals, read_geometry, read_triangles
from ..operators.scene.write_scene import write_scene

# The custom properties in which a mesh keeps details of the file that it came from.
FORMAT_PROPERTIES = (PLY_HEADER, OBJ_GROUPS)
_Y_UP_TO_Z_UP = np.array([[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])


class Normals(Enum):
    """What becomes of a file's normals. Each value completes "The normals were ..."."""

    KEEP = ""
    ROUND = "rounded with the positions"
    DROP = "dropped, as asked"


def add_meshes(file: MeshFile, losses: Losses, *, y_up: bool, wanted: Normals) -> None:
    """Add an object for each mesh. For `y_up` the object is rotated, as by Blender's importer."""
    texts = [
        {key: mesh.properties.pop(key) for key in FORMAT_PROPERTIES if key in mesh.properties}
        for mesh in file.meshes
    ]
    if {_set_normals(mesh, wanted) for mesh in file.meshes} - {Normals.KEEP}:
        names = quoted(["vn"] if y_up else ["nx", "ny", "nz"])
        losses.other.append(f"The normals ({names}) were {wanted.value}.")
    scene = Scene(file.meshes, [SceneObject(mesh.name, n) for n, mesh in enumerate(file.meshes)])
    warnings = Warnings()
    objects = write_scene(scene, bpy.context.scene.collection, warnings)
    losses.other += warnings.sentences()
    x, y, z = file.origin
    for obj, own_texts in zip(objects, texts, strict=True):
        # `-z` could give -0, which a .gsw file would store; `0 - z` cannot.
        obj.location = (x, 0 - z, y) if y_up else (x, y, z)
        obj.rotation_euler.x = math.pi / 2 if y_up else 0
        for key, text in own_texts.items():
            obj.data[key] = text


def _set_normals(mesh: Mesh, wanted: Normals) -> Normals:
    """Make the file's normals those that Blender shades with, and return what became of them.

    Free normals, from Blender 4.5 on, hold unit vectors exactly. Otherwise the mesh gets custom
    normals, which are rounded, and for KEEP it also keeps the exact values as a plain attribute.
    """
    given = next((each for each in mesh.attributes if each.name == NORMALS), None)
    if given and wanted is Normals.DROP:
        mesh.attributes.remove(given)
        return wanted
    if not given or not len(mesh.face_sizes):
        return Normals.KEEP
    vectors = np.nan_to_num(given.values.astype(np.float64), posinf=0, neginf=0)
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    # Normals with four decimals, as most OBJ files have them, take no more room than rounded ones.
    has_few_digits = np.array_equal(vectors.round(4).astype(np.float32), given.values)
    if (
        HAS_FREE_NORMALS
        and np.allclose(lengths, 1, atol=0.02)
        and (has_few_digits or wanted is Normals.KEEP)
    ):
        given.name, given.kind = "", normals.FREE
        return Normals.KEEP
    if wanted is Normals.ROUND:
        mesh.attributes.remove(given)
    units = np.rint(vectors / np.where(lengths, lengths, 1) * np.iinfo(np.int16).max)
    units = units[mesh.corner_verts] if given.domain == "POINT" else units
    mesh.attributes.append(Attribute("", "CORNER", units.astype(np.int16), normals.VECTORS))
    return wanted


def has_corner_lists() -> bool:
    """Whether an unknown list property of PLY faces was read into corner attributes.

    That it belongs to corners is only a guess from its length, so corners must keep their order.
    """
    meshes = (mesh for mesh in bpy.data.meshes if mesh.get(PLY_HEADER))
    attributes = (each for mesh in meshes for each in mesh.attributes)
    return any(each.domain == "CORNER" and each.name.endswith("[0]") for each in attributes)


def mesh_with_attributes(source: Any) -> Mesh:
    mesh = read_geometry(source)
    mesh.attributes = read_attributes(source, Warnings())
    return mesh


def placed_meshes(*, y_up: bool, joined: bool = False) -> list[PlacedMesh]:
    """All that is visible, as modifiers and shape keys leave it, instances included.

    Meshes that will be `joined` all get normals if one of them has custom ones.
    """
    with_normals = joined and any(mesh.has_custom_normals for mesh in bpy.data.meshes)
    axes = _Y_UP_TO_Z_UP.T if y_up else np.eye(4)
    meshes: dict[tuple[Any, int], Mesh] = {}
    placed = []
    for obj, matrix in _shown_meshes():
        if (key := (obj.original, obj.data.as_pointer())) not in meshes:
            meshes[key] = _mesh_to_write(obj, with_normals)
        placed.append(PlacedMesh(obj.name, meshes[key], axes @ matrix))
    return placed


def placed_triangles() -> list[tuple[Array, Array]]:
    """The same as triangles: for each mesh their corners' positions, and its world matrices."""
    parts: dict[int, tuple[Array, list[Array]]] = {}
    for obj, matrix in _shown_meshes():
        if (address := obj.data.as_pointer()) not in parts:
            mesh = read_geometry(obj.data)
            parts[address] = mesh.positions[mesh.corner_verts[read_triangles(obj.data)]], []
        parts[address][1].append(matrix)
    return [(corners, np.array(matrices, np.float64)) for corners, matrices in parts.values()]


def _shown_meshes() -> Iterator[tuple[Any, Array]]:
    """Blender reuses one object for all instances, so each must be read before the next."""
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        if each.object.type == "MESH":
            yield each.object, np.array(each.matrix_world)


def _mesh_to_write(obj: Any, with_normals: bool) -> Mesh:
    source, mesh = obj.data, mesh_with_attributes(obj.data)
    active = getattr(source.uv_layers.active, "name", ""), source.color_attributes.active_color_name
    mesh.attributes.sort(key=lambda each: each.name not in active)
    data = obj.original.data or {}
    mesh.properties = {key: data[key] for key in FORMAT_PROPERTIES if key in data}
    mesh.properties["materials"] = [slot.name for slot in obj.material_slots]
    with_normals = with_normals or source.has_custom_normals
    if with_normals and len(mesh.face_sizes) and NORMALS not in source.attributes:
        mesh.attributes.insert(0, _normals_of(source))
    return mesh


def _normals_of(source: Any) -> Attribute:
    free = source.attributes.get(NORMALS_NAME) if HAS_FREE_NORMALS else None
    if free and free.data_type == "FLOAT_VECTOR" and free.domain in ("POINT", "CORNER"):
        return Attribute(NORMALS, free.domain, read_values(free), "FLOAT_VECTOR")
    # Blender stores custom normals in 16 bits, so further digits would only be noise.
    return Attribute(NORMALS, "CORNER", read_corner_normals(source).round(5), "FLOAT_VECTOR")
