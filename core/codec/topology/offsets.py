"""The first-corner offset of each face, where it matters.

Blender splits a quad along the diagonal from its first corner, so a quad keeps its offset modulo
2. Larger polygons and wires keep theirs whole. A triangle may come back rotated.
"""

import numpy as np

from ...arrays import INDEX, Array, gather, indices, starts_of
from ..entropy.integers import read_bounded
from ..entropy.stream import Reader
from ..entropy.tree import as_feature
from ..values.context import Pieces
from ..values.elements import Elements, sums_to_root
from ..values.residuals import read_residuals
from .canonical import faces_of
from .instances import read_unique_pieces


def periods_of(face_sizes: Array, is_wire: Array) -> Array:
    """By face: its offset is stored modulo this."""
    return np.where(is_wire | (face_sizes > 4), face_sizes, face_sizes - 2).astype(INDEX)


def read_offsets(reader: Reader, fans: Elements, pieces: Pieces, is_wire: Array) -> Array:
    polygons = fans.polygons
    periods = periods_of(polygons.face_sizes, is_wire)
    if not (periods > 1).any():
        return np.zeros(len(periods), INDEX)
    unique = read_unique_pieces(reader, fans, pieces)
    faces = faces_of(unique.fans.polygons)
    periods = gather(periods, gather(polygons.face, gather(unique.corners, faces.first_corners)))
    offsets, large = np.zeros(faces.count, INDEX), periods[periods > 2]
    offsets[periods > 2] = read_bounded(reader, len(large), large - 1, [as_feature(large)])
    if (is_quad := periods == 2).any():
        parents, shifts, hints = quad_parents(faces, is_quad)
        changes = read_residuals(reader, 1, faces, hints)
        offsets[is_quad] = sums_to_root(changes[:, 0] + shifts, parents)[is_quad] & 1
    sources = gather(unique.source, starts_of(polygons.face_sizes))
    return gather(offsets, gather(faces.of_corner, sources))


def quad_parents(faces: Elements, is_quad: Array) -> tuple[Array, Array, Array]:
    """Predict each quad's diagonal from a neighbour's; most are parallel, or most mirrored.

    Returns, by face: an earlier neighbouring quad, or -1; the sum of the places of their shared
    side in the two quads; and the hint for its residual.
    """
    polygons = faces.polygons
    starts, own = starts_of(polygons.face_sizes), indices(faces.count)
    parents, shifts = np.full(faces.count, -1, INDEX), np.zeros(faces.count, INDEX)
    for place in (2, 1, 3, 0):
        # Only quads count, so a triangle may read beyond its own sides.
        twin = gather(polygons.twin, starts + place)
        other = gather(polygons.face, twin)
        fits = is_quad & (twin >= 0) & (other < own) & gather(is_quad, other)
        # `np.where` is slow when its condition is hard to predict.
        parents += fits * (other - parents)
        shifts += fits * (place + twin - gather(starts, other) - shifts)
    return parents, shifts, as_feature(is_quad * (1 + (parents >= 0)))
