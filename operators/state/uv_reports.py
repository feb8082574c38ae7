"""What the latest unwrap of each mesh measured, for the sidebar. It is not saved."""

import zlib
from typing import NamedTuple

from ...core.unwrap import MeshInput, UVQuality


class UVReport(NamedTuple):
    """What one mesh's unwrap measured.

    `quality` covers all the meshes that share the texture; `faces_over` counts this one's.
    If it `has_pins`, the stretch, overlap and islands are those of the other faces.
    """

    stamp: int
    quality: UVQuality
    max_stretch: float
    faces_over: int
    meshes: int
    has_pins: bool = False


reports: dict[int, UVReport] = {}
"""By a mesh's `session_uid`."""


def stamp_of(mesh_input: MeshInput) -> int:
    """A checksum that changes with the mesh's shape and with its UVs."""
    mesh, stamp = mesh_input.mesh, 0
    for array in (mesh.positions, mesh.corner_verts, mesh_input.uvs):
        stamp = zlib.crc32(array.tobytes(), stamp)
    return stamp
