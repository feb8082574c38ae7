"""Pair the half-edges of decoded triangles, and refuse those that form no surface."""

import numpy as np

from ...arrays import INDEX, Array, first_equal_pair, gather, indices, scatter
from ...surface.halfedges import next_side, of_next, previous_side
from ..damage import require
from .fans import Fans

_NO_SURFACE = "its faces do not form a surface"


def twins_of(origin: Array, vertex_count: int) -> Array:
    """Raises FormatError unless the triangles form closed, simple surfaces."""
    return _paired(origin, of_next(origin), vertex_count)


def twins_in_fans(fans: Fans) -> Array:
    """The result of `twins_of`, sooner: only the edges at special vertices need a search."""
    origin, is_special = fans.origin, fans.is_special
    # Within a fan, each spoke's twin is the half-edge next to it.
    twin = np.arange(-1, len(origin) - 1, dtype=INDEX)
    twin[2::3] += 2
    out_to_right, in_from_left = 3 * fans.firsts, 3 * fans.lasts + 2
    twin[out_to_right] = twin[in_from_left] = -1
    centres = gather(origin, out_to_right).astype(np.intp)
    rights = gather(origin, out_to_right + 1)
    # A fan's other spokes lead to new vertices, so only these two could be a double edge.
    require((rights != gather(origin, in_from_left)).all(), _NO_SURFACE)

    # A triangle's outer side lies on the front until one of its two ends is conquered. Its twin is
    # then the first spoke of its left end's fan, or the last spoke of its right end's.
    right_of, first_spoke, last_spoke = np.zeros((3, len(is_special)), INDEX)
    right_of[centres] = rights
    first_spoke[centres] = out_to_right
    last_spoke[centres] = in_from_left
    right_ends, left_ends = origin[1::3].astype(np.intp), origin[2::3].astype(np.intp)
    mates = gather(last_spoke, right_ends)
    mates += (gather(right_of, left_ends) == right_ends) * (gather(first_spoke, left_ends) - mates)
    twin[1::3] = mates
    # Make the pairs mutual, except at special vertices, where `mates` may be wrong.
    is_plain = ~(gather(is_special, right_ends) | gather(is_special, left_ends))
    outer = np.arange(1, len(origin), 3, dtype=INDEX)
    mates = np.where(is_plain, mates, outer).astype(np.intp)
    twin[mates] = outer
    fits = (gather(twin, mates) == outer) & (gather(origin, mates) == left_ends)
    require((fits | ~is_plain).all(), _NO_SURFACE)

    # Pair the edges at special vertices by searching.
    leaving = gather(is_special, origin).nonzero()[0]
    entering = previous_side(leaving)
    rest = np.concatenate([leaving, entering[~gather(is_special, gather(origin, entering))]])
    tails, heads = gather(origin, rest), gather(origin, next_side(rest))
    twin[rest] = gather(rest, _paired(tails, heads, len(is_special)))
    require(twin.min() >= 0, _NO_SURFACE)
    return twin


def _paired(tails: Array, heads: Array, vertex_count: int) -> Array:
    own, first = indices(len(tails)), first_equal_pair(tails, heads, vertex_count)
    seconds = np.flatnonzero(first != own)
    twin = first.copy()
    scatter(twin, gather(first, seconds), seconds.astype(INDEX))
    # If half are seconds and every first got one, no edge has three, whichever write numpy kept.
    is_paired = 2 * len(seconds) == len(own) and (twin != own).all()
    require(is_paired and (tails != gather(tails, twin)).all(), _NO_SURFACE)
    return twin
