"""Fix a mesh's defects and fill its holes, with BMesh operations.

`rounds` analyses the mesh, applies a remedy, and analyses it again to measure what is left. The
remedies are in `welding`, `filling` and `cleaning`. Each changes only the elements at fault, in
steps, and on a copy that is written back at the end.
"""

from .rounds import FIXABLE, MeshInRepair, Repair, repair

__all__ = ["FIXABLE", "MeshInRepair", "Repair", "repair"]
