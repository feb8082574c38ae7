"""Join small meshes with the same attributes into batches, and write the batch section."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import (
    INDEX,
    Array,
    differences,
    inverse,
    occurrence,
    owners_of,
    run_heads,
    run_sizes,
    starts_of,
)
from ...mesh import DOMAINS, Mesh
from ..values.quantization import Grid
from .contents import attribute_entries, deflated
from .entropy import Writer, write_integers
from .topology.decomposition import Decomposition

# A few meshes gain little from a batch, and without one the first release can read their file.
FEWEST_MEMBERS = 8
# A larger mesh gains more from predictors of its own than it pays for them.
_MOST_ELEMENTS_OF_MEMBER = 40_000
# This bounds the memory, and the time between two reports of progress.
_MOST_ELEMENTS_OF_BATCH = 4_000_000


class Joined(NamedTuple):
    """Meshes as one. `counts` is (domains, members)."""

    members: list[Mesh]
    mesh: Mesh
    counts: Array

    def owners(self, domain: str) -> Array:
        """By element: its member."""
        return owners_of(self.counts[DOMAINS.index(domain)])

    @property
    def root_faces(self) -> Array:
        """By member: its root face among the joined faces."""
        return starts_of(self.counts[2]) + np.array([m.root_face for m in self.members], INDEX)


def group_small_meshes(meshes: list[Mesh]) -> list[list[int]]:
    """The indices of the meshes that can be joined, batch by batch."""
    groups: dict[object, list[list[int]]] = defaultdict(lambda: [[]])
    filled: dict[object, int] = defaultdict(int)
    for index, mesh in enumerate(meshes):
        size = sum(map(len, mesh._arrays()))
        if len(mesh.positions) and size <= _MOST_ELEMENTS_OF_MEMBER:
            key = repr(attribute_entries(mesh)), bool(mesh.keep_order), len(mesh.face_sizes) > 0
            if filled[key] + size > _MOST_ELEMENTS_OF_BATCH:
                groups[key].append([])
                filled[key] = 0
            groups[key][-1].append(index)
            filled[key] += size
    return [group for alike in groups.values() for group in alike]


def join(members: list[Mesh]) -> Joined:
    parts = list(zip(*(member._arrays() for member in members), strict=True))
    counts = np.array([list(map(len, arrays)) for arrays in parts], INDEX)
    positions, edges, face_sizes, corner_verts = map(np.concatenate, parts)
    edges += np.repeat(starts_of(counts[0]), counts[1])[:, None]
    corner_verts += np.repeat(starts_of(counts[0]), counts[3])
    attributes = [
        replace(alike[0], values=np.concatenate([attribute.values for attribute in alike]))
        for alike in zip(*(member.attributes for member in members), strict=True)
    ]
    mesh = Mesh(positions, face_sizes, corner_verts, edges, attributes)
    mesh.keep_order = members[0].keep_order
    return Joined(members, mesh, counts)


def write_batch(
    writer: Writer, joined: Joined, parts: Decomposition, grids: list[Grid | None]
) -> None:
    """`grids` has one for the positions and one for each UV map, or None for exact values."""
    owner, root_faces = joined.owners("POINT"), np.array([m.root_face for m in joined.members])
    if not joined.mesh.keep_order:
        owner = owner[parts.source("POINT")]
        if len(faces := parts.source("FACE")[~parts.topology.is_wire]):
            root_faces = occurrence(joined.owners("FACE")[faces])[inverse(faces)[joined.root_faces]]
    heads = run_heads(owner)
    writer.number(np.count_nonzero(heads))
    write_integers(writer, differences(owner[heads]))
    write_integers(writer, run_sizes(heads))
    write_integers(writer, root_faces)
    for grid in grids:
        _write_grids(writer, grid)


def _write_grids(writer: Writer, grid: Grid | None) -> None:
    writer.number(grid.bits if grid else 0)
    if grid is None:
        return
    if grid.origin.shape[1] == 3:
        writer.flag(grid.to_local is not None)
    matrices = [] if grid.to_local is None else [grid.to_local.reshape(-1, 12)]
    table = np.ascontiguousarray(np.hstack([grid.extent, grid.origin, *matrices]), "<f8")
    payload = deflated(table.view(np.uint8).T.tobytes())
    writer.number(len(payload))
    writer.fields(np.frombuffer(payload, np.uint8), np.full(len(payload), 8))
