"""From any mesh to the closed triangulations that the paper's algorithms need.

`gluing` pairs the mesh's faces into oriented manifold polygons. `closure` triangulates them and
fills their holes, and returns the structure that `halfedges` defines. `surface` keeps the mesh
together with both results, and it and `sides` map elements between them.
"""

from .gluing import degenerate_faces, first_alike_faces
from .surface import surface_of

__all__ = ["degenerate_faces", "first_alike_faces", "surface_of"]
