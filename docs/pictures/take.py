"""Take the pictures in docs/images again. Needs the bpy wheel, Pillow, and a Blender with a window.

BLENDER=/path/to/blender python docs/pictures/take.py
"""

import runpy
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

HERE = Path(__file__).resolve().parent
WIDTH, HEIGHT = 1400, 900
GREYS = 86
# Left, top, right, bottom.
WITHOUT_BARS = (50, 82, WIDTH, HEIGHT - 28)
MODEL = (130, 95, 1030, 770)
VIEWS = ("COLOR_2", "CUT_GRAPH", "LOOPS", "REPLAY")


def save(image, name):
    """With a palette that sets greys aside: left to itself, Pillow bands the shading."""
    pixels = np.asarray(image)
    colored = np.ptp(pixels, axis=2) > 8
    hues = Image.fromarray(pixels[colored][None]).quantize(256 - GREYS, kmeans=3)
    index = np.rint(pixels.mean(axis=2) / 255 * (GREYS - 1)).astype(np.uint8)
    index[colored] = GREYS + np.asarray(hues)[0]
    small = Image.fromarray(index)
    greys = np.linspace(0, 255, GREYS).round().astype(int).repeat(3).tolist()
    small.putpalette(greys + hues.getpalette()[: 3 * (256 - GREYS)])
    small.save(HERE.parent / "images" / f"{name}.png", optimize=True)


def side_by_side(images, columns, width):
    height = round(width * images[0].height / images[0].width)
    sheet = Image.new("RGB", (columns * (width + 2) - 2, len(images) // columns * (height + 2) - 2))
    for place, image in enumerate(images):
        corner = place % columns * (width + 2), place // columns * (height + 2)
        sheet.paste(image.resize((width, height), Image.Resampling.LANCZOS), corner)
    return sheet


def main():
    launch = runpy.run_path(str(HERE.parents[1] / "tests" / "window" / "launch.py"))
    if not launch["BLENDER"]:
        sys.exit("BLENDER is not set; set it to a Blender that can open a window.")
    with tempfile.TemporaryDirectory() as folder:
        run = launch["play"](HERE / "poses.py", Path(folder), WIDTH, HEIGHT)
        if run.returncode:
            sys.exit(run.stdout)

        def shot(name, box):
            return Image.open(Path(folder, f"{name}.png")).convert("RGB").crop(box)

        for name in ("hero", "defects", "handles", "seams"):
            save(shot(name, WITHOUT_BARS), name)
        save(side_by_side([shot(view, MODEL) for view in VIEWS], 2, 520), "views")


if __name__ == "__main__":
    main()
