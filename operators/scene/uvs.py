"""Read and write a mesh's seams and its active UV map, in Object Mode and in Edit Mode."""

from typing import Any

import bmesh
import bpy
import numpy as np

from ...core import Mesh
from ...core.arrays import Array, owners_of, starts_of
from ...core.records import SHORT_NAME
from ...core.seams import creases
from ...core.surface import surface_of
from ...core.unwrap import MeshInput, input_of
from ..refusal import RefusalError
from ..state.wood_attributes import keeping_the_active_attribute, refresh
from .attributes import PINS, read_values, write_values
from .geometry import read_geometry, read_triangles, readable, readable_at
from .lengths import linear_part, scaled_positions
from .textured import images_on_map


def read_input(obj: bpy.types.Object, geometry: Mesh, **preferences: Any) -> MeshInput:
    """The object's mesh in world proportions, with Blender's own triangles and its active UVs."""
    with readable_at(obj.data, geometry.positions) as source:
        return input_from(source, geometry, obj, active_uv_name(obj.data), **preferences)


def input_from(
    source: bpy.types.Mesh, geometry: Mesh, obj: bpy.types.Object, name: str, **preferences: Any
) -> MeshInput:
    """`read_input` from a mesh that is not in Edit Mode, with the UV map `name`.

    A face is pinned if all its corners are.
    """
    uvs = read_uvs(source, name)
    pins = read_pins(source, name) & np.isfinite(uvs).all(axis=1)
    is_pinned = np.logical_and.reduceat(pins, starts_of(geometry.face_sizes))
    positions = scaled_positions(obj, geometry)
    # A negative scale would turn the faces inside out, and so confuse front and back.
    if np.linalg.det(linear_part(obj)) < 0:
        positions[:, 0] *= -1
    try:
        return input_of(
            geometry,
            positions=positions,
            triangles=read_triangles(source),
            pinned=(is_pinned, uvs),
            **preferences,
        )
    except ValueError as error:
        raise RefusalError(str(error)) from error


def active_uv_name(mesh: bpy.types.Mesh) -> str:
    """Empty if it has no UV map."""
    return mesh.uv_layers.active.name if mesh.uv_layers.active else ""


def read_uvs(source: bpy.types.Mesh, name: str) -> Array:
    """By corner: its UV in this map, or 0 if there is no such map."""
    uvs = np.zeros((len(source.loops), 2), np.float32)
    if len(uvs) and name in source.uv_layers:
        source.uv_layers[name].uv.foreach_get("vector", uvs.ravel())
    return uvs


def read_pins(source: Any, name: str) -> Array:
    """By corner: its UV is pinned. Not read from the map's `pin`, which would add an attribute."""
    pins = np.zeros(len(source.loops), bool)
    if not len(pins) or name not in source.uv_layers:
        return pins
    if len(name.encode()) > SHORT_NAME:
        # Slow, but each Blender shortens the name of such a map's pins in its own way.
        source.uv_layers[name].data.foreach_get("pin_uv", pins)
    elif attribute := source.attributes.get(PINS + name):
        attribute.data.foreach_get("value", pins)
    return pins


def read_weights(obj: bpy.types.Object, name: str) -> Array:
    """By vertex: its weight in this group. Blender offers no bulk access to vertex groups."""
    group = obj.vertex_groups.get(name)
    if group is None:
        raise RefusalError(f'There is no vertex group "{name}"; choose another to avoid, or none.')
    index = group.index
    with readable(obj.data) as source:
        return np.array(
            [
                next((member.weight for member in vertex.groups if member.group == index), 0.0)
                for vertex in source.vertices
            ]
        )


def read_sharp_edges(obj: bpy.types.Object, geometry: Mesh) -> Array:
    """By edge: it is marked sharp, or is a crease."""
    with readable(obj.data) as source:
        sharp = np.zeros(len(source.edges), bool)
        source.edges.foreach_get("use_edge_sharp", sharp)
    return sharp | creases(surface_of(geometry), scaled_positions(obj, geometry))


def write_seams(mesh: bpy.types.Mesh, seams: Array, before: Array) -> None:
    changed = np.flatnonzero(seams != before)
    if not len(changed):
        return
    if mesh.is_editmode:
        edges = bmesh.from_edit_mesh(mesh).edges
        edges.ensure_lookup_table()
        for index, is_seam in zip(changed.tolist(), seams[changed].tolist(), strict=True):
            edges[index].seam = is_seam
    else:
        with keeping_the_active_attribute(mesh):
            mesh.edges.foreach_set("use_seam", seams)
    refresh(mesh)


def write_uvs(mesh: bpy.types.Mesh, uvs: Array) -> set[str]:
    """Write the UVs, by corner, into the active UV map, or into a new one.

    Returns the names of the images that lay on the faces whose UVs have changed.
    """
    name = active_uv_name(mesh)
    images = images_on_map(mesh, name, _slots_that_change(mesh, name, uvs)) if name else set()
    if not name:
        with keeping_the_active_attribute(mesh):
            mesh.uv_layers.active = mesh.uv_layers.new()
        name = active_uv_name(mesh)
    if mesh.is_editmode:
        editable = bmesh.from_edit_mesh(mesh)
        layer = editable.loops.layers.uv[name]
        corners = (corner for face in editable.faces for corner in face.loops)
        for corner, uv in zip(corners, uvs.tolist(), strict=True):
            corner[layer].uv = uv
    else:
        # Blender 4's `uv_layers[name].uv` would write into the array that copies and undo share.
        write_values(mesh.attributes[name], uvs)
    refresh(mesh)
    return images


def _slots_that_change(mesh: bpy.types.Mesh, name: str, uvs: Array) -> set[int]:
    """The material slots of the faces whose UVs in this map differ from these."""
    with readable(mesh) as source:
        is_moved = (read_uvs(source, name) != uvs).any(axis=1)
        faces = owners_of(read_geometry(source).face_sizes)[is_moved]
        indices = source.attributes.get("material_index")
        slots = read_values(indices)[faces] if indices else np.zeros(len(faces), int)
    return set(np.unique(slots.clip(0)).tolist())
