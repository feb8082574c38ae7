"""Blender's data in a .gsw file: the parts of export and import that need no Blender.

`record` turns settings into JSON, and checks those that a file holds; `nesting` checks its
collections. `names`, `edges` and `packed_normals` fit what was decoded to what Blender accepts.
`warnings` gathers what was lost on the way.
"""

from .edges import has_degenerate_faces, with_usable_edges
from .names import SHORT_NAME, fitted_name
from .nesting import Expansion, Nest, Nesting, check_nesting, expansion_of
from .packed_normals import unpack_normals
from .record import (
    Record,
    Setting,
    checked_name,
    checked_values,
    damaged,
    is_text,
    json_value,
    read_settings,
    trimmed,
)
from .warnings import Warnings

__all__ = [
    "SHORT_NAME",
    "Expansion",
    "Nest",
    "Nesting",
    "Record",
    "Setting",
    "Warnings",
    "check_nesting",
    "checked_name",
    "checked_values",
    "damaged",
    "expansion_of",
    "fitted_name",
    "has_degenerate_faces",
    "is_text",
    "json_value",
    "read_settings",
    "trimmed",
    "unpack_normals",
    "with_usable_edges",
]
