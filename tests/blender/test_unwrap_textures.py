"""Unwrap warns when it replaces a UV map that an image is read through, and only then."""

import bpy
import pytest
from blend_data import add_textured_material
from inspecting import in_both_modes
from uv_scenes import add, pin

WARNING = 'does not fit the images that were made for the old one: "Paint". To keep them'


@pytest.fixture
def warns(capfd):
    def run():
        capfd.readouterr()
        bpy.ops.mesh.schnyder_unwrap(fill_texture=False)
        return WARNING in capfd.readouterr().out

    return run


def feed(target, kind, output=0, **settings):
    """Link a new node to this socket, and return the node."""
    node = target.id_data.nodes.new(kind)
    for name, value in settings.items():
        setattr(node, name, value)
    target.id_data.links.new(node.outputs[output], target)
    return node


def new_group():
    """A group with two vectors in and two out. Returns it, its input node and its output node."""
    group = bpy.data.node_groups.new("Group", "ShaderNodeTree")
    for way in ("INPUT", "INPUT", "OUTPUT", "OUTPUT"):
        group.interface.new_socket("Vector", in_out=way, socket_type="NodeSocketVector")
    return group, group.nodes.new("NodeGroupInput"), group.nodes.new("NodeGroupOutput")


@in_both_modes
def test_both_ways_of_unwrapping_warn(mode, warns, capfd):
    add_textured_material(add("cube"))
    bpy.ops.object.mode_set(mode=mode)
    assert warns()
    bpy.ops.mesh.schnyder_mark_seams()
    assert WARNING not in capfd.readouterr().out
    bpy.ops.mesh.schnyder_mark_seams(unwrap=True)
    assert WARNING in capfd.readouterr().out


@pytest.mark.parametrize(
    ("kind", "output", "settings", "reads"),
    [
        (None, 0, {}, "UVMap"),
        ("ShaderNodeTexCoord", "UV", {}, "UVMap"),
        ("ShaderNodeTexCoord", "Generated", {}, None),
        ("ShaderNodeUVMap", 0, {}, "UVMap"),
        ("ShaderNodeUVMap", 0, {"uv_map": "Second"}, "Second"),
        ("ShaderNodeAttribute", "Vector", {"attribute_name": "Second"}, "Second"),
    ],
)
@pytest.mark.parametrize("active", ["UVMap", "Second"])
def test_only_the_map_that_the_image_reads_counts(kind, output, settings, reads, active, warns):
    obj = add("cube")
    obj.data.uv_layers.new(name="Second")
    obj.data.uv_layers.active = obj.data.uv_layers[active]
    node = add_textured_material(obj)
    if kind:
        mapping = feed(node.inputs["Vector"], "ShaderNodeMapping")
        feed(mapping.inputs["Vector"], kind, output, **settings)
    assert warns() == (reads == active)


@pytest.mark.parametrize("socket", [0, 1])
def test_the_vector_is_followed_through_a_group(socket, warns):
    node, (group, start, end) = add_textured_material(add("cube")), new_group()
    for each in range(2):
        group.links.new(start.outputs[each], end.inputs[each])
    inner = feed(node.inputs["Vector"], "ShaderNodeGroup", socket, node_tree=group)
    feed(inner.inputs[0], "ShaderNodeTexCoord", "UV")
    feed(inner.inputs[1], "ShaderNodeTexCoord", "Object")
    assert warns() == (socket == 0)


def test_an_image_inside_a_group_counts(warns):
    node, (group, _, end) = add_textured_material(add("cube")), new_group()
    feed(end.inputs[0], "ShaderNodeTexImage", image=node.image)
    feed(node.outputs["Color"].links[0].to_socket, "ShaderNodeGroup", node_tree=group)
    node.id_data.nodes.remove(node)
    assert warns()


def test_the_material_of_a_linked_duplicate_counts(warns):
    obj = add("cube")
    add_textured_material(obj)
    twin = obj.copy()
    twin.material_slots[0].link = "OBJECT"
    twin.material_slots[0].material, obj.data.materials[0] = obj.data.materials[0], None
    assert warns()


def test_the_image_of_a_modifier_counts(warns):
    obj, texture = add("cube"), bpy.data.textures.new("Bumps", "IMAGE")
    texture.image = bpy.data.images.new("Paint", 4, 4)
    modifier = obj.modifiers.new("Displace", "DISPLACE")
    modifier.texture, modifier.texture_coords = texture, "UV"
    assert warns()


def test_faces_that_keep_their_uvs_lose_no_texture(warns):
    obj = add("cube")
    obj.data.materials.append(None)
    add_textured_material(obj)
    obj.data.polygons[2].material_index = 1
    pin(obj, [2])
    assert not warns()
    obj.data.polygons[3].material_index = 1
    obj.data.uv_layers.active.data[12].uv = 0, 0
    assert warns()


def test_a_first_map_replaces_none(warns):
    add_textured_material(add("cube", calc_uvs=False))
    assert not warns()


@pytest.mark.parametrize("is_blank", [False, True])
def test_an_image_that_nothing_reads_counts_unless_it_is_blank(is_blank, warns):
    node = add_textured_material(add("cube"))
    node.id_data.links.remove(node.outputs["Color"].links[0])
    if is_blank:
        bpy.data.images.remove(node.image)
        node.image = bpy.data.images.new("Paint", 4, 4)
    assert warns() != is_blank
