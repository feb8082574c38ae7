"""Turn closed triangulations back into polygons, by removing centres and diagonals."""

from typing import NamedTuple

import numpy as np

from ...arrays import (
    INDEX,
    Array,
    first_of_each,
    gather,
    indices,
    inverse,
    ranges,
    scatter,
    starts_of,
)
from ...graphs.components import distance_to_end
from ...surface.closure import FACE_CENTRE
from ...surface.gluing import Polygons
from ...surface.halfedges import next_side, previous_side
from ..connectivity.canonical import TIP, CanonicalClosure, diagonals_of
from ..damage import require
from ..values.context import Pieces


class GluedPieces(NamedTuple):
    """Faces are in the order in which the conquest entered them, and begin at that side.

    half_edge  by side: the closure's half-edge
    """

    polygons: Polygons
    half_edge: Array
    pieces: Pieces


def remove_centres(closure: CanonicalClosure | None) -> GluedPieces:
    """None stands for a mesh with no faces and no edges."""
    if closure is None:
        nothing = indices(0)
        return GluedPieces(
            Polygons(nothing, nothing, nothing, 0), nothing, Pieces(nothing, nothing)
        )
    origin, twin = closure.half_edges.origin, closure.half_edges.twin
    count, first_triangles = len(closure.role), starts_of(closure.piece_sizes)
    sizes = np.full(len(origin) // 3, 3, INDEX)
    if not closure.role.any():
        pieces = Pieces(3 * first_triangles, closure.prototype)
        return GluedPieces(Polygons(sizes, origin, twin, count), indices(len(twin)), pieces)

    role = gather(closure.role % TIP, origin)
    virtual = (role != 0).nonzero()[0] // 3
    require(np.diff(virtual).all(), "two virtual vertices are neighbours")
    diagonals = diagonals_of(closure)
    first_halves, quad_sides = _quads_across(diagonals, twin)
    sizes[virtual] = sizes[diagonals // 3] = 0
    # Triangles keep their half-edges. The other sides stay negative until they are filled in.
    firsts = np.where(sizes, 3 * indices(len(sizes)), -len(origin))
    spokes = np.flatnonzero(role == FACE_CENTRE).astype(INDEX)
    first, size, place = _places_around_centres(closure, spokes)
    scatter(sizes, first := first // 3, size)
    scatter(sizes, first_halves, 4)
    starts, faces = starts_of(sizes), (sizes != 0).nonzero()[0]
    sizes = gather(sizes, faces)

    half_edge = ranges(gather(firsts, faces), sizes)
    scatter(half_edge, gather(starts, first) + place, next_side(spokes))
    scatter(half_edge, gather(starts, first_halves) + np.arange(4)[:, None], quad_sides)
    require((half_edge >= 0).all(), "a polygon is not one ring")
    side_twin = gather(inverse(half_edge, len(twin)), gather(twin, half_edge))
    polygons = Polygons(sizes, gather(origin, half_edge), side_twin, count)
    return GluedPieces(polygons, half_edge, Pieces(starts[first_triangles], closure.prototype))


def _quads_across(diagonals: Array, twin: Array) -> tuple[Array, Array]:
    """By quad: the first of its two triangles, and (4, quads) its half-edges in order."""
    is_diagonal, twins = np.zeros(len(twin), bool), gather(twin, diagonals)
    scatter(is_diagonal, diagonals, True)
    are_paired = gather(is_diagonal, twins).all() and np.diff(diagonals // 3).all()
    require(are_paired, "its diagonals do not form quads")
    firsts = (diagonals < twins).nonzero()[0]
    one, other = gather(diagonals, firsts), gather(twins, firsts)
    ring = np.stack([next_side(one), previous_side(one), next_side(other), previous_side(other)])
    return one // 3, np.where(one % 3 == 1, np.roll(ring, -1, axis=0), ring)


def _places_around_centres(closure: CanonicalClosure, spokes: Array) -> tuple[Array, Array, Array]:
    """By half-edge that leaves a centre: the centre's first one, their number, and its place."""
    half_edges = closure.half_edges
    centre = gather(half_edges.origin, spokes)
    first = gather(first_of_each(centre, half_edges.vertex_count), centre)
    following = gather(
        inverse(spokes, len(half_edges.twin)), gather(half_edges.twin, previous_side(spokes))
    )
    _, to_last = distance_to_end(np.where(following == first, indices(len(spokes)), following))
    size = gather(np.bincount(centre).astype(INDEX), centre)
    require(((to_last >= 0) & (to_last < size) & (size > 2)).all(), "a polygon is not one ring")
    return gather(spokes, first), size, size - 1 - to_last
