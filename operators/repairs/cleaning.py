"""The small remedies: delete, flip, split and rebuild the elements at fault."""

from collections.abc import Iterator
from typing import Any

import bmesh
from bmesh.types import BMFace, BMLoop, BMVert

from ...core.analysis import counted
from ...core.arrays import Array, indices, starts_of
from ...core.mending import alike_corners
from ...core.steps import Steps, finish, stage
from ...core.surface import first_alike_faces
from ..scene.edited_normals import carry_normals, keep_fans_apart, restore_normals
from ..scene.editing import MeshEdit, for_each
from ..scene.merged_values import merge_values, read_mergeable


def delete_vertices(edit: MeshEdit, loose: Array) -> Steps[None]:
    yield 0.0
    _delete_unless_parent(edit, _chosen(edit.bm.verts, loose))


def delete_edges(edit: MeshEdit, loose: Array) -> Steps[None]:
    """Delete these edges, and the vertices that only they use."""
    edges = _chosen(edit.bm.edges, loose)
    ends = {vertex for edge in edges for vertex in edge.verts}
    yield from for_each(edges, edit.bm.edges.remove)
    _delete_unless_parent(edit, [vertex for vertex in ends if not vertex.link_edges])


def delete_faces(edit: MeshEdit, duplicates: Array) -> Steps[None]:
    """Delete these faces, and the edges that only they use."""
    mesh, faces = edit.geometry, _chosen(edit.bm.faces, duplicates)
    first = first_alike_faces(mesh.face_sizes, mesh.corner_verts)
    targets = {"FACE": first, "CORNER": alike_corners(mesh, first)}
    finish(merge_values(edit, read_mergeable(edit), targets, "They"))
    yield from for_each(faces, lambda face: keep_fans_apart(edit, face.edges))
    bmesh.ops.delete(edit.bm, geom=faces, context="FACES")


def flip_faces(edit: MeshEdit, flipped: Array) -> Steps[None]:
    faces = _chosen(edit.bm.faces, flipped)
    yield from stage(carry_normals(edit, (v for face in faces for v in face.verts)), 0, 0.4)
    keep_fans_apart(
        edit, (e for face in faces for e in face.edges if not e.is_contiguous and e.is_manifold)
    )
    bmesh.ops.reverse_faces(edit.bm, faces=faces, flip_multires=True)
    yield from stage(restore_normals(edit, flipped=faces), 0.4, 1)


def split_vertices(edit: MeshEdit, pinched: Array) -> Steps[None]:
    """Each fan of faces gets a copy of the vertex, in the same place."""
    edit.check_can_add()
    originals = {}

    def split(vertex: BMVert) -> None:
        # Blender gives loose edges a copy of the vertex too. Those copies are merged back.
        copies = [copy for copy in bmesh.utils.vert_separate(vertex, []) if copy is not vertex]
        for copy in sorted(copies, key=lambda copy: len(copy.link_faces)):
            if copy.link_faces and vertex.link_faces:
                # The copy needs the vertex's original index, or leaving Edit Mode would move it
                # to the active shape key. `copy_from` invalidates `copy`, so a corner finds it.
                corner = copy.link_loops[0]
                copy.copy_from(vertex)
                originals[corner.vert] = vertex
            else:
                bmesh.utils.vert_splice(copy, vertex)

    yield from for_each(_chosen(edit.bm.verts, pinched), split)
    edit.note_copies(originals)


def rebuild_collapsed_faces(edit: MeshEdit, collapsed: Array) -> Steps[None]:
    """Cut each face where it repeats a vertex, and keep the pieces with three or more corners."""
    edit.check_can_add()
    bm, faces = edit.bm, _chosen(edit.bm.faces, collapsed)
    edges = {edge for face in faces for edge in face.edges}
    ends = {vertex for edge in edges for vertex in edge.verts}
    attributes = read_mergeable(edit)
    starts, target = starts_of(edit.geometry.face_sizes), indices(edit.geometry.count("CORNER"))
    doubled = []

    def rebuild(face: BMFace) -> None:
        number = {corner: n for n, corner in enumerate(face.loops, starts[face.index])}
        kept: dict[BMVert, list[int]] = {}
        for corners in _simple_outlines(list(number)):
            vertices = [corner.vert for corner in corners]
            if len(vertices) > 2 and bm.faces.get(vertices):
                doubled.append(face)
            elif len(vertices) > 2:
                for loop, corner in zip(bm.faces.new(vertices, face).loops, corners, strict=True):
                    kept.setdefault(corner.vert, []).append(number[corner])
                    loop.copy_from(corner)
        for corner, index in number.items():
            if index not in kept.get(corner.vert, [index]):
                target[index] = kept[corner.vert][0]
        bm.faces.remove(face)

    yield from for_each(faces, rebuild)
    finish(merge_values(edit, attributes, {"CORNER": target}, "Corners on one vertex"))
    if doubled:
        pieces = counted(len(doubled), "piece")
        edit.warnings.append(f"This removed {pieces} that lay on another face.")
    for edge in edges:
        if not edge.link_faces:
            bm.edges.remove(edge)
    _delete_unless_parent(edit, [vertex for vertex in ends if not vertex.link_edges])


def faces_at(edit: MeshEdit, faces: Array, domain: str, elements: Array) -> Array:
    """Those of the faces whose edges end at a vertex of these elements."""
    bm = edit.bm
    chosen = _chosen({"POINT": bm.verts, "EDGE": bm.edges, "FACE": bm.faces}[domain], elements)
    near = {vertex for element in chosen for vertex in getattr(element, "verts", [element])}
    # A side from a vertex to itself may be stored on any edge, so both are looked at.
    touches = [
        any(near.intersection([loop.vert, *loop.edge.verts]) for loop in face.loops)
        for face in _chosen(bm.faces, faces)
    ]
    return faces[touches]


def _simple_outlines(corners: list[BMLoop]) -> Iterator[list[BMLoop]]:
    """Split a face's corners into cycles that repeat no vertex."""
    path: dict[BMVert, BMLoop] = {}
    for corner in corners:
        cycle = []
        while corner.vert in path:
            cycle.append(path.popitem()[1])
        yield cycle[::-1]
        path[corner.vert] = corner
    yield list(path.values())


def _delete_unless_parent(edit: MeshEdit, vertices: list[BMVert]) -> None:
    """Delete these vertices, except those that a child object is parented to."""
    unwanted = set(vertices)
    children = {holder.obj: held for holder, held in edit.held.items() if not holder.hook}
    for name, followed in children.items():
        if unwanted.intersection(followed):
            edit.warnings.append(f'A loose vertex was kept as the parent of "{name}".')
    unwanted.difference_update(*children.values())
    bmesh.ops.delete(edit.bm, geom=list(unwanted), context="VERTS")


def _chosen(sequence: Any, chosen: Array) -> list[Any]:
    return [sequence[index] for index in chosen.tolist()]
