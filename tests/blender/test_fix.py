"""Each Fix removes its defect and leaves the rest of the mesh bit for bit."""

from collections import Counter

import bmesh
import bpy
import numpy as np
import pytest
import real_meshes
import shapes
from fixing import (
    add_rigged,
    analysis_of,
    corner_normals,
    damaged,
    defects_of,
    fingerprints_of,
)
from inspecting import add_shape, amounts, geometry_of, in_both_modes
from scenes import add_object
from schnyder_woods.core import analyze
from schnyder_woods.core.analysis import DEFECT_KINDS
from schnyder_woods.operators.repairs import FIXABLE, repair
from schnyder_woods.operators.state.results import State, handles_state, wood_state
from schnyder_woods.operators.state.snapshot import take_snapshot

fix = bpy.ops.mesh.schnyder_fix


def fix_and_compare(obj, kind, mode="OBJECT"):
    """Returns the faces that were added."""
    edges, faces, unwound = fingerprints_of(obj)
    faulty = set(defects_of(obj).get(kind, ()))
    bpy.ops.object.mode_set(mode=mode)
    assert fix(kind=kind) == {"FINISHED"}
    assert obj.mode == mode
    bpy.ops.object.mode_set(mode="OBJECT")
    assert kind not in defects_of(obj)

    edges_after, faces_after, unwound_after = fingerprints_of(obj)
    if kind == "flipped_faces":
        assert unwound_after == unwound
    may_go = faulty if kind.endswith("_faces") else ()
    kept = Counter(face for index, face in enumerate(faces) if index not in may_go)
    assert not kept - Counter(faces_after)
    added = Counter(faces_after) - kept
    assert not added or kind in ("flipped_faces", "degenerate_faces", "holes")
    may_go = faulty if kind.endswith("_edges") else ()
    kept_edges = {edge for index, edge in enumerate(edges) if index not in may_go}
    # Weld marks an edge sharp where two smooth faces did not shade as one.
    marked = set(edges_after) - set(edges)
    assert not marked or kind == "unwelded_vertices"
    assert len(kept_edges - set(edges_after)) <= len(marked) or kind in (
        "degenerate_faces",
        "duplicate_faces",
    )
    return added


def test_every_remedy_on_a_button_exists():
    assert {name for name, kind in DEFECT_KINDS.items() if kind.remedy} == {*FIXABLE} - {"holes"}


@in_both_modes
@pytest.mark.parametrize("kind", FIXABLE)
def test_a_fix_removes_its_defect_and_nothing_else(kind, mode):
    obj = add_rigged(damaged(kind))
    assert kind in defects_of(obj) or len(analysis_of(obj).holes) == 2
    added = fix_and_compare(obj, kind, mode)
    after = analysis_of(obj)
    assert (after.defects, after.holes, after.genus) == ([], [], 1)
    assert added.total() == {"flipped_faces": 2, "degenerate_faces": 1, "holes": 2}.get(kind, 0)
    assert not obj.data.validate()
    assert not obj.data.is_property_set("schnyder")


@in_both_modes
@pytest.mark.parametrize("kind", FIXABLE)
def test_a_fix_reaches_hidden_elements_and_keeps_the_report_current(kind, mode):
    obj = add_object(damaged(kind))
    for elements in (obj.data.vertices, obj.data.edges, obj.data.polygons):
        elements.foreach_set("hide", [True] * len(elements))
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.mesh.schnyder_compute()
    bpy.ops.mesh.schnyder_find_handles()
    fix(kind=kind)
    results, snapshot = obj.data.schnyder, take_snapshot(obj.data)
    assert wood_state(results, snapshot) is handles_state(results, snapshot, obj) is State.CURRENT
    assert len(results.handles) == 1
    assert not results.defects and not results.holes
    assert amounts(results.summary)["genus"] == 1


@in_both_modes
@pytest.mark.parametrize("kind", sorted(set(FIXABLE) - {"degenerate_faces"}))
def test_the_other_faces_keep_their_custom_normals(kind, mode):
    obj = add_object(damaged(kind))
    mesh = geometry_of(obj)
    obj.data.normals_split_custom_set(corner_normals(obj) + np.float32([0.2, 0.1, 0]))
    faulty = defects_of(obj)[kind] if kind.endswith("_faces") else []
    is_other = np.repeat(~np.isin(np.arange(len(mesh.face_sizes)), faulty), mesh.face_sizes)
    obj.data.attributes.new("other", "BOOLEAN", "CORNER").data.foreach_set("value", is_other)
    before = corner_normals(obj)[is_other]
    bpy.ops.object.mode_set(mode=mode)
    fix(kind=kind)
    bpy.ops.object.mode_set(mode="OBJECT")
    is_other = [corner.value for corner in obj.data.attributes["other"].data]
    assert np.allclose(corner_normals(obj)[is_other][: len(before)], before, atol=1e-3)


@in_both_modes
def test_a_fix_is_one_undo_step(mode):
    obj = add_rigged(damaged("loose_vertices"))
    before = fingerprints_of(obj)
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.ed.undo_push()
    fix("EXEC_DEFAULT", True, kind="loose_vertices")
    bpy.ops.ed.undo()
    bpy.ops.object.mode_set(mode="OBJECT")
    obj = bpy.context.active_object
    assert defects_of(obj) == {"loose_vertices": [0, 1, 2]}
    assert fingerprints_of(obj) == before


@in_both_modes
def test_all_selected_objects_are_fixed_only_when_asked(mode):
    other, active = add_object(damaged("flipped_faces")), add_object(damaged("flipped_faces"))
    other.select_set(True)
    bpy.ops.object.mode_set(mode=mode)
    fix(kind="flipped_faces")
    assert defects_of(other) and not defects_of(active)
    fix(kind="flipped_faces", use_selection=True)
    assert not defects_of(other)


def test_what_cannot_be_done_is_refused_and_changes_nothing():
    obj = add_rigged(damaged("holes"))
    before = fingerprints_of(obj)
    with pytest.raises(RuntimeError, match="no safe fix"):
        fix(kind="non_manifold_edges")
    with pytest.raises(RuntimeError, match="has 2 rows"):
        fix(kind="holes", index=2)
    with pytest.raises(RuntimeError, match="one hole"):
        fix(kind="flipped_faces", index=0)
    assert fix(kind="flipped_faces") == {"FINISHED"}
    assert fingerprints_of(obj) == before


@in_both_modes
@pytest.mark.parametrize(
    ("options", "left"), [({"index": 0}, [4]), ({"index": 1}, [6]), ({"max_edges": 5}, [6])]
)
def test_one_hole_or_those_up_to_a_size_are_filled(mode, options, left):
    obj = add_rigged(damaged("holes"), mode)
    fix(kind="holes", **options)
    assert [len(hole.edges) for hole in analysis_of(obj).holes] == left
    assert not defects_of(obj)


def test_a_filled_hole_takes_its_neighbors_data():
    positions, quads = shapes.torus()
    obj = add_shape(positions, quads[1:])
    uvs = obj.data.uv_layers.new().uv
    uvs.foreach_set("vector", positions[quads[1:].ravel(), :2].ravel())
    obj.data.polygons.foreach_set("material_index", [2] * (len(quads) - 1))
    fix(kind="holes")
    face, uvs = obj.data.polygons[-1], obj.data.uv_layers[0].uv
    assert face.material_index == 2 and face.use_smooth
    assert [uvs[i].vector[:] for i in face.loop_indices] == [
        tuple(positions[vertex, :2]) for vertex in face.vertices
    ]


def test_holes_that_touch_at_a_vertex_get_a_face_each():
    positions, quads = shapes.torus(8, 6)
    obj = add_shape(positions, np.delete(quads, [0, 7], axis=0))
    repair(obj, FIXABLE)
    assert geometry_of(obj).face_sizes.tolist() == [4] * 48
    assert not defects_of(obj) and len(obj.data.vertices) == 48


@in_both_modes
@pytest.mark.parametrize(("depth", "is_clean"), [(0.5, True), (-0.5, False)])
def test_a_fill_that_cuts_through_the_surface_says_so(depth, is_clean, mode):
    """A cone with no base, whose tip is pushed in: part of the way, or through the opening."""
    rim = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    rings = np.c_[rim, np.zeros(4)], np.c_[rim / 2, np.ones(4)], [(0.1, 0.05, depth)]
    walls = [[i, (i + 1) % 4, 4 + (i + 1) % 4, 4 + i] for i in range(4)]
    dent = [[4 + i, 4 + (i + 1) % 4, 8] for i in range(4)]
    (done,) = repair(add_shape(np.concatenate(rings), walls + dent, mode), ["holes"])
    assert (done.fixed, done.is_clean) == (1, is_clean)
    assert ("cuts through other faces" in done.message) is not is_clean


def test_a_single_face_is_not_doubled():
    (done,) = repair(add_shape(np.eye(3), [[0, 1, 2]]), ["holes"])
    assert (done.fixed, done.left, done.is_clean) == (0, 1, False)
    assert "single face" in done.message


@pytest.mark.parametrize("faces", [[[0, 1, 2], [0, 3, 4]], [[0, 1, 2], [0, 3, 4], [0, 5, 6]]])
def test_a_split_keeps_loose_edges_attached_and_is_not_welded_back(faces):
    positions = np.random.default_rng(0).normal(size=(max(map(max, faces)) + 2, 3))
    edges = [[0, len(positions) - 1], *shapes.mesh_of(positions, faces).edges.tolist()]
    obj = add_shape(positions, faces, edges=edges)
    fix(kind="non_manifold_vertices")
    assert list(defects_of(obj)) == ["loose_edges"]
    assert len(obj.data.vertices) == len(positions) + len(faces) - 1


@in_both_modes
def test_a_hook_on_a_pinched_vertex_takes_both_copies_or_says_so(mode):
    obj = add_object(damaged("non_manifold_vertices"))
    obj.modifiers.new("Hook", "HOOK").vertex_indices_set([3])
    bpy.ops.object.mode_set(mode=mode)
    (done,) = repair(obj, ["non_manifold_vertices"])
    bpy.ops.object.mode_set(mode="OBJECT")
    assert len(obj.modifiers[0].vertex_indices) == (2 if mode == "OBJECT" else 1)
    assert ("Object Mode" in done.message) == (mode == "EDIT") != done.is_clean


@in_both_modes
def test_a_loose_vertex_that_is_a_parent_stays(mode):
    obj = add_rigged(damaged("loose_vertices"))
    obj.children[0].parent_vertices[0] = 2
    bpy.ops.object.mode_set(mode=mode)
    if mode == "EDIT":
        bm = bmesh.from_edit_mesh(obj.data)
        bm.verts.remove(next(iter(bm.verts)))
    (done,) = repair(obj, ["loose_vertices"])
    bpy.ops.object.mode_set(mode="OBJECT")
    assert done.left == 1 and '"Child"' in done.message
    assert obj.data.vertices[obj.children[0].parent_vertices[0]].co[:] == (3, 0, 1)
    assert len(bpy.data.objects) == 2 and len(bpy.data.meshes) == 1


def test_a_duplicate_edge_between_two_faces_becomes_one():
    obj = add_object(damaged("duplicate_edges"))
    corner_edges = obj.data.attributes[".corner_edge"].data
    used = next(item for item in corner_edges if item.value == 0)
    used.value = defects_of(obj)["duplicate_edges"][0]
    fix_and_compare(obj, "duplicate_edges")
    assert not obj.data.validate() and len(obj.data.edges) == 96


@in_both_modes
def test_random_heaps_are_repaired_to_valid_meshes(mode):
    for seed in range(12):
        obj = add_object(shapes.random_heap(np.random.default_rng(seed)))
        bpy.ops.object.mode_set(mode=mode)
        repairs = repair(obj, FIXABLE[:-1])
        bpy.ops.object.mode_set(mode="OBJECT")
        assert not set(defects_of(obj)) & set(FIXABLE), seed
        assert not any(done.left for done in repairs) and not obj.data.validate(), seed


def test_each_fix_copes_with_collapsed_faces():
    for seed in range(55):
        heap = shapes.random_heap(np.random.default_rng(seed))
        kinds = [defect.kind for defect in analyze(heap).defects if defect.kind in FIXABLE]
        for kind in kinds if "degenerate_faces" in kinds else ():
            (done,) = repair(add_object(heap), [kind])
            assert not done.left, (seed, kind)


@pytest.mark.parametrize("path", real_meshes.PATHS, ids=real_meshes.name_of)
def test_real_meshes_lose_each_defect_and_nothing_else(path):
    mesh = real_meshes.load(path)
    before = analyze(mesh)
    kinds = [defect.kind for defect in before.defects if defect.kind in FIXABLE]
    obj = add_object(mesh)
    for kind in sorted(kinds, key=FIXABLE.index) + ["holes"] * (0 < before.hole_count < 50):
        fix_and_compare(obj, kind)
        if kind == "holes":
            assert analysis_of(obj).hole_count < before.hole_count


def test_a_minimal_wood_stays_minimal_after_a_fix():
    bpy.ops.mesh.primitive_cone_add(vertices=8, end_fill_type="NOTHING")
    bpy.ops.mesh.schnyder_compute(kind="MINIMAL")
    bpy.ops.mesh.schnyder_fix(kind="holes")
    results = bpy.context.object.data.schnyder
    assert results.summary["holes"].amount == 0 and results.wood_kind == "minimal"
