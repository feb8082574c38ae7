"""Find and repair what Blender cannot take in a mesh's edges and faces."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, first_equal, indices, pair_keys
from ..mesh import Mesh, corner_faces, next_corners
from ..surface import degenerate_faces
from .warnings import Warnings


def with_usable_edges(mesh: Mesh, warnings: Warnings) -> tuple[Mesh, Array]:
    """The mesh with an edge on every side between two vertices, and none from one to itself.

    Also returns its `corner_edges`. Blender hangs on entering Edit Mode with an edge whose ends are
    the same vertex.
    """
    corner_edges = mesh.corner_edges()
    proper = mesh.edges[:, 0] != mesh.edges[:, 1]
    missing = _missing_edges(mesh, corner_edges)
    if proper.all() and not len(missing):
        return mesh, corner_edges
    if not proper.all():
        warnings.add("Left out edges from a vertex to itself, which hang Blender: {}.", mesh.name)
    if len(missing):
        warnings.add("Added the edges that the faces of {} lacked.", mesh.name)

    def on_new_edges(values: Array) -> Array:
        blank = np.zeros((len(missing), *values.shape[1:]), values.dtype)
        return np.concatenate([values[proper], blank])

    attributes = [
        replace(attribute, values=on_new_edges(attribute.values))
        if attribute.domain == "EDGE"
        else attribute
        for attribute in mesh.attributes
    ]
    edges = np.concatenate([mesh.edges[proper], missing])
    geometry = mesh.positions, mesh.face_sizes, mesh.corner_verts, edges
    repaired = Mesh(*geometry, attributes, mesh.name, mesh.properties, mesh.root_face)
    return repaired, repaired.corner_edges()


def has_degenerate_faces(mesh: Mesh, corner_edges: Array) -> bool:
    """Whether a face uses a vertex twice. Pass the results of `with_usable_edges`."""
    if len(corner_edges) == 3 * len(mesh.face_sizes):
        # A triangle can repeat a vertex only along a side, and such a side has no edge.
        return bool(corner_edges.min(initial=0) < 0)
    sizes, count = mesh.face_sizes, len(mesh.positions)
    return bool(degenerate_faces(sizes, mesh.corner_verts, corner_faces(sizes), count).any())


def _missing_edges(mesh: Mesh, corner_edges: Array) -> Array:
    bare = np.flatnonzero(corner_edges < 0)
    if not len(bare):
        return mesh.edges[:0]
    tails, heads = mesh.corner_verts[bare], mesh.corner_verts[next_corners(mesh.face_sizes)[bare]]
    fresh = first_equal(pair_keys(tails, heads, len(mesh.positions))) == indices(len(bare))
    return np.stack([tails, heads], axis=1)[fresh & (tails != heads)]
