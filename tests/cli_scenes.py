"""For the tests of the command line: small scenes, and their way through a file."""

from pathlib import Path

import bpy
import numpy as np
from schnyder_woods.cli.loading import load_mesh_file
from storing import add, fetch


def save(name):
    path = str(Path(name).absolute())
    if name.endswith(".blend"):
        bpy.ops.wm.save_as_mainfile(filepath=path)
    elif name.endswith(".fbx"):
        bpy.ops.export_scene.fbx(filepath=path, use_subsurf=True)
    else:
        form = "GLB" if name.endswith(".glb") else "GLTF_SEPARATE"
        bpy.ops.export_scene.gltf(filepath=path, export_format=form, export_all_influences=True)
    return name


def convert(run, source, target):
    """Returns the summary and the warnings, and leaves the result in the scene."""
    status, summary, messages = run("repair", source, "--fix", "none", "-o", target)
    assert status == 0, messages
    load_mesh_file(Path(target))
    return summary, "".join(line for line in messages.splitlines(True) if "warning: " in line)


def add_ball():
    """Triangles with smooth shading and no UVs, which every format holds."""
    ball = add("ico_sphere", subdivisions=1, calc_uvs=False)
    ball.name = ball.data.name = "Ball"
    ball.data.shade_smooth()
    return ball


def add_rig(obj, weights=(1,)):
    bpy.ops.object.armature_add()
    rig = obj.parent = obj.modifiers.new("Armature", "ARMATURE").object = bpy.context.object
    bpy.ops.object.mode_set(mode="EDIT")
    for _ in weights[1:]:
        rig.data.edit_bones.new("Bone").tail = 0, 0, 1
    bpy.ops.object.mode_set(mode="OBJECT")
    for bone, weight in zip(rig.data.bones, weights, strict=True):
        obj.vertex_groups.new(name=bone.name).add(range(len(obj.data.vertices)), weight, "REPLACE")
    return rig


def add_key(obj):
    obj.shape_key_add(name="Basis")
    key = obj.shape_key_add(name="Smile")
    key.value = 0
    for point in key.data:
        point.co.z *= 2
    return key


def add_shader(obj):
    obj.data.materials.append(material := bpy.data.materials.new("Paint"))
    material.use_nodes = True
    return material.node_tree.nodes["Principled BSDF"]


def animate(owner, name, value):
    before = np.array(getattr(owner, name)).tolist()
    for frame, each in ((11, value), (1, before)):
        setattr(owner, name, each)
        owner.keyframe_insert(name, frame=frame)


def shown_positions(frame=1):
    bpy.context.scene.frame_set(frame)
    return np.concatenate(
        [
            fetch(each.object.data.vertices, "co") @ np.array(each.matrix_world)[:3, :3].T
            + np.array(each.matrix_world)[:3, 3]
            for each in bpy.context.evaluated_depsgraph_get().object_instances
            if each.object.type == "MESH"
        ]
    )
