"""How a decoded mesh numbers its elements, and the order section that keeps the artist's own."""

from dataclasses import dataclass

import numpy as np

from ...arrays import INDEX, Array, first_of_each, indices, inverse, stable_order, starts_of
from ..damage import require
from ..entropy.integers import read_bounded, read_integers, write_integers
from ..entropy.stream import Reader, Writer
from ..entropy.symbols import as_feature, read_symbols, write_symbols
from ..values.rows import read_rows, write_rows
from ..values.setting import Setting
from .frame import Frame


@dataclass(frozen=True, eq=False)
class Numbering:
    """The frame's element for each vertex, face and edge of the mesh.

    turn     by face of the frame: the corner that the mesh lists first
    swapped  by edge of the mesh: its ends come in the other order than the frame's
    """

    vertices: Array
    faces: Array
    edges: Array
    turn: Array
    swapped: Array


def plain_numbering(frame: Frame, edges: Array) -> Numbering:
    """The frame's own order. `edges` are those that the mesh has."""
    faces = np.flatnonzero(~frame.is_wire).astype(INDEX)
    return Numbering(
        indices(frame.vertices.count), faces, edges, frame.turn, np.zeros(len(edges), bool)
    )


def write_order(writer: Writer, numbering: Numbering, frame: Frame) -> None:
    index = inverse(numbering.vertices)
    write_rows(writer, index[:, None], Setting(frame.vertices))
    write_rows(writer, inverse(numbering.faces, frame.faces.count)[:, None], Setting(frame.faces))
    faces, sizes = numbering.faces, frame.polygons.face_sizes
    past_lowest = (numbering.turn - _lowest_corners(frame, index)) % sizes
    write_integers(writer, past_lowest[faces], [as_feature(sizes[faces])])
    met = _edges_as_met(frame, faces, numbering.turn)
    write_integers(writer, np.diff(inverse(met)[numbering.edges], prepend=-1))
    falling = _falls(frame, index, numbering.edges)
    write_symbols(writer, (numbering.swapped ^ falling).astype(np.uint8), [as_feature(falling)])


def read_order(reader: Reader, plain: Numbering, frame: Frame) -> Numbering:
    vertices = _sorted_by(read_rows(reader, 1, Setting(frame.vertices))[:, 0])
    faces = plain.faces[_sorted_by(read_rows(reader, 1, Setting(frame.faces))[plain.faces, 0])]
    index, sizes, turn = inverse(vertices), frame.polygons.face_sizes[faces], frame.turn.copy()
    past_lowest = read_bounded(reader, len(faces), sizes - 1, [as_feature(sizes)])
    turn[faces] = (_lowest_corners(frame, index)[faces] + past_lowest) % sizes
    met = _edges_as_met(frame, faces, turn)
    ranks = np.cumsum(read_integers(reader, len(plain.edges))) - 1
    require(((ranks >= 0) & (ranks < len(met))).all(), "its edges are out of order")
    edges = met[ranks]
    require(np.array_equal(np.sort(edges), plain.edges), "its edges are out of order")
    falling = _falls(frame, index, edges)
    swapped = (read_symbols(reader, len(edges), 1, [as_feature(falling)]) != 0) ^ falling
    return Numbering(vertices, faces, edges, turn, swapped)


def _sorted_by(index: Array) -> Array:
    return stable_order(index.view(np.uint32))


def _lowest_corners(frame: Frame, index: Array) -> Array:
    """By face: the place of its lowest vertex. Tools often begin a face there, or near it."""
    polygons = frame.polygons
    if not frame.faces.count:
        return np.zeros(0, INDEX)
    starts = starts_of(polygons.face_sizes)
    keys = index.take(frame.vertices.of_corner).astype(np.int64) << 32 | indices(len(polygons.twin))
    places: Array = (np.minimum.reduceat(keys, starts) & 0xFFFFFFFF) - starts
    return places


def _edges_as_met(frame: Frame, faces: Array, turn: Array) -> Array:
    """The edges as the mesh's faces first use them, then the rest. Tools list them much like so."""
    count = frame.edges.count
    uses = np.concatenate([frame.edges.of_corner[frame.listing(faces, turn)[1]], indices(count)])
    return stable_order(first_of_each(uses, count + 1)[:-1])


def _falls(frame: Frame, index: Array, edges: Array) -> Array:
    tails, heads = index[frame.edge_ends[edges]].T
    falls: Array = tails > heads
    return falls
