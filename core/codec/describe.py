"""What a .gsw file holds and where its bytes go, without decoding its values."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, differences
from ..mesh import SceneObject
from .batches import member_counts, read_batch
from .connectivity.section import bound_bits
from .container import METHODS, VERSION, Kind, Section
from .contents import MeshEntry
from .files import split
from .meshes import position_grid, read_closure, read_topology


@dataclass(frozen=True)
class SectionInfo:
    """`size` is in bytes, with framing. `name` is an attribute's, or empty.

    `mesh` is an index, or None for a section that belongs to no mesh or to several.
    """

    kind: str
    method: str
    size: int
    mesh: int | None
    name: str


@dataclass(frozen=True)
class MeshInfo:
    """`method` is empty for a mesh with no edges. 0 position bits means exact."""

    name: str
    vertices: int
    edges: int
    faces: int
    connectivity_bits: int
    bound_bits: int
    method: str
    position_bits: int


@dataclass(frozen=True)
class FileInfo:
    version: int
    size: int
    sections: list[SectionInfo]
    meshes: list[MeshInfo]
    objects: list[SceneObject]


def describe(data: bytes) -> FileInfo:
    """Checks every checksum, and raises FormatError as `decode_scene` does."""
    contents, head, by_entry, blobs = split(data)
    sections = [_section_info(head, None, "")]
    meshes: dict[int, MeshInfo] = {}
    for entry, own in zip(contents.entries, by_entry, strict=True):
        index = None if entry.is_batch else entry.members[0]
        names = [attribute.name for attribute in entry.with_sections]
        names = [""] * (len(own) - len(names)) + names
        sections += [_section_info(s, index, name) for s, name in zip(own, names, strict=True)]
        labels = [contents.labels[member][0] for member in entry.members]
        meshes.update(zip(entry.members, _mesh_infos(entry, own, labels), strict=True))
    sections += [_section_info(blob, None, "") for blob in blobs]
    in_order = [meshes[index] for index in range(len(meshes))]
    return FileInfo(VERSION, len(data), sections, in_order, contents.objects)


def _section_info(section: Section, mesh: int | None, name: str) -> SectionInfo:
    method = METHODS[section.kind][section.method]
    return SectionInfo(section.kind.name.lower(), method, section.size, mesh, name)


def _mesh_infos(entry: MeshEntry, sections: list[Section], names: list[str]) -> list[MeshInfo]:
    """The members of a batch share its connectivity's bits in proportion to their bounds."""
    closure, bounds, bits, method = None, np.zeros(0, np.int64), 0, ""
    if (connectivity := sections[entry.is_batch]).kind == Kind.CONNECTIVITY:
        closure = read_closure(entry, connectivity)
        bounds, bits = bound_bits(closure), 8 * len(connectivity.payload)
        method = METHODS[Kind.CONNECTIVITY][connectivity.method]
    if entry.is_batch:
        batch = read_batch(sections[0], entry)
        topology, numbering, _ = read_topology(entry, closure, sections)
        counts, piece_owners = member_counts(topology, numbering, batch)
        grid, bounds = batch.positions, np.bincount(piece_owners, bounds, len(names))
    else:
        grid, counts = position_grid(entry, sections), [entry.counts[:3]]
        bounds = bounds.sum(keepdims=True)
    position_bits, bounds = grid.bits if grid else 0, bounds.astype(np.int64)
    rows = zip(names, counts, _shares(bits, bounds), bounds.tolist(), strict=True)
    return [
        MeshInfo(name, vertices, edges, faces, share, bound, method if bound else "", position_bits)
        for name, (vertices, edges, faces), share, bound in rows
    ]


def _shares(total: int, weights: Array) -> list[int]:
    """Whole numbers in proportion to the weights, which add up to `total`."""
    ends = np.rint(total * (np.cumsum(weights) / max(weights.sum(), 1))).astype(np.int64)
    return differences(ends).tolist()
