"""The Unwrap operator, its report, and what the viewport is given to draw."""

import bpy
import numpy as np
import pytest
import uv_checks
from inspecting import add_torus, seams_of, selected
from schnyder_woods.core.graphs.components import least_connected
from schnyder_woods.core.sparse import factorize
from schnyder_woods.core.unwrap import laplacian
from schnyder_woods.operators.scene.geometry import read_geometry
from schnyder_woods.operators.state.uv_reports import reports
from schnyder_woods.ui.uv.watch import current_report, preview_of
from schnyder_woods.ui.watch import read_awaited
from uv_scenes import add, pin, scaled_tube, stick_figure, triangles_of, uvs_of


def redraw(ask, obj):
    """Ask as a redraw does, let the timer read, and ask again."""
    bpy.context.view_layer.update()
    ask(obj)
    while read_awaited() is not None:
        pass
    return ask(obj)


@pytest.mark.parametrize("levels", [0, 1])
def test_suzanne_is_within_the_limit_with_no_seam_across_her_face(levels, capfd):
    obj = add("monkey")
    obj.modifiers.new("Subdivision", "SUBSURF").levels = levels
    bpy.ops.object.convert(target="MESH")
    assert bpy.ops.mesh.schnyder_unwrap() == {"FINISHED"}
    points, uv = triangles_of(obj)
    uv_checks.assert_good_map(points, uv, 0.1)
    assert f"Unwrapped: {uv_checks.stretch(points, uv):.1%} stretch, no" in capfd.readouterr().out
    mesh = read_geometry(obj.data)
    ends, part = mesh.edges[seams_of(obj)], least_connected(len(mesh.positions), *mesh.edges.T)
    x, y, z = mesh.positions[ends].mean(axis=1).T
    on_head = part[ends[:, 0]] == np.bincount(part).argmax()
    assert not (on_head & (np.abs(x) < 0.5) & (y < -0.6) & (z > -0.6) & (z < 0.5)).any()
    assert np.allclose(np.sort(x), -np.sort(x)[::-1], atol=1e-5)
    # The bridge of the nose runs along the texture's rows or its columns.
    x, y, z = mesh.positions[mesh.corner_verts].T
    across, along = sorted(
        np.ptp(uvs_of(obj)[(np.abs(x) < 1e-5) & (y < -0.7) & (z > -0.5)], axis=0)
    )
    assert across < 0.05 * along


def test_the_cube_unfolds_with_no_stretch():
    obj = add("cube")
    bpy.ops.mesh.schnyder_unwrap()
    uv_checks.assert_good_map(*triangles_of(obj), 1e-4)


@pytest.mark.parametrize("scale", [(1, 1, 8), (-1, 3, 1)])
def test_the_map_has_the_worlds_proportions(scale):
    obj = scaled_tube(scale)
    bpy.ops.mesh.schnyder_unwrap()
    uv_checks.assert_good_map(*triangles_of(obj), 1e-3)


def test_a_stick_figures_limbs_get_their_share():
    obj = stick_figure()
    bpy.ops.mesh.schnyder_unwrap()
    uv_checks.assert_good_map(*triangles_of(obj), 0.1)
    assert uv_checks.scales(*triangles_of(obj))[1].min() > 0.4


def test_edit_mode_gives_the_same_map_and_keeps_the_selection():
    first = add_torus()
    bpy.ops.mesh.schnyder_unwrap(fill_texture=False)
    second = add_torus("EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    bpy.ops.mesh.schnyder_unwrap(fill_texture=False)
    assert second.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    assert np.array_equal(uvs_of(first), uvs_of(second)) and not len(selected(second, "polygons"))
    assert np.array_equal(seams_of(first), seams_of(second))


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize("keep", [True, False])
def test_seams_are_kept_or_replaced(keep, mode):
    obj = add("grid")
    for index in (5, 50, 51):
        obj.data.edges[index].use_seam = True
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.mesh.schnyder_unwrap(keep_seams=keep)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert np.flatnonzero(seams_of(obj)).tolist() == [5, 50, 51] * keep


def test_only_the_active_uv_map_changes():
    obj = add("cube")
    before = uvs_of(obj)
    obj.data.uv_layers.active = obj.data.uv_layers.new(name="Light")
    bpy.ops.mesh.schnyder_unwrap()
    assert not np.array_equal(uvs_of(obj), before)
    obj.data.uv_layers.active_index = 0
    assert np.array_equal(uvs_of(obj), before) and len(obj.data.uv_layers) == 2


@pytest.mark.parametrize(
    ("operator", "arguments"),
    [("schnyder_unwrap", {"fill_texture": False}), ("schnyder_mark_seams", {"unwrap": True})],
)
def test_the_active_attribute_stays_active(operator, arguments):
    mesh = add("cube", calc_uvs=False).data
    for domain in ("POINT", "FACE", "CORNER"):
        mesh.attributes.new(domain, "INT", domain)
    # Blender lists this type after UV maps, so a new map shifts its index.
    mesh.attributes.active = mesh.attributes.new("Last", "QUATERNION", "CORNER")
    getattr(bpy.ops.mesh, operator)(**arguments)
    assert mesh.attributes.active.name == "Last"


def test_selected_objects_share_one_texture_at_one_density():
    objects = [add("cube", size=0.5), add("ico_sphere", subdivisions=2), add("cone")]
    objects[1].scale = 2, 2, 2
    bpy.context.view_layer.update()
    before = uvs_of(objects[0])
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.mesh.schnyder_unwrap()
    assert np.array_equal(uvs_of(objects[0]), before)
    bpy.ops.mesh.schnyder_unwrap(use_selection=True)
    uv_checks.assert_good_map(*triangles_of(*objects), 0.1)


def test_the_avoided_group_gets_no_seam():
    obj = add("uv_sphere", segments=16, ring_count=8)
    back = [vertex.index for vertex in obj.data.vertices if vertex.co.y > 0.5]
    obj.vertex_groups.new(name="Logo").add(back, 1, "REPLACE")
    bpy.ops.mesh.schnyder_unwrap(avoid_group="Logo")
    assert not any(e.use_seam and set(e.vertices) <= set(back) for e in obj.data.edges)
    with pytest.raises(RuntimeError, match='no vertex group "Other"'):
        bpy.ops.mesh.schnyder_unwrap(avoid_group="Other")


def test_pinned_faces_stay_and_the_rest_is_packed_round_them(capfd):
    obj = add("cube")
    pin(obj, [0])
    pin(obj, [3], slice(1))
    before = uvs_of(obj)
    bpy.ops.mesh.schnyder_unwrap()
    assert np.array_equal(uvs_of(obj)[:4], before[:4])
    assert uv_checks.overlap(triangles_of(obj)[1]) == 0
    said = capfd.readouterr().out
    assert "Kept the UVs of 1 pinned face" in said and "Moved 1 pinned UV, since" in said


def test_new_islands_get_the_pinned_faces_density(capfd):
    obj = add("cube")
    pin(obj, [0])
    bpy.ops.mesh.schnyder_unwrap()
    uv_checks.assert_good_map(*triangles_of(obj), 1e-3)
    assert "Poor" not in capfd.readouterr().out


def test_seams_that_suffice_get_no_more():
    obj = add("monkey")
    bpy.ops.mesh.schnyder_unwrap(max_stretch=0.15, fill_texture=False)
    before = seams_of(obj).sum()
    bpy.ops.mesh.schnyder_unwrap(max_stretch=0.15, fill_texture=False)
    assert seams_of(obj).sum() == before
    uv_checks.assert_good_map(*triangles_of(obj), 0.15)


def test_the_report_names_what_the_measures_cannot_show(capfd):
    obj = add("cube")
    bpy.ops.object.duplicate(linked=True)
    bpy.context.object.scale.z = 8
    bpy.context.view_layer.update()
    bpy.context.object.vertex_groups.new(name="All").add(range(8), 1, "REPLACE")
    obj.data.uv_layers.active.uv[0].vector.x = -5
    pin(obj, [0])
    bpy.ops.mesh.schnyder_unwrap(avoid_group="All")
    said = capfd.readouterr().out
    assert 'stretches more on "Cube"' in said and "outside the texture" in said
    assert "The Avoid group has" in said


def test_pins_that_fill_the_texture_are_refused_with_nothing_written():
    obj = add("cube")
    obj.data.uv_layers.active.uv.foreach_set("vector", np.tile([0, 0, 1, 0, 1, 1, 0, 1.0], 6))
    pin(obj, [0])
    before = uvs_of(obj)
    with pytest.raises(RuntimeError, match="leave no room"):
        bpy.ops.mesh.schnyder_unwrap()
    assert np.array_equal(uvs_of(obj), before) and not seams_of(obj).any()


def test_what_cannot_be_unwrapped_is_refused():
    obj = add("cube")
    obj.scale = 0, 0, 0
    bpy.context.view_layer.update()
    with pytest.raises(RuntimeError, match="no area"):
        bpy.ops.mesh.schnyder_unwrap()
    obj.data.clear_geometry()
    with pytest.raises(RuntimeError, match="no faces"):
        bpy.ops.mesh.schnyder_unwrap()


def test_mark_seams_owns_up_to_a_poor_map(capfd):
    add("monkey")
    bpy.ops.mesh.schnyder_mark_seams(unwrap=True)
    said = capfd.readouterr().out
    assert "Warning" in said and "% stretch" in said and "Press Unwrap" in said


def test_stretched_faces_are_selected():
    obj = add("grid", x_subdivisions=20, y_subdivisions=20)
    obj.data.uv_layers.active.uv[4 * 7].vector.x -= 0.05
    bpy.ops.mesh.schnyder_select_stretched()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert list(selected(obj, "polygons")) == [7]


def test_the_report_lasts_until_the_map_changes():
    obj = add_torus()
    bpy.ops.mesh.schnyder_unwrap(fill_texture=False)
    report = redraw(current_report, obj)
    assert report.quality.stretch == pytest.approx(uv_checks.stretch(*triangles_of(obj)), abs=1e-4)
    bpy.ops.mesh.schnyder_select_stretched()
    assert redraw(current_report, obj) is report and obj.data.total_face_sel == report.faces_over
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.data.uv_layers.active.uv[0].vector.x += 0.1
    obj.data.update()
    assert redraw(current_report, obj) is None and obj.data.session_uid not in reports


def test_the_preview_lies_on_the_surface_that_is_seen_and_follows_the_scale():
    obj = add("grid")
    assert redraw(preview_of, obj).stretch.max() < 1e-3
    obj.scale.x = 4
    obj.modifiers.new("Lift", "DISPLACE").mid_level = 0
    preview = redraw(preview_of, obj)
    assert np.allclose(preview.stretch, 0.75, atol=1e-3) and np.allclose(preview.points[:, 2], 1)
    assert not obj.data.materials


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize("active_key", [0, 1])
@pytest.mark.parametrize("by_blender", [False, True])
def test_the_basis_of_the_shape_keys_is_what_is_unwrapped(by_blender, active_key, mode, capfd):
    obj = add("cylinder", end_fill_type="NOTHING")
    basis, _ = obj.shape_key_add(name="Basis"), obj.shape_key_add(name="Other")
    for point in basis.data:
        point.co.z *= 3
    obj.active_shape_key_index = active_key
    vertices = read_geometry(obj.data).positions
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.mesh.schnyder_mark_seams(unwrap=True) if by_blender else bpy.ops.mesh.schnyder_unwrap()
    assert "0.0% stretch" in capfd.readouterr().out
    assert len(bpy.data.meshes) == len(bpy.data.shape_keys) == 1
    # Leaving Edit Mode moves the vertices to the basis, with or without the add-on.
    assert mode == "EDIT" or np.array_equal(read_geometry(obj.data).positions, vertices)
    bpy.ops.object.mode_set(mode="OBJECT")
    points, uvs = triangles_of(obj)
    points[..., 2] = 3 * np.sign(points[..., 2])
    assert uv_checks.stretch(points, uvs) < 1e-3


def test_a_polygon_is_split_as_it_is_in_the_basis():
    obj = add("plane")
    # The corner moves inwards, and so only one of the diagonals lies inside.
    obj.shape_key_add(name="Basis").data[1].co = (-0.5, 0.5, 0)
    bpy.ops.mesh.schnyder_unwrap()
    sides = np.roll(uvs_of(obj) @ (1, 1j), -1) - uvs_of(obj) @ (1, 1j)
    turns_left = (np.roll(sides, 1).conj() * sides).imag > 0
    assert turns_left.tolist() == [True, False, True, True]
    assert reports[obj.data.session_uid].quality.overlap == 0


@pytest.mark.parametrize("name", ["u" * 63, "u" * 64, "u" * 67, "é" * 33, "u" * 100])
@pytest.mark.parametrize("by_blender", [False, True])
def test_pinned_faces_stay_in_a_map_with_a_long_name(name, by_blender):
    obj = add("cube")
    obj.data.uv_layers.active.name = name
    pin(obj, [0])
    # Blender 4.5 itself loses the pins of a long name.
    is_pinned = obj.data.uv_layers.active.data[0].pin_uv
    before, name = uvs_of(obj), obj.data.uv_layers.active.name
    bpy.ops.mesh.schnyder_mark_seams(unwrap=True) if by_blender else bpy.ops.mesh.schnyder_unwrap()
    assert np.array_equal(uvs_of(obj)[:4], before[:4]) == is_pinned
    assert obj.data.uv_layers.keys() == [name] and not np.array_equal(uvs_of(obj), before)


def test_the_solvers_work_on_a_cylinder_grows_as_its_sides_do(monkeypatch):
    entries = {}

    def counting(pattern, *matrix):
        entries[sides] = max(entries.get(sides, 0), sum(level.size for level in pattern.levels))
        return factorize(pattern, *matrix)

    monkeypatch.setattr(laplacian, "factorize", counting)
    for sides in (256, 2048):
        add("cylinder", vertices=sides)
        bpy.ops.mesh.schnyder_unwrap(fill_texture=False)
    # Eight times the sides. Nested dissection adds a logarithm, and a dense front would square it.
    assert entries[2048] < 16 * entries[256]
