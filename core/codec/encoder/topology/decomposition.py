"""From a mesh to its coded connectivity and canonical topology, and the maps back to the mesh."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....arrays import (
    INDEX,
    Array,
    by_first_use,
    first_equal_row,
    gather,
    indices,
    inverse,
    scatter,
    starts_of,
)
from ....mesh import Mesh
from ....steps import Steps
from ....surface.closure import Closure, close
from ....surface.gluing import Gluing, glue
from ...connectivity.section import bound_bits
from ...container import Section
from ...topology.canonical import CanonicalTopology, faces_of, fans_of, vertices_of
from ...topology.offsets import periods_of
from ...topology.order import Numbering
from ...topology.polygons import GluedPieces, remove_centres
from ..connectivity import write_connectivity
from .diagonals import close_by_diagonals
from .wires import wires_of


class Decomposition(NamedTuple):
    """A mesh as the file sees it.

    source       for a domain, the mesh's element for each canonical one, or -1
    lacks_edges  some side of a face has no edge in the mesh
    offsets      by canonical face: the corner that the mesh lists first, not reduced by its period
    """

    connectivity: Section | None
    bound_bits: int
    topology: CanonicalTopology
    source: Callable[[str], Array]
    lacks_edges: bool
    offsets: Array

    def numbering(self, mesh: Mesh) -> Numbering:
        """The mesh's own numbering."""

        def ordered(domain: str) -> Array:
            return inverse(self.source(domain), mesh.count(domain) + 1)[:-1]

        edges = ordered("EDGE")
        swapped = self.source("POINT")[self.topology.edge_ends[edges, 0]] != mesh.edges[:, 0]
        return Numbering(ordered("POINT"), ordered("FACE"), edges, self.offsets, swapped)


def decompose(
    mesh: Mesh, method: str, is_static: bool, root_faces: Array, owner: Array | None
) -> Steps[Decomposition]:
    """In a batch, there is a root face for each member, and `owner` has each vertex's member."""
    corner_edges, count = mesh.corner_edges(), len(mesh.positions)
    is_used = np.zeros(len(mesh.edges) + 1, bool)
    scatter(is_used, corner_edges, True)
    lacks_edges = bool(is_used[-1])
    # An edge from a vertex to itself is no side of any surface, so it is stored as a loose one.
    loose = np.flatnonzero(~is_used[:-1] | (mesh.edges[:, 0] == mesh.edges[:, 1]))
    wires = wires_of(mesh.edges, loose)
    face_sizes = _joined(mesh.face_sizes, wires.face_sizes)
    corner_verts = _joined(mesh.corner_verts, wires.corner_verts)

    edge = None if len(loose) or lacks_edges else corner_edges
    # With two sides for each edge, there is as a rule no boundary to glue.
    is_closed = edge is not None and len(edge) == 2 * len(mesh.edges)
    labels = None if is_closed else _coincidence_labels(mesh.positions, owner)
    gluing = glue(face_sizes, corner_verts, labels, edge)
    root_faces = root_faces[root_faces < len(mesh.face_sizes)]
    conquering = _conquer(gluing, root_faces, method, is_static)
    section, bound, (polygons, _, pieces), side = yield from conquering
    corner = gather(gluing.source_corner, side) if gluing.flipped.any() else side
    first_corner = gather(corner, starts_of(polygons.face_sizes))
    face = gather(gluing.polygons.face, first_corner)
    flipped = gather(gluing.flipped, face)
    place = first_corner - gather(starts_of(face_sizes), face)
    # Modulo the face's size, without the slow division.
    offsets = np.where(flipped | (place == 0), place, polygons.face_sizes - place)
    is_wire, fans = face >= len(mesh.face_sizes), fans_of(polygons)
    vertex, first_corners = fans.of_corner, fans.first_corners
    # The mesh's vertices are the fans, unless gluing has merged two or split one.
    if labels is not None or np.bincount(gluing.source_vertex).max(initial=0) > 1:
        vertex, first_corners = by_first_use(gather(corner_verts, corner), count)
    vertices, faces = vertices_of(fans, vertex, count), faces_of(polygons)
    stored_offsets = offsets % periods_of(polygons.face_sizes, is_wire)
    topology = CanonicalTopology(fans, faces, vertices, flipped, is_wire, stored_offsets, pieces)

    used, source_side = gather(corner_verts, gather(corner, first_corners)), gluing.source_side
    points = np.concatenate([used, np.flatnonzero(inverse(used, count) < 0).astype(INDEX)])

    def source(domain: str) -> Array:
        if domain == "EDGE":
            sides = source_side[side[topology.edges.first_corners]]
            return _joined(corner_edges, wires.corner_edges)[sides]
        if domain == "CORNER":
            return np.where(corner < len(mesh.corner_verts), corner, -1)
        return points if domain == "POINT" else np.where(is_wire, -1, face)

    return Decomposition(section, bound, topology, source, lacks_edges, offsets)


def _joined(of_faces: Array, of_wires: Array) -> Array:
    return np.concatenate([of_faces, of_wires]) if len(of_wires) else of_faces


def _coincidence_labels(positions: Array, owner: Array | None) -> Array | None:
    """A label that coincident vertices share, so that a soup is glued into a surface."""
    rows = positions if owner is None else np.column_stack([positions.view(INDEX), owner])
    label = first_equal_row(rows)
    return None if (label == indices(len(label))).all() else label


def _conquer(
    gluing: Gluing, root_faces: Array, method: str, is_static: bool
) -> Steps[tuple[Section | None, int, GluedPieces, Array]]:
    """The section, the paper's bound, the decoder's polygons, and by side the gluing's side."""
    if not len(gluing.flipped):
        return None, 0, remove_centres(None), indices(0)
    closure = close_by_diagonals(gluing.polygons) if method == "auto" else None
    closure = closure or close(gluing.polygons)
    roots = _roots(gluing, closure, root_faces)
    coded = yield from write_connectivity(closure, roots, method, is_static)
    glued, side = remove_centres(coded.canonical), coded.order
    if closure.role.any():
        side = gather(inverse(closure.half_edge, len(side)), gather(side, glued.half_edge))
    return coded.section, int(bound_bits(coded.canonical).sum()), glued, side


def _roots(gluing: Gluing, closure: Closure, root_faces: Array) -> Array:
    """By piece: the half-edge that leaves its root face's first corner, as the mesh lists it.

    A decoder lists the root face from there, so the decoded mesh has the same wood. Gluing puts
    the first corner of a flipped face last.
    """
    sizes, faces = gluing.polygons.face_sizes, closure.face[closure.first_triangles]
    starts = starts_of(sizes)
    faces[closure.piece[gluing.polygons.vertex[starts[root_faces]]]] = root_faces
    return closure.half_edge[starts[faces] + gluing.flipped[faces] * (sizes[faces] - 1)]
