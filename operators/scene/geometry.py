"""Read a mesh's vertices, edges and faces as arrays, in Object Mode and in Edit Mode."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bmesh
import bpy
import numpy as np
from numpy.typing import DTypeLike

from ...core import Mesh
from ...core.arrays import Array, sizes_of


@contextmanager
def readable(mesh: bpy.types.Mesh) -> Iterator[bpy.types.Mesh]:
    """The mesh itself, or in Edit Mode a scratch copy: its own arrays are then empty or stale."""
    if not mesh.is_editmode:
        yield mesh
        return
    with scratch_mesh() as scratch:
        with edit_mesh_copy(mesh) as copy:
            copy.to_mesh(scratch)
        yield scratch


@contextmanager
def readable_at(mesh: bpy.types.Mesh, positions: Array) -> Iterator[bpy.types.Mesh]:
    """`readable`, with its vertices at these positions, on which Blender's triangles depend."""
    with readable(mesh) as source:
        if read_positions(source).tobytes() == positions.tobytes():
            yield source
            return
        moved: Any = source.copy()
        try:
            moved.attributes["position"].data.foreach_set("vector", positions.ravel())
            moved.update()
            yield moved
        finally:
            bpy.data.meshes.remove(moved)


@contextmanager
def scratch_mesh() -> Iterator[bpy.types.Mesh]:
    """An empty mesh that is removed afterwards, with any object that uses it."""
    scratch = bpy.data.meshes.new("Schnyder scratch")
    try:
        yield scratch
    finally:
        bpy.data.meshes.remove(scratch)


@contextmanager
def edit_mesh_copy(mesh: bpy.types.Mesh) -> Iterator[bmesh.types.BMesh]:
    """A copy of Edit Mode's BMesh, since reading the live one alters it.

    `to_mesh` resets the original indices that hooks, vertex parents and shape keys depend on.
    Accessing an element from Python adds a data layer, which moves all the other layers.
    """
    copy = bmesh.from_edit_mesh(mesh).copy()
    try:
        yield copy
    finally:
        copy.free()


def read_evaluated(obj: bpy.types.Object) -> Mesh:
    """The geometry that the viewport shows: after shape keys and modifiers."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        return read_geometry(evaluated.to_mesh())
    finally:
        evaluated.to_mesh_clear()


def has_modifiers(obj: bpy.types.Object) -> bool:
    return any(modifier.show_viewport for modifier in obj.modifiers)


def has_packed_normals(mesh: bpy.types.Mesh) -> bool:
    """Whether it has custom normals that are stored relative to its faces, and not as vectors."""
    stored = mesh.attributes.get("custom_normal")
    return mesh.has_custom_normals and not (stored and stored.data_type == "FLOAT_VECTOR")


def read_geometry(mesh: bpy.types.Mesh) -> Mesh:
    """Positions, faces and edges, with no attributes. Pass a mesh from `readable`."""
    starts = np.empty(len(mesh.polygons), np.int32)
    # The property is unsigned, and Blender converts to an array of any other type item by item.
    mesh.polygons.foreach_get("loop_start", starts.view(np.uint32))
    return Mesh(
        read_positions(mesh),
        sizes_of(starts, len(mesh.loops)),
        _read(mesh, ".corner_vert", "value", (len(mesh.loops), 1), np.int32),
        _read(mesh, ".edge_verts", "value", (len(mesh.edges), 2), np.int32),
    )


def read_positions(mesh: bpy.types.Mesh) -> Array:
    return _read(mesh, "position", "vector", (len(mesh.vertices), 3), np.float32)


def read_key_positions(key: Any) -> Array:
    positions = np.empty((len(key.points), 3), np.float32)
    key.points.foreach_get("co", positions.ravel())
    return positions


def read_triangles(mesh: bpy.types.Mesh) -> Array:
    """Blender's own triangulation of the faces, as three corner indices each."""
    triangles = np.empty((len(mesh.loop_triangles), 3), np.int32)
    mesh.loop_triangles.foreach_get("loops", triangles.view(np.uint32).ravel())
    return triangles


def read_corner_normals(mesh: bpy.types.Mesh) -> Array:
    normals = np.empty((len(mesh.loops), 3), np.float32)
    mesh.corner_normals.foreach_get("vector", normals.ravel())
    return normals


def _read(
    mesh: bpy.types.Mesh, name: str, field: str, shape: tuple[int, int], dtype: DTypeLike
) -> Array:
    # Through attributes, which is two hundred times faster than `mesh.loops` and `mesh.edges`.
    values = np.empty(shape, dtype)
    if len(values):
        mesh.attributes[name].data.foreach_get(field, values.ravel())  # type: ignore[attr-defined]
    return values
