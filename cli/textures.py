"""Write the scene's images beside a draft."""

import os
import re
from itertools import count
from pathlib import Path

import bpy

from ..core.files import image_file_name, read_file

TEMPORARY_FILE_FAILED = (
    "a temporary file could not be written whole. Free some space in the temporary folder, "
    "name another in TMPDIR, or raise `ulimit -f`"
)


def write_textures(images: list[bpy.types.Image], draft: Path, path: Path) -> list[str]:
    """Put each image's own bytes beside the draft of `path`, and point the image there.

    The images' names are untrusted. No texture is written outside the folder, or over a different
    file, even with --overwrite. Returns the names of the images whose files are missing.
    """
    missing = []
    for image in images:
        own = Path(bpy.path.abspath(image.filepath_raw, library=image.library))
        if not image.packed_file and not os.path.isfile(own):
            missing.append(image.name)
            continue
        data = image.packed_file.data if image.packed_file else read_file(own)
        # A space, or a minus in front, would read as an option in a material library.
        name = Path(re.sub(r"\s|^-", "_", image_file_name(image.filepath_raw or image.name, data)))
        for number in count():
            free = f"{name.stem}{f'_{number}' if number else ''}{name.suffix}"
            places = draft.with_name(free), path.with_name(free)
            if all(not os.path.lexists(each) or _has_content(each, data) for each in places):
                places[0].write_bytes(data)
                image.name, image.filepath_raw = places[0].stem, str(places[0])
                break
    return missing


def _has_content(path: Path, data: bytes) -> bool:
    return os.path.isfile(path) and path.stat().st_size == len(data) and path.read_bytes() == data
