"""The stitching section: what turns the glued polygons back into the mesh."""

import numpy as np

from ...arrays import Array, gather
from ..damage import require
from ..entropy.stream import Reader
from ..values.predictors import read_flags
from ..values.repeats import read_repeats
from ..values.wedges import read_seams, wedges_of
from .canonical import CanonicalTopology, faces_of, fans_of, vertices_of
from .offsets import read_offsets
from .polygons import GluedPieces


def read_stitching(
    reader: Reader, glued: GluedPieces, vertex_count: int
) -> tuple[CanonicalTopology, Array, int]:
    """The topology; by edge of it, whether the mesh has that edge; and the root face."""
    fans, faces = fans_of(glued.polygons), faces_of(glued.polygons)
    loose, vertex, used = reader.number(vertex_count), fans.of_corner, 0
    flipped = is_wire = np.zeros(0, bool)
    if len(vertex):
        wedges = wedges_of(read_seams(reader, fans), fans)
        group, firsts = read_repeats(reader, wedges)
        vertex, used = wedges.of_corner, len(firsts)
        if used < wedges.count:
            vertex = gather(group, vertex)
        flipped, is_wire = (read_flags(reader, faces) != 0 for _ in range(2))
    require(used + loose == vertex_count, "its vertices are not those that it declares")
    offsets = read_offsets(reader, fans, glued.pieces, is_wire)
    vertices = vertices_of(fans, vertex, vertex_count)
    topology = CanonicalTopology(fans, faces, vertices, flipped, is_wire, offsets, glued.pieces)
    return topology, read_flags(reader, topology.edges) == 0, reader.number(faces.count)
