"""Shear, which a translation, a rotation and a scale cannot express."""

import numpy as np

from ..arrays import Array

# Two axes count as perpendicular if the cosine of their angle is below this.
_SHEAR = 1e-4


def is_sheared(matrix: Array) -> bool:
    axes = matrix[:3, :3].T.astype(np.float64)
    lengths = np.linalg.norm(axes, axis=1)
    return bool((np.abs(np.triu(axes @ axes.T, 1)) > _SHEAR * np.outer(lengths, lengths)).any())
