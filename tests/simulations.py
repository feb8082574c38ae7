"""For the tests of export: objects whose shape comes from a simulation's cache."""

import bpy
import numpy as np
from storing import add


def add_cloth():
    obj = add("grid", x_subdivisions=3, y_subdivisions=3)
    obj.modifiers.new("Cloth", "CLOTH").point_cache.frame_end = 20
    return obj


def add_soft_body():
    obj = add("cube")
    obj.modifiers.new("Soft", "SOFT_BODY").point_cache.frame_end = 20
    obj.soft_body.use_goal = False
    return obj


def add_rigid_body():
    obj = add("cube")
    bpy.ops.rigidbody.object_add()
    obj.modifiers.new("Copies", "ARRAY")
    return obj


def add_particles():
    drop, obj = add("cone", vertices=3, location=(9, 0, 0)), add("plane")
    settings = obj.modifiers.new("Rain", "PARTICLE_SYSTEM").particle_system.settings
    settings.count, settings.frame_end = 4, 5
    settings.render_type, settings.instance_object = "OBJECT", drop
    return obj


def add_zone():
    """A simulation zone that lifts a cube by 0.1 in each frame."""
    obj = add("cube")
    tree = bpy.data.node_groups.new("Rise", "GeometryNodeTree")
    for direction in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")
    start, end = tree.nodes.new("NodeGroupInput"), tree.nodes.new("NodeGroupOutput")
    kinds = "SimulationInput", "SetPosition", "SimulationOutput"
    first, lift, last = (tree.nodes.new(f"GeometryNode{kind}") for kind in kinds)
    first.pair_with_output(last)
    lift.inputs["Offset"].default_value = 0, 0, 0.1
    for source, target in ((start, first), (first, lift), (lift, last), (last, end)):
        tree.links.new(source.outputs["Geometry"], target.inputs["Geometry"])
    obj.modifiers.new("Rise", "NODES").node_group = tree
    return obj


def point_caches(obj):
    owners = [*obj.modifiers, *obj.particle_systems, bpy.context.scene.rigidbody_world]
    return [owner.point_cache for owner in owners if hasattr(owner, "point_cache")]


def play_to(frame):
    for each in range(1, frame + 1):
        bpy.context.scene.frame_set(each)


def bake(obj, folder):
    bpy.context.scene.frame_end = 20
    if point_caches(obj):
        bpy.ops.ptcache.bake_all()
    else:
        obj.modifiers[0].bake_directory = str(folder / "bake")
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / "baked.blend"))
        bpy.ops.object.simulation_nodes_cache_bake()


def cache_states(obj):
    return [(cache.is_baked, cache.is_outdated, cache.info) for cache in point_caches(obj)]


def heights():
    """Of every vertex that is shown, in order."""
    found = [
        (each.matrix_world @ vertex.co).z
        for each in bpy.context.evaluated_depsgraph_get().object_instances
        if each.object.type == "MESH"
        for vertex in each.object.data.vertices
    ]
    return np.sort(found)
