"""Glue the faces of any mesh into orientable surfaces, which may have holes.

Faces are flipped to agree with their neighbours. Sides that still cannot be paired are left as
boundary: those of a third face on an edge, across the twist of a Möbius strip, of a duplicate face,
and of a face that repeats a vertex. Each fan of faces around a vertex becomes a vertex of its own.
A mesh that is already an oriented manifold is unchanged, except that its vertices are renumbered.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from ..arrays import (
    INDEX,
    Array,
    by_first_use,
    first_equal,
    first_equal_pair,
    first_equal_row,
    first_of_each,
    gather,
    indices,
    inverse,
    number_groups,
    occurrence,
    pair_keys,
    run_heads,
    scatter,
    scramble,
    starts_of,
)
from ..graphs.components import least_connected, least_in_cycle, two_colouring
from ..mesh import corner_faces, next_corners, previous_corners

_LONGEST_WALKED_FAN = 256


@dataclass(frozen=True, eq=False)
class Polygons:
    """Oriented polygons, glued along their sides. Side `c` runs from corner `c` to the next.

    face_sizes    by face
    vertex        by corner: one vertex for each fan
    twin          by side: the side glued to it, or -1 on a boundary
    """

    face_sizes: Array
    vertex: Array
    twin: Array
    vertex_count: int

    @cached_property
    def face(self) -> Array:
        """By corner."""
        return corner_faces(self.face_sizes)

    @cached_property
    def next(self) -> Array:
        """By corner."""
        return next_corners(self.face_sizes)

    @cached_property
    def previous(self) -> Array:
        """By corner."""
        return previous_corners(self.face_sizes)


@dataclass(frozen=True, eq=False)
class Gluing:
    """Glued polygons, and maps from their elements to the mesh's. Faces keep their indices.

    flipped        by face: its corners are listed backwards here
    source_corner  by corner: the mesh's corner
    source_side    by side: the mesh's corner whose side (and so whose edge) it runs along
    source_vertex  by vertex: the mesh's vertex
    twisted        the mesh's sides that were left unglued because the surface is not orientable
    """

    polygons: Polygons
    flipped: Array
    source_corner: Array
    source_side: Array
    source_vertex: Array
    twisted: Array


def glue(
    face_sizes: Array,
    corner_verts: Array,
    position_label: Array | None = None,
    edge: Array | None = None,
) -> Gluing:
    """Glue faces along the edges that they share.

    position_label  by vertex, equal for coincident vertices. If given, coincident boundary sides
                    are glued too, and `source_vertex` names one of the vertices that were merged.
    edge            by side, equal for the sides of one edge. If given, it saves a sort.
    """
    count = int(corner_verts.max(initial=-1)) + 1
    face, following = corner_faces(face_sizes), next_corners(face_sizes)
    heads = gather(corner_verts, following)
    if edge is None:
        first = first_equal_pair(corner_verts, heads, count)
    else:
        first = gather(first_of_each(edge, int(edge.max(initial=-1)) + 1), edge)
    degenerate = degenerate_faces(face_sizes, corner_verts, face, count)
    twin = None if degenerate.any() else _pair_manifold_sides(first)
    is_manifold = twin is not None
    if twin is None:
        layer = occurrence(first_alike_faces(face_sizes, corner_verts))
        layer = gather(np.where(degenerate, -1, layer), face)
        twin = _pair_sides(first, corner_verts < heads, layer)
    if position_label is not None and len(boundary := np.flatnonzero(twin < 0)):
        tails, heads = (position_label[ends[boundary]] for ends in (corner_verts, heads))
        _pair_boundaries(twin, boundary, tails, heads, len(position_label))
        is_manifold = is_manifold and twin[boundary].max() < 0

    flipped, twisted = orient(twin, corner_verts, face, len(face_sizes))
    twin[twisted] = -1
    source_corner = reversed_corners(face_sizes, flipped)
    source_side = source_corner
    if flipped.any():
        source_side = np.where(
            gather(flipped, face), gather(source_corner, following), source_corner
        )
        # The spare last entry keeps -1 for a boundary.
        twin = gather(inverse(source_side, len(twin) + 1), gather(twin, source_side))

    vertex = gather(corner_verts, source_corner) if flipped.any() else corner_verts
    numbers, first_corners = by_first_use(vertex, count)
    if (
        is_manifold
        and not len(twisted)
        and _has_single_fans(numbers, first_corners, twin, following)
    ):
        polygons = Polygons(face_sizes, numbers, twin, len(first_corners))
    else:
        polygons, first_corners = _split_into_fans(face_sizes, twin, following)
        non_simple = gather(_non_simple_faces(polygons), face)
        if non_simple.any():
            twin[non_simple | non_simple[twin]] = -1
            polygons, first_corners = _split_into_fans(face_sizes, twin, following)
    return Gluing(polygons, flipped, source_corner, source_side, vertex[first_corners], twisted)


def reversed_corners(face_sizes: Array, flipped: Array) -> Array:
    """The order of corners that reverses the flipped faces. It is its own inverse."""
    corners = indices(int(face_sizes.sum()))
    if not flipped.any():
        return corners
    mirror = np.repeat(2 * starts_of(face_sizes) + face_sizes - 1, face_sizes) - corners
    return np.where(np.repeat(flipped, face_sizes), mirror, corners).astype(INDEX)


def degenerate_faces(face_sizes: Array, corner_verts: Array, face: Array, count: int) -> Array:
    """By face: whether it uses a vertex twice. `face` is by corner; `count` bounds the vertices."""
    degenerate = np.zeros(len(face_sizes), bool)
    size = int(face_sizes.max(initial=3))
    if size <= 4 and (face_sizes == size).all():
        for one, other in combinations(corner_verts.reshape(-1, size).T, 2):
            degenerate |= one == other
    else:
        following = next_corners(face_sizes)
        heads = gather(corner_verts, following)
        degenerate[face[np.flatnonzero(corner_verts == heads)]] = True
        degenerate[face[np.flatnonzero(corner_verts == gather(heads, following))]] = True
        # Up to five corners, any two are at most two steps apart. Larger faces need a sort.
        corners = np.flatnonzero(np.repeat(face_sizes > 5, face_sizes))
        keys = np.sort(face[corners].astype(np.int64) * count + corner_verts[corners])
        degenerate[keys[~run_heads(keys)] // count] = True
    return degenerate


def first_alike_faces(face_sizes: Array, corner_verts: Array) -> Array:
    """By face: the first face that has the same vertices, in any order."""
    first = indices(len(face_sizes))
    if not len(first):
        return first
    starts = starts_of(face_sizes)
    of_vertex = scramble(indices(int(corner_verts.max()) + 1))
    digest = np.add.reduceat(gather(of_vertex, corner_verts), starts) >> np.uint64(32)
    candidate = first_equal(digest.astype(np.int64))
    # Hashes can collide, so faces with equal ones are compared by their sorted vertices.
    suspects = np.flatnonzero(np.bincount(candidate, minlength=len(first))[candidate] > 1)
    for size in np.unique(face_sizes[suspects]):
        faces = suspects[face_sizes[suspects] == size]
        rows = np.sort(corner_verts[starts[faces, None] + np.arange(size)], axis=1)
        first[faces] = faces[first_equal_row(rows)]
    return first


def _pair_manifold_sides(first: Array) -> Array | None:
    """By side: the other side on its edge, or -1. None if any edge has more than two sides."""
    seconds = (first != indices(len(first))).nonzero()[0]
    firsts = gather(first, seconds)
    twin = np.full(len(first), -1, INDEX)
    _make_twins(twin, firsts, seconds)
    # With three sides on an edge this test fails, whichever of the repeated writes numpy keeps.
    return twin if np.array_equal(gather(twin, firsts), seconds) else None


def _pair_sides(first: Array, ascending: Array, layer: Array) -> Array:
    """By side: its twin on the same edge and in the same layer, or -1.

    `first` is the first side on the same edge. The i-th duplicate of a face is in layer i, so that
    it is not glued to its original. Degenerate faces are in layer -1, and are never glued.
    """
    own = indices(len(first))
    duplicates = np.flatnonzero(layer > 0)
    group = np.where(layer == 0, first, len(first) + own)
    keys = first[duplicates].astype(np.int64) * (int(layer.max()) + 1) + layer[duplicates]
    group[duplicates] = len(first) + duplicates[first_equal(keys)]
    group = group.astype(np.intp)
    sizes = gather(np.bincount(group), group)
    mate = gather(first_of_each(group, 2 * len(first)), group)
    seconds = np.flatnonzero((sizes == 2) & (mate != own))
    twin = np.full(len(first), -1, INDEX)
    _make_twins(twin, seconds, mate[seconds])
    non_manifold = np.flatnonzero(sizes > 2)
    _pair_opposites(twin, non_manifold, group[non_manifold], ascending[non_manifold])
    return twin


def _pair_boundaries(twin: Array, sides: Array, tails: Array, heads: Array, count: int) -> None:
    sides, tails, heads = (values[tails != heads] for values in (sides, tails, heads))
    _pair_opposites(twin, sides, pair_keys(tails, heads, count), tails < heads)


def _pair_opposites(twin: Array, sides: Array, keys: Array, ascending: Array) -> None:
    """On each edge, pair the i-th side that runs one way with the i-th that runs the other.

    Faces of one surface are usually consecutive in the mesh, so this tends to pair those.
    """
    edge = first_equal(keys).astype(np.int64)
    rank = occurrence(2 * edge + ascending)
    mate = first_equal(edge * (int(rank.max(initial=0)) + 1) + rank)
    second = mate != indices(len(mate))
    _make_twins(twin, sides[second], sides[mate[second]])


def _make_twins(twin: Array, one: Array, other: Array) -> None:
    scatter(twin, one, other.astype(INDEX, copy=False))
    scatter(twin, other, one.astype(INDEX, copy=False))


def orient(twin: Array, tails: Array, face: Array, face_count: int) -> tuple[Array, Array]:
    """Wind each surface consistently, by flipping the minority of its faces.

    Returns whether to flip each face, and the sides that still disagree where a surface is not
    orientable.
    """
    disagree = (twin >= 0) & (tails == gather(tails, twin))
    if not disagree.any():
        return np.zeros(face_count, bool), np.zeros(0, INDEX)
    # Consistent patches flip whole, so a Möbius strip is cut where its winding already changes.
    agreeing = np.flatnonzero((twin > indices(len(twin))) & ~disagree)
    across = gather(face, twin)
    patch = least_connected(face_count, gather(face, agreeing), gather(across, agreeing))
    sides = np.flatnonzero(disagree)
    one, other = patch[face[sides]], patch[across[sides]]
    apart = one != other
    flipped = two_colouring(face_count, one[apart], other[apart], apart[apart])[patch]
    surface = least_connected(face_count, one[apart], other[apart])[patch]
    flipped ^= (2 * np.bincount(surface, flipped) > np.bincount(surface))[surface]
    return flipped, sides[flipped[face[sides]] == flipped[across[sides]]].astype(INDEX)


def _has_single_fans(vertex: Array, first_corners: Array, twin: Array, following: Array) -> bool:
    """Whether every vertex has a single fan, which is open or has three or more faces.

    This is a fast path: such a mesh needs no vertex split. It gives False for a very high valence.
    """
    # Walk around all vertices at once, with open fans linked into cycles. If each vertex has one
    # fan, the walks visit every corner.
    boundary = np.flatnonzero(twin < 0)
    starts, around = first_corners.copy(), gather(following, twin)
    is_open = np.zeros(len(starts), bool)
    is_open[gather(vertex, boundary)] = True
    if np.count_nonzero(is_open) < len(boundary):
        return False
    after_boundary = gather(following, boundary)
    starts[gather(vertex, after_boundary)] = after_boundary
    around[boundary] = gather(starts, gather(vertex, boundary))
    walkers, visited = starts, 0
    for step in range(_LONGEST_WALKED_FAN):
        visited += len(walkers)
        walkers = gather(around, walkers)
        is_going = walkers != starts
        if np.count_nonzero(is_going) < len(walkers):
            if step < 2 and not gather(is_open, gather(vertex, starts[~is_going])).all():
                return False
            going = is_going.nonzero()[0]
            walkers, starts = gather(walkers, going), gather(starts, going)
        if not len(walkers):
            break
    return visited == len(twin) and not len(walkers)


def _split_into_fans(face_sizes: Array, twin: Array, following: Array) -> tuple[Polygons, Array]:
    """The polygons with one vertex for each fan, and each fan's first corner."""
    glued, around = (twin >= 0).nonzero()[0].astype(INDEX), gather(following, twin)
    if len(glued) == len(twin):
        least = least_in_cycle(around)
    else:
        least = least_connected(len(twin), glued, gather(around, glued))
    vertex, first_corners = number_groups(least)
    return Polygons(face_sizes, vertex, twin, len(first_corners)), first_corners


def _non_simple_faces(polygons: Polygons) -> Array:
    """By face: whether it gives the closure a loop, a double edge or a vertex of valence 2.

    Such a face repeats a vertex, borders a second edge between two vertices, or is one of two
    triangles glued back to back. Ungluing it only splits fans, so it causes no further such face.
    """
    vertex, twin, face = polygons.vertex, polygons.twin, polygons.face
    count = polygons.vertex_count
    non_simple = degenerate_faces(polygons.face_sizes, vertex, face, count)
    first = first_equal_pair(vertex, gather(vertex, polygons.next), count)
    non_simple[face[(first != indices(len(first))) & (first != twin)]] = True
    on_two_sides = np.flatnonzero(
        (twin >= 0) & (gather(twin, polygons.next) == gather(polygons.previous, twin))
    )
    one, other = face[on_two_sides], face[twin[on_two_sides]]
    non_simple[one[(polygons.face_sizes[one] == 3) & (polygons.face_sizes[other] == 3)]] = True
    return non_simple
