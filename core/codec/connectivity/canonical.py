"""The closure in canonical order, which encoder and decoder share: triangles as conquered."""

from dataclasses import dataclass

import numpy as np

from ...arrays import INDEX, Array, gather, indices, inverse, ranges, sizes_of, starts_of
from ...surface.halfedges import HalfEdges, of_previous

# One more role: a real vertex that lies opposite the diagonal in each split quad around it.
TIP = 3


@dataclass(frozen=True, eq=False)
class CanonicalClosure:
    """The numbering of the vertices is not canonical, and nothing stored depends on it.

    role         by vertex, as in `Closure`, or TIP
    piece_sizes  by piece: its number of triangles
    prototype    by piece: a number that pieces with identical connectivity share
    """

    half_edges: HalfEdges
    role: Array
    piece_sizes: Array
    prototype: Array


def diagonals_of(closure: CanonicalClosure) -> Array:
    """The half-edges, ascending, that lie opposite a tip in a triangle with no virtual vertex."""
    if closure.role.max() < TIP:
        return indices(0)
    role = gather(closure.role, closure.half_edges.origin)
    is_tip = role == TIP
    is_opposite = of_previous(is_tip)
    is_opposite.reshape(-1, 3)[((role != 0) & ~is_tip).nonzero()[0] // 3] = False
    return is_opposite.nonzero()[0].astype(INDEX)


def reordered(half_edges: HalfEdges, order: Array) -> HalfEdges:
    """The triangulation with its half-edges in the given order, which may leave pieces out."""
    new_index = inverse(order, len(half_edges.twin))
    origin, twin = (
        gather(half_edges.origin, order),
        gather(new_index, gather(half_edges.twin, order)),
    )
    return HalfEdges(origin, twin, half_edges.vertex_count)


def with_instances(
    half_edges: HalfEdges, role: Array, piece_sizes: Array, prototype: Array
) -> CanonicalClosure:
    """Expand prototypes into all their instances. A prototype's vertices must be consecutive."""
    if len(prototype) == len(piece_sizes):
        return CanonicalClosure(half_edges, role, piece_sizes, prototype)
    sizes = 3 * piece_sizes
    starts = starts_of(sizes)
    first_vertices = np.minimum.reduceat(half_edges.origin, starts)
    vertex_counts = sizes_of(first_vertices, half_edges.vertex_count)[prototype]
    first_vertices, starts, sizes = first_vertices[prototype], starts[prototype], sizes[prototype]
    source = ranges(starts, sizes)
    origin = gather(half_edges.origin, source) + np.repeat(
        starts_of(vertex_counts) - first_vertices, sizes
    )
    twin = gather(half_edges.twin, source) + np.repeat(starts_of(sizes) - starts, sizes)
    role = role[ranges(first_vertices, vertex_counts)]
    return CanonicalClosure(
        HalfEdges(origin.astype(INDEX), twin.astype(INDEX), len(role)), role, sizes // 3, prototype
    )
