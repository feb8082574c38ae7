"""A generated or painted image as the bytes of a file that loads as the same pixels."""

from typing import Any

import bpy
import numpy as np

from ....core.arrays import Array


def saved_pixels(image: Any) -> tuple[bytes, dict[str, Any]]:
    """PNG or OpenEXR, and the settings that this file needs in place of the image's own."""
    width, height = image.size
    if not width or not height:
        return b"", {}
    pixels, settings = _rgba(image), {}
    # Packing the image itself would change it.
    copy: Any = bpy.data.images.new(
        "Pixels", width, height, alpha=True, float_buffer=image.is_float
    )
    try:
        # Whatever file they came from, bytes in memory have straight alpha, and floats are
        # linear and premultiplied. Loading converts a file to that, unless it holds data.
        is_color = not image.colorspace_settings.is_data
        if is_color and image.is_float:
            settings["colorspace"] = copy.colorspace_settings.name
            if image.alpha_mode == "STRAIGHT" and not _make_straight(pixels):
                settings["alpha"] = "PREMUL"
        elif is_color and image.alpha_mode == "PREMUL":
            settings["alpha"] = "STRAIGHT"
        copy.pixels.foreach_set(pixels.ravel())
        copy.pack()
        return copy.packed_file.data if copy.packed_file else b"", settings
    finally:
        bpy.data.images.remove(copy)


def _rgba(image: Any) -> Array:
    pixels = np.empty((image.size[0] * image.size[1], image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    if image.channels == 4:
        return pixels
    filled = np.ones((len(pixels), 4), np.float32)
    filled[:, :3] = pixels if image.channels == 3 else pixels[:, :1]
    return filled


def _make_straight(pixels: Array) -> bool:
    """Divide the colors by alpha, if multiplying them again gives every bit back."""
    colors, alpha = pixels[:, :3], pixels[:, 3:]
    with np.errstate(all="ignore"):
        straight = colors / np.where(alpha == 0, np.float32(1), alpha)
        is_exact = np.array_equal(straight * alpha, colors)
    if is_exact:
        colors[:] = straight
    return is_exact
