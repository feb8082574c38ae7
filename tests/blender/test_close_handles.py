"""Close Handles: the operator, and the data that it must carry over."""

import bmesh
import bpy
import numpy as np
import pytest
import shapes
from closing_shapes import (
    assert_closed,
    blocked_torus,
    holed_torus,
    pinned_torus,
    planted,
    spoked_torus,
)
from cut_shapes import side_by_side
from inspecting import add_shape, add_torus, content_of, geometry_of, in_both_modes, values_of
from mathutils.bvhtree import BVHTree
from scenes import add_object
from schnyder_woods.core import analyze, find_handles
from schnyder_woods.core.analysis import unpack
from schnyder_woods.core.handles import closing_steps
from schnyder_woods.core.steps import finish
from schnyder_woods.operators.close_handles import close_handles_on
from schnyder_woods.operators.find_handles import update_handles
from schnyder_woods.operators.scene.geometry import read_evaluated, readable
from schnyder_woods.operators.state.results import State, handles_state, wood_state
from schnyder_woods.operators.state.snapshot import take_snapshot

close = bpy.ops.mesh.schnyder_close_handles
FIELD = np.array([[0.02, 0.01, 0.03], [0.01, 0.04, -0.02], [0.03, -0.01, 0.02]])


def wide_torus():
    """Closed by a whole strip."""
    return shapes.mesh_of(*shapes.torus(12, 8))


with_both_strips = pytest.mark.parametrize("shape", [wide_torus, pinned_torus])


def listed(obj):
    rows = obj.data.schnyder.handles
    return [(unpack(row.elements).tolist(), row.length, row.closing) for row in rows]


def overlaps(obj):
    """The pairs of faces that intersect for Blender, which takes some coplanar ones for such."""
    faces = [tuple(face.vertices) for face in obj.data.polygons]
    tree = BVHTree.FromPolygons([vertex.co for vertex in obj.data.vertices], faces)
    return {frozenset((faces[one], faces[other])) for one, other in tree.overlap(tree)}


def by_corner(obj, read):
    """Each corner's vertex, its face's vertices, and what `read` gives for it."""
    with readable(obj.data) as mesh:
        faces = [face for face in mesh.polygons for _ in face.vertices]
        return {
            (corner.vertex_index, tuple(face.vertices)): np.array(read(mesh, corner.index))
            for corner, face in zip(mesh.loops, faces, strict=True)
        }


@in_both_modes
@pytest.mark.parametrize("seed", range(4))
def test_planted_handles_close_cleanly(mode, seed):
    mesh, tunnels, bridges = planted(np.random.default_rng(seed), quads=seed % 2)
    obj = add_object(mesh)
    before = overlaps(obj)
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.mesh.schnyder_find_handles()
    assert sorted(row[2] for row in listed(obj)) == ["BRIDGE"] * bridges + ["TUNNEL"] * tunnels
    assert close(max_length=1e9) == {"FINISHED"}
    assert obj.mode == mode and listed(obj) == []
    bpy.ops.object.mode_set(mode="OBJECT")
    assert not obj.data.validate()
    assert_closed(mesh, geometry_of(obj), find_handles(mesh), tunnels + bridges)
    assert overlaps(obj) <= before


@in_both_modes
def test_one_row_or_all_up_to_a_length_and_the_results_stay_current(mode):
    tori = [shapes.torus(12, 6, minor=minor) for minor in (0.1, 0.2, 0.3, 0.4)]
    obj = add_object(side_by_side(*(shapes.mesh_of(p + 4 * i, q) for i, (p, q) in enumerate(tori))))
    obj.scale = (2, 2, 2)
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.mesh.schnyder_compute()
    close(index=2)
    assert [row[1] for row in listed(obj)] == pytest.approx([1.2, 2.4, 4.8])
    close(max_length=listed(obj)[1][1])
    assert [row[1] for row in listed(obj)] == pytest.approx([4.8])
    results, snapshot = obj.data.schnyder, take_snapshot(obj.data)
    assert wood_state(results, snapshot) is handles_state(results, snapshot, obj) is State.CURRENT
    edges = snapshot.geometry.edges[listed(obj)[0][0]]
    assert np.array_equal(np.unique(edges, return_counts=True)[1], [2] * 6)
    assert (edges >= 3 * 72).all()


def test_a_stored_list_follows_the_objects_scale():
    obj = add_torus()
    bpy.ops.mesh.schnyder_find_handles()
    length = listed(obj)[0][1]
    obj.scale = (3, 3, 3)
    bpy.context.view_layer.update()
    close(max_length=2 * length)
    assert listed(obj)[0][1] == pytest.approx(3 * length)
    close(max_length=3 * length)
    assert listed(obj) == []


@in_both_modes
def test_nothing_changes_where_nothing_is_chosen(mode, capfd):
    obj = add_torus(mode)
    before = content_of(obj)
    close()
    assert "the shortest is" in capfd.readouterr().out
    with pytest.raises(RuntimeError, match="1 handle, so there is none at index 1"):
        close(index=1)
    assert content_of(obj) == before


@in_both_modes
def test_a_handle_with_no_room_for_caps_is_left_and_named(mode, capfd):
    obj = add_object(blocked_torus())
    bpy.ops.object.mode_set(mode=mode)
    before = content_of(obj)
    close(index=1)
    assert "Handle 2, a bridge with a loop of" in capfd.readouterr().out
    assert content_of(obj) == before and len(listed(obj)) == 2


@in_both_modes
def test_a_lattice_whose_loops_share_edges_closes_in_one_click(mode):
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=1)
    obj, rng = bpy.context.active_object, np.random.default_rng(0)
    for vertex in obj.data.vertices:
        vertex.co = vertex.co[:] + rng.normal(0, 0.08, 3)
    obj.modifiers.new("Wireframe", "WIREFRAME").thickness = 0.1
    bpy.ops.object.modifier_apply(modifier="Wireframe")
    before = geometry_of(obj)
    handles = find_handles(before)
    assert not finish(closing_steps(before, [handle.edges for handle in handles])).left
    bpy.ops.object.mode_set(mode=mode)
    close(max_length=1e9)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert listed(obj) == [] and not obj.data.validate()
    assert_closed(before, geometry_of(obj), handles, len(handles))


def drilled_cube(rng):
    """With bores that cross, in long triangles."""
    bpy.ops.mesh.primitive_cube_add()
    obj = bpy.context.active_object
    for _ in range(4):
        bpy.ops.mesh.primitive_cylinder_add(
            vertices=int(rng.integers(3, 24)),
            radius=rng.uniform(0.02, 0.15),
            depth=6,
            location=rng.uniform(-0.6, 0.6, 3),
            rotation=rng.uniform(0, 3, 3),
        )
        obj.modifiers.new("Bore", "BOOLEAN").object = bpy.context.active_object
    obj.modifiers.new("Triangulate", "TRIANGULATE")
    return read_evaluated(obj)


def test_a_handle_that_is_left_is_tried_again_along_its_new_loop():
    mesh = drilled_cube(np.random.default_rng([9000, 1]))
    handles = find_handles(mesh)
    assert finish(closing_steps(mesh, [handle.edges for handle in handles])).left
    obj = add_object(mesh)
    assert close_handles_on(obj, 1e9) == (len(handles), [])
    after = analyze(geometry_of(obj))
    assert (len(after.parts), after.genus, after.hole_count, after.defects) == (1, 0, 0, [])
    assert not obj.data.validate()


def test_all_selected_objects():
    objects = [add_torus(), add_torus(), add_torus()]
    objects[1].select_set(True)
    close(max_length=9, use_selection=True)
    assert [len(find_handles(geometry_of(obj))) for obj in objects] == [1, 0, 0]


def test_without_a_context_and_after_another_edit():
    obj = add_object(side_by_side(wide_torus(), shapes.mesh_of(*shapes.torus(major=9, minor=1))))
    assert close_handles_on(obj, 3.0) == (1, [])
    length = listed(obj)[0][1]
    obj.data.transform(np.diag([2, 2, 2, 1]).tolist())
    update_handles(obj)
    assert listed(obj)[0][1] == pytest.approx(2 * length)


@in_both_modes
@pytest.mark.parametrize("shape", [wide_torus, pinned_torus, holed_torus, spoked_torus])
def test_data_carries_over(mode, shape):
    """Every value is a linear function of the position, which interpolation keeps."""
    mesh = shape()
    obj = add_object(mesh)
    data, values = obj.data, 0.5 + mesh.positions @ FIELD
    colors = np.pad(values, ((0, 0), (0, 1)), constant_values=1)
    data.uv_layers.new().uv.foreach_set("vector", values[mesh.corner_verts, :2].ravel())
    data.color_attributes.new("point", "FLOAT_COLOR", "POINT").data.foreach_set(
        "color", colors.ravel()
    )
    at_corners = data.color_attributes.new("corner", "FLOAT_COLOR", "CORNER")
    at_corners.data.foreach_set("color", colors[mesh.corner_verts].ravel())
    group = obj.vertex_groups.new()
    obj.shape_key_add()
    key = obj.shape_key_add(name="Key")
    for index, value in enumerate(values):
        group.add([index], value[0], "REPLACE")
        key.data[index].co = mesh.positions[index] + value
    for face in data.polygons:
        face.material_index, face.use_smooth = 2, True
    obj.active_shape_key_index = 1
    bpy.ops.object.mode_set(mode=mode)
    close(index=0)
    bpy.ops.object.mode_set(mode="OBJECT")

    after = geometry_of(obj)
    assert_closed(mesh, after, find_handles(mesh), 1)
    assert (len(after.positions) > len(mesh.positions)) == (shape is not wide_torus)
    values, found = 0.5 + after.positions @ FIELD, content_of(obj)
    near = {"atol": 1e-5}
    assert np.allclose(found["UVMap"], values[after.corner_verts, :2], **near)
    assert np.allclose(np.array(found["corner"])[:, :3], values[after.corner_verts], **near)
    assert np.allclose(np.array(found["point"])[:, :3], values, **near)
    assert np.allclose([each.groups[0].weight for each in data.vertices], values[:, 0], **near)
    basis, key = ([point.co for point in block.data] for block in data.shape_keys.key_blocks)
    assert np.array_equal(basis, after.positions)
    assert np.allclose(key, after.positions + values, **near)
    assert {(face.material_index, face.use_smooth) for face in data.polygons} == {(2, True)}


def test_no_cap_spans_two_uv_islands():
    positions, quads = shapes.torus(12, 8)
    mesh = shapes.mesh_of(positions, shapes.split_quads(quads))
    obj = add_object(mesh)
    corners = mesh.positions[mesh.corner_verts]
    is_upper = np.repeat(corners[:, 2].reshape(-1, 3).mean(axis=1) > 0, 3)
    uvs = corners[:, :2] / 10 + 5 * is_upper[:, None]
    obj.data.uv_layers.new().uv.foreach_set("vector", uvs.ravel())
    close(index=0)
    assert listed(obj) == []
    assert np.ptp(np.reshape(content_of(obj)["UVMap"], (-1, 3, 2)), axis=1).max() < 0.2


@in_both_modes
@with_both_strips
def test_custom_normals_carry_over(mode, shape):
    mesh = shape()
    obj = add_object(mesh)
    obj.data.shade_smooth()
    normals = np.array([each.normal for each in obj.data.vertices]) + np.array([0.1, 0.2, 0.3])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    obj.data.normals_split_custom_set_from_vertices(normals)
    names = set(obj.data.attributes.keys())
    bpy.ops.object.mode_set(mode=mode)
    before = by_corner(obj, lambda mesh, index: mesh.corner_normals[index].vector)
    close(index=0)
    bpy.ops.object.mode_set(mode="OBJECT")
    after = by_corner(obj, lambda mesh, index: mesh.corner_normals[index].vector)
    touched = {vertex for vertex, face in after.keys() ^ before.keys()}
    assert (
        touched
        and {name for name in set(obj.data.attributes.keys()) - names if name[0] != "."} == set()
    )
    own = {tuple(face.vertices): face.normal for face in obj.data.polygons}
    for (vertex, face), normal in after.items():
        if vertex not in touched:
            assert np.array_equal(normal, before[vertex, face])
        elif (vertex, face) not in before and np.allclose(normal, own[face], atol=0.02):
            # A cap does not continue the surface, so it has its own normal.
            continue
        elif vertex < len(normals):
            assert np.allclose(normal, normals[vertex], atol=2e-3)
        else:
            assert (
                normal
                @ normals[
                    np.linalg.norm(mesh.positions - obj.data.vertices[vertex].co, axis=1).argmin()
                ]
                > 0.6
            )


def test_the_apex_of_a_cone_gets_a_normal_that_faces_out():
    mesh = spoked_torus()
    data = add_object(mesh).data
    data.shade_smooth()
    data.normals_split_custom_set_from_vertices([each.normal for each in data.vertices])
    close(index=0)
    cosines = [
        data.corner_normals[index].vector.dot(face.normal)
        for face in data.polygons
        for index in face.loop_indices
        if data.loops[index].vertex_index >= len(mesh.positions)
    ]
    assert len(cosines) == 8 and min(cosines) > 0.99


@in_both_modes
@with_both_strips
def test_hooks_and_children_keep_their_vertices_in_the_middle_of_an_edit(mode, shape):
    loose = shapes.mesh_of(np.eye(3) + 5, [[0, 1, 2]])
    mesh = side_by_side(loose, shape())
    obj = add_object(mesh)
    held = find_handles(mesh)[0].vertices.tolist()
    obj.modifiers.new("Hook", "HOOK").vertex_indices_set(held)
    child = bpy.data.objects.new("Child", None)
    bpy.context.scene.collection.objects.link(child)
    child.parent, child.parent_type, child.parent_vertices[0] = obj, "VERTEX", held[0]
    bpy.ops.object.mode_set(mode="EDIT")
    bm = bmesh.from_edit_mesh(obj.data)
    bmesh.ops.delete(bm, geom=list(bm.verts)[:3], context="VERTS")
    bpy.ops.object.mode_set(mode=mode)
    close(index=0)
    assert handles_state(obj.data.schnyder, take_snapshot(obj.data), obj) is State.CURRENT
    bpy.ops.object.mode_set(mode="OBJECT")
    positions = geometry_of(obj).positions
    now = positions[list(obj.modifiers["Hook"].vertex_indices)]
    assert sorted(now.tolist()) == sorted(mesh.positions[held].tolist())
    assert np.array_equal(positions[child.parent_vertices[0]], mesh.positions[held[0]])


@with_both_strips
@pytest.mark.parametrize("action", ["hide", "select"])
def test_new_elements_are_hidden_or_selected_with_their_neighbours(shape, action):
    obj = add_object(shape())
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    if action == "hide":
        bpy.ops.mesh.hide()
    close(index=0)
    assert listed(obj) == []
    assert all(values_of(obj, each, action).all() for each in ("vertices", "edges", "polygons"))


@with_both_strips
def test_multires_survives(shape):
    obj = add_object(shape())
    obj.modifiers.new("Multires", "MULTIRES")
    bpy.ops.object.multires_subdivide(modifier="Multires")
    close(index=0)
    seen = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    assert len(seen.polygons) == len(obj.data.loops)
    assert max(vertex.co.length for vertex in seen.vertices) < 1.5


@in_both_modes
def test_it_is_one_undo_step(mode):
    add_shape(*shapes.torus(), mode)
    bpy.ops.ed.undo_push()
    before = content_of(bpy.context.active_object)
    close("EXEC_DEFAULT", True, index=0)
    assert content_of(bpy.context.active_object) != before
    bpy.ops.ed.undo()
    assert content_of(bpy.context.active_object) == before
