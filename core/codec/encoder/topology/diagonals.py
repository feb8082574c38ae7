"""Close a quad mesh by diagonals in place of centres, which halves the conquest.

The vertices are coloured like a chessboard. Those of one colour are the tips, and each quad is
split along the diagonal between its other two corners. A quad that does not fit the colouring, or
whose diagonal would duplicate an edge, keeps its centre.
"""

from dataclasses import replace

import numpy as np

from ....arrays import (
    INDEX,
    Array,
    first_equal_pair,
    gather,
    indices,
    owners_of,
    scatter,
    starts_of,
)
from ....graphs.components import least_connected, two_colouring
from ....surface.closure import Closure, close
from ....surface.gluing import Polygons
from ...connectivity.canonical import TIP

# With centres, the faces come in an order that makes the file a few percent smaller. So only large
# meshes, where time matters more, get diagonals.
_FEWEST_QUADS = 100_000
_LEAST_SHARE_SPLIT = 0.9


def close_by_diagonals(polygons: Polygons) -> Closure | None:
    """A closure in which some vertices have the role TIP, or None if too few faces would split."""
    sizes = polygons.face_sizes
    enough = max(_FEWEST_QUADS, _LEAST_SHARE_SPLIT * len(sizes))
    if len(quads := np.flatnonzero(sizes == 4)) < enough:
        return None
    corners = gather(polygons.vertex, starts_of(sizes)[quads] + indices(4)[:, None])
    is_tip = _tips(polygons, corners)
    tips = gather(is_tip, corners)
    fits = (tips[0] == tips[2]) & (tips[1] == tips[3]) & (tips[0] != tips[1])
    ends = np.where(tips[0], corners[1::2], corners[::2])
    fits[fits] = _are_new_edges(ends.compress(fits, axis=1), polygons, is_tip)
    if np.count_nonzero(fits) < enough:
        return None
    closure = _close_split(polygons, quads[fits], tips[0, fits])
    closure.role[np.flatnonzero(is_tip)] = TIP
    return closure


def _tips(polygons: Polygons, corners: Array) -> Array:
    """By vertex. `corners` is (4, quads). A tip lies in quads only."""
    count = polygons.vertex_count
    # Diagonals join the vertices of one colour, unless a loop of odd length joins both colours.
    group = least_connected(count, corners[:2].ravel(), corners[2:].ravel())
    even, odd = gather(group, corners[:2])
    if (even != odd).all():
        colour = np.zeros(count, bool)
        colour[np.maximum(even, odd)] = True
        colour = gather(colour, group)
    else:
        tails, heads = corners[:3].ravel(), corners[1:].ravel()
        colour = two_colouring(count, tails, heads, np.ones(len(tails), bool))
    # The decoder tells tips by their valence, so take the colour with fewer irregular vertices.
    is_irregular = np.bincount(polygons.vertex, minlength=count) != 4
    is_tip = colour ^ (2 * np.count_nonzero(colour & is_irregular) > np.count_nonzero(is_irregular))
    is_tip[polygons.vertex[np.repeat(polygons.face_sizes != 4, polygons.face_sizes)]] = False
    return is_tip


def _are_new_edges(ends: Array, polygons: Polygons, is_tip: Array) -> Array:
    """For (2, diagonals) ends: no side and no earlier diagonal joins the same two vertices."""
    at_tip = gather(is_tip, polygons.vertex)
    sides = np.flatnonzero(~at_tip & ~gather(at_tip, polygons.next))
    tails, heads = np.hstack([polygons.vertex.take([sides, polygons.next[sides]]), ends])
    first = first_equal_pair(tails, heads, polygons.vertex_count)
    return (first == indices(len(first)))[len(sides) :]


def _close_split(polygons: Polygons, quads: Array, starts_at_tip: Array) -> Closure:
    """Split these quads and close the result. Its sides and faces refer to the unsplit polygons."""
    sizes, vertex, twin = polygons.face_sizes, polygons.vertex, polygons.twin
    parts = np.ones(len(sizes), INDEX)
    parts[quads] = 2
    added = starts_of(2 * parts - 2)
    # By side: its index after the split. A quad's two triangles each begin with the side into
    # their tip, and end with the diagonal.
    side = indices(len(vertex)) + np.repeat(added, sizes)
    old_starts = starts_of(sizes)[quads]
    new_starts, turned = old_starts + added[quads], starts_at_tip.astype(INDEX)
    for corner, (place, turned_place) in enumerate(((0, 1), (1, 3), (3, 4), (4, 0))):
        scatter(side, old_starts + corner, new_starts + place + (turned_place - place) * turned)
    new_vertex, new_twin = np.empty((2, len(vertex) + 2 * len(quads)), INDEX)
    scatter(new_vertex, side, vertex)
    scatter(new_twin, side, gather(np.append(side, INDEX(-1)), twin))
    for diagonal, other, end in ((2, 5, 3), (5, 2, 0)):
        scatter(new_vertex, new_starts + diagonal, gather(new_vertex, new_starts + end))
        scatter(new_twin, new_starts + diagonal, new_starts + other)
    new_sizes = np.repeat(sizes - parts + 1, parts)
    closure = close(Polygons(new_sizes, new_vertex, new_twin, polygons.vertex_count))
    face = gather(np.append(owners_of(parts), INDEX(-1)), closure.face)
    return replace(closure, half_edge=gather(closure.half_edge, side), face=face)
