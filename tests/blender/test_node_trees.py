"""A material's node tree comes back whole, with its groups, and renders as it did."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from schnyder_woods import core
from schnyder_woods.operators.scene.transfer import import_file
from shading import (
    add_group,
    add_nested_groups,
    add_scrambled_node,
    add_sheet,
    described_trees,
    feed,
    shader_node_classes,
)
from staging import load_image, png, render
from storing import export, load_afresh, warnings_of

FROZEN = Path(__file__).parent.parent / "frozen" / "v1.2" / "trees"
NOT_STORED = """Script TexIES TexPointDensity TexSky UVAlongStroke OutputLight OutputLineStyle
    OutputWorld Raycast ShadowRaycast LightAccumulation LightEvaluation LightInfo
    LightIterInternalInput LightIterInternalOutput"""
REPLACED = ["SeparateRGB", "SeparateHSV", "CombineRGB", "CombineHSV"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "scene.gsw"


@pytest.fixture
def image(tmp_path):
    image = load_image(tmp_path / "spots.png")
    image.pack()
    return image


def import_again(path):
    imported = import_file(path, bpy.context.scene.collection)
    assert not imported.warnings
    return imported.objects[0].active_material


def inverted_roughness(shader, image):
    inputs = shader.node_principled_bsdf.inputs
    inputs["Metallic"].default_value = 1
    feed(feed(inputs["Roughness"], "Invert").inputs["Color"], "TexImage", image=image)


def cut_out(shader, image):
    mix = feed(shader.node_out.inputs["Surface"], "MixShader")
    feed(mix.inputs[0], "TexImage", "Alpha", image=image)
    feed(mix.inputs[1], "BsdfTransparent")
    mix.id_data.links.new(shader.node_principled_bsdf.outputs[0], mix.inputs[2])


def unlit(shader, image):
    feed(shader.node_out.inputs["Surface"], "TexImage", image=image)


def procedural(shader, image):
    curves = feed(feed(shader.node_out.inputs["Surface"], "BsdfDiffuse").inputs[0], "RGBCurve")
    curves.mapping.curves[3].points.new(0.3, 0.8)
    curves.mapping.update()
    ramp = feed(curves.inputs["Color"], "ValToRGB")
    ramp.color_ramp.elements.new(0.5).color = 1, 0, 0, 1
    feed(ramp.inputs[0], "TexNoise").texture_mapping.scale = 1, 0.2, 1
    feed(feed(shader.node_out.inputs["Displacement"], "Displacement").inputs[0], "TexVoronoi")


def two_outputs(shader, image):
    for target in ("ALL", "CYCLES", "CYCLES"):
        output = shader.material.node_tree.nodes.new("ShaderNodeOutputMaterial")
        output.target = target
        feed(output.inputs[0], "TexChecker").inputs["Scale"].default_value = len(
            output.id_data.nodes
        )
    output.is_active_output = True


@pytest.mark.parametrize(
    "build", [add_nested_groups, inverted_roughness, cut_out, unlit, procedural, two_outputs]
)
def test_a_tree_comes_back_and_renders_the_same(build, path, image, tmp_path):
    build(add_sheet(), image)
    trees = described_trees()
    assert not warnings_of(path) and described_trees() == trees
    before = render(tmp_path / "before.png", 16)
    load_afresh(path)
    assert described_trees() == trees and before.std() > 0.01
    assert abs(render(tmp_path / "after.png", 16) - before).max() < 0.005


@pytest.mark.parametrize("seed", [0, 1])
def test_every_setting_and_value_of_every_type_of_node_comes_back(seed, path):
    tree, rng = add_sheet().material.node_tree, np.random.default_rng(seed)
    for name in shader_node_classes():
        if name.removeprefix("ShaderNode") not in NOT_STORED.split() + REPLACED:
            add_scrambled_node(tree, name, rng)
    trees = described_trees()
    assert not warnings_of(path) and len(tree.nodes) > 80
    bpy.ops.wm.read_homefile(use_empty=True)
    import_again(path)
    assert described_trees() == trees


def test_the_frozen_trees_keep_their_meaning():
    expected = json.loads((FROZEN / "trees.json").read_text(encoding="utf-8"))
    import_again(FROZEN / "trees.gsw")
    found, images = described_trees(), bpy.data.images
    assert [each.packed_file.data for each in images[0].packed_files] == [png(0), png(1)]
    assert [tile.number for tile in images[0].tiles] == [1002, 1011]
    # Blender 5 gives the RGB node another name.
    every_type = found["material Every Type"]
    if "Color" in every_type:
        every_type["RGB"] = every_type.pop("Color") | {"name": "RGB"}
    assert found.keys() == expected.keys()
    for name, tree in expected.items():
        assert found[name].keys() == tree.keys()
        pairs = list(zip(tree.pop("interface"), found[name]["interface"], strict=True))
        pairs += [(node, found[name][key]) for key, node in tree.items()]
        for stored, present in pairs:
            # Later versions of Blender have more sockets and settings.
            assert {key: present.get(key) for key in stored} == stored


def test_a_packed_image_on_an_unconnected_node_comes_back(path, image):
    nodes = add_sheet().material.node_tree.nodes
    nodes.active = nodes.new("ShaderNodeTexImage")
    nodes.active.image = image
    assert not warnings_of(path)
    assert load_afresh(path).active_material.node_tree.nodes.active.image.packed_file.data == png(0)


def test_a_textured_principled_bsdf_is_stored_as_release_1_1_reads_it(path, image):
    add_sheet().base_color_texture.image = image
    (record,) = core.decode_scene(export(path).read_bytes()).properties["materials"].values()
    assert [node["type"] for node in record["nodes"]] == ["TexImage", "BsdfPrincipled"]


@pytest.mark.skipif(bpy.app.version >= (5, 0), reason="these nodes were removed")
def test_removed_nodes_are_stored_as_those_that_replaced_them(path, image, tmp_path):
    shader = add_sheet()
    socket = shader.node_out.inputs["Surface"]
    for space in ("RGB", "HSV"):
        combine = feed(socket, f"Combine{space}")
        combine.inputs[2].default_value = 0.7
        separate = feed(combine.inputs[0], f"Separate{space}", 1)
        combine.id_data.links.new(separate.outputs[0], combine.inputs[1])
        socket = separate.inputs[0]
    feed(socket, "TexImage", image=image)
    assert not warnings_of(path)
    before = render(tmp_path / "before.png", 16)
    nodes = load_afresh(path).active_material.node_tree.nodes
    assert sum(node.type.endswith("_COLOR") for node in nodes) == 4
    assert abs(render(tmp_path / "after.png", 16) - before).max() < 0.005


@pytest.mark.skipif(bpy.app.version < (5, 0), reason="shaders have no zones")
def test_a_repeat_zone_is_stored_as_plain_nodes(path, image, tmp_path):
    shader = add_sheet()
    tree = shader.material.node_tree
    start, end = map(tree.nodes.new, ("GeometryNodeRepeatInput", "GeometryNodeRepeatOutput"))
    start.pair_with_output(end)
    end.repeat_items.new("RGBA", "Color")
    start.inputs["Iterations"].default_value = 3
    feed(start.inputs["Color"], "TexImage", image=image)
    tree.links.new(start.outputs["Color"], feed(end.inputs["Color"], "Invert").inputs["Color"])
    tree.links.new(end.outputs["Color"], shader.node_principled_bsdf.inputs["Base Color"])
    assert "they have zones" in warnings_of(path)
    before = render(tmp_path / "before.png", 16)
    load_afresh(path)
    assert abs(render(tmp_path / "after.png", 16) - before).max() < 0.005 < before.std()


def test_links_that_form_a_circle_are_cut(path):
    inputs = add_sheet().node_principled_bsdf.inputs
    first = feed(inputs["Roughness"], "Reroute")
    first.id_data.links.new(first.outputs[0], feed(first.inputs[0], "Math").inputs[0])
    assert len(load_afresh(export(path)).active_material.node_tree.nodes) == 4


def test_groups_are_neither_doubled_nor_changed(path, image):
    shader = add_sheet()
    add_nested_groups(shader, image)
    export(path)
    shader.material.node_tree.nodes["Mine"].location.x += 50
    shader.material.node_tree.nodes.new("ShaderNodeTexNoise")
    assert import_again(path) == shader.material and len(bpy.data.node_groups) == 2
    bpy.data.node_groups["Inner"].nodes["Principled BSDF"].inputs["IOR"].default_value = 2
    mine = described_trees()
    assert [import_again(path).name for _ in range(2)] == ["Sheet.001"] * 2
    assert len(bpy.data.node_groups) == 4 and mine.items() <= described_trees().items()


def test_another_occlusion_texture_makes_another_material(path, image, tmp_path):
    node = add_sheet().material.node_tree.nodes.new("ShaderNodeGroup")
    node.node_tree = add_group("glTF Material Output", {"Occlusion": "Float"}, {})[0]
    texture = feed(node.inputs[0], "TexImage", image=image)
    export(path)
    texture.image = load_image(tmp_path / "other.png", 1)
    assert import_again(path).name == "Sheet.001"


def test_groups_that_nest_too_deep_are_named_and_the_rest_is_stored(path):
    socket = add_sheet().node_out.inputs["Surface"]
    for level in range(33):
        group, _, end = add_group(f"Level {level}", {}, {"Out": "Shader"})
        feed(socket, "Group", node_tree=group)
        socket = end.inputs[0]
    assert '"Sheet", since there are over 32 levels' in warnings_of(path)
    assert load_afresh(path).active_material.name == "Sheet"
