"""Wedges: runs of corners around a vertex that share a value, which is then stored once.

Attribute seams separate them. `seams` is by corner: its value differs from that of the corner
across its side, at the same vertex. A boundary always ends a wedge, and is never marked as a seam.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import INDEX, Array, first_of_each, gather, indices, number_groups
from ...graphs.components import distance_to_end
from ..damage import require
from ..entropy.stream import Reader
from ..entropy.tree import as_feature
from .elements import Elements
from .residuals import read_residuals

# The state of a vertex: how many of its glued sides are seams.
NO_SEAMS, SOME_SEAMS, ALL_SEAMS = 0, 1, 2


def wedges_of(seams: Array, fans: Elements) -> Elements:
    """`fans` are the vertices of the glued polygons."""
    if not seams.any():
        return fans
    polygons, fan = fans.polygons, fans.of_corner
    corners = np.flatnonzero(gather(np.bincount(fan[seams], minlength=fans.count), fan))
    twin, own = polygons.twin[corners], indices(len(corners))
    place = np.zeros(len(fan), INDEX)
    place[corners] = own
    next_in_wedge = np.where(
        seams[corners] | (twin < 0), own, gather(place, gather(polygons.next, twin))
    )
    ends, _ = distance_to_end(next_in_wedge)
    first = gather(fans.first_corners, fan)
    first[corners] = corners[first_of_each(ends, len(ends))[ends]]
    wedge, firsts = number_groups(first)
    return Elements(polygons, wedge, len(firsts)).knowing(first_corners=firsts)


def cut_wedges(seams: Array, fans: Elements) -> Elements:
    """The wedges, on polygons that are cut open along the seams, so no prediction crosses one."""
    wedges = wedges_of(seams, fans)
    if wedges is fans:
        return fans
    twin = np.where(seams & gather(seams, fans.polygons.twin), -1, fans.polygons.twin).astype(INDEX)
    cut = replace(wedges, polygons=replace(fans.polygons, twin=twin))
    return cut.knowing(first_corners=wedges.first_corners)


def read_seams(reader: Reader, fans: Elements) -> Array:
    """First the state of each vertex. A seam then nearly always joins two that have seams."""
    if not reader.flag():
        return np.zeros(len(fans.of_corner), bool)
    _, on_boundary, hints = glued_sides(fans)
    state = read_residuals(reader, 1, fans, hints)[:, 0]
    require(((state >= NO_SEAMS) & (state <= ALL_SEAMS)).all(), "a seam is of no known kind")
    return code_seams(state, on_boundary, fans, lambda c, f: reader.symbols(len(c), 1, f))


def glued_sides(fans: Elements) -> tuple[Array, Array, Array]:
    """By vertex: its number of glued sides, whether it is on a boundary, and both as one hint."""
    is_glued = fans.polygons.twin >= 0
    on_boundary = np.bincount(fans.of_corner[~is_glued], minlength=fans.count) > 0
    glued = np.bincount(fans.of_corner[is_glued], minlength=fans.count)
    return glued, on_boundary, as_feature(2 * np.minimum(glued, 20) + on_boundary)


def code_seams(
    state: Array, on_boundary: Array, fans: Elements, code: Callable[[Array, list[Array]], Array]
) -> Array:
    """Code the sides that leave vertices with SOME_SEAMS: one half of each edge, then the other.

    `code(corners, features)` reads or writes whether each corner has a seam, and returns that.
    """
    twin, fan = fans.polygons.twin, fans.of_corner
    own = gather(state, fan) * (twin >= 0)
    seams = own == ALL_SEAMS
    corners = np.flatnonzero(own == SOME_SEAMS)
    near, far = gather(fan, np.stack([corners, twin[corners]])).astype(np.intp)
    candidates = np.bincount(near[state[far] != NO_SEAMS], minlength=fans.count) + on_boundary
    is_second = (state[far] == SOME_SEAMS) & (twin[corners] < corners)
    for half in (~is_second, is_second):
        sides, here, there = corners.compress(half), near.compress(half), far.compress(half)
        of_ends = state[there], candidates[here], candidates[there], on_boundary[here]
        seams[sides] = code(sides, [*map(as_feature, (*of_ends, seams[twin[sides]]))])
    return seams
