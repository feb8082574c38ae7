"""What comes back is where it was, as large as it was and as visible as it was."""

import bmesh
import bpy
import numpy as np
import pytest
import shapes
from content import assert_same_content
from schnyder_woods import core
from schnyder_woods.operators.scene.cage import cage_of
from staging import add_collection, add_instancer, add_scatter, layer_of, shown_boxes
from storing import (
    add,
    add_empty,
    add_family,
    content_of,
    export,
    fetch,
    import_scene,
    inventory,
    load_afresh,
    round_trip,
)

HIDERS = {
    "eye": lambda obj: obj.hide_set(True),
    "disabled": lambda obj: setattr(obj, "hide_viewport", True),
    "collection's eye": lambda obj: setattr(layer_of("Inner"), "hide_viewport", True),
    "outer collection's eye": lambda obj: setattr(layer_of("Outer"), "hide_viewport", True),
    "excluded": lambda obj: setattr(layer_of("Outer"), "exclude", True),
    "disabled collection": lambda obj: setattr(layer_of("Outer").collection, "hide_viewport", True),
}


def nested(obj):
    add_collection("Inner", obj, parent=add_collection("Outer"))
    return obj


@pytest.mark.parametrize("options", [{}, {"collection": "Inner"}], ids=["scene", "collection"])
@pytest.mark.parametrize("way", HIDERS)
def test_a_hidden_object_comes_back_hidden_with_its_modifiers_applied(way, options, tmp_path):
    obj = nested(add("cube"))
    obj.modifiers.new("Smooth", "SUBSURF").levels = 1
    HIDERS[way](obj)
    blocks = inventory()
    path = export(tmp_path / "hidden.gsw", apply_modifiers=True, **options)
    assert inventory() == blocks and not obj.visible_get()
    load_afresh(path)
    obj = bpy.data.objects["Cube"]
    assert not obj.visible_get() and len(obj.data.polygons) == 24
    assert (obj.hide_get(), obj.hide_viewport) == (way == "eye", way == "disabled")


def test_what_hides_an_object_from_a_render_comes_back(tmp_path):
    obj = nested(add("cube"))
    flags = "visible_camera visible_shadow visible_diffuse is_holdout is_shadow_catcher hide_select"
    flags += " hide_probe_sphere" + " visible_raycast" * hasattr(obj, "visible_raycast")
    expected = {name: not getattr(obj, name) for name in flags.split()} | {"display_type": "WIRE"}
    for name, value in expected.items():
        setattr(obj, name, value)
    layer_of("Outer").collection.hide_render = layer_of("Inner").holdout = True
    layer_of("Outer").exclude, layer_of("Inner").exclude = True, False
    round_trip(tmp_path)
    assert {name: getattr(bpy.data.objects["Cube"], name) for name in expected} == expected
    assert layer_of("Outer").collection.hide_render and layer_of("Inner").holdout
    assert layer_of("Outer").exclude and not layer_of("Inner").exclude


@pytest.mark.parametrize("options", [{}, {"collection": "Inner"}], ids=["scene", "collection"])
@pytest.mark.parametrize(
    "way", ["collection's eye", "outer collection's eye", "disabled collection"]
)
def test_a_collection_hidden_differently_in_two_places_stays_hidden(way, options, tmp_path):
    obj = nested(add("cube"))
    HIDERS[way](obj)
    bpy.context.scene.collection.children.link(bpy.data.collections["Inner"])
    bpy.context.view_layer.layer_collection.children["Inner"].exclude = True
    assert not obj.visible_get()
    round_trip(tmp_path, **options)
    assert not bpy.data.objects["Cube"].visible_get()
    assert not bpy.data.collections["Inner"].hide_render


@pytest.mark.parametrize("apply_modifiers", [False, True])
def test_an_instancer_that_hides_itself_stays_hidden(apply_modifiers, tmp_path):
    obj = add("cube")
    obj.instance_type, add("cone").parent = "VERTS", obj
    obj.show_instancer_for_viewport = obj.show_instancer_for_render = False
    round_trip(tmp_path, apply_modifiers=apply_modifiers)
    cube, cone = bpy.data.objects["Cube"], bpy.data.objects["Cone"]
    assert cube.hide_viewport and cube.hide_render and cone.hide_render
    instances = [obj for obj in cube.children if obj != cone]
    assert len(instances) == 8 * apply_modifiers
    assert all(obj.visible_get() and not obj.hide_render for obj in instances)


def test_the_instances_of_a_child_that_is_not_rendered_are_not_rendered(tmp_path):
    obj, cone = add("cube"), add("cone")
    obj.instance_type, cone.parent, cone.hide_render = "VERTS", obj, True
    round_trip(tmp_path, apply_modifiers=True)
    assert [child.hide_render for child in bpy.data.objects["Cube"].children] == [True] * 9


def test_many_closed_eyes_come_back(tmp_path):
    objects = [add_empty(f"{index:03}") for index in range(300)]
    objects[1].hide_select = objects[2].hide_viewport = True
    for index, obj in enumerate(objects):
        obj.hide_set(index % 3 > 0)
    round_trip(tmp_path)
    assert [obj.hide_get() for obj in bpy.data.objects] == [index % 3 > 0 for index in range(300)]


def constrained(obj):
    target = add_empty("Target")
    target.location = 5, 0, 0
    obj.constraints.new("COPY_LOCATION").target = target


def constrained_under_a_stored_parent(obj):
    obj.parent = add_empty("Parent")
    obj.parent.scale, obj.parent.rotation_euler = (1, 3, 2), (1, 0, 1)
    obj.constraints.new("TRACK_TO").target = add("cone", location=(3, 4, 5))


def under_a_constrained_parent(obj):
    bpy.ops.object.camera_add()
    obj.parent = bpy.context.object
    constrained(obj.parent)
    obj.parent.hide_viewport = True


def on_a_bone(obj):
    bpy.ops.object.armature_add(location=(1, 0, 0))
    obj.parent, obj.parent_type, obj.parent_bone = bpy.context.object, "BONE", "Bone"
    obj.parent.pose.bones[0].rotation_quaternion = 1, 1, 0, 0


def on_vertices(obj, kind="VERTEX_3"):
    obj.parent, obj.parent_type, obj.parent_vertices = add("cone", depth=7), kind, (1, 9, 32)


def on_a_path(obj):
    bpy.ops.curve.primitive_bezier_circle_add(radius=4)
    obj.parent = bpy.context.object
    obj.parent.data.use_path, obj.parent.data.eval_time = True, 30


def animated(obj):
    for frame in (1, 9):
        obj.location.y = frame
        obj.keyframe_insert("location", frame=frame)


def driven(obj):
    obj.driver_add("location", 2).driver.expression = "frame * 2"


def constrained_under_an_animated_parent(obj):
    obj.parent = add_empty("Parent")
    animated(obj.parent)
    obj.constraints.new("LIMIT_SCALE")
    add_collection("Rig", obj.parent, parent=bpy.data.collections["Outer"])


def under_a_mirroring_constraint(obj):
    target = add_empty("Target")
    target.scale, target.rotation_euler = (-1, 2, 3), (0.3, 0.5, 0.7)
    constraint = obj.constraints.new("CHILD_OF")
    constraint.target, constraint.set_inverse_pending = target, False


def under_a_parent_in_another_scene(obj):
    obj.parent = add_empty("Parent")
    constrained(obj.parent)
    bpy.context.scene.collection.objects.unlink(obj.parent)
    bpy.data.scenes.new("Other").collection.objects.link(obj.parent)


MOVERS = [
    under_a_mirroring_constraint,
    under_a_parent_in_another_scene,
    constrained_under_an_animated_parent,
    constrained,
    constrained_under_a_stored_parent,
    under_a_constrained_parent,
    on_a_bone,
    on_vertices,
    lambda obj: on_vertices(obj, "VERTEX"),
    on_a_path,
    animated,
    driven,
]


@pytest.mark.parametrize("way", [None, "disabled", "excluded", "keyed"])
@pytest.mark.parametrize("move", MOVERS)
def test_an_object_comes_back_where_it_was_seen(move, way, tmp_path):
    obj = nested(add("cube", location=(0, 2, 0), rotation=(0.1, 0.2, 0.3)))
    child = add_empty("Child")
    child.parent, child.location, child.hide_viewport = obj, (1, 1, 1), True
    plain = np.array(obj.matrix_basis)
    move(obj)
    bpy.context.scene.frame_set(4)
    seen = np.array(obj.matrix_world)
    assert not np.allclose(seen, plain, atol=0.1)
    if way:
        # Leave it with the matrix of another frame and no constraint, as a file just opened may.
        bpy.context.scene.frame_set(1)
        HIDERS["disabled" if way == "keyed" else way](obj)
        if way == "keyed":
            obj.keyframe_insert("hide_viewport")
        bpy.context.scene.frame_set(4)
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
        bpy.ops.wm.revert_mainfile()
    round_trip(tmp_path)
    layer_of("Outer").exclude = False
    for obj in bpy.data.objects:
        obj.hide_viewport = False
    bpy.context.view_layer.update()
    assert np.allclose(bpy.data.objects["Cube"].matrix_world, seen, atol=1e-4)
    assert np.allclose(bpy.data.objects["Child"].matrix_world.col[3], seen.sum(axis=1), atol=1e-4)


def test_a_falling_body_comes_back_where_it_has_fallen_to(tmp_path):
    obj = add("cube")
    bpy.ops.rigidbody.object_add()
    for frame in range(1, 12):
        bpy.context.scene.frame_set(frame)
    height = obj.matrix_world.translation.z
    assert height < -0.5 and round_trip(tmp_path).location.z == pytest.approx(height)


def test_an_object_that_its_animation_disables_has_its_modifiers_and_instances(tmp_path):
    obj = add("cube")
    add_scatter(obj)
    obj.hide_viewport = True
    obj.keyframe_insert("hide_viewport")
    bpy.context.scene.frame_set(4)
    round_trip(tmp_path, apply_modifiers=True)
    assert [obj.hide_viewport for obj in bpy.data.objects] == [True] * 9


def test_a_pose_that_is_not_keyed_yet_is_stored_and_stays(tmp_path):
    obj = add("cube")
    animated(obj)
    obj.modifiers.new("Smooth", "SUBSURF")
    bpy.context.scene.frame_set(4)
    obj.location.x = 7
    obj.hide_set(True)
    path = export(tmp_path / "pose.gsw", apply_modifiers=True)
    assert obj.location.x == 7
    assert load_afresh(path).location.x == 7


@pytest.mark.parametrize(("written", "read"), [(0.001, 1), (1, 0.01), (0.0254, 0.0254)])
def test_sizes_in_metres_survive_another_unit_scale(written, read, tmp_path):
    add_family(np.random.default_rng(0))
    source = add("cube", size=20, location=(30, 0, 0))
    kit = add_collection("Kit", source)
    kit.instance_offset = 3, 2, 1
    instancer = add_instancer("Instancer", kit, (0, 50, 0))
    add("cone", location=(1, 2, 3)).parent = instancer
    add_instancer("Inner", kit, (0, 0, 70)).parent = bpy.data.objects["Root"]
    bpy.context.scene.unit_settings.scale_length = written
    before, mesh, name = shown_boxes() * written, content_of(source), source.name
    path = export(tmp_path / "units.gsw")
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.unit_settings.scale_length = read
    bpy.ops.import_mesh.schnyder(filepath=str(path))
    assert np.allclose(shown_boxes() * read, before, rtol=1e-4, atol=1e-4 * written)
    assert_same_content(mesh, content_of(bpy.data.objects[name]))
    assert (bpy.data.objects[name].scale.x == 1) == (written == read)


def test_a_file_without_a_unit_is_not_scaled(tmp_path):
    bpy.context.scene.unit_settings.scale_length = 0.001
    obj, _ = import_scene(tmp_path, core.Scene([shapes.mesh_of(np.eye(3), [[0, 1, 2]])]))
    assert tuple(obj.scale) == (1, 1, 1)


@pytest.mark.parametrize(
    "mode", ["SCULPT", "EDIT", "VERTEX_PAINT", "WEIGHT_PAINT", "TEXTURE_PAINT"]
)
def test_multires_is_applied_in_every_mode(mode, tmp_path):
    obj = add("monkey")
    obj.modifiers.new("Multires", "MULTIRES")
    for _ in range(3 if mode == "SCULPT" else 1):
        bpy.ops.object.multires_subdivide(modifier="Multires")
    bpy.ops.object.mode_set(mode=mode)
    blocks = inventory()
    path = export(tmp_path / "mode.gsw", apply_modifiers=True)
    assert obj.mode == mode and inventory() == blocks
    bpy.ops.object.mode_set(mode="OBJECT")
    seen = fetch(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices, "co")
    stored = core.decode_mesh(path.read_bytes()).positions
    assert len(stored) == (31_658 if mode == "SCULPT" else 2012)
    assert np.array_equal(np.unique(stored, axis=0), np.unique(seen, axis=0))


@pytest.mark.parametrize("kind", ["Multires", "Dyntopo"])
def test_strokes_that_are_not_in_the_mesh_yet_are_stored(kind, tmp_path):
    def stored():
        data = export(tmp_path / "clay.gsw", apply_modifiers=True).read_bytes()
        return np.unique(core.decode_mesh(data).positions, axis=0)

    obj = add("ico_sphere")
    if kind == "Multires":
        obj.modifiers.new("Multires", "MULTIRES")
        bpy.ops.object.multires_subdivide(modifier="Multires")
    before, window = stored(), bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    bpy.ops.ed.undo_push()
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        bpy.ops.object.mode_set(mode="SCULPT")
        if kind == "Dyntopo":
            bpy.ops.sculpt.dynamic_topology_toggle()
        bpy.ops.sculpt.mesh_filter(type="INFLATE", strength=0.2)
        during = stored()
        bpy.ops.object.mode_set(mode="OBJECT")
    assert during.max() > before.max() + 0.01 and np.array_equal(during, stored())


def test_a_hook_is_applied_to_an_edit_that_renumbers_vertices(tmp_path):
    obj = add("grid", x_subdivisions=3, y_subdivisions=3)
    hook = obj.modifiers.new("Hook", "HOOK")
    hook.object = add_empty("Handle")
    hook.vertex_indices_set([12])
    hook.object.location.z = 1
    bpy.ops.object.mode_set(mode="EDIT")
    edits = bmesh.from_edit_mesh(obj.data)
    bmesh.ops.delete(edits, geom=edits.verts[:3])
    during = export(tmp_path / "during.gsw", apply_modifiers=True).read_bytes()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert hook.vertex_indices[:] == (9,)
    assert during == export(tmp_path / "after.gsw", apply_modifiers=True).read_bytes()


def test_the_cage_starts_from_a_basis_key_that_differs_from_the_vertices():
    obj = add("cube")
    vertices = fetch(obj.data.vertices, "co")
    for name, stretch in (("Basis", (3, 1, 1)), ("Tall", (3, 1, 2))):
        obj.shape_key_add(name=name).data.foreach_set("co", (vertices * stretch).ravel())
    obj.data.shape_keys.key_blocks["Tall"].value = 0.5
    assert np.array_equal(cage_of(obj, vertices), vertices * (3, 1, 1.5))
