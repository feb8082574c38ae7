"""Instances of one prototype often have the same values on their corners too, such as UVs."""

from typing import NamedTuple

from ...arrays import Array, gather, indices, inverse, ranges, sizes_of, starts_of
from ...surface.gluing import Polygons
from ..entropy.stream import Reader
from ..values.context import Pieces, read_originals
from ..values.elements import Elements
from .canonical import fans_of


class UniquePieces(NamedTuple):
    """The pieces whose corner values are stored, as polygons of their own.

    corners  by corner of these pieces: the same corner in the whole mesh
    source   by corner of the whole mesh: the corner of these pieces that has its value
    """

    fans: Elements
    pieces: Pieces
    corners: Array
    source: Array


def read_unique_pieces(reader: Reader, fans: Elements, pieces: Pieces) -> UniquePieces:
    return unique_pieces(read_originals(reader, pieces), fans, pieces)


def unique_pieces(original: Array, fans: Elements, pieces: Pieces) -> UniquePieces:
    """`original` is by piece: the piece whose values it has, which may be itself."""
    polygons, is_kept = fans.polygons, original == indices(len(original))
    if is_kept.all():
        return UniquePieces(fans, pieces, *[indices(len(polygons.twin))] * 2)
    sizes = sizes_of(pieces.first_corners, len(polygons.twin))
    corners = ranges(pieces.first_corners[is_kept], sizes[is_kept])
    place = inverse(corners, len(polygons.twin) + 1)
    face_sizes = polygons.face_sizes[place[starts_of(polygons.face_sizes)] >= 0]
    twin, first_corners = place[gather(polygons.twin, corners)], place[pieces.first_corners]
    fans = fans_of(Polygons(face_sizes, polygons.vertex[corners], twin, polygons.vertex_count))
    kept = Pieces(first_corners[is_kept], pieces.prototype[is_kept])
    return UniquePieces(fans, kept, corners, ranges(first_corners[original], sizes))
