"""Keep a mesh's shading through an edit, by the rules of `core.mending`.

Blender packs a custom normal as two angles from the fan of smooth faces round its vertex, so the
normal turns when that fan changes. Python cannot reach the angles in a BMesh. So either the fans
are kept apart by sharp edges, or the normals go through the edit as vectors in a temporary layer,
and are packed again on a scratch mesh. Free normals are vectors already.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import bmesh
import numpy as np
from bmesh.types import BMEdge, BMesh, BMFace, BMVert

from ...core import Mesh
from ...core.arrays import Array, indices, owners_of, starts_of
from ...core.interchange import NORMALS
from ...core.mending import facing_normals, shading_creases
from ...core.steps import Steps, in_sequence
from ...core.surface import degenerate_faces
from .attributes import NORMALS_NAME, read_values
from .editing import MeshEdit, for_each
from .geometry import read_corner_normals, read_geometry, scratch_mesh

_CARRIER = ".schnyder_normals"
# A stored vector this near to the wanted one, on every axis, is left as it is.
_NEAR_ENOUGH = 1e-4


def keep_fans_apart(edit: MeshEdit, edges: Iterable[BMEdge]) -> None:
    """Call this on the edges across which two faces are about to shade smoothly."""
    for edge in edges if edit.has_packed_normals else ():
        if any(face.smooth for face in edge.link_faces):
            edge.smooth = False


def keep_shading_apart(edit: MeshEdit, targets: dict[str, Array]) -> Steps[list[BMVert]]:
    """Before edges merge, mark them sharp where the merge would change the shading.

    `targets` is as for `merge_values`. Returns the vertices whose fans change despite these marks.
    If there are any, call `restore_normals` after the merge.
    """
    mesh, bm, target = edit.geometry, edit.bm, targets["EDGE"]
    welded = targets.get("POINT", indices(len(mesh.positions)))
    if not edit.has_custom_normals:
        creases = shading_creases(mesh, *_read_shading(edit), welded, target)
        sharp = np.flatnonzero(np.isin(target, creases)).tolist()
        edit.marked += len(creases) - len({target[i] for i in sharp if not bm.edges[i].smooth})
        yield from for_each(sharp, lambda index: setattr(bm.edges[index], "smooth", False))
    if not edit.has_packed_normals:
        return []
    joined = np.flatnonzero(np.bincount(target)[target] > 1)
    edges, count = [bm.edges[index] for index in joined.tolist()], np.int64(len(mesh.positions))
    # At the tip of a crack, a fan's first and last edge become one. A third face ends a fan.
    keys, uses = np.unique(target[joined, None] * count + mesh.edges[joined], return_counts=True)
    changed = np.union1d(keys[uses > 1] % count, mesh.edges[joined][[e.is_manifold for e in edges]])
    fans = [bm.verts[index] for index in np.flatnonzero(np.isin(welded, welded[changed])).tolist()]
    if fans:
        yield from carry_normals(edit, fans)
    keep_fans_apart(edit, (edge for edge in edges if edge.is_boundary))
    return fans


def carry_normals(edit: MeshEdit, vertices: Iterable[BMVert]) -> Steps[None]:
    """Before faces at these vertices are added, flipped or removed. `restore_normals` follows."""
    if not edit.has_packed_normals:
        return
    mesh, normals = edit.geometry, _read_shading(edit)[0]
    corners = np.flatnonzero(np.isin(mesh.corner_verts, [vertex.index for vertex in vertices]))
    edit.bm.loops.layers.float_vector.new(_CARRIER)
    yield from _write_vectors(edit.bm, mesh, _CARRIER, "CORNER", normals, corners)


def restore_normals(
    edit: MeshEdit,
    *,
    new: Collection[BMFace] = (),
    flipped: Collection[BMFace] = (),
    changed_fans: Collection[BMVert] = (),
) -> Steps[None]:
    """Turn the normals of new and flipped faces to their fronts, and keep all others.

    `changed_fans` are the vertices at which `keep_fans_apart` does not protect the other faces.
    """
    if not edit.has_custom_normals:
        return
    bm = edit.bm
    bm.verts.index_update()
    bm.faces.index_update()
    bm.faces.ensure_lookup_table()
    faces = [np.array([face.index for face in each], int) for each in (new, flipped)]
    # The command line holds a file's exact normals in an attribute of its own.
    names = [NORMALS, _CARRIER if edit.has_packed_normals else NORMALS_NAME]
    jobs: list[Steps[None]] = []
    with edit.as_mesh() as source:
        mesh = read_geometry(source)
        face = owners_of(mesh.face_sizes)
        elements = {"POINT": mesh.corner_verts, "FACE": face, "CORNER": indices(len(face))}
        for stored in (each for each in source.attributes if each.name in names):
            if stored.data_type != "FLOAT_VECTOR" or stored.domain not in elements:
                continue
            given = read_values(stored)[elements[stored.domain]]
            wanted = facing_normals(mesh, given, *faces)
            if stored.name == _CARRIER:
                is_packed = np.isin(mesh.corner_verts, [vertex.index for vertex in changed_fans])
                is_packed |= np.isin(face, np.concatenate(faces))
                jobs.insert(0, _pack(bm, mesh, wanted, is_packed))
            else:
                corners = np.flatnonzero((np.abs(wanted - given) > _NEAR_ENOUGH).any(axis=1))
                jobs.append(_write_vectors(bm, mesh, stored.name, stored.domain, wanted, corners))
    yield from in_sequence(jobs, [1] * len(jobs))


def _write_vectors(
    bm: Any, mesh: Mesh, name: str, domain: str, normals: Array, corners: Array
) -> Steps[None]:
    """Store the normals of these corners' faces. Normals on points move to the corners first."""
    if domain == "POINT" and len(corners):
        bm.verts.layers.float_vector.remove(bm.verts.layers.float_vector[name])
        bm.loops.layers.float_vector.new(name)
        corners = indices(len(normals))
    layer = (bm.faces if domain == "FACE" else bm.loops).layers.float_vector.get(name)
    starts = starts_of(mesh.face_sizes)

    def write(index: int) -> None:
        face = bm.faces[index]
        rows = normals[starts[index] :][: len(face.loops)].tolist()
        for element, normal in zip([face] if domain == "FACE" else face.loops, rows, strict=False):
            element[layer] = normal

    yield from for_each(np.unique(owners_of(mesh.face_sizes)[corners]).tolist(), write)


def _pack(bm: BMesh, mesh: Mesh, normals: Array, is_chosen: Array) -> Steps[None]:
    """Pack the normals of the chosen corners, and leave all others bit for bit."""
    bm.loops.layers.float_vector.remove(bm.loops.layers.float_vector[_CARRIER])
    face, packed = owners_of(mesh.face_sizes), bmesh.new()
    with _without_collapsed_faces(bm, mesh) as (scratch, is_sound):
        if is_sound.any():
            # A zero vector stands for Blender's own normal.
            vectors = np.where(is_chosen[:, None], normals, 0)
            scratch.normals_split_custom_set(vectors[is_sound[face]])
        packed.from_mesh(scratch)
    packed.faces.ensure_lookup_table()
    place, starts = np.cumsum(is_sound) - 1, starts_of(mesh.face_sizes)

    def copy(index: int) -> None:
        pairs = zip(bm.faces[index].loops, packed.faces[place[index]].loops, strict=True)
        for number, (corner, source) in enumerate(list(pairs), starts[index]):
            if is_chosen[number]:
                # Packing marks an edge sharp where the normals on its two sides differ.
                corner.edge.smooth = source.edge.smooth
                corner.copy_from(source)

    yield from for_each(np.unique(face[is_chosen & is_sound[face]]).tolist(), copy)


def _read_shading(edit: MeshEdit) -> tuple[Array, Array]:
    """By corner, its normal; and by face, whether it is smooth. Collapsed faces have neither."""
    mesh = edit.geometry
    normals = np.zeros((mesh.count("CORNER"), 3), np.float32)
    with _without_collapsed_faces(edit.bm, mesh) as (scratch, is_sound):
        normals[is_sound.repeat(mesh.face_sizes)] = read_corner_normals(scratch)
        flat = scratch.attributes.get("sharp_face")
        is_smooth = is_sound.copy()
        is_smooth[is_sound] = ~read_values(flat) if flat else True
    return normals, is_smooth


@contextmanager
def _without_collapsed_faces(bm: BMesh, mesh: Mesh) -> Iterator[tuple[Any, Array]]:
    """A scratch mesh, and by face whether it is in it. `mesh` is the geometry of `bm`.

    From 4.5 on, Blender can crash or hang on the normals of a face that repeats a vertex.
    """
    sizes, copy = mesh.face_sizes, bm.copy()
    is_sound = ~degenerate_faces(sizes, mesh.corner_verts, owners_of(sizes), len(mesh.positions))
    copy.faces.ensure_lookup_table()
    for face in [copy.faces[index] for index in np.flatnonzero(~is_sound).tolist()]:
        copy.faces.remove(face)
    with scratch_mesh() as scratch:
        copy.to_mesh(scratch)
        copy.free()
        yield scratch, is_sound
