"""The values of elements that are merged into one.

`target` is by element: the element that it merges into, or itself.
"""

import numpy as np

from ..arrays import Array, first_equal, indices, owners_of
from ..mesh import Mesh


def differs(values: Array, target: Array) -> Array:
    """By element: its value is not that of its target. NaN equals NaN."""
    own, theirs = values, values[target]
    unequal = (own != theirs) & ((own == own) | (theirs == theirs))
    return unequal.any(axis=1) if values.ndim > 1 else unequal


def strongest(marks: Array, target: Array) -> Array:
    """By element: the greatest mark among those that it is merged with, such as a crease."""
    greatest, merged = marks.copy(), np.flatnonzero(target != indices(len(target)))
    np.fmax.at(greatest, target[merged], marks[merged])
    return greatest[target]


def alike_corners(mesh: Mesh, face_target: Array) -> Array:
    """The target of each corner, when faces merge into earlier ones with the same vertices."""
    face = owners_of(mesh.face_sizes)
    first = first_equal(
        face_target[face].astype(np.int64) * len(mesh.positions) + mesh.corner_verts
    )
    return np.where(face_target[face] == face, indices(len(face)), first)
