"""Which new faces cut through other faces, in about linear time.

The lid of a large hole has long, thin triangles, whose boxes each hold many others. So of each
pair, the larger triangle looks for the smaller in a tree of boxes, and skips the boxes that lie
off its plane or beyond its sides.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ..arrays import Array, owners_of, ranges, starts_of
from ..measures import checked_positions
from ..mesh import Mesh
from ..steps import Steps

# A share of a pair's largest coordinate, a few steps of float32: so near a plane is on it.
_ROUNDING = 2.0**-21
_BRANCHES = 4
_TRIANGLES_AT_ONCE, _PAIRS_AT_ONCE = 1 << 12, 1 << 15
# A triangle's planes are worth testing against a box that is so many times smaller than its own.
_MUCH_SMALLER = 4
_MORTON_BITS = 16


@dataclass(frozen=True)
class _Boxes:
    """`low` and `high` are (axis, box). `least` is the size of the smallest triangle in each."""

    low: Array
    high: Array
    least: Array

    @cached_property
    def size(self) -> Array:
        return (self.high - self.low).max(axis=0)

    def parents(self) -> "_Boxes":
        starts = np.arange(0, len(self.least), _BRANCHES)
        return _Boxes(
            np.minimum.reduceat(self.low, starts, axis=1),
            np.maximum.reduceat(self.high, starts, axis=1),
            np.minimum.reduceat(self.least, starts),
        )


def crossing_faces(mesh: Mesh, triangles: Array, first_new: int) -> Steps[Array]:
    """The faces from `first_new` on that meet a face with which they share no vertex.

    `triangles` are rows of corners. Faces in one plane do not count as meeting.
    """
    points = checked_positions(mesh, None)[mesh.corner_verts[triangles]]
    face = owners_of(mesh.face_sizes)[triangles[:, 0]]
    low, high = points.min(axis=1), points.max(axis=1)
    new = np.flatnonzero((face >= first_new) & np.isfinite(low).all(axis=1))
    if not len(new):
        return new
    is_near = ((low <= high[new].max(axis=0)) & (high >= low[new].min(axis=0))).all(axis=1)
    old = np.flatnonzero((face < first_new) & is_near)

    found, done = [np.zeros((2, 0), int)], 0
    for larger, smaller in ((new, np.concatenate([new, old])), (old, new)):
        order, levels = _tree(low[smaller], high[smaller])
        for batch in np.split(larger, range(_TRIANGLES_AT_ONCE, len(larger), _TRIANGLES_AT_ONCE)):
            for rows, leaves in _near_pairs(points[batch], levels):
                pairs = np.stack([batch[rows], smaller[order[leaves]]])
                a, b = mesh.corner_verts[triangles[pairs]]
                pairs = pairs[:, (a[:, :, None] != b[:, None]).all(axis=(1, 2))]
                found.append(face[pairs[:, _meet(*points[pairs])]])
                yield done / (len(new) + len(old))
            done += len(batch)
    pairs = np.unique(np.concatenate(found, axis=1), axis=1)
    faces = np.unique(pairs[:, ~_share_a_vertex(mesh, pairs)])
    return faces[faces >= first_new]


def _tree(low: Array, high: Array) -> tuple[Array, list[_Boxes]]:
    """The order of the leaves, and each level from the leaves up. Like sizes stay together."""
    size, centres = (high - low).max(axis=1), low + high - (low + high).min(axis=0)
    cells = (centres / (centres.max() or 1) * (2**_MORTON_BITS - 1)).astype(np.int64)
    morton = sum((cells >> bit & 1) << 3 * bit for bit in range(_MORTON_BITS)) @ np.array([1, 2, 4])
    order = np.lexsort((morton, np.frexp(size)[1] // 2))
    levels = [_Boxes(low[order].T.copy(), high[order].T.copy(), size[order])]
    while len(levels[-1].least) > 1:
        levels.append(levels[-1].parents())
    return order, levels


def _near_pairs(points: Array, levels: list[_Boxes]) -> Iterator[tuple[Array, Array]]:
    """Batches of these triangles, each with a leaf that is no larger and that it may meet."""
    own = _Boxes(points.min(axis=1).T, points.max(axis=1).T, np.ptp(points, axis=1).max(axis=1))
    sides = np.roll(points, -1, axis=1) - points
    normal = np.cross(sides[:, :1], sides[:, 1:2])
    axes = np.concatenate([normal, np.cross(normal, sides)], axis=1)
    pending = [(len(levels) - 1, np.arange(len(points)), np.zeros(len(points), int))]
    while pending:
        depth, rows, boxes = pending.pop()
        level = levels[depth]
        rows, boxes = _overlapping(own, level, rows, boxes)
        is_off = own.least[rows] > _MUCH_SMALLER * level.size[boxes]
        large, small = rows[is_off], boxes[is_off]
        low, high = level.low[:, small].T, level.high[:, small].T
        is_off[is_off] = _are_separated(points[large], axes[large], low, high)
        rows, boxes = rows[~is_off], boxes[~is_off]
        if not depth:
            yield rows, boxes
            continue
        counts = np.minimum(_BRANCHES, len(levels[depth - 1].least) - _BRANCHES * boxes)
        rows, boxes = rows.repeat(counts), ranges(_BRANCHES * boxes, counts)
        for start in range(0, len(rows), _PAIRS_AT_ONCE):
            part = slice(start, start + _PAIRS_AT_ONCE)
            pending.append((depth - 1, rows[part], boxes[part]))


def _overlapping(own: _Boxes, level: _Boxes, rows: Array, boxes: Array) -> tuple[Array, Array]:
    """The pairs whose boxes overlap, and in which the second holds a triangle that is no larger."""
    is_kept = level.least[boxes] <= own.least[rows]
    for axis in range(3):
        is_kept &= level.low[axis][boxes] <= own.high[axis][rows]
        is_kept &= level.high[axis][boxes] >= own.low[axis][rows]
    return rows[is_kept], boxes[is_kept]


def _are_separated(points: Array, axes: Array, low: Array, high: Array) -> Array:
    """By triangle and box: one of the triangle's axes parts them, or the box is in its plane."""
    along = axes @ (points - (low + high)[:, None] / 2).transpose(0, 2, 1)
    reach = (np.abs(axes) @ (high - low)[:, :, None])[:, :, 0] * (0.5 + _ROUNDING)
    has_gap = (reduce(np.minimum, along.T) > reach.T) | (reduce(np.maximum, along.T) < -reach.T)
    return has_gap.any(axis=0) | (reach[:, 0] == 0)


def _meet(a: Array, b: Array) -> Array:
    """By pair of triangles: they are not in one plane, and a side of one meets the other."""
    rounding = _ROUNDING * np.maximum(np.abs(a), np.abs(b)).max(axis=(1, 2))
    over_b, over_a = _heights(a, b, rounding), _heights(b, a, rounding)
    meets = over_a.any(axis=1) & over_b.any(axis=1)
    a, b = a[meets], b[meets]
    meets[meets] = _pierces(a, over_b[meets], b) | _pierces(b, over_a[meets], a)
    return meets


def _normals(triangles: Array) -> Array:
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def _heights(a: Array, b: Array, rounding: Array) -> Array:
    """By corner of `a`: a multiple of its height over the plane of `b`, or 0 if it is on it."""
    normal = _normals(b)
    heights = ((a - b[:, :1]) * normal[:, None]).sum(axis=2)
    return heights * (np.abs(heights) > (rounding * np.linalg.norm(normal, axis=1))[:, None])


def _pierces(a: Array, heights: Array, b: Array) -> Array:
    """By pair: a side of `a` reaches the plane of `b` inside `b`."""
    following = np.roll(heights, -1, axis=1)
    pair, side = np.nonzero((heights * following <= 0) & (heights != following))
    share = heights[pair, side] / (heights - following)[pair, side]
    point = a[pair, side] + share[:, None] * (a[pair, (side + 1) % 3] - a[pair, side])
    spokes = b[pair] - point[:, None]
    turns = (np.cross(spokes, np.roll(spokes, -1, axis=1)) * _normals(b)[pair, None]).sum(axis=2)
    return np.bincount(pair, (turns >= 0).all(axis=1), len(a)) > 0


def _share_a_vertex(mesh: Mesh, pairs: Array) -> Array:
    """By pair of faces, (2, pairs)."""
    sizes, count = mesh.face_sizes, np.int64(len(mesh.positions))
    small, large = np.where(sizes[pairs[0]] <= sizes[pairs[1]], pairs, pairs[::-1])
    pair = owners_of(sizes[small])
    vertices = mesh.corner_verts[ranges(starts_of(sizes)[small], sizes[small])]
    corners = owners_of(sizes).astype(np.int64) * count + mesh.corner_verts
    return np.bincount(pair, np.isin(large[pair] * count + vertices, corners), len(small)) > 0
