"""Files that come in as loose faces are reported as unwelded, and Fix welds them."""

import bpy
import numpy as np
import pytest
import shapes
from fixing import add_rigged, analysis_of, corner_normals, damaged, defects_of
from inspecting import add_shape, amounts, in_both_modes
from schnyder_woods.operators.repairs import repair


def report_then_weld(obj, genus):
    bpy.context.view_layer.objects.active = obj
    bpy.ops.mesh.schnyder_compute()
    results = obj.data.schnyder
    rows = amounts(results.summary)
    assert results.defects[0].name == "unwelded_vertices" and rows["holes"]
    assert (rows["welded_parts"], rows["welded_genus"], rows["welded_holes"]) == (1, genus, 0)
    bpy.ops.mesh.schnyder_fix(kind="unwelded_vertices")
    assert amounts(results.summary) == {"parts": 1, "genus": genus, "holes": 0}
    assert not results.defects


@in_both_modes
@pytest.mark.parametrize("shading", ["shade_flat", "shade_smooth"])
def test_a_torus_through_gltf_is_welded_and_keeps_its_shading(tmp_path, shading, mode):
    bpy.ops.mesh.primitive_torus_add(major_segments=12, minor_segments=6)
    getattr(bpy.ops.object, shading)()
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "torus.glb"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "torus.glb"))
    (obj,) = bpy.context.scene.objects
    normals = corner_normals(obj)
    bpy.ops.object.mode_set(mode=mode)
    report_then_weld(obj, 1)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert len(obj.data.vertices) == 72
    assert np.allclose(corner_normals(obj), normals, atol=1e-3)


@pytest.mark.parametrize("operator", ["schnyder_find_handles", "schnyder_close_handles"])
def test_an_unwelded_torus_is_not_said_to_have_no_handles(operator, capfd):
    positions, quads = shapes.torus()
    obj = add_shape(positions[quads.ravel()], np.arange(quads.size).reshape(-1, 4))
    getattr(bpy.ops.mesh, operator)()
    said = capfd.readouterr().out
    assert "Unwelded vertices hide 1 handle" in said and "no handles" not in said
    bpy.ops.mesh.schnyder_fix(kind="unwelded_vertices")
    assert (len(obj.data.schnyder.handles), obj.data.schnyder.handles_unwelded) == (1, 0)


def test_a_cad_stl_whose_equal_vertices_differ_by_rounding(tmp_path):
    positions, quads = shapes.plate(9)
    corners = positions[shapes.split_quads(quads)].astype(float) - [3, 2, 0]
    corners += np.random.default_rng(0).integers(-1, 2, corners.shape) * 3e-16
    facets = (
        "facet normal 0 0 0\nouter loop\n"
        + "".join(f"vertex {x!r} {y!r} {z!r}\n" for x, y, z in triangle)
        + "endloop\nendfacet\n"
        for triangle in corners.tolist()
    )
    (tmp_path / "part.stl").write_text(f"solid part\n{''.join(facets)}endsolid part\n")
    bpy.ops.wm.stl_import(filepath=str(tmp_path / "part.stl"))
    report_then_weld(bpy.context.scene.objects[0], 9)


@in_both_modes
def test_the_vertex_that_a_hook_or_a_child_needs_is_the_one_that_stays(mode):
    obj = add_rigged(damaged("unwelded_vertices"))
    *_, hooked, followed = defects_of(obj)["unwelded_vertices"]
    obj.modifiers[0].vertex_indices_set([hooked])
    obj.children[0].parent_vertices[0] = followed
    places = [obj.data.vertices[index].co[:] for index in (hooked, followed)]
    bpy.ops.object.mode_set(mode=mode)
    assert repair(obj, ["unwelded_vertices"])[0].is_clean
    bpy.ops.object.mode_set(mode="OBJECT")
    indices = [*obj.modifiers[0].vertex_indices, obj.children[0].parent_vertices[0]]
    assert [obj.data.vertices[index].co[:] for index in indices] == places


@in_both_modes
def test_vertices_that_a_shape_key_parts_are_left_and_named(mode):
    obj = add_rigged(damaged("unwelded_vertices"))
    obj.data.shape_keys.key_blocks["Wave"].data[1].co.z += 0.1
    bpy.ops.object.mode_set(mode=mode)
    (done,) = repair(obj, ["unwelded_vertices"])
    assert (done.fixed, done.left) == (4, 2) and "shape key" in done.message


def test_data_that_differs_between_welded_vertices_is_named():
    obj = add_rigged(damaged("unwelded_vertices"))
    obj.data.attributes["heat"].data[0].value = 9
    obj.vertex_groups[0].add([1], 0.9, "REPLACE")
    (done,) = repair(obj, ["unwelded_vertices"])
    assert not done.left and not done.is_clean
    assert '"heat"' in done.message and "weights" in done.message


@in_both_modes
def test_the_counts_once_welded_are_those_that_welding_gives(mode):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        triangles = shapes.random_triangulation(seed % 3, rng)
        triangles = triangles[rng.random(len(triangles)) < 0.9]
        positions = rng.normal(size=(triangles.max() + 1, 3))
        positions[triangles[0, 0]] = positions[triangles[0, seed % 2]]
        obj = add_shape(positions[triangles.ravel()], np.arange(triangles.size).reshape(-1, 3))
        expected = analysis_of(obj).welded
        bpy.ops.object.mode_set(mode=mode)
        bpy.ops.mesh.schnyder_fix(kind="unwelded_vertices")
        bpy.ops.object.mode_set(mode="OBJECT")
        after = analysis_of(obj)
        assert after.welded is None, seed
        assert (len(after.parts), after.hole_count) == (expected.parts, expected.holes), seed
        assert after.genus == expected.genus or not after.genus_defined, seed
