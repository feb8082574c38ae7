"""Image textures: embedded as the bytes of their own files, or referred to by a relative path."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy

from ....core.files import (
    image_file_name,
    image_suffix,
    is_image_file,
    read_file,
    reference_to,
    resolve_reference,
    safe_file_name,
)
from ....core.records import Record, Setting, Warnings, read_settings
from ..new_blocks import NewBlocks
from .pixels import saved_pixels
from .tiles import pack_tiles, read_tiles, tile_blobs

MOST_IMAGES = 65_536
# Each image gets a copy of its blob, so a blob counts once for each image that uses it.
_MOST_PACKED_BYTES = 1 << 32

_COLOR_SPACE = (Setting("colorspace", "name", "sRGB"),)
_ALPHA = (Setting("alpha", "alpha_mode", "STRAIGHT"),)


class ImageReader:
    """Gathers `records` and `blobs`. With a `folder`, files are referred to from there."""

    def __init__(self, folder: Path | None, warnings: Warnings) -> None:
        self.records: list[dict[str, Any]] = []
        self.blobs: dict[bytes, int] = {}
        self._folder, self._warnings = folder, warnings
        self._indices: dict[bpy.types.Image, int | None] = {}

    def index_of(self, image: Any) -> int | None:
        """None, with a warning, for an image that cannot be stored."""
        if image not in self._indices:
            content = self._content(image)
            self._indices[image] = len(self.records) if content else None
            if content:
                settings = _read_color_space(image) | read_settings(image, _ALPHA)
                self.records.append({"name": image.name} | settings | content)
        return self._indices[image]

    def _content(self, image: Any) -> dict[str, Any]:
        path = Path(bpy.path.abspath(image.filepath_raw, library=image.library))
        if image.source == "TILED":
            return self._tiled(image)
        if image.source not in ("FILE", "GENERATED"):
            kind = "results of rendering" if image.source == "VIEWER" else "movies or sequences"
            self._warnings.add(f"Not stored: the {kind} {{}}.", image.name)
            return {}
        if image.source == "GENERATED" or image.is_dirty:
            data, settings = saved_pixels(image)
            settings["file"] = image_file_name(Path(image.name).stem, data)
            return self._embedded(image, data) | settings if data else self._unreadable(image)
        if image.packed_file:
            return self._embedded(image, image.packed_file.data)
        reference = reference_to(path, self._folder) if self._folder else None
        if not is_image_file(path):
            return self._unreadable(image) | ({"path": reference} if reference else {})
        return {"path": reference} if reference else self._embedded(image, read_file(path))

    def _tiled(self, image: Any) -> dict[str, Any]:
        # Blender shows an add-on the pixels of only one tile.
        is_generated = any(getattr(tile, "is_generated_tile", False) for tile in image.tiles)
        if image.is_dirty or is_generated or not (image.filepath_raw or image.packed_files):
            self._warnings.add(
                "Not stored: the UDIM images {}, which have unsaved tiles. Save or pack them.",
                image.name,
            )
            return {}
        files = read_tiles(image)
        if not all(map(image_suffix, files.values())):
            return self._unreadable(image)
        tiles = [
            {"number": number, "blob": self.blobs.setdefault(data, len(self.blobs))}
            for number, data in files.items()
        ]
        name = re.sub(r"[._]?<(UDIM|UVTILE)>", "", image.filepath_raw) or image.name
        return {"blob": tiles[0]["blob"], "file": safe_file_name(name), "tiles": tiles}

    def _embedded(self, image: Any, data: bytes) -> dict[str, Any]:
        if image_suffix(data) is None:
            return self._unreadable(image)
        file_name = image_file_name(image.filepath_raw or image.name, data)
        blob = self.blobs.setdefault(data, len(self.blobs))
        return {"blob": blob} | ({} if file_name == image.name else {"file": file_name})

    def _unreadable(self, image: Any) -> dict[str, Any]:
        self._warnings.add(
            "Not stored, since their files are missing or unreadable: {}.", image.name
        )
        return {}


def _read_color_space(image: Any) -> dict[str, Any]:
    if image.colorspace_settings.name:
        return read_settings(image.colorspace_settings, _COLOR_SPACE)
    # Blender picks one when it first loads the pixels, which asking for the size makes it do.
    copy = image.copy()
    try:
        return read_settings(copy.colorspace_settings, _COLOR_SPACE) if copy.size[0] else {}
    finally:
        bpy.data.images.remove(copy)


def check_packed_size(records: list[Any], blobs: list[bytes], error: type[ValueError]) -> None:
    used: list[int | None] = []
    for image in (Record(record, "an image") for record in records):
        used += tile_blobs(image, len(blobs)).values() or [image.index("blob", len(blobs), None)]
    if len(used) > MOST_IMAGES:
        raise error(f"There are over {MOST_IMAGES:,} images and tiles; store the scene in parts.")
    if sum(len(blobs[index]) for index in used if index is not None) > _MOST_PACKED_BYTES:
        raise error("The embedded images take over 4 GiB; export them by reference.")


def write_image(
    record: Record, blobs: list[bytes], folder: Path | None, new: NewBlocks, warnings: Warnings
) -> Any:
    """The image, or None with a warning. Nothing is decoded."""
    name = record.text("name") or "Image"
    blob, file_name = record.index("blob", len(blobs), None), record.text("file", name)
    tiles = {number: blobs[index] for number, index in tile_blobs(record, len(blobs)).items()}
    if blob is None:
        path = _referenced_path(record.text("path"), folder, warnings)
    elif all(map(image_suffix, [blobs[blob], *tiles.values()])):
        path = f"//textures/{image_file_name(file_name, blobs[blob])}"
    else:
        warnings.add("Left out, since they are not still images: {}.", name)
        path = None
    if path is None:
        return None
    # `images.load` would open the file, and hand what is no image to the movie decoder.
    image = new.add(bpy.data.images, name, warnings, 1, 1)
    if tiles and blob is not None:
        try:
            pack_tiles(image, file_name, tiles)
        except OSError as error:
            raise ValueError(
                f'Cannot pack the tiles of "{name}": {error.strerror}. '
                "Free some space in the temporary folder."
            ) from error
    else:
        image.filepath_raw = path
        if blob is not None:
            image.pack(data=blobs[blob], data_len=len(blobs[blob]))
        image.source = "FILE"
    _write_color_space(image, record.text("colorspace", "sRGB"), warnings)
    record.apply(image, _ALPHA)
    record.warn_of_unread(warnings)
    return image


def _write_color_space(image: Any, name: str, warnings: Warnings) -> None:
    # "scene_linear" is Blender 5's name for the working space. In Blender 4 that is Linear Rec.709.
    for candidate in (name, "Linear Rec.709") if name == "scene_linear" else (name,):
        with suppress(TypeError):
            image.colorspace_settings.name = candidate
            return
    warnings.add("This Blender lacks the color space of the images {}; choose one.", image.name)


def _referenced_path(reference: str, folder: Path | None, warnings: Warnings) -> str | None:
    path = resolve_reference(reference, folder) if folder else None
    try:
        is_missing = path is not None and not path.exists()
    except OSError:
        is_missing = True
    if path is None or not (is_missing or is_image_file(path)):
        warnings.add("Not opened, since they are not images near the file: {}.", reference)
        return None
    if is_missing:
        warnings.add(
            "Missing images: {}. Use File > External Data > Find Missing Files.", reference
        )
    return str(path)
