"""Decode one mesh from its sections: connectivity, stitching, order, positions and attributes."""

from collections import deque
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..arrays import gather, inverse
from ..mesh import DOMAINS, Attribute, Mesh
from ..steps import Steps
from .attributes import read_attribute, read_positions
from .connectivity.canonical import CanonicalClosure
from .connectivity.section import read_connectivity
from .container import Kind, Section
from .contents import MeshEntry
from .damage import require
from .entropy import open_stream
from .topology.canonical import CanonicalTopology
from .topology.order import Numbering, default_numbering, read_order
from .topology.polygons import remove_centres
from .topology.stitching import read_stitching
from .values.quantization import Grid, Quantizer, read_quantizer

T = TypeVar("T")


def take_sections(entry: MeshEntry, queue: deque[Section]) -> list[Section]:
    """Take one mesh's sections from the front of the queue."""
    _, edges, faces, _ = entry.counts
    kinds = [Kind.BATCH] * entry.is_batch + [Kind.CONNECTIVITY] * bool(edges or faces)
    kinds += [Kind.MENDING]
    kinds += [Kind.ORDER] * (len(queue) > len(kinds) and queue[len(kinds)].kind == Kind.ORDER)
    kinds += [Kind.POSITIONS] + [Kind.ATTRIBUTE] * len(entry.with_sections)
    sections = [queue.popleft() for _ in range(min(len(kinds), len(queue)))]
    require([section.kind for section in sections] == kinds, "a section is missing")
    return sections


def read_closure(entry: MeshEntry, section: Section) -> CanonicalClosure:
    # A loose edge takes at most three corners, and a corner at most two triangles.
    _, edges, _, corners = entry.counts
    return read_connectivity(section, 2 * (corners + 3 * edges))


def position_grid(entry: MeshEntry, sections: list[Section]) -> Grid | None:
    """The grid that the positions were rounded to, or None if they are exact."""
    section = next(section for section in sections if section.kind == Kind.POSITIONS)
    reader = open_stream(section.payload, section.is_static, entry.most_symbols)
    quantizer = read_quantizer(reader, 3) if entry.counts[0] else None
    return quantizer if isinstance(quantizer, Grid) else None


def read_topology(
    entry: MeshEntry, closure: CanonicalClosure | None, sections: list[Section]
) -> tuple[CanonicalTopology, Numbering, int]:
    """The topology, the mesh's numbering of it, and the canonical index of the root face."""
    by_kind, glued = {section.kind: section for section in sections}, remove_centres(closure)
    stitching, most = by_kind[Kind.MENDING], entry.most_symbols
    topology, has_edge, root = _read(most, stitching, read_stitching, glued, entry.counts[0])
    numbering = default_numbering(topology, has_edge)
    if Kind.ORDER in by_kind:
        numbering = _read(most, by_kind[Kind.ORDER], read_order, numbering, topology)
    return topology, numbering, root


def _read(most_symbols: int, section: Section, parse: Callable[..., T], *arguments: object) -> T:
    reader = open_stream(section.payload, section.is_static, most_symbols)
    result = parse(reader, *arguments)
    reader.check_spent()
    return result


def mesh_from_sections(entry: MeshEntry, sections: list[Section]) -> Steps[tuple[Mesh, Quantizer]]:
    """The mesh without its name and properties, and the quantizer of its positions.

    For a batch, the mesh is its members joined.
    """
    by_kind = {section.kind: section for section in sections}
    connectivity = by_kind.get(Kind.CONNECTIVITY)
    closure = read_closure(entry, connectivity) if connectivity else None
    yield 0.4
    topology, numbering, root = read_topology(entry, closure, sections)
    del closure
    yield 0.5
    most = entry.most_symbols
    positions = _read(most, by_kind[Kind.POSITIONS], read_positions, topology)
    corners, sides = topology.listed_corners(numbering.faces, numbering.offsets)
    order = [numbering.vertices, numbering.edges, numbering.faces, corners]
    require([len(elements) for elements in order] == entry.counts, "its counts are wrong")

    attributes, waiting = [], (section for section in sections if section.kind == Kind.ATTRIBUTE)
    for done, described in enumerate(entry.attributes, 1):
        elements = order[DOMAINS.index(described.domain)]
        rows = np.zeros((len(elements), described.columns), described.dtype)
        if rows.size:
            yield 0.5 + 0.5 * done / (len(entry.attributes) + 1)
            rows = _read(most, next(waiting), read_attribute, described, topology, positions)
            rows = gather(rows, elements)
        values = rows[:, 0] if described.width is None else rows
        attributes.append(Attribute(described.name, described.domain, values, described.kind))

    is_reordered = Kind.ORDER in by_kind
    points, corner_verts = positions.floats, gather(topology.vertices.of_corner, corners)
    edges, corner_edges = topology.edge_ends, gather(topology.edges.of_corner, sides)
    # Most meshes have all the canonical edges and vertices in order, and need no renumbering.
    if is_reordered or len(numbering.edges) < len(edges):
        corner_edges = gather(inverse(numbering.edges, len(edges) + 1), corner_edges)
        edges = gather(edges, numbering.edges)
    if is_reordered:
        index, points = inverse(numbering.vertices), gather(points, numbering.vertices)
        corner_verts, edges = gather(index, corner_verts), gather(index, edges)
        edges[numbering.swapped] = edges[numbering.swapped, ::-1]
    mesh = Mesh(
        points,
        gather(topology.polygons.face_sizes, numbering.faces),
        corner_verts,
        edges,
        attributes,
        root_face=int((numbering.faces == root).argmax()) if len(numbering.faces) else 0,
        keep_order=is_reordered,
    )
    if not topology.is_wire.any():
        mesh._cache_corner_edges(corner_edges)
    return mesh, positions.quantizer
