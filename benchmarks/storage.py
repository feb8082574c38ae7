"""Size, time and memory of .gsw files beside Draco, Blender's glTF with Draco, and xz.

python3 dev.py bench storage FOLDER [--only speed]
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

import against_gltf
import bpy
import growth
import measuring
import numpy as np
import project  # noqa: F401
import real_meshes
import schnyder_woods
import sizes
import speeds

PARTS = ("speed", "objects", "growth", "sizes", "shapes", "parts", "memory")
BESIDE_GLTF = ("speed", "sizes", "memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds .obj or .obj.gz files")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--chart", type=Path, help="draw the sizes into this picture")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is not idle")
    arguments = parser.parse_args()
    if arguments.cpu_time:
        measuring.clock = time.process_time
    meshes = map(real_meshes.load, real_meshes.paths_in(arguments.folder))
    meshes = [mesh for mesh in meshes if len(mesh.positions) >= 1000 and len(mesh.face_sizes)]
    if not meshes:
        parser.error(f"{arguments.folder} has no OBJ file of 1,000 vertices or more")

    print(f"Blender {bpy.app.version_string}, numpy {np.__version__}")
    schnyder_woods.register()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if set(arguments.only) & set(BESIDE_GLTF) and not measuring.has_draco(folder):
            parser.error("this Blender has no Draco library to compare with; use Blender 4.5")
        if "speed" in arguments.only:
            against_gltf.speed(meshes, folder)
        if "objects" in arguments.only:
            against_gltf.many_objects(meshes, folder)
        if "growth" in arguments.only:
            growth.growth(folder)
        if "sizes" in arguments.only:
            rows = [sizes.measure(mesh, folder) for mesh in meshes]
            sizes.report(rows)
            if arguments.chart:
                sizes.draw(rows, arguments.chart)
        if "shapes" in arguments.only:
            speeds.hard_shapes(folder)
        if "parts" in arguments.only:
            speeds.many_parts(meshes, folder)
        if "memory" in arguments.only and sys.platform == "linux":
            speeds.memory(folder)
    schnyder_woods.unregister()


if __name__ == "__main__":
    main()
    # Leave before the bpy wheel shuts down, which after a long run can hang.
    sys.stdout.flush()
    os._exit(0)
