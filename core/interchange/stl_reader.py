"""An STL file as a mesh in which equal corners are one vertex."""

import numpy as np

from ..arrays import Array, first_equal_row, number_groups
from ..mesh import Mesh
from .losses import Losses
from .meshes import MeshFile, flat_shading, usable_faces
from .plain_text import is_text
from .precision import decimal_error, narrow_positions
from .stl_facets import binary_facets, text_facets

_FACET_NORMAL_COSINE = np.cos(np.radians(5))


def read_stl(data: bytes, name: str, losses: Losses, recenter: bool = False) -> MeshFile:
    """Pass a text file through `plain_text` first. Raises ValueError, which names the cause."""
    normals, corners = (text_facets if is_text(data, ".stl") else binary_facets)(data, losses)
    if contrary := _contrary_normals(normals, corners):
        losses.other.append(
            f'Not stored: {contrary:,} normals ("facet normal") that differ from those of their '
            "triangles. The order of the corners decides which side is out."
        )
    positions, origin = narrow_positions(corners.reshape(-1, 3), decimal_error, recenter, losses)
    # Adding 0 turns -0 into 0, so that the two are merged.
    corner_verts, firsts = number_groups(first_equal_row(positions + np.float32(0)))
    usable = usable_faces(np.full(len(corners), 3), corner_verts, losses)
    used, corner_verts = np.unique(corner_verts.reshape(-1, 3)[usable].ravel(), return_inverse=True)
    mesh = Mesh(positions[firsts[used]], np.full(usable.sum(), 3), corner_verts, name=name)
    mesh.attributes.append(flat_shading(mesh))
    return MeshFile([mesh], origin)


def _contrary_normals(normals: Array, corners: Array) -> int:
    """How many finite, nonzero normals differ from their triangles' own. Slivers are skipped."""
    with np.errstate(all="ignore"):
        normals, corners = normals.astype(np.float64), corners.astype(np.float64)
        sides = np.roll(corners, -1, axis=1) - corners
        own = np.cross(sides[:, 0], sides[:, 1])
        areas, lengths = np.linalg.norm(own, axis=1), np.linalg.norm(normals, axis=1)
        heights = areas / np.linalg.norm(sides, axis=2).max(axis=1)
        clear = np.isfinite(lengths) & (heights > 1e-4 * np.abs(corners).max(axis=(1, 2)))
        return int(
            (clear & ((own * normals).sum(axis=1) < _FACET_NORMAL_COSINE * areas * lengths)).sum()
        )
