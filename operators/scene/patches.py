"""Write the patches that close handles into a BMesh. New elements take their neighbours' data."""

from collections.abc import Sequence

import bmesh
import numpy as np
from bmesh.types import BMEdge, BMFace, BMLoop, BMVert
from mathutils import Vector

from ...core.arrays import Array
from ...core.handles import Cap, Closing, Strip
from ...core.steps import finish
from ..refusal import RefusalError
from .cap_corners import Corners, copy_cap_corners
from .edited_normals import carry_normals, restore_normals
from .editing import MeshEdit


def write_patches(edit: MeshEdit, closing: Closing) -> None:
    edit.check_can_add()
    writer = _PatchWriter(edit, closing)
    touched = writer.touched_vertices()
    if any(map(_has_stray_side, (edge for vertex in touched for edge in vertex.link_edges))):
        raise RefusalError("A collapsed face is in the way; rebuild the collapsed faces first.")
    finish(carry_normals(edit, touched))
    caps = writer.write()
    touched.update(writer.new_vertices())
    finish(restore_normals(edit, new=caps, changed_fans=touched))


def _has_stray_side(edge: BMEdge) -> bool:
    """A side from a vertex to itself is stored on any edge. BMesh crashes on walking round that."""
    return any(corner.vert is corner.link_loop_next.vert for corner in edge.link_loops)


class _PatchWriter:
    """Applies a `Closing`. It lists the BMesh's vertices and faces by the closing's numbers."""

    def __init__(self, edit: MeshEdit, closing: Closing) -> None:
        bm = edit.bm
        self._edit, self._bm, self._closing = edit, bm, closing
        self._positions: Array = closing.mesh.positions
        self._vertices, self._faces = list(bm.verts), list(bm.faces)
        self._old_face_count = len(self._faces)
        self._removed: set[BMFace] = set()
        self._caps: set[BMFace] = set()

    def touched_vertices(self) -> set[BMVert]:
        """Before writing: the vertices of the faces that will go."""
        removed = (index for strip, _ in self._closing.patches for index in strip.removed)
        return {v for i in removed if i < self._old_face_count for v in self._faces[i].verts}

    def new_vertices(self) -> list[BMVert]:
        return self._vertices[self._edit.geometry.count("POINT") :]

    def write(self) -> set[BMFace]:
        """Edit the BMesh, and return the faces of its caps."""
        for strip, caps in self._closing.patches:
            self._removed.update(self._faces[index] for index in strip.removed)
            self._add_trimmed_faces(strip)
            for cap in caps:
                self._add_cap(cap)
        kept = self._caps - self._removed
        # Deleted last, since new faces copy from them. Their unused edges go with them.
        bmesh.ops.delete(self._bm, geom=list(self._removed), context="FACES")
        return kept

    def _add_trimmed_faces(self, strip: Strip) -> None:
        first = len(self._vertices)
        number = {(near, far): place for place, (near, far, _) in enumerate(strip.splits, first)}
        for near, far, share in strip.splits:
            self._add_vertex([near, far], [1 - share, share])
        for (near, far), split in number.items():
            rest = self._vertices[split], self._vertices[number.get((far, near), far)]
            if not self._bm.edges.get(rest):
                whole_edge = self._bm.edges.get((self._vertices[near], self._vertices[far]))
                self._bm.edges.new(rest, whole_edge)
        for source, vertices in strip.trimmed:
            whole = self._faces[source]
            whole.normal_update()
            face = self._add_face(vertices, whole)
            if whole in self._caps:
                self._caps.add(face)
            face.copy_from_face_interp(whole, False)
            corners = {corner.vert: corner for corner in whole.loops}
            for corner in face.loops:
                if corner.vert in corners:
                    corner.copy_from(corners[corner.vert])

    def _add_cap(self, cap: Cap) -> None:
        count = len(cap.boundary)
        ring = [self._vertices[vertex] for vertex in cap.boundary]
        sides = [
            self._corners_beside(*ends) for ends in zip(ring, ring[1:] + ring[:1], strict=True)
        ]
        if len(cap.apex):
            self._add_vertex(cap.boundary, [1 / count] * count)
        place = {vertex: place for place, vertex in enumerate(cap.boundary)}
        faces = []
        for vertices in cap.faces:
            # A face copies the neighbour across one of its own sides, if it has one.
            places = [place[vertex] for vertex in vertices if vertex in place]
            side = next((p for p in places if (p + 1) % count in places), places[0])
            faces.append((self._add_face(vertices, sides[side][ring[side]].face), side))
        self._caps.update(face for face, _ in faces)
        copy_cap_corners(self._bm, ring, sides, faces)

    def _corners_beside(self, a: BMVert, b: BMVert) -> Corners:
        """The corners at `a` and `b` that a cap's side copies its data from.

        A face that has both vertices is preferred, and then one that is not removed.
        """

        def rank(corner: BMLoop) -> tuple[bool, bool]:
            return not {a, b}.issubset(corner.face.verts), corner.face in self._removed

        return {end: min(end.link_loops, key=rank) for end in (a, b)}

    def _add_vertex(self, sources: list[int], weights: list[float]) -> None:
        """Add the next vertex, with the weighted mean of its sources' data and shape offsets."""
        vertices = [self._vertices[source] for source in sources]
        own, theirs = self._positions[len(self._vertices)], self._positions[sources]

        def moved_with(points: list[Vector]) -> Array:
            return own + np.array(weights) @ (np.array(points) - theirs)

        vertex = self._bm.verts.new(moved_with([each.co for each in vertices]), vertices[0])
        for other, share in zip(vertices[1:], (weights / np.cumsum(weights))[1:], strict=True):
            vertex.copy_from_vert_interp((vertex, other), share)
        for key in self._edit.shape_layers():
            vertex[key] = moved_with([each[key] for each in vertices])
        vertex.hide = all(each.hide for each in vertices)
        vertex.select = all(each.select for each in vertices)
        self._vertices.append(vertex)

    def _add_face(self, vertices: Sequence[int], example: BMFace) -> BMFace:
        face = self._bm.faces.new([self._vertices[vertex] for vertex in vertices], example)
        self._faces.append(face)
        face.normal_update()
        face.hide = example.hide or any(each.hide for each in (*face.verts, *face.edges))
        for edge in face.edges:
            edge.hide = all(each.hide for each in edge.link_faces)
        for element in (*face.edges, face):
            if all(vertex.select for vertex in element.verts):
                element.select = True
        return face
