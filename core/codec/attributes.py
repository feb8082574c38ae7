"""The sections for positions and attributes: which elements carry the values, and their types."""

import numpy as np

from ..arrays import Array, gather
from .contents import AttributeEntry
from .entropy.stream import Reader
from .topology.canonical import CanonicalTopology
from .topology.instances import UniquePieces, read_unique_pieces
from .values.context import PredictionContext
from .values.floats import Quantized, read_corrections, read_floats
from .values.quantization import Lattice
from .values.rows import read_rows
from .values.wedges import cut_wedges, read_seams


def read_positions(reader: Reader, topology: CanonicalTopology) -> Quantized:
    welded, welded_vertex = topology.welded
    if not welded.count:
        return Quantized(Lattice(2, 0), *np.zeros((2, 0, 3), np.int32))
    positions = read_floats(reader, 3, PredictionContext(welded, topology.pieces))
    return positions.take(welded_vertex) if welded.count < len(welded_vertex) else positions


def read_attribute(
    reader: Reader, entry: AttributeEntry, topology: CanonicalTopology, positions: Quantized
) -> Array:
    """A row for each element of the attribute's domain, in the canonical numbering."""
    if entry.domain != "CORNER":
        return _read_values(reader, entry, domain_context(topology, entry.domain), positions)
    unique = read_unique_pieces(reader, topology.fans, topology.pieces)
    context = wedge_context(entry, unique, read_seams(reader, unique.fans), topology, positions)
    rows = _read_values(reader, entry, context, positions)
    return gather(rows, gather(context.elements.of_corner, unique.source))


def _read_values(
    reader: Reader, entry: AttributeEntry, context: PredictionContext, positions: Quantized
) -> Array:
    if entry.is_shape_key:
        integers = positions.integers + read_rows(reader, 3, context)
        corrections = read_corrections(reader, positions.quantizer, integers)
        corrections += inherited_corrections(integers, positions)
        return Quantized(positions.quantizer, integers, corrections).floats
    if entry.dtype == "float32":
        return read_floats(reader, entry.columns, context).floats
    return read_rows(reader, entry.columns, context).astype(entry.dtype)


def domain_context(topology: CanonicalTopology, domain: str) -> PredictionContext:
    """The context for values on points, edges or faces."""
    if domain == "POINT":
        return PredictionContext(topology.vertices, topology.pieces)
    return PredictionContext(topology.edges if domain == "EDGE" else topology.faces)


def wedge_context(
    entry: AttributeEntry,
    unique: UniquePieces,
    seams: Array,
    topology: CanonicalTopology,
    positions: Quantized,
) -> PredictionContext:
    """The context for values on corners, which are stored once for each wedge."""
    wedges = cut_wedges(seams, unique.fans)
    if not entry.is_uv_map:
        return PredictionContext(wedges, unique.pieces)
    vertices = topology.vertices.of_corner[unique.corners[wedges.first_corners]]
    return PredictionContext(wedges, unique.pieces, gather(positions.integers, vertices))


def inherited_corrections(integers: Array, positions: Quantized) -> Array:
    """The positions' corrections, for the coordinates that a shape key has not moved."""
    return positions.corrections * (integers == positions.integers)
