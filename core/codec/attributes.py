"""The sections for positions and attributes: from a mesh's arrays to rows of integers, and back."""

import numpy as np

from ..arrays import Array, first_of_each
from ..mesh import SHAPE_KEY_KIND, UV_KIND
from .contents import AttributeEntry
from .entropy.stream import Reader, Writer
from .topology.frame import Frame
from .values.elements import Elements
from .values.floats import (
    Snapped,
    read_corrections,
    read_scale,
    snap,
    write_corrections,
    write_scale,
)
from .values.grids import Grid, Lattice, lattice_for
from .values.rows import read_rows, write_rows
from .values.runs import breaks_in, islands_of, read_breaks, write_breaks


def is_uv_map(entry: AttributeEntry) -> bool:
    return entry[1:] == ("CORNER", "float32", 2, UV_KIND)


def is_shape_key(entry: AttributeEntry) -> bool:
    return entry[1:] == ("POINT", "float32", 3, SHAPE_KEY_KIND)


def write_positions(writer: Writer, positions: Snapped, frame: Frame) -> None:
    sites, site = frame.sites
    if sites.count:
        _write_floats(writer, positions.take(first_of_each(site, sites.count)), sites)


def read_positions(reader: Reader, frame: Frame) -> Snapped:
    sites, site = frame.sites
    if not sites.count:
        return snap(np.zeros((0, 3), np.float32), Lattice(2, 0))
    return _read_floats(reader, 3, sites).take(site)


def write_attribute(
    writer: Writer,
    entry: AttributeEntry,
    rows: Array,
    frame: Frame,
    positions: Snapped,
    grid: Grid | None,
) -> None:
    """`rows` is (the frame's elements, columns), and not empty. Floats are exact without a grid."""
    if is_shape_key(entry):
        key = snap(rows, positions.scale)
        write_rows(writer, key.cells - positions.cells, frame.vertices, smooth=True)
        write_corrections(writer, key, key.corrections - _kept(key.cells, positions))
        return
    is_float = entry.dtype == "float32"
    elements = _elements(frame, entry.domain)
    if entry.domain == "CORNER":
        stored = snap(rows, grid).values if grid else rows
        breaks = breaks_in(stored.view(np.int32) if is_float else stored, frame.fans)
        write_breaks(writer, breaks, frame.fans)
        elements = islands_of(breaks, frame.fans)
        rows = rows.take(elements.gates, axis=0)
    if is_float:
        snapped = snap(rows, grid or lattice_for(rows))
        _write_floats(writer, snapped, elements, _guide(entry, elements, frame, positions))
    else:
        write_rows(writer, rows, elements, _may_be_smooth(entry))


def read_attribute(
    reader: Reader, entry: AttributeEntry, frame: Frame, positions: Snapped
) -> Array:
    if is_shape_key(entry):
        cells = positions.cells + read_rows(reader, 3, frame.vertices)
        changes = read_corrections(reader, positions.scale, cells) + _kept(cells, positions)
        return Snapped(positions.scale, cells, changes).values
    elements = _elements(frame, entry.domain)
    if entry.domain == "CORNER":
        elements = islands_of(read_breaks(reader, frame.fans), frame.fans)
    if entry.dtype == "float32":
        guide = _guide(entry, elements, frame, positions)
        rows = _read_floats(reader, entry.columns, elements, guide).values
    else:
        rows = read_rows(reader, entry.columns, elements).astype(entry.dtype)
    return rows.take(elements.of_corner, axis=0) if entry.domain == "CORNER" else rows


def _write_floats(
    writer: Writer, snapped: Snapped, elements: Elements, guide: Array | None = None
) -> None:
    write_scale(writer, snapped.scale)
    write_rows(writer, snapped.cells, elements, elements.are_at_vertices, guide)
    write_corrections(writer, snapped, snapped.corrections)


def _read_floats(
    reader: Reader, width: int, elements: Elements, guide: Array | None = None
) -> Snapped:
    scale = read_scale(reader, width)
    cells = read_rows(reader, width, elements, guide)
    return Snapped(scale, cells, read_corrections(reader, scale, cells))


def _elements(frame: Frame, domain: str) -> Elements:
    if domain == "EDGE":
        return frame.edges
    return {"POINT": frame.vertices, "FACE": frame.faces, "CORNER": frame.fans}[domain]


def _may_be_smooth(entry: AttributeEntry) -> bool:
    """Colours and packed normals may be; flags and indices are not."""
    return entry.domain in ("POINT", "CORNER") and entry.columns > 1 and entry.dtype != "bool"


def _guide(entry: AttributeEntry, runs: Elements, frame: Frame, positions: Snapped) -> Array | None:
    if not is_uv_map(entry):
        return None
    return positions.cells.take(frame.vertices.of_corner.take(runs.gates), axis=0)


def _kept(cells: Array, positions: Snapped) -> Array:
    """The corrections that a shape key shares with the positions, where it has not moved."""
    kept: Array = positions.corrections * (cells == positions.cells)
    return kept
