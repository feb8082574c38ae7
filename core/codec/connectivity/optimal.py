"""Read the optimal code: 3.245 bits a vertex, and a few bytes for each handle.

A sphere is coded as a spanning tree with two stems, or unfinished edges, at each vertex. Closing
every stem into a triangle gives the sphere back. From Poulalhon and Schaeffer, "Optimal coding and
sampling of triangulations". A surface with handles is cut into a sphere first, with a cap on either
side of each cut. Frozen format: see docs/format/optimal.md.
"""

from array import array

import numpy as np

from ...arrays import INDEX, Array, by_first_use, indices
from ...errors import TopologyError
from ...graphs.components import cycle_order, least_connected
from ...surface.halfedges import from_triangles, next_side, of_next, of_previous
from ..damage import damaged, require
from ..entropy import rans
from ..entropy.bits import read_varint
from .twins import twins_of

# By rANS symbol: its four letters of the word, and its range. A 0 is three times as likely as a 1.
LETTERS = indices(16)[:, None] >> np.array([3, 2, 1, 0]) & 1
BOUNDS = np.append(0, np.cumsum((3 - 2 * LETTERS).prod(axis=1))) * (rans.TOTAL // 256)


def read_optimal(code: bytes) -> Array:
    """The origin of each half-edge. Raises FormatError unless they form a simple triangulation."""
    inner_count, offset = read_varint(code, 0)
    genus, offset = read_varint(code, offset)
    # A symbol takes more than a bit, and a handle at least two bytes.
    require(0 < inner_count <= 8 * len(code) and 2 * genus <= len(code), "it ends too soon")
    cap_spokes = []
    for _ in range(2 * genus):
        spoke, offset = read_varint(code, offset)
        require(spoke < 6 * inner_count + 6, "a handle lies outside the surface")
        cap_spokes.append(spoke)
    decoder = rans.Decoder(code[offset:], lanes=1)
    word = LETTERS[decoder.decode(BOUNDS[None], np.zeros(inner_count, INDEX))].ravel()
    decoder.check_spent()
    origin = _close_stems(word.tolist())
    if genus:
        origin = _glue_handles(origin, np.array(cap_spokes, INDEX))
    try:
        from_triangles(origin.reshape(-1, 3))
    except TopologyError:
        raise damaged("its faces do not form a surface") from None
    return by_first_use(origin, inner_count + 3)[0]


def _close_stems(word: list[int]) -> Array:
    """Walk counterclockwise around the tree, and close each stem over the last two sides walked.

    A 1 leads down to a new vertex. The first two 0s at a vertex are its stems, and the third leads
    back up. The vertices v0, v1 and v2 are numbered 0, 1 and 2.
    """
    origin = array("i", (1, 0, 2))
    contour, ancestors = [1, 0, 2], []
    vertex, stems_left, vertex_count = 2, 0, 3
    try:
        for letter in word:
            if letter:
                ancestors.append((vertex, stems_left))
                vertex, stems_left, vertex_count = vertex_count, 2, vertex_count + 1
                contour.append(vertex)
            elif stems_left:
                stems_left -= 1
                origin.extend((contour[-3], vertex, contour.pop(-2)))
            else:
                vertex, stems_left = ancestors.pop()
                contour.append(vertex)
    except IndexError:
        raise damaged("its tree does not close") from None
    require(not ancestors, "its tree does not close")
    origin.extend((1, 2, contour[1]))
    return np.array(origin, INDEX)


def _glue_handles(origin: Array, cap_spokes: Array) -> Array:
    """Remove each handle's two caps, and merge the vertices around one with those around the other.

    `cap_spokes` has two half-edges for each handle. They run from the caps' centres to two copies
    of one vertex.
    """
    valence, centres = np.bincount(origin), origin[cap_spokes]
    require(len(np.unique(centres)) == len(centres), "two handles share a cap")
    lengths = valence[centres[::2]]
    require(np.array_equal(lengths, valence[centres[1::2]]), "a handle's two caps differ")
    twin, target = twins_of(origin, len(valence)), of_next(origin)
    counterclockwise = cycle_order(of_previous(twin), cap_spokes[::2])
    clockwise = cycle_order(next_side(twin), cap_spokes[1::2])
    require(len(counterclockwise) == len(clockwise), "a handle's two caps differ")
    merged = least_connected(len(valence), target[counterclockwise], target[clockwise])
    triangles = origin.reshape(-1, 3)
    return merged[triangles[~np.isin(triangles, centres).any(axis=1)]].ravel()
