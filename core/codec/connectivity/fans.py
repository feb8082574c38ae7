"""The triangles of a replayed conquest: a fan around each conquered corner, and the root faces."""

from typing import NamedTuple

import numpy as np

from ...arrays import INDEX, Array, from_list, gather, indices, sizes_of
from ...graphs.components import roots_of
from ...wood.front import Front
from ..damage import require


class Fans(NamedTuple):
    """Triangles in order of conquest. Vertices are numbered as they were reached.

    origin         by half-edge
    firsts, lasts  by fan: its first and its last triangle
    piece_sizes    by piece: its number of triangles
    is_first       by corner of the front: no earlier corner has its vertex
    is_special     by vertex: it is pinned, or a handle cut it. Any other has exactly one fan.
    """

    origin: Array
    firsts: Array
    lasts: Array
    piece_sizes: Array
    is_first: Array
    is_special: Array


def fans_of_front(front: Front) -> Fans:
    """Raises FormatError if the front's conquest is incomplete."""
    vertex = indices(len(front.left))
    is_first = np.ones(len(vertex), bool)
    if front.cuts:
        new, old = np.array(front.cuts).T
        vertex[new], is_first[new] = old, False
        vertex = gather(np.cumsum(is_first, dtype=INDEX) - 1, roots_of(vertex))
    outer = np.array(front.pieces, INDEX)[:, None] + np.array([1, 0, 2])
    is_fresh = is_first.copy()
    is_fresh[outer] = False

    (order, counts), first_fans = front.conquests(), np.array(front.first_conquests)
    is_complete = len(order) == len(vertex) - 2 * len(outer)
    require(
        is_complete and sizes_of(first_fans, len(order)).all(), "its valences do not fit together"
    )
    # A fan is (c, right, x1), (c, x1, x2) ... (c, xk, left), with x the newly reached vertices.
    # A piece's root face comes before its first fan.
    sizes = counts + 1
    sizes[first_fans] += 1
    lasts = np.cumsum(sizes, dtype=np.intp) - 1
    firsts = lasts - counts
    roots = firsts[first_fans] - 1
    triangles = np.empty((lasts[-1] + 1, 3), INDEX)
    is_inner = np.ones(len(triangles), bool)
    is_inner[lasts] = is_inner[roots] = False
    (centres, rights, lefts), inner = triangles.T, is_inner.nonzero()[0]
    centres[:] = np.repeat(gather(vertex, order), sizes)
    rights[firsts] = gather(vertex, gather(from_list(front.right), order))
    lefts[lasts] = gather(vertex, gather(from_list(front.left), order))
    rights[1:][inner] = lefts[inner] = vertex[is_fresh]
    triangles[roots] = vertex[outer]

    is_special = np.zeros(len(vertex) - len(front.cuts), bool)
    is_special[vertex[~is_first]] = is_special[triangles[roots, :2]] = True
    piece_sizes = sizes_of(roots, len(triangles)).astype(INDEX)
    return Fans(triangles.ravel(), firsts, lasts, piece_sizes, is_first, is_special)
