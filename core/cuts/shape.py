"""The angles and areas of a surface, as far as they decide how well it lies flat."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, starts_of
from ..steps import Steps
from ..surface.surface import Surface
from .islands import Islands

Vectors = list[Array]
"""Three columns, which numpy handles several times faster than rows of three."""


@dataclass(frozen=True, eq=False)
class Shape:
    """Corners are those of the glued polygons; nodes and links are those of the islands.

    node, face, angle  by corner
    length             by link
    width              by link: of the strip of surface that it stands for
    curvature          by node: 2 pi less the angles round it
    fineness           by node: the log of the mesh's size over the width of its thinnest face
    """

    node: Array
    face: Array
    angle: Array
    length: Array
    width: Array
    curvature: Array
    fineness: Array


def shape_of(surface: Surface, islands: Islands, positions: Array, length: Array) -> Steps[Shape]:
    """`positions` is by vertex of the mesh, and `length` by link.

    A face with a position that is not finite counts as regular, and as having no area.
    """
    polygons = surface.gluing.polygons
    face, sizes = polygons.face, polygons.face_sizes
    starts = starts_of(sizes)
    vertex = surface.gluing.source_vertex[polygons.vertex]
    is_known = np.isfinite(positions).all(axis=1)
    is_known_face = np.logical_and.reduceat(is_known[vertex], starts)
    corners = [np.where(is_known, column, 0)[vertex] for column in positions.T]
    corners = [(column - column[starts][face]) * is_known_face[face] for column in corners]
    yield 0.2
    ahead = [column[polygons.next] - column for column in corners]
    normal = [np.add.reduceat(column, starts) for column in _cross(corners, ahead)]
    area = np.sqrt(_dot(normal, normal)) / 2
    yield 0.4
    behind = [-column[polygons.previous] for column in ahead]
    angle = _angles(ahead, behind, [column[face] for column in normal])
    yield 0.7
    # The corners of a bent or collapsed face share out what their sum lacks.
    angle += (((sizes - 2) * np.pi - np.add.reduceat(angle, starts)) / sizes)[face]
    longest = np.sqrt(np.maximum.reduceat(_dot(ahead, ahead), starts))
    slenderness = np.divide(longest, area, out=np.zeros(len(area)), where=area > 0)
    yield 0.8
    fineness = np.zeros(islands.network.node_count)
    np.maximum.at(fineness, islands.node, np.log1p(np.sqrt(area.sum()) * slenderness)[face])
    share = (area / sizes)[islands.network.face]
    width = 2 * (share[0::2] + share[1::2]) / length
    curvature = 2 * np.pi - np.bincount(islands.node, angle)
    return Shape(islands.node, face, angle, length, width, curvature, fineness)


def _angles(ahead: Vectors, behind: Vectors, normal: Vectors) -> Array:
    """Above pi at the reflex corners of a polygon."""
    turn = _cross(ahead, behind)
    angle = np.arctan2(np.sqrt(_dot(turn, turn)), _dot(ahead, behind))
    return np.where(_dot(turn, normal) < 0, 2 * np.pi - angle, angle)


def _cross(a: Vectors, b: Vectors) -> Vectors:
    return [a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))]


def _dot(a: Vectors, b: Vectors) -> Array:
    product: Array = a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    return product
