"""Write the sections for positions and attributes."""

import numpy as np

from ...arrays import Array, first_of_each, gather
from ..attributes import domain_context, inherited_corrections, wedge_context
from ..contents import AttributeEntry
from ..topology.canonical import CanonicalTopology
from ..values.context import PredictionContext
from ..values.floats import Quantized
from ..values.quantization import Quantizer
from .entropy import Writer
from .quantization import quantize, write_corrections, write_quantizer
from .topology.stitching import write_unique_pieces
from .values.rows import write_rows
from .values.wedges import find_attribute_seams, write_seams


def write_positions(writer: Writer, positions: Quantized, topology: CanonicalTopology) -> None:
    welded, welded_vertex = topology.welded
    if welded.count < len(welded_vertex):
        positions = positions.take(first_of_each(welded_vertex, welded.count))
    if welded.count:
        _write_floats(writer, positions, PredictionContext(welded, topology.pieces))


def write_attribute(
    writer: Writer,
    entry: AttributeEntry,
    rows: Array,
    topology: CanonicalTopology,
    positions: Quantized,
    grid: Quantizer | None,
) -> None:
    """`rows` is (canonical elements, columns), and not empty. Floats are exact without a `grid`."""
    is_float = entry.dtype == "float32"
    if entry.domain == "CORNER":
        stored = quantize(rows, grid).floats if grid else rows
        stored = stored.view(np.int32) if is_float else stored
        unique = write_unique_pieces(writer, stored, topology.fans, topology.pieces)
        seams = find_attribute_seams(gather(stored, unique.corners), unique.fans)
        write_seams(writer, seams, unique.fans)
        context = wedge_context(entry, unique, seams, topology, positions)
        rows = gather(rows, unique.corners[context.elements.first_corners])
    else:
        context = domain_context(topology, entry.domain)
    if entry.is_shape_key:
        key = quantize(rows, positions.quantizer)
        write_rows(writer, key.integers - positions.integers, context, smooth=True)
        changes = key.corrections - inherited_corrections(key.integers, positions)
        write_corrections(writer, key._replace(corrections=changes))
    elif is_float:
        _write_floats(writer, quantize(rows, grid), context)
    else:
        # Colours and packed normals may be smooth; flags and indices are not.
        smooth = context.elements.are_at_vertices and entry.columns > 1 and entry.dtype != "bool"
        write_rows(writer, rows, context, smooth)


def _write_floats(writer: Writer, values: Quantized, context: PredictionContext) -> None:
    write_quantizer(writer, values.quantizer)
    write_rows(writer, values.integers, context, context.elements.are_at_vertices)
    write_corrections(writer, values)
