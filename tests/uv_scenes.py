"""Objects that are hard to unwrap, and their triangles as Blender splits them."""

import bpy
import numpy as np
from scenes import add_object
from uv_shapes import lattice, spiral_ramp


def add(primitive, **arguments):
    getattr(bpy.ops.mesh, f"primitive_{primitive}_add")(**arguments)
    return bpy.context.object


def pin(obj, faces, corners=slice(None)):
    """In the active UV map."""
    layer = obj.data.uv_layers.active
    # Blender 4 writes out of bounds through `pin_uv`, and in Blender 5 `pin` has the wrong type.
    items, field = (layer.pin, "value") if bpy.app.version < (5,) else (layer.data, "pin_uv")
    for face in faces:
        for corner in list(obj.data.polygons[face].loop_indices)[corners]:
            setattr(items[corner], field, True)


def stick_figure():
    obj = add("plane")
    joints = [(0, 0, 0), (0, 0, 1.5), (2, 0, 1.5), (-2, 0, 1.5), (1, 0, -2), (-1, 0, -2)]
    bones = [(0, 1), (1, 2), (1, 3), (0, 4), (0, 5), (1, 6)]
    obj.data.clear_geometry()
    obj.data.from_pydata([*joints, (0, 0, 2.3)], bones, [])
    bpy.ops.object.modifier_add(type="SKIN")
    obj.modifiers.new("Subdivision", "SUBSURF").levels = 2
    bpy.ops.object.convert(target="MESH")
    return obj


def scaled_tube(scale=(1, 1, 8)):
    obj = add("cylinder", end_fill_type="NOTHING")
    obj.scale = scale
    bpy.context.view_layer.update()
    return obj


CASES = {
    "Suzanne": lambda: add("monkey"),
    "stick figure": stick_figure,
    "spiral ramp": lambda: add_object(spiral_ramp()),
    "lattice": lambda: add_object(lattice(7)),
    "scaled tube": scaled_tube,
    "default cube": lambda: add("cube"),
}


def _read(collection, name, width, kind):
    values = np.empty((len(collection), width), kind)
    collection.foreach_get(name, values.ravel())
    return values


def uvs_of(obj):
    return _read(obj.data.uv_layers.active.uv, "vector", 2, np.float32)


def world_triangles(obj):
    """World positions by vertex; and by triangle, its vertices and its corners."""
    matrix, mesh = np.array(obj.matrix_world), obj.data
    positions = _read(mesh.vertices, "co", 3, np.float32) @ matrix[:3, :3].T + matrix[:3, 3]
    return positions, *(_read(mesh.loop_triangles, x, 3, np.int32) for x in ("vertices", "loops"))


def triangles_of(*objects):
    """The world positions and the UVs of each triangle's corners."""
    points, uvs = [], []
    for obj in objects:
        positions, vertices, corners = world_triangles(obj)
        points.append(positions[vertices])
        uvs.append(uvs_of(obj)[corners])
    return np.concatenate(points), np.concatenate(uvs)
