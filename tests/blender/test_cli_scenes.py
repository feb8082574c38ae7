"""What goes through Blender's glTF and FBX exporters is kept, or is named in a warning."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from cli_scenes import (
    add_ball,
    add_key,
    add_rig,
    add_shader,
    animate,
    convert,
    save,
    shown_positions,
)
from commands import run_fixture, write  # noqa: F401
from schnyder_woods.core.interchange import Gltf
from storing import add, add_empty, fetch


def test_eight_bone_weights_stay_eight(run):
    weights = np.arange(1, 9) / 36
    add_rig(add_ball(), weights)
    summary, warnings = convert(run, save("a.glb"), "b.glb")
    assert "Nothing was changed" in summary and not warnings
    for vertex in bpy.data.objects["Ball"].data.vertices:
        assert sorted(each.weight for each in vertex.groups) == pytest.approx(weights)


def test_a_pose_stays(run):
    add_rig(add_ball()).pose.bones[0].location.x = 3
    assert not convert(run, save("a.blend"), "b.glb")[1]
    assert shown_positions().mean(axis=0) == pytest.approx([3, 0, 0], abs=1e-5)


def test_fbx_has_a_shape_key_under_a_subdivision_with_its_animation(run):
    cube = add("cube")
    animate(add_key(cube), "value", 1)
    cube.modifiers.new("Subdivision", "SUBSURF")
    expected = shown_positions(1), shown_positions(11)
    assert "Not written" not in convert(run, save("keys.blend"), "b.fbx")[1]
    assert bpy.data.shape_keys[0].key_blocks.keys() == ["Basis", "Smile"]
    assert len(expected[0]) == 26 and not np.allclose(*expected)
    assert np.allclose([shown_positions(0), shown_positions(20)], expected, atol=1e-5)


def test_objects_that_move_together_do_so_in_fbx(run):
    animate(add_ball(), "location", (4, 0, 0))
    animate(add_ball(), "location", (0, 2, 0))
    convert(run, save("a.blend"), "b.fbx")
    assert shown_positions(20).mean(axis=0) == pytest.approx([2, 1, 0], abs=1e-5)


def test_fbx_has_creases_where_blender_writes_them(run):
    add_ball().data.attributes.new("crease_edge", "FLOAT", "EDGE").data[0].value = 0.5
    warnings = convert(run, save("a.blend"), "b.fbx")[1]
    if bpy.app.version < (4, 5):
        assert '"crease_edge"' in warnings
    else:
        creases = fetch(bpy.data.objects["Ball"].data.edge_creases.data, "value", 1)
        assert not warnings and sorted(creases.ravel()) == pytest.approx([0] * 29 + [0.5])


def test_fbx_has_smoothing_and_loose_edges(run):
    mesh = add_ball().data
    mesh.vertices.add(2)
    mesh.vertices[-1].co.x = 5
    mesh.edges.add(1)
    mesh.edges[-1].vertices = 12, 13
    mesh.update()
    warnings = convert(run, save("a.blend"), "b.fbx")[1] + convert(run, "b.fbx", "c.fbx")[1]
    assert all("Defects left" in line for line in warnings.splitlines())
    assert len(bpy.data.objects["Ball"].data.edges) == 31
    assert b"LayerElementSmoothing" in Path("c.fbx").read_bytes()


def test_fbx_has_what_geometry_nodes_instance(run):
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    start, end = (tree.nodes.new(f"NodeGroup{side}") for side in ("Input", "Output"))
    scatter, cube = (tree.nodes.new(f"GeometryNode{n}") for n in ("InstanceOnPoints", "MeshCube"))
    tree.links.new(start.outputs[0], scatter.inputs["Points"])
    tree.links.new(cube.outputs[0], scatter.inputs["Instance"])
    tree.links.new(scatter.outputs[0], end.inputs[0])
    add_ball().modifiers.new("Scatter", "NODES").node_group = tree
    convert(run, save("a.blend"), "b.fbx")
    assert len(shown_positions()) == 12 * 8


def test_gltf_has_custom_attributes_of_several_types(run):
    mesh = add_ball().data
    kinds = ("FLOAT", "FLOAT2", "FLOAT_VECTOR") * 3
    for number, kind in enumerate(kinds):
        mesh.attributes.new(f"_A{number}", kind, "POINT")
    assert not convert(run, save("a.blend"), "b.glb")[1] + convert(run, "b.glb", "c.glb")[1]
    attributes = bpy.data.objects["Ball"].data.attributes
    assert tuple(attributes[f"_A{number}"].data_type for number in range(9)) == kinds


@pytest.mark.parametrize("suffix", ["glb", "gltf"])
def test_gltf_has_the_colors_of_a_point_cloud(suffix, run):
    header = "".join(f"property float {axis}\n" for axis in "xyz")
    header += "".join(f"property uchar {name}\n" for name in ("red", "green", "blue"))
    rows = "0 0 0 255 0 0\n1 0 0 0 255 0\n"
    write("a.ply", f"ply\nformat ascii 1.0\nelement vertex 2\n{header}end_header\n{rows}")
    assert "Not written" not in convert(run, "a.ply", f"b.{suffix}")[1]
    gltf = Gltf(Path(f"b.{suffix}").read_bytes(), Path())
    colors = gltf.values(next(gltf.primitives())["attributes"]["COLOR_0"])
    assert (colors[:, :3] / colors.max()).round(3).tolist() == [[1, 0, 0], [0, 1, 0]]


def edited_gltf(edit):
    add_shader(add_ball())
    document = json.loads(Path(save("a.gltf")).read_text())
    edit(document)
    return write("a.gltf", json.dumps(document))


def test_gltf_keeps_its_copyright_and_variants_and_names_other_extensions(run):
    def edit(document):
        name = "KHR_materials_variants"
        document["asset"]["copyright"] = "Us"
        document["extensionsUsed"] = [name, "ACME_physics"]
        document["extensions"] = {name: {"variants": [{"name": "Night"}]}}
        document["materials"].append({"name": "Dark"})
        mappings = {"mappings": [{"material": 1, "variants": [0]}]}
        document["meshes"][0]["primitives"][0]["extensions"] = {name: mappings}

    summary, warnings = convert(run, edited_gltf(edit), "b.gltf")
    assert warnings == 'warning: a.gltf: Not stored: what the extensions "ACME_physics" add.\n'
    assert "Nothing was changed" not in summary
    assert all(f'"{word}"' in Path("b.gltf").read_text() for word in ("Us", "Night", "Dark"))
    warnings = convert(run, "a.gltf", "b.fbx")[1]
    assert "copyright" in warnings and "variants" in warnings


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda d: d["scenes"].append({"name": "Night", "nodes": [0]}), '"Night"'),
        pytest.param(
            lambda d: d["meshes"][0].update(extras="note"),
            'extras of "meshes"',
            marks=pytest.mark.skipif(bpy.app.version >= (5, 0), reason="its importer refuses it"),
        ),
        (lambda d: d["buffers"][0].update(extras={"a": 1}), 'extras of "buffers"'),
    ],
)
def test_what_the_gltf_importer_drops_is_named(edit, words, run):
    _, summary, warnings = run("encode", edited_gltf(edit))
    assert words in warnings and "exact" not in summary


def test_what_the_fbx_importer_drops_is_named(run):
    ball = add_ball()
    ball.modifiers.new("Subdivision", "SUBSURF")
    link_image(ball, "Base Color")
    data = Path(save("a.fbx")).read_bytes()
    at = data.rindex(b"DiffuseColor")
    write("a.fbx", data[:at] + b"AmbientColor" + data[at + 12 :])
    warnings = run("encode", "a.fbx")[2]
    assert 'subdivision levels of "Ball"' in warnings and '"AmbientColor"' in warnings


def link_image(obj, socket, packed=True):
    shader = add_shader(obj)
    texture = shader.id_data.nodes.new("ShaderNodeTexImage")
    texture.image = bpy.data.images.new("wear", 2, 2)
    if packed:
        texture.image.pixels[0] = 1
        texture.image.pack()
    if socket:
        shader.id_data.links.new(texture.outputs[0], shader.inputs[socket])


def link_noise(obj):
    shader = add_shader(obj)
    noise = shader.id_data.nodes.new("ShaderNodeTexNoise")
    shader.id_data.links.new(noise.outputs[0], shader.inputs["Base Color"])


def weld_in_the_key(obj):
    key = add_key(obj)
    key.data[0].co = key.data[1].co
    obj.modifiers.new("Weld", "WELD")


def shear(obj):
    obj.parent = add_empty("Parent")
    obj.matrix_parent_inverse[0][1] = 0.5


def spare_action(obj):
    animate(obj, "location", (1, 0, 0))
    obj.animation_data.action.name, obj.animation_data.action.use_fake_user = "Spare", True
    obj.animation_data_clear()


def instanced_rig(obj):
    rig, kit = add_rig(obj), bpy.data.collections.new("Kit")
    kit.objects.link(rig)
    bpy.context.scene.collection.objects.unlink(rig)
    bpy.ops.object.collection_instance_add(collection="Kit")


def repeated_face(obj):
    obj.data.clear_geometry()
    obj.data.from_pydata(np.eye(3).tolist(), [], [(0, 1, 2)] * 2)


def large_integer(obj):
    obj.data.attributes.new("_id", "INT", "POINT").data[0].value = 2**24 + 1


def colors_on_edges_alone(obj):
    obj.data.clear_geometry()
    obj.data.from_pydata(np.eye(3).tolist(), [(0, 1), (1, 2)], [])
    obj.data.color_attributes.new("Heat", "FLOAT_COLOR", "POINT").data[0].color = 5, 0, 0, 1


BOTH = "glb fbx"
LOSSES = {
    'shape keys "Smile"': ("glb", lambda obj: setattr(add_key(obj), "mute", True)),
    'shape keys "Smile", since modifiers': ("fbx", weld_in_the_key),
    "timing of the shape keys": (BOTH, lambda o: setattr(add_key(o), "vertex_group", "Top")),
    'weights of "Ball" were scaled': ("glb", lambda obj: add_rig(obj, (0.25, 0.25))),
    'instanced armatures "Armature"': ("fbx", instanced_rig),
    'hidden state of "Ball"': (BOTH, lambda obj: obj.hide_set(True)),
    'shear of "Ball"': (BOTH, shear),
    'constraints of "Ball"': (BOTH, lambda obj: obj.constraints.new("TRACK_TO")),
    'drivers of "Ball"': (BOTH, lambda obj: obj.driver_add("location", 0)),
    '"Ball: color"': (BOTH, lambda obj: animate(obj, "color", (1, 0, 0, 1))),
    'animations "Spare"': (BOTH, spare_action),
    'objects "Area"': ("glb", lambda _: bpy.ops.object.light_add(type="AREA")),
    'objects "Lattice"': (BOTH, lambda _: bpy.ops.object.add(type="LATTICE")),
    '"Text" became meshes': ("glb fbx obj", lambda _: bpy.ops.object.text_add()),
    'modifiers "Off"': (
        "fbx obj",
        lambda obj: setattr(obj.modifiers.new("Off", "SUBSURF"), "show_viewport", False),
    ),
    'attributes "_wear"': ("glb", lambda obj: obj.data.attributes.new("_wear", "FLOAT", "EDGE")),
    'attributes "_id"': ("glb", large_integer),
    'attributes "Heat"': ("fbx", colors_on_edges_alone),
    '"Light"': ("glb", lambda obj: [obj.data.uv_layers.new(name=n) for n in ("UVMap", "Light")]),
    'faces and positions of "Ball"': ("glb", repeated_face),
    'properties "table"': ("fbx", lambda obj: obj.__setitem__("table", {"a": 1})),
    'properties "shot"': ("fbx", lambda _: bpy.context.scene.__setitem__("shot", 1)),
    "unit of 0.001 m": (
        "glb",
        lambda _: setattr(bpy.context.scene.unit_settings, "scale_length", 0.001),
    ),
    '"Paint: Noise Texture"': ("glb fbx obj", link_noise),
    '"Paint: Coat Weight"': ("fbx", lambda obj: link_image(obj, "Coat Weight")),
    'images "wear.png"': (BOTH, lambda obj: link_image(obj, None)),
    'generated images "wear"': ("fbx obj", lambda obj: link_image(obj, "Base Color", False)),
    'custom normals of "Ball"': (
        "stl",
        lambda obj: obj.data.normals_split_custom_set_from_vertices([(0, 0, 1)] * 12),
    ),
}


@pytest.mark.parametrize(
    ("words", "suffix"), [(words, s) for words, case in LOSSES.items() for s in case[0].split()]
)
def test_what_is_not_written_is_named(words, suffix, run):
    LOSSES[words][1](add_ball())
    summary, warnings = convert(run, save("a.blend"), f"b.{suffix}")
    assert words in warnings and "Nothing was changed" not in summary


@pytest.mark.parametrize("suffix", ["glb", "fbx"])
def test_an_ordinary_scene_gets_no_warning(suffix, run):
    ball = add_ball()
    ball.data.uv_layers.new()
    ball["price"] = 3
    add_key(ball)
    add_rig(ball)
    link_image(ball, "Base Color")
    bpy.ops.object.camera_add()
    bpy.ops.object.light_add(type="SUN")
    assert not convert(run, save("a.blend"), f"b.{suffix}")[1]
    summary, warnings = convert(run, f"b.{suffix}", f"c.{suffix}")
    assert not warnings and "Nothing was changed but for Blender's rounding of normals" in summary
