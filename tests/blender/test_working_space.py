"""Colors from a file with another working color space come in as they do with Append."""

import itertools
from pathlib import Path

import bpy
import numpy as np
import pytest
from schnyder_woods import core
from schnyder_woods.operators.scene.transfer import import_file
from shading import add_group, add_sheet, feed
from storing import export, import_scene

SPACES = ["Linear Rec.709", "Linear Rec.2020", "ACEScg"]
FROZEN = Path(__file__).parent.parent / "frozen" / "v1.2" / "trees" / "acescg.gsw"
RED, ORANGE = (1, 0, 0, 1), (0.6, 0.3, 0.1, 0.5)
needs_spaces = pytest.mark.skipif(bpy.app.version < (5, 0), reason="there is one working space")


def start_in(space):
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.set_working_color_space(working_space=space, convert_colors=False)


def add_colors(color):
    shader, obj = add_sheet(), bpy.context.object
    obj.color = shader.material.diffuse_color = color
    shader.material.specular_color = color[:3]
    inputs = shader.node_principled_bsdf.inputs
    inputs["Base Color"].default_value = color
    feed(inputs["Coat Tint"], "RGB").outputs[0].default_value = color
    feed(inputs["Sheen Tint"], "ValToRGB").color_ramp.elements[0].color = color
    group = add_group("Tint", {"Tint": "Color"}, {"Out": "Color"})[0]
    group.interface.items_tree["Tint"].default_value = color
    feed(inputs["Emission Color"], "Group", node_tree=group)
    shader.material.node_tree.nodes.new("ShaderNodeSubsurfaceScattering")
    return obj


def colors_of(obj):
    material = obj.active_material
    found = [obj.color, material.diffuse_color, material.specular_color]
    for node in sorted(material.node_tree.nodes, key=lambda node: node.name):
        sockets = node.outputs if node.type == "RGB" else node.inputs
        found += [each.default_value for each in sockets if each.type in ("RGBA", "VECTOR")]
        if node.type == "VALTORGB":
            found += [stop.color for stop in node.color_ramp.elements]
        if node.type == "GROUP":
            found.append(node.node_tree.interface.items_tree["Tint"].default_value)
        if node.type == "TEX_IMAGE":
            found.append(node.image.pixels)
    found += [each.data[0].color for each in obj.data.color_attributes]
    return np.concatenate([each[:] for each in found])


@needs_spaces
@pytest.mark.parametrize("color", [RED, ORANGE])
@pytest.mark.parametrize(("source", "target"), list(itertools.product(SPACES, repeat=2)))
def test_colors_are_those_that_append_gives(source, target, color, tmp_path):
    start_in(source)
    obj = add_colors(color)
    for kind in ("FLOAT_COLOR", "BYTE_COLOR"):
        obj.data.color_attributes.new(kind, kind, "POINT").data.foreach_set("color", color * 4)
    for is_float in (False, True):
        image = bpy.data.images.new("Paint", 1, 1, float_buffer=is_float)
        image.pixels = [*color[:3], 1]
        obj.active_material.node_tree.nodes.new("ShaderNodeTexImage").image = image
    export(tmp_path / "a.gsw")
    for image in bpy.data.images:
        image.pack()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"), copy=True)
    start_in(target)
    bpy.ops.wm.append(directory=str(tmp_path / "a.blend" / "Object"), filename="Plane")
    appended = colors_of(bpy.data.objects[0])
    start_in(target)
    imported = import_file(tmp_path / "a.gsw", bpy.context.scene.collection)
    assert colors_of(imported.objects[0]) == pytest.approx(appended, abs=3e-5 * (source != target))
    warnings = " ".join(imported.warnings)
    assert ("float color attributes" in warnings) == (source != target)
    if target == SPACES[0]:
        assert ("Clipped" in warnings) == (source != target and color == RED)


def test_every_version_converts_a_file_from_acescg():
    (obj,), warnings = import_file(FROZEN, bpy.context.scene.collection)
    inputs = obj.active_material.node_tree.nodes["Principled BSDF"].inputs
    assert inputs["Base Color"].default_value[:] == obj.color[:] == RED and not warnings
    (again,), _ = import_file(FROZEN, bpy.context.scene.collection)
    assert again.active_material == obj.active_material


@needs_spaces
def test_a_file_that_names_no_space_keeps_its_numbers(tmp_path):
    add_colors(RED)
    scene = core.decode_scene(export(tmp_path / "a.gsw").read_bytes())
    del scene.properties["to_rec709"]
    start_in("ACEScg")
    assert import_scene(tmp_path, scene)[0].active_material.diffuse_color[:] == RED
