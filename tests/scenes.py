"""Blender objects built from the core's meshes, with their own indices."""

import bpy
import numpy as np
from schnyder_woods.core.arrays import starts_of


def add_object(mesh, name="Shape"):
    """The only selected object, and the active one, with the mesh's edges and UV maps."""
    data = bpy.data.meshes.new(name)
    data.vertices.add(len(mesh.positions))
    data.edges.add(len(mesh.edges))
    data.loops.add(len(mesh.corner_verts))
    data.polygons.add(len(mesh.face_sizes))
    data.polygons.foreach_set("loop_start", starts_of(mesh.face_sizes))
    for attribute, field, values in (
        ("position", "vector", mesh.positions),
        (".edge_verts", "value", mesh.edges),
        (".corner_vert", "value", mesh.corner_verts),
        # A side from a vertex to itself has no edge, and -1 would be read out of bounds.
        (".corner_edge", "value", np.maximum(mesh.corner_edges(), 0)),
    ):
        if len(values):
            data.attributes[attribute].data.foreach_set(field, values.ravel())
    for uv_map in mesh.attributes:
        if (uv_map.domain, uv_map.kind) == ("CORNER", "FLOAT2"):
            data.uv_layers.new(name=uv_map.name).uv.foreach_set("vector", uv_map.values.ravel())
    data.update()

    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    for other in bpy.context.selected_objects:
        other.select_set(False)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    return obj
