"""What the fixes decide on arrays, apart from the editing itself.

`merging` says what becomes of values where elements are merged, and `shading` what becomes of
normals. `crossings` finds the new faces that cut through others.
"""

from .crossings import crossing_faces
from .merging import alike_corners, differs, strongest
from .shading import facing_normals, shading_creases

__all__ = [
    "alike_corners",
    "crossing_faces",
    "differs",
    "facing_normals",
    "shading_creases",
    "strongest",
]
