"""A mesh's topology in the file's own numbering, which encoder and decoder both derive."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import (
    INDEX,
    Array,
    first_equal_pair,
    gather,
    indices,
    number_groups,
    ranges,
    scatter,
    starts_of,
)
from ...graphs.components import least_connected
from ...surface.gluing import Polygons
from ..values.context import Pieces
from ..values.elements import AROUND_EDGE, AROUND_FACE, Elements


def fans_of(polygons: Polygons) -> Elements:
    """The vertices of the glued polygons, each of which has a single fan of faces."""
    return Elements.by_first_use(polygons, polygons.vertex, polygons.vertex_count)


def vertices_of(fans: Elements, vertex: Array, count: int) -> Elements:
    """The mesh's vertices, given each corner's. On a manifold they share the fans' arrays."""
    if vertex is not fans.of_corner and not np.array_equal(vertex, fans.of_corner):
        return Elements(fans.polygons, vertex, count)
    return fans if count == fans.count else Elements(fans.polygons, fans.of_corner, count)


def faces_of(polygons: Polygons) -> Elements:
    faces = Elements(polygons, polygons.face, len(polygons.face_sizes), AROUND_FACE)
    return faces.knowing(first_corners=starts_of(polygons.face_sizes))


@dataclass(frozen=True, eq=False)
class CanonicalTopology:
    """Glued polygons, and what turns them into the mesh.

    fans      the vertices of the glued polygons
    vertices  the mesh's own vertices, loose ones last
    flipped   by face: the mesh winds it the other way
    is_wire   by face: it stands for a trail of loose edges
    offsets   by face: the corner that the mesh lists first
    """

    fans: Elements
    faces: Elements
    vertices: Elements
    flipped: Array
    is_wire: Array
    offsets: Array
    pieces: Pieces

    @property
    def polygons(self) -> Polygons:
        return self.fans.polygons

    @property
    def is_manifold(self) -> bool:
        """No vertex was cut in two or joined to another."""
        return self.vertices.of_corner is self.fans.of_corner

    @cached_property
    def welded(self) -> tuple[Elements, Array]:
        """The vertices after merging coincident ones that share a fan, and each vertex's one."""
        vertex, fan = self.vertices.of_corner, self.fans.of_corner
        if self.is_manifold:
            return self.vertices, indices(self.vertices.count)
        first = gather(gather(vertex, self.fans.first_corners), fan)
        if not len(joined := (first != vertex).nonzero()[0]):
            return self.vertices, indices(self.vertices.count)
        least = least_connected(self.vertices.count, first[joined], vertex[joined])
        group, firsts = number_groups(least)
        return self.vertices.merged(group, firsts), group

    @cached_property
    def edges(self) -> Elements:
        """One for each pair of vertices that a face joins, and one for each step of a wire."""
        polygons, vertex = self.polygons, self.vertices.of_corner
        sides = indices(len(vertex))
        if self.is_manifold and not self.is_wire.any():
            # As an unsigned number, a boundary's -1 comes after every side.
            firsts = np.flatnonzero(sides.view(np.uint32) < polygons.twin.view(np.uint32))
            # The spare last entry takes the writes for boundary sides, whose twin is -1.
            edge = np.empty(len(sides) + 1, INDEX)
            edge[firsts] = numbers = indices(len(firsts))
            scatter(edge, gather(polygons.twin, firsts), numbers)
            edges = Elements(polygons, edge[:-1], len(firsts), AROUND_EDGE)
            return edges.knowing(first_corners=firsts.astype(INDEX))
        heads, in_wire = gather(vertex, polygons.next), gather(self.is_wire, polygons.face)
        is_edge = (vertex != heads) & ~in_wire
        first, pairs = sides.copy(), (vertex[is_edge], heads[is_edge])
        first[is_edge] = gather(sides[is_edge], first_equal_pair(*pairs, self.vertices.count))
        wires = np.flatnonzero(self.is_wire)
        _, wire_sides = self.listed_corners(wires, self.offsets)
        ends = np.cumsum(polygons.face_sizes[wires])
        is_edge[np.delete(wire_sides, np.concatenate([ends - 1, ends - 2]))] = True
        rank = np.cumsum(is_edge & (first == sides), dtype=INDEX)
        edge = np.where(is_edge, gather(rank, first) - 1, -1).astype(INDEX)
        return Elements(polygons, edge, int(rank.max(initial=0)), AROUND_EDGE)

    @cached_property
    def edge_ends(self) -> Array:
        """(edges, 2): the vertices of each edge's first side."""
        sides, vertex = self.edges.first_corners, self.vertices.of_corner
        return np.stack(
            [gather(vertex, sides), gather(vertex, gather(self.polygons.next, sides))], axis=1
        )

    def listed_corners(self, faces: Array, offsets: Array) -> tuple[Array, Array]:
        """The corners of these faces as the mesh lists them, and the side that leaves each."""
        sizes, starts = (
            gather(self.polygons.face_sizes, faces),
            gather(starts_of(self.polygons.face_sizes), faces),
        )
        flipped, offsets, listed_starts = (
            gather(self.flipped, faces),
            gather(offsets, faces),
            starts_of(sizes),
        )
        corners = indices(int(sizes.sum()))
        if not np.array_equal(starts, listed_starts):
            corners += np.repeat(starts - listed_starts, sizes)
        if not flipped.any():
            if offsets.any():
                corners += offsets.repeat(sizes)
                # The last `offset` corners of a face wrap around to its start.
                turned = (offsets != 0).nonzero()[0]
                sizes, offsets = gather(sizes, turned), gather(offsets, turned)
                wrapped = ranges(gather(listed_starts, turned) + sizes - offsets, offsets)
                scatter(corners, wrapped, ranges(gather(starts, turned), offsets))
            return corners, corners
        start, backwards = np.repeat(starts, sizes), np.repeat(flipped, sizes)
        places = np.repeat(offsets, sizes) + np.where(backwards, start - corners, corners - start)
        corners = (start + places % np.repeat(sizes, sizes)).astype(INDEX)
        return corners, np.where(backwards, gather(self.polygons.previous, corners), corners)
