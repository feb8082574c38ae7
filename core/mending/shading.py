"""Keep the shading of the faces that stay, and shade new and flipped faces on their front.

`normals` are by corner.
"""

import numpy as np

from ..arrays import Array, first_of_each, owners_of
from ..measures import area_vectors
from ..mesh import Mesh, next_corners

# Unit normals this close on every axis, about a twentieth of a degree, shade the same.
_SAME = 1e-3
# A new corner keeps a neighbour's normal only within about 45 degrees of its own face's.
_LEAST_COSINE = 0.7


def shading_creases(
    mesh: Mesh, normals: Array, is_smooth: Array, welded: Array, target: Array
) -> Array:
    """The edges that a weld would join to another, between smooth faces that shade differently.

    `is_smooth` is by face. `welded` is by vertex and `target` by edge: the one that it merges into.
    """
    edge, following = mesh.corner_edges(), next_corners(mesh.face_sizes)
    is_joined = np.bincount(target)[target] > 1
    sides = np.flatnonzero(is_smooth.repeat(mesh.face_sizes) & is_joined[edge] & (edge >= 0))
    joined = target[edge[sides]]
    other = sides[first_of_each(joined, len(target))[joined]]
    # Faces that agree run along their edge in opposite directions. A flipped face is compared as
    # it will be once it is turned.
    is_flipped = (welded[mesh.corner_verts[sides]] == welded[mesh.corner_verts[other]])[:, None]
    tail, head = normals[other], normals[following[other]]
    at_tail = _are_apart(normals[sides], np.where(is_flipped, -tail, head))
    at_head = _are_apart(normals[following[sides]], np.where(is_flipped, -head, tail))
    return np.unique(joined[(at_tail | at_head) & (sides != other)])


def facing_normals(mesh: Mesh, normals: Array, new: Array, flipped: Array) -> Array:
    """The normals, with those of the `new` and the `flipped` faces turned to their faces' fronts.

    A new corner comes with a neighbour's normal. It keeps that where the surface is smooth and the
    face continues it, and otherwise gets the face's own.
    """
    face = owners_of(mesh.face_sizes)
    is_new, is_flipped = np.isin(face, new), np.isin(face, flipped)
    with np.errstate(all="ignore"):
        own = _unit(area_vectors(mesh, mesh.positions[mesh.corner_verts]))[face]
        given = _unit(normals)
    cosines = (given * own).sum(axis=1)
    is_smooth = _smooth_vertices(mesh, given, own, np.flatnonzero(~is_new))[mesh.corner_verts]
    is_replaced = is_new & ~(is_smooth & (cosines >= _LEAST_COSINE)) & own.any(axis=1)

    result = normals.copy()
    # `-x` could give -0, which a text file would show.
    result[is_flipped & (cosines < 0)] = 0 - normals[is_flipped & (cosines < 0)]
    result[is_new] = np.where(is_replaced[:, None], own + 0, given)[is_new]
    return result


def _smooth_vertices(mesh: Mesh, normals: Array, face_normals: Array, corners: Array) -> Array:
    """By vertex: these corners share one normal there, which is not that of each of their faces."""
    vertex, count = mesh.corner_verts[corners], len(mesh.positions)
    first = corners[first_of_each(vertex, count)[vertex]]
    is_split = np.bincount(vertex, _are_apart(normals[corners], normals[first]), count) > 0
    is_curved = np.bincount(vertex, _are_apart(normals, face_normals)[corners], count) > 0
    return is_curved & ~is_split


def _are_apart(a: Array, b: Array) -> Array:
    return (np.abs(a - b) > _SAME).any(axis=1)


def _unit(vectors: Array) -> Array:
    """Zero where a vector has no direction."""
    return np.nan_to_num(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
