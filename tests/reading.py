"""The smallest OBJ, PLY and STL files, and one call that reads any of them."""

from mesh_files import ascii_stl, ply_file, tetrahedron
from schnyder_woods.core import interchange
from schnyder_woods.core.interchange import Losses

TRIANGLE = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
PLY = ply_file(tetrahedron(), "ascii")
STL = ascii_stl()


def read(suffix, data):
    """The first mesh, if any, and all warnings as one text."""
    losses = Losses()
    if interchange.is_text(data, f".{suffix}"):
        data = interchange.plain_text(data, losses.geometry)
    meshes = getattr(interchange, f"read_{suffix}")(data, "a", losses).meshes
    return meshes[0] if meshes else None, " ".join(losses.geometry + losses.other)


def shape(mesh):
    return mesh.positions.tolist(), mesh.corner_verts.tolist()
