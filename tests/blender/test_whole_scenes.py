"""Collections, instances, custom properties, the collection exporter, and cancelling."""

from array import array
from itertools import islice

import bpy
import numpy as np
import pytest
from schnyder_woods import core
from schnyder_woods.operators.scene.transfer import export_steps, import_file, import_steps
from staging import (
    add_collection,
    add_instancer,
    add_scatter,
    add_showroom,
    layer_of,
    render,
    shown_boxes,
)
from storing import (
    add,
    add_empty,
    assert_same_scene,
    export,
    inventory,
    load_afresh,
    round_trip,
    select_only,
    snapshot,
    warnings_of,
)


def outline(collection):
    return {child.name: outline(child) for child in collection.children} | dict.fromkeys(
        collection.objects.keys()
    )


def assert_shows_the_same(folder, **options):
    before = shown_boxes()
    round_trip(folder, **options)
    assert before.shape == shown_boxes().shape and np.allclose(shown_boxes(), before, atol=1e-4)


@pytest.mark.parametrize("images", ["EMBED", "REFERENCE"])
def test_a_scene_renders_the_same(images, tmp_path):
    add_showroom(tmp_path)
    before = render(tmp_path / "before.png")
    path = tmp_path / "room.gsw"
    assert not warnings_of(path, apply_modifiers=True, images=images)
    if images == "EMBED":
        (tmp_path / "maps").rename(tmp_path / "elsewhere")
    load_afresh(path)
    difference = abs(render(tmp_path / "after.png") - before)
    assert difference.mean() < 0.001 and (difference > 0.02).mean() < 0.005
    # The comparison notices the loss of one small part.
    bpy.data.objects["Left"].hide_render = True
    assert (abs(render(tmp_path / "after.png") - before) > 0.02).mean() > 0.01


def test_nesting_and_objects_in_several_collections_come_back(tmp_path):
    cube, cone = add("cube"), add("cone")
    zoo, barn = add_collection("Zoo", cube), add_collection("Barn")
    shared = add_collection("Shared", cone, parent=zoo)
    barn.children.link(shared), barn.objects.link(cube), add_collection("Empty", parent=shared)
    bpy.context.scene.collection.objects.link(cone)
    zoo.color_tag = "COLOR_03"
    before = outline(bpy.context.scene.collection)
    round_trip(tmp_path)
    assert outline(bpy.context.scene.collection) == before
    assert bpy.context.scene.collection.children.keys() == ["Zoo", "Barn"]
    assert bpy.data.collections["Zoo"].color_tag == "COLOR_03"


def test_a_selection_brings_its_collections_and_what_it_instances(tmp_path):
    cube, cone = add("cube"), add("cone", location=(0, 0, 3))
    kit = add_collection("Kit", cube, cone)
    add_collection("Other", add("torus"))
    select_only(cube, add_instancer("Copy", kit, (5, 0, 0)))
    round_trip(tmp_path, use_selection=True)
    assert outline(bpy.context.scene.collection) == {"Kit": {"Cube": None}, "Copy": None}
    assert bpy.data.objects["Copy"].instance_collection.objects.keys() == ["Cone", "Cube"]


def test_collection_instances_stay_instances(tmp_path):
    add_showroom(tmp_path)
    assert_shows_the_same(tmp_path, apply_modifiers=True)
    assert bpy.data.objects["Left"].instance_collection == bpy.data.collections["Kit"]
    assert "Cone" not in bpy.context.scene.objects


def on_vertices(obj, kind="VERTS"):
    add("cone", radius1=0.2, depth=0.3).parent, obj.instance_type = obj, kind


def as_particles(obj):
    settings = obj.modifiers.new("Particles", "PARTICLE_SYSTEM").particle_system.settings
    settings.type, settings.render_type, settings.count = "HAIR", "OBJECT", 8
    settings.instance_object = add("cone", location=(9, 0, 0))


def text_on_nodes(obj):
    bpy.ops.object.text_add(location=(9, 0, 0))
    add_scatter(obj, bpy.context.object)


def inside_an_instanced_collection(obj):
    add_scatter(obj)
    add_instancer("Copy", add_collection("Kit", obj, linked=False), (5, 0, 0))


@pytest.mark.parametrize(
    "instance",
    [
        add_scatter,
        lambda obj: add_scatter(obj, add("cone", location=(9, 0, 0))),
        text_on_nodes,
        on_vertices,
        lambda obj: on_vertices(obj, "FACES"),
        as_particles,
        inside_an_instanced_collection,
    ],
)
def test_other_instances_become_objects_that_share_a_mesh(instance, tmp_path):
    obj = add("cube", location=(1, 2, 3), rotation=(0.4, 0, 0))
    obj.scale = 1, 2, 3
    instance(obj)
    assert_shows_the_same(tmp_path, apply_modifiers=True)
    assert len(bpy.data.objects) > 6 and len(bpy.data.meshes) == 2


def test_the_instances_of_a_hidden_object_come_back_hidden(tmp_path):
    obj = add("cube")
    add_scatter(obj)
    obj.hide_set(True)
    round_trip(tmp_path, apply_modifiers=True)
    assert [obj.visible_get() for obj in bpy.data.objects] == [False] * 9


def test_linked_duplicates_share_the_mesh_that_their_modifiers_give(tmp_path):
    first = add("cube")
    first.modifiers.new("Smooth", "SUBSURF").levels = 1
    for levels in (1, 2, 1):
        twin = first.copy()
        twin.modifiers[0].levels, twin.location.x = levels, levels
        bpy.context.scene.collection.objects.link(twin)
    add("cube").modifiers.new("Smooth", "SUBSURF").levels = 1
    round_trip(tmp_path, apply_modifiers=True)
    assert [obj.data.users for obj in bpy.data.objects] == [3, 3, 1, 3, 1]


def plain(value):
    """A custom property with its types, as text in which NaN equals NaN."""
    if hasattr(value, "items"):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return list(map(plain, value))
    return repr((value.typecode, value.to_list()) if hasattr(value, "typecode") else value)


def test_custom_properties_come_back_with_their_types_and_limits(tmp_path):
    values = {
        "count": -7,
        "whole": 2.0,
        "fine": 0.1 + 1e-15,
        "odd": float("nan"),
        "flag": True,
        "location": "木\n{0}",
        "raw": b"\0\xff",
        "ints": [1, 2],
        "doubles": [0.1, float("inf")],
        "floats": array("f", [0.1, 2]),
        "flags": [True, False],
        "none": [],
        "words": ["a", "b"],
        "tree": {"leaves": [{"a": 1}, {"b": {"bytes": 2.5}}], "empty": {}},
        "choice": 1,
    }

    def owners():
        return [
            kind[0]
            for kind in (
                bpy.data.objects,
                bpy.data.meshes,
                bpy.data.materials,
                bpy.data.collections,
            )
        ]

    def described(owner):
        edited = [owner.id_properties_ui(name).as_dict() for name in ("fine", "floats", "choice")]
        return {name: plain(owner[name]) for name in values}, edited

    add("cube").data.materials.append(bpy.data.materials.new("Steel"))
    add_collection("Props", bpy.context.object)
    for owner in owners():
        for name, value in values.items():
            owner[name] = value
        owner.id_properties_ui("fine").update(min=0, soft_max=3, description="Gap", default=0.5)
        owner.id_properties_ui("floats").update(subtype="TRANSLATION", default=[1, 2])
        owner.id_properties_ui("choice").update(items=[("A", "a", ""), ("B", "b", "")])
    before = list(map(described, owners()))
    assert not warnings_of(tmp_path / "custom.gsw")
    load_afresh(tmp_path / "custom.gsw")
    assert list(map(described, owners())) == before


def test_a_collection_can_have_the_format_as_its_exporter(tmp_path):
    outer = add_collection("Outer", add("torus"))
    asset = add_collection("Asset", add("cube"), parent=outer)
    add_collection("Parts", add("cone"), parent=asset)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    layers = bpy.context.view_layer.layer_collection.children["Outer"].children
    bpy.context.view_layer.active_layer_collection = layers["Asset"]
    bpy.ops.collection.exporter_add(name="SCHNYDER_FH_gsw")
    options = asset.exporters[0].export_properties
    options.filepath, options.position_bits = "//asset.gsw", 12
    assert bpy.ops.collection.export_all() == {"FINISHED"}
    load_afresh(tmp_path / "asset.gsw")
    assert outline(bpy.context.scene.collection) == {
        "Asset": {"Parts": {"Cone": None}, "Cube": None}
    }
    with pytest.raises(RuntimeError, match='There is no collection "Gone"'):
        export(tmp_path / "gone.gsw", collection="Gone")


def test_cancelling_at_any_step_leaves_nothing(tmp_path):
    add_showroom(tmp_path)
    path = tmp_path / "room.gsw"

    def exporting():
        return export_steps(path, bpy.context.scene.objects)

    def importing():
        return import_steps(path, bpy.context.scene.collection)

    for start in (exporting, importing):
        fractions = list(start())
        assert len(fractions) > 9 and fractions == sorted(fractions) and 0.8 < fractions[-1] <= 1
        if start is exporting:
            data = path.read_bytes()
            path.write_bytes(b"old")
        before = inventory(), outline(bpy.context.scene.collection), sorted(tmp_path.iterdir())
        for count in {*range(1, len(fractions), 7), len(fractions)}:
            steps = start()
            list(islice(steps, count))
            assert outline(bpy.context.scene.collection) == before[1]
            steps.close()
            assert (inventory(), sorted(tmp_path.iterdir())) == before[::2]
        if start is exporting:
            assert path.read_bytes() == b"old"
            path.write_bytes(data)


def everything():
    """The objects with their meshes, and the collections, nodes and pixels, by name."""
    found = {}
    for collection in bpy.data.collections:
        found[collection.name, "collection"] = outline(collection), collection.hide_render
    for obj in bpy.data.objects:
        found[obj.name, "object"] = obj.hide_get(), obj.visible_get()
    for material in bpy.data.materials:
        sockets = [socket for node in material.node_tree.nodes for socket in node.inputs]
        values = [np.array(getattr(socket, "default_value", 0)).tolist() for socket in sockets]
        found[material.name, "material"] = values, len(material.node_tree.links)
    for image in bpy.data.images:
        settings = image.filepath, bool(image.packed_file), image.colorspace_settings.name
        found[image.name, "image"] = settings, image.pixels[:]
    return snapshot(), found


@pytest.mark.parametrize("reuse_materials", [False, True])
def test_an_import_leaves_its_namesakes_alone_and_one_undo_takes_it_back(reuse_materials, tmp_path):
    add_showroom(tmp_path)
    bpy.data.batch_remove(list(bpy.data.curves))
    for index in range(20):
        add_empty(f"Marker {index}").hide_set(True)
    path = export(tmp_path / "room.gsw")
    bpy.data.images["tiles.png"].colorspace_settings.name = "Non-Color"
    bpy.data.materials["Glow"].roughness = 0.1
    bpy.data.objects["Marker 3"].hide_set(False)
    layer_of("Sources").exclude, layer_of("Drafts").hide_viewport = False, True
    bpy.ops.ed.undo_push()
    blocks, (objects, rest) = inventory(), everything()
    options = {"filepath": str(path), "reuse_materials": reuse_materials}
    bpy.ops.import_mesh.schnyder("EXEC_DEFAULT", True, **options)
    more_objects, more = everything()
    assert len(more_objects) == 2 * len(objects) and rest == {key: more[key] for key in rest}
    assert_same_scene(objects, {name: more_objects[name] for name in objects})
    bpy.ops.ed.undo()
    assert inventory() == blocks and everything()[1] == rest
    # An undo leaves the world matrices of instanced objects to be computed again.
    for obj in bpy.data.objects:
        obj.update_tag()
    assert_same_scene(objects, snapshot())


def test_a_scene_survives_the_library_and_a_second_export(tmp_path):
    add_showroom(tmp_path)
    first = export(tmp_path / "first.gsw", keep_order=True).read_bytes()
    assert core.encode_scene(core.decode_scene(first)).data == first
    bpy.ops.wm.read_homefile(use_empty=True)
    assert not import_file(tmp_path / "first.gsw", bpy.context.scene.collection).warnings
    assert export(tmp_path / "second.gsw", keep_order=True).read_bytes() == first
