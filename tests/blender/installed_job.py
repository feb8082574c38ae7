"""Run by test_installed.py in a process of its own: the main job, from the installed zip.

    python installed_job.py ZIP FOLDER

Each NAME.npz in the folder gets a NAME.gsw, and a NAME.result.npz with the wood and the import.
"""

import sys
from pathlib import Path

import numpy as np

from devtools.install import installed

WOOD = ("color", "direction", "other_color", "other_direction", "special")


def ints(mesh, name, width=1):
    values = np.empty(len(mesh.attributes[name].data) * width, np.int32)
    mesh.attributes[name].data.foreach_get("value", values)
    return values


def run(path):
    import bpy

    given, stored = np.load(path), str(path.with_suffix(".gsw"))
    bpy.ops.wm.read_homefile(use_empty=True)
    mesh = bpy.data.meshes.new("Shape")
    mesh.from_pydata(given["positions"].tolist(), [], given["triangles"].tolist())
    obj = bpy.data.objects.new("Shape", mesh)
    bpy.context.scene.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    bpy.ops.mesh.schnyder_compute()
    result = {name: ints(mesh, f"schnyder_{name}") for name in WOOD}
    result |= {"edges": ints(mesh, ".edge_verts", 2), "side_edges": ints(mesh, ".corner_edge")}

    bpy.ops.export_mesh.schnyder(filepath=stored)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_mesh.schnyder(filepath=stored)
    mesh = bpy.data.meshes["Shape"]
    positions = np.empty(3 * len(mesh.vertices), np.float32)
    mesh.vertices.foreach_get("co", positions)
    corners = ints(mesh, ".corner_vert")
    np.savez(path.with_suffix(".result.npz"), positions=positions, corners=corners, **result)


with installed(Path(sys.argv[1])):
    for path in sorted(Path(sys.argv[2]).glob("*.npz")):
        run(path)
