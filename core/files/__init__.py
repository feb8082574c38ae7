"""Files on disk. `disk` reads them, and writes them whole or not at all.

`images` checks the image names and paths that a .gsw file holds, before they reach the disk.
"""

from .disk import check_destination, read_file, write_atomically, write_error
from .images import (
    image_file_name,
    image_suffix,
    is_image_file,
    reference_to,
    resolve_reference,
    safe_file_name,
)

__all__ = [
    "check_destination",
    "image_file_name",
    "image_suffix",
    "is_image_file",
    "read_file",
    "reference_to",
    "resolve_reference",
    "safe_file_name",
    "write_atomically",
    "write_error",
]
