"""Images of UDIM tiles, which have a file for each tile."""

import tempfile
from pathlib import Path
from typing import Any

import bpy

from ....core.files import image_suffix, is_image_file, read_file, safe_file_name
from ....core.records import Record

_FIRST, _LAST = 1001, 2000


def read_tiles(image: Any) -> dict[int, bytes]:
    """The file of each tile, by number. It is empty if it is missing."""
    packed = {each.tile_number: each.packed_file.data for each in image.packed_files}
    pattern = bpy.path.abspath(image.filepath_raw, library=image.library)
    files = {}
    for number in (tile.number for tile in image.tiles):
        v, u = divmod(number - _FIRST, 10)
        path = Path(
            pattern.replace("<UDIM>", str(number)).replace("<UVTILE>", f"u{u + 1}_v{v + 1}")
        )
        files[number] = packed.get(number) or (read_file(path) if is_image_file(path) else b"")
    return files


def tile_blobs(image: Record, count: int) -> dict[int, int]:
    """By the number of each tile, the index of its blob among `count`."""
    blobs = {}
    for tile in image.records("tiles", _LAST - _FIRST + 1):
        number, blob = tile.index("number", _LAST + 1), tile.index("blob", count, None)
        if number < _FIRST or number in blobs or blob is None:
            raise image.invalid("tiles")
        blobs[number] = blob
    return blobs


def pack_tiles(image: Any, name: str, files: dict[int, bytes]) -> None:
    """Blender packs tiles only from disk, so they pass through a temporary folder."""
    stem = Path(safe_file_name(name)).stem
    pattern = f"{stem}.<UDIM>{image_suffix(next(iter(files.values())))}"
    with tempfile.TemporaryDirectory(prefix="schnyder-") as folder:
        image.filepath_raw, image.source = str(Path(folder, pattern)), "TILED"
        # Its first tile is a generated one, and can be removed only while there is another.
        image.tiles.new(_LAST)
        image.tiles.remove(image.tiles.get(_FIRST))
        for number, data in files.items():
            Path(folder, pattern.replace("<UDIM>", str(number))).write_bytes(data)
            if number != _LAST:
                image.tiles.new(number)
        if _LAST not in files:
            image.tiles.remove(image.tiles.get(_LAST))
        image.pack()
    image.filepath_raw = f"//textures/{pattern}"
    for each in image.packed_files:
        each.filepath = image.filepath_raw.replace("<UDIM>", str(each.tile_number))
