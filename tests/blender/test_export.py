"""The export's options, its report and warnings, and failures that must harm nothing."""

import errno
import os
import re
from ast import literal_eval
from pathlib import Path

import bmesh
import bpy
import numpy as np
import pytest
import shapes
from content import assert_same_content
from scenes import add_object
from schnyder_woods import core
from schnyder_woods.operators.scene.transfer import export_file
from storing import (
    add,
    add_character,
    add_empty,
    add_family,
    assert_same_scene,
    content_of,
    export,
    fetch,
    inventory,
    load_afresh,
    round_trip,
    select_only,
    snapshot,
    warnings_of,
)
from uv_scenes import pin


@pytest.fixture
def path(tmp_path):
    return tmp_path / "модель 1.gsw"


def test_a_plain_cube_needs_no_properties_and_no_warning(path):
    add("cube")
    assert not warnings_of(path)
    scene = core.decode_scene(path.read_bytes())
    assert scene.meshes[0].properties == scene.objects[0].properties == {}


def test_the_report_has_size_bits_bound_and_error(path):
    before = fetch(add("monkey").data.vertices, "co")
    assert export_file(path, bpy.data.objects).summary.endswith("exact")
    summary = export_file(path, bpy.data.objects, position_bits=9, keep_order=True).summary
    pattern = r"([\d,]+) bytes, connectivity (\S+) bits .* bound is (\S+)\), largest error (\S+) in"
    size, bits, bound, error = re.match(pattern, summary).groups()
    assert size == f"{path.stat().st_size:,}"
    assert 0 < float(bits) <= float(bound)
    after = fetch(load_afresh(path).data.vertices, "co")
    assert float(error) == pytest.approx(abs(after - before).max(), rel=0.01)


def test_exporting_changes_nothing(path):
    add_character(np.random.default_rng(0)).modifiers.new("Smooth", "SUBSURF")
    before, blocks = snapshot(), inventory()
    export(path, apply_modifiers=True)
    assert_same_scene(before, snapshot())
    assert inventory() == blocks


def test_selection_only(tmp_path):
    add("cube"), add("cone")
    round_trip(tmp_path, use_selection=True)
    assert bpy.data.objects.keys() == ["Cone"]


@pytest.mark.parametrize(("scale", "objects"), [((2, 2, 2), 1), ((-1, 1, 1), 1), ((1, 3, 1), 2)])
def test_a_child_keeps_its_place_without_its_parent(scale, objects, tmp_path):
    parent, child = add_empty("Parent"), add("cube", location=(1, 2, 3), rotation=(0.3, 0.5, 0.7))
    parent.location, parent.rotation_euler, parent.scale = (5, 0, 1), (1, 2, 3), scale
    child.parent, child.delta_location = parent, (0, 0, 1)
    select_only(child)
    bpy.context.view_layer.update()
    before = np.array(child.matrix_world)
    assert np.allclose(round_trip(tmp_path, use_selection=True).matrix_world, before, atol=1e-5)
    # Only a shear needs an empty in the parent's stead.
    assert len(bpy.data.objects) == objects


def test_so_does_a_disabled_child_in_a_file_just_opened(tmp_path):
    bpy.ops.object.armature_add(location=(5, 0, 0))
    rig, child = bpy.context.object, add("cube", location=(0, 2, 0))
    child.parent, child.hide_viewport = rig, True
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    bpy.ops.wm.revert_mainfile()
    assert tuple(round_trip(tmp_path).location) == (5, 2, 0)


def test_modifiers_are_applied_only_when_asked(tmp_path, path):
    _, cube, _ = add_family(np.random.default_rng(0))
    cube.vertex_groups.new(name="All").add(range(8), 0.5, "REPLACE")
    cube.modifiers.new("Smooth", "SUBSURF").levels = 1
    assert 'modifiers of "Cube"' in warnings_of(path)
    assert "modifiers" not in warnings_of(path, apply_modifiers=True)
    load_afresh(path)
    smooth, plain = bpy.data.objects["Cube"], bpy.data.objects["Cube.001"]
    assert (len(smooth.data.polygons), len(plain.data.polygons)) == (24, 6)
    assert smooth.vertex_groups["All"].weight(25) == pytest.approx(0.5)
    assert [obj.material_slots[0].name for obj in (smooth, plain)] == ["Shared", "Own"]


@pytest.mark.parametrize("apply_modifiers", [False, True])
def test_edit_mode_gives_what_leaving_it_would(apply_modifiers, tmp_path):
    obj = add_character(np.random.default_rng(0))
    obj.modifiers.new("Copies", "ARRAY").show_in_editmode = False
    obj.active_shape_key_index = 1
    bpy.ops.object.mode_set(mode="EDIT")
    editable = bmesh.from_edit_mesh(obj.data)
    editable.verts.new((9, 9, 9))
    next(iter(editable.verts)).co.x += 1
    blocks = inventory()
    during = export(tmp_path / "during.gsw", apply_modifiers=apply_modifiers)
    assert obj.mode == "EDIT" and editable.is_valid and inventory() == blocks
    bpy.ops.object.mode_set(mode="OBJECT")
    after = export(tmp_path / "after.gsw", apply_modifiers=apply_modifiers)
    stored = content_of(load_afresh(during))
    assert len(stored.positions) == 508 * (1 + apply_modifiers)
    assert_same_content(stored, content_of(load_afresh(after)))


def test_what_is_not_stored_is_named(path):
    bpy.ops.object.camera_add()
    obj = add("cube")
    obj.constraints.new("LIMIT_SCALE")
    obj.keyframe_insert("location")
    obj.data["asset {0}"] = obj
    obj.instance_type = "FACES"
    bpy.ops.object.text_add()
    obj.modifiers.new("Skin", "SKIN")
    bpy.context.scene.background_set = bpy.data.scenes.new("Hills")
    warnings = warnings_of(path)
    for words in (
        'empties: "Camera"',
        'background scene "Hills"',
        'constraints of "Cube"',
        'drivers of "Cube"',
        'custom properties "asset {0}"',
        'skin radii of "Cube"',
        'instances of "Cube"',
        'curves and text "Text"',
    ):
        assert words in warnings


def test_a_file_that_lacks_something_is_not_called_exact(path):
    add("cube").modifiers.new("Smooth", "SUBSURF")
    assert export_file(path, bpy.data.objects).summary.endswith("nothing rounded")


def test_our_own_results_are_no_custom_properties(path):
    add("torus")
    bpy.ops.mesh.schnyder_compute()
    assert not warnings_of(path)


def test_a_stray_uv_costs_the_others_nothing_or_is_named(path):
    uvs = add("cube").data.uv_layers[0].uv
    uvs[0].vector = -1e5, -1e5
    before = fetch(uvs, "vector", 2)
    warnings = warnings_of(path, uv_bits=12, keep_order=True)
    after = fetch(load_afresh(path).data.uv_layers[0].uv, "vector", 2)
    assert "UV" in warnings or abs(after - before)[1:].max() < 1 / 4095


def test_a_collapsing_wire_is_named_with_the_bits_that_keep_it(path):
    add("cube", size=10)
    bpy.ops.object.mode_set(mode="EDIT")
    add("cylinder", radius=1e-4, vertices=6)
    bpy.ops.object.mode_set(mode="OBJECT")
    warning = warnings_of(path, position_bits=14)
    assert "collapse" in warning
    enough = max(map(int, re.findall(r"(\d+) (?:position )?bits", warning)))
    assert not warnings_of(path, position_bits=enough)
    assert len(np.unique(fetch(load_afresh(path).data.vertices, "co"), axis=0)) == 20


def test_values_that_are_not_finite_survive_rounding(tmp_path):
    positions = np.float32([[0, 0, 0], [1, np.nan, 1], [np.inf, 1, -np.inf]])
    add_object(shapes.mesh_of(positions, [[0, 1, 2]])).location.x = np.nan
    obj = round_trip(tmp_path, position_bits=8, keep_order=True)
    odd = ~np.isfinite(positions)
    assert fetch(obj.data.vertices, "co")[odd].tobytes() == positions[odd].tobytes()
    assert np.isnan(obj.location.x)


def test_nothing_to_store_is_refused(path):
    with pytest.raises(RuntimeError, match="There is no mesh to store"):
        export(path)
    add("cube").select_set(False)
    with pytest.raises(RuntimeError, match="Nothing is selected"):
        export(path, use_selection=True)
    assert not path.exists()


@pytest.mark.parametrize(
    ("name", "words"),
    [("gone/a.gsw", "does not exist; create it"), (".", "it is a folder"), ("x" * 300, "too long")],
    ids=["missing folder", "folder", "long name"],
)
def test_a_bad_path_gets_a_plain_message(name, words, tmp_path):
    add("cube")
    with pytest.raises(RuntimeError, match=f"^Error: Cannot write .*{words}"):
        export(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_leaves_the_old_file(path, monkeypatch):
    def no_space(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    add("cube")
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.raises(RuntimeError, match="the disk is full"):
        export(path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"old"]


def test_a_limit_on_the_size_of_files_leaves_the_old_file(path):
    resource = pytest.importorskip("resource")
    add("monkey")
    path.write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, limits[1]))
    try:
        with pytest.raises(ValueError, match=r"Cannot write .*(too large|size|limit)"):
            export_file(path, bpy.data.objects)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"old"]


@pytest.mark.parametrize("options", [{}, {"keep_order": True}, {"apply_modifiers": True}], ids=str)
def test_a_basis_key_that_differs_from_the_vertices_comes_back_so(options, tmp_path):
    obj = add("monkey")
    vertices = fetch(obj.data.vertices, "co")
    for name, stretch in (("Basis", (3, 1, 1)), ("Tall", (3, 1, 2))):
        obj.shape_key_add(name=name).data.foreach_set("co", (vertices * stretch).ravel())
    obj.data.update()
    before = content_of(obj)
    path = export(tmp_path / "keys.gsw", **options)
    assert np.array_equal(fetch(obj.data.vertices, "co"), vertices)
    assert_same_content(before, content_of(load_afresh(path)))


def test_replacing_a_file_keeps_its_permissions_and_links_to_it(path):
    add("cube")
    path.touch(0o600)
    link = path.with_name("link.gsw")
    link.symlink_to(path)
    export(link)
    assert link.is_symlink() and path.stat().st_size and path.stat().st_mode & 0o777 == 0o600


def test_a_path_can_be_relative_to_the_blend_file(tmp_path, recwarn):
    add("cube")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    export("//near.gsw")
    assert (tmp_path / "near.gsw").exists()
    bpy.ops.import_mesh.schnyder(filepath="//near.gsw")
    bpy.ops.import_mesh.schnyder(directory="//", files=[{"name": "near.gsw"}])
    assert len(bpy.data.objects) == 3 and not recwarn.list


def test_each_preset_sets_options_that_exist(path):
    add("cube")
    (folder,) = bpy.utils.preset_paths("operator/export_mesh.schnyder")
    files = set()
    for preset in Path(folder).glob("*.py"):
        lines = re.findall(r"op\.(\w+) = (.*)", preset.read_text())
        files.add(export(path, **{name: literal_eval(value) for name, value in lines}).read_bytes())
    assert len(files) == 4


def test_pins_whose_name_was_cut_inside_a_character_come_back(tmp_path):
    obj = add("cube")
    obj.data.uv_layers.active.name = "é" * 33
    pin(obj, [2])
    if not obj.data.uv_layers.active.data[8].pin_uv:
        pytest.skip("This Blender itself loses the pins of such a map")
    layer = load_afresh(export(tmp_path / "a.gsw")).data.uv_layers.active
    assert sum(corner.pin_uv for corner in layer.data) == 4
