"""Write the stitching section, with the first-corner offsets of the faces."""

import numpy as np

from ....arrays import Array, first_equal_run, first_of_each, gather, indices, sizes_of
from ...entropy.tree import as_feature
from ...topology.canonical import CanonicalTopology, faces_of
from ...topology.instances import UniquePieces, unique_pieces
from ...topology.offsets import periods_of, quad_parents
from ...values.context import Pieces
from ...values.elements import Elements
from ...values.repeats import NEW
from ...values.wedges import wedges_of
from ..entropy import Writer, write_integers
from ..values.copies import write_originals
from ..values.costs import less_parents
from ..values.predictors import write_flags
from ..values.repeats import Repeats
from ..values.residuals import write_residuals
from ..values.wedges import find_attribute_seams, write_seams
from .decomposition import Decomposition


def write_stitching(writer: Writer, parts: Decomposition, root_face: int) -> None:
    topology = parts.topology
    vertex = topology.vertices.of_corner
    writer.number(topology.vertices.count - 1 - int(vertex.max(initial=-1)))
    if len(vertex):
        _write_vertices(writer, topology)
        write_flags(writer, topology.flipped, topology.faces)
        write_flags(writer, topology.is_wire, topology.faces)
        _write_offsets(writer, topology)
    if parts.lacks_edges:
        write_flags(writer, parts.source("EDGE") < 0, topology.edges)
    else:
        writer.flag(False)
    is_root = parts.source("FACE") == root_face
    writer.number(int(is_root.argmax()) if is_root.any() else 0)


def write_unique_pieces(
    writer: Writer, rows: Array, fans: Elements, pieces: Pieces
) -> UniquePieces:
    """Say which instances have the same integer `rows` on their corners as an earlier one."""
    original = indices(len(pieces.prototype))
    if pieces.has_instances:
        sizes = sizes_of(pieces.first_corners, len(rows))
        original = first_equal_run(rows, sizes, pieces.prototype)
    write_originals(writer, original, pieces)
    return unique_pieces(original, fans, pieces)


def _write_vertices(writer: Writer, topology: CanonicalTopology) -> None:
    """Say how the fans are cut and joined into the mesh's vertices."""
    fans, vertex = topology.fans, topology.vertices.of_corner
    if topology.is_manifold:
        write_seams(writer, np.zeros(len(vertex), bool), fans)
        write_flags(writer, np.full(fans.count, NEW, np.uint8), fans)
        return
    write_seams(writer, seams := find_attribute_seams(vertex[:, None], fans), fans)
    wedges = wedges_of(seams, fans)
    of_wedge = gather(vertex, wedges.first_corners)
    Repeats(first_of_each(of_wedge, topology.vertices.count)[of_wedge], wedges).write(writer)


def _write_offsets(writer: Writer, topology: CanonicalTopology) -> None:
    offsets, face = topology.offsets, topology.polygons.face
    periods = periods_of(topology.polygons.face_sizes, topology.is_wire)
    if not (periods > 1).any():
        return
    unique = write_unique_pieces(writer, offsets[face, None], topology.fans, topology.pieces)
    faces = faces_of(unique.fans.polygons)
    kept = face[unique.corners[faces.first_corners]]
    offsets, periods = offsets[kept], periods[kept]
    write_integers(writer, offsets[periods > 2], [as_feature(periods[periods > 2])])
    if (is_quad := periods == 2).any():
        parents, shifts, hints = quad_parents(faces, is_quad)
        changes = (less_parents(offsets, parents) + shifts) % 2 * is_quad
        write_residuals(writer, changes[:, None], faces, hints)
