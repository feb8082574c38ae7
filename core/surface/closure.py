"""Close glued polygons into triangulations, with a virtual vertex in each polygon and each hole.

A diagonal could duplicate an existing edge, but an edge to a virtual centre cannot. Removing the
centre gives the polygon back.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import (
    INDEX,
    Array,
    first_of_each,
    gather,
    indices,
    number_groups,
    owners_of,
    scatter,
    starts_of,
)
from ..graphs.components import least_in_cycle
from .gluing import Polygons
from .halfedges import HalfEdges

# Frozen format: files store these numbers.
REAL, FACE_CENTRE, HOLE_CENTRE = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Closure:
    """Closed, simple triangulations: one piece for each connected surface of the polygons.

    The polygons' vertices keep their indices, and the virtual ones follow them.

    role       by vertex: REAL, FACE_CENTRE or HOLE_CENTRE
    half_edge  by side of the polygons: the half-edge that runs along it
    face       by triangle: the polygon that it lies in, or -1 in a hole
    """

    half_edges: HalfEdges
    role: Array
    half_edge: Array
    face: Array

    @cached_property
    def piece(self) -> Array:
        """By vertex: its piece, numbered in order of appearance."""
        return number_groups(self.half_edges.least_connected_vertex())[0]

    @cached_property
    def first_triangles(self) -> Array:
        """By piece: its first triangle, which lies in a real face."""
        count = int(self.piece.max(initial=-1)) + 1
        if count < 2:
            return indices(count)
        return first_of_each(gather(self.piece, self.half_edges.origin[::3]), count)

    @cached_property
    def genus(self) -> Array:
        """By piece, from Euler's relation: a closed triangulation has 2n - 4 + 4g faces."""
        triangles = np.bincount(self.piece[self.half_edges.origin[::3]])
        return (triangles - 2 * np.bincount(self.piece) + 4) // 4


def close(polygons: Polygons) -> Closure:
    """Keep the triangles. Replace each larger polygon and each hole by a fan around its centre."""
    vertex, twin, sizes = polygons.vertex, polygons.twin, polygons.face_sizes
    real = polygons.vertex_count
    boundary = np.flatnonzero(twin < 0)
    if not len(boundary) and (sizes == 3).all():
        role = np.zeros(real, np.uint8)
        return Closure(HalfEdges(vertex, twin, real), role, indices(len(twin)), indices(len(sizes)))

    is_polygon = sizes > 3
    # A triangle's side becomes one half-edge, and a larger polygon's side a whole triangle.
    triangle_counts = np.where(is_polygon, sizes, 1)
    in_faces = 3 * int(triangle_counts.sum())
    origin, closed_twin = np.empty((2, in_faces + 3 * len(boundary)), INDEX)
    half_edge, following = indices(len(twin)), polygons.next
    if polygon_count := int(np.count_nonzero(is_polygon)):
        in_polygon = is_polygon.repeat(sizes)
        half_edge = starts_of(1 + 2 * in_polygon.view(np.uint8))
        scatter(origin, half_edge, vertex)
        scatter(closed_twin, half_edge, gather(half_edge, twin))
    else:
        origin[:in_faces], closed_twin[:in_faces] = vertex, twin
    # By boundary side: its twin, the base of the triangle that caps it.
    caps = in_faces + 3 * indices(len(boundary))

    def add_fans(bases: Array, ends: Array, centres: Array, next_bases: Array) -> None:
        """Complete a triangle on each base half-edge, and join it to the next in its fan."""
        outwards, inwards = bases + 1, next_bases + 2
        scatter(origin, outwards, ends)
        scatter(origin, bases + 2, centres)
        scatter(closed_twin, outwards, inwards)
        scatter(closed_twin, inwards, outwards)

    if polygon_count:
        sides = in_polygon.nonzero()[0]
        after, centres = gather(following, sides), real + owners_of(sizes[is_polygon])
        add_fans(gather(half_edge, sides), gather(vertex, after), centres, gather(half_edge, after))

    # Caps run against the boundary, so a side's next cap is on the boundary side before it.
    boundary_into = np.empty(real, INDEX)
    boundary_into[vertex[following[boundary]]] = indices(len(boundary))
    next_cap = boundary_into[vertex[boundary]]
    hole, holes = number_groups(least_in_cycle(next_cap))
    origin[caps] = vertex[following[boundary]]
    closed_twin[caps], closed_twin[half_edge[boundary]] = half_edge[boundary], caps
    add_fans(caps, vertex[boundary], real + polygon_count + hole, caps[next_cap])

    roles = np.array([REAL, FACE_CENTRE, HOLE_CENTRE], np.uint8)
    role = np.repeat(roles, [real, polygon_count, len(holes)])
    triangle_face = np.full(len(origin) // 3, -1, INDEX)
    triangle_face[: in_faces // 3] = owners_of(triangle_counts)
    return Closure(HalfEdges(origin, closed_twin, len(role)), role, half_edge, triangle_face)
