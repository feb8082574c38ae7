"""Write a binary STL file."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Array
from .stl_facets import FACET, HEADER_BYTES

_TRIANGLES_AT_ONCE = 1 << 18
_TITLE = b"Schnyder Woods".ljust(HEADER_BYTES, b"\0")


def write_stl(parts: Iterable[tuple[Array, Array]]) -> bytes:
    """Each part is its triangles' corner positions, (n, 3, 3), and its copies' world matrices."""
    pieces = []
    for corners, matrices in parts:
        step = 1 + _TRIANGLES_AT_ONCE // (len(corners) + 1)
        batches = (matrices[start : start + step] for start in range(0, len(matrices), step))
        pieces += [_facets(_placed(corners, batch)) for batch in batches]
    return b"".join([_TITLE, sum(map(len, pieces)).to_bytes(4, "little"), *pieces])


@np.errstate(all="ignore")
def _placed(corners: Array, matrices: Array) -> Array:
    linear, shifts = matrices[:, :3, :3], matrices[:, None, :3, 3]
    placed = corners.reshape(-1, 3) @ linear.transpose(0, 2, 1) + shifts
    placed = placed.reshape(len(matrices), len(corners), 3, 3)
    # A mirror turns triangles inside out, unless their corners are reversed too.
    is_mirrored = np.linalg.det(linear) < 0
    placed[is_mirrored] = placed[is_mirrored, :, ::-1]
    return placed.reshape(-1, 3, 3)


@np.errstate(all="ignore")
def _facets(corners: Array) -> Array:
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets = np.zeros(len(corners), FACET)
    facets["normal"] = np.nan_to_num(normals / np.linalg.norm(normals, axis=1, keepdims=True))
    facets["corners"] = corners
    return facets
