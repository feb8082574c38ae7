"""Fix as a job: its growth, its progress, Esc, and what its messages advise."""

import bmesh
import bpy
import numpy as np
import pytest
import shapes
from fixing import add_rigged, damaged, defects_of
from inspecting import add_shape, add_torus, content_of, in_both_modes
from many_defects import add_sheet_with
from mathutils import Euler
from schnyder_woods.core.mending import crossings
from schnyder_woods.core.steps import finish
from schnyder_woods.operators import job
from schnyder_woods.operators.repairs import FIXABLE, repair

fix, close = bpy.ops.mesh.schnyder_fix, bpy.ops.mesh.schnyder_close_handles


@pytest.fixture
def drive(monkeypatch):
    """Has the next operator's steps run by a function, as the modal timer would run them."""

    def use(runner):
        monkeypatch.setattr(job.Job, "run_whole", lambda self, context: runner(self.steps(context)))

    return use


@pytest.mark.parametrize("tilt", [(0, 0, 0), (0.3, 0.5, 0.7)])
def test_filling_a_sheet_tests_as_many_boxes_for_each_hole_at_any_size(tilt, monkeypatch):
    """The lid of the sheet's outer border has triangles whose boxes hold most of the sheet."""
    overlapping, tested = crossings._overlapping, []

    def counting(own, level, rows, boxes):
        tested[-1] += len(rows)
        return overlapping(own, level, rows, boxes)

    monkeypatch.setattr(crossings, "_overlapping", counting)
    for side in (15, 60):
        obj = add_sheet_with("holes", side)
        obj.data.transform(Euler(tilt).to_matrix().to_4x4())
        tested.append(0)
        (done,) = repair(obj, ["holes"])
        assert (done.fixed, done.is_clean) == (side**2 + 1, True)
    # With sixteen times the holes. Testing boxes alone would take four times as many for each.
    assert 0 < tested[1] < 1.7 * 16 * tested[0]


@pytest.mark.parametrize("kind", FIXABLE)
def test_whole_mesh_operations_do_not_multiply_with_the_defects(kind, monkeypatch):
    """Each of `bmesh.ops` takes time in proportion to the whole mesh."""
    operations, calls = bmesh.ops, []

    class Counting:
        def __getattr__(self, name):
            calls.append(name)
            return getattr(operations, name)

    monkeypatch.setattr(bmesh, "ops", Counting())
    (done,) = repair(add_sheet_with(kind, 6), [kind])
    assert done.fixed >= 36 and not done.left and len(calls) <= 1


@pytest.mark.parametrize("kind", ["holes", "degenerate_faces", "non_manifold_vertices"])
def test_progress_rises_in_more_steps_with_more_defects(kind, drive):
    runs = []
    drive(lambda steps: runs.append(list(steps)) or {"FINISHED"})
    for side in (2, 46):
        obj = add_sheet_with(kind, side)
        fix(kind=kind)
        assert kind not in defects_of(obj)
    few, many = runs
    assert len(many) >= len(few) + 2
    assert np.diff([0, *many, 1]).min() >= -1e-9 and many[-1] > 0.5


@in_both_modes
@pytest.mark.parametrize("kind", FIXABLE)
def test_the_mesh_is_untouched_at_every_step_at_which_esc_can_come(kind, mode, drive):
    obj = add_rigged(damaged(kind), mode)
    before, seen = content_of(obj), []

    def watch(steps):
        seen.extend(content_of(obj) == before and len(bpy.data.meshes) == 1 for _ in steps)
        return {"FINISHED"}

    drive(watch)
    fix(kind=kind)
    assert len(seen) >= 3 and all(seen) and content_of(obj) != before


def test_a_change_by_a_script_during_the_job_is_not_overwritten(drive):
    obj = add_rigged(damaged("holes"))

    def interfere(steps):
        next(steps)
        obj.data.attributes["heat"].data[0].value = 9
        with pytest.raises(ValueError, match="changed during Fix"):
            finish(steps)
        return {"CANCELLED"}

    drive(interfere)
    assert fix(kind="holes") == {"CANCELLED"}
    assert obj.data.attributes["heat"].data[0].value == 9


def test_nobody_is_sent_to_an_empty_list():
    bpy.ops.mesh.primitive_cube_add()
    with pytest.raises(RuntimeError, match="has no holes"):
        fix(kind="holes", index=0)
    with pytest.raises(RuntimeError, match="has no handles"):
        close(index=0)
    positions, quads = shapes.torus(8, 6)
    add_shape(positions[quads.ravel()], np.arange(quads.size).reshape(-1, 4))
    with pytest.raises(RuntimeError, match="hide 1 handle"):
        close(index=0)


def test_cracks_that_cannot_be_filled_are_blamed_on_unwelded_vertices():
    positions, quads = shapes.torus(8, 6)
    obj = add_shape(positions[quads.ravel()], np.arange(quads.size).reshape(-1, 4))
    assert "weld" in repair(obj, ["holes"])[0].message
    assert "weld" not in repair(add_shape(np.eye(3), [[0, 1, 2]]), ["holes"])[0].message


def test_the_advice_on_handles_found_after_modifiers_leads_to_closing_them():
    obj = add_torus()
    obj.modifiers.new("Triangulate", "TRIANGULATE")
    bpy.ops.mesh.schnyder_find_handles(use_modifiers=True)
    with pytest.raises(RuntimeError, match="without Count Modifiers"):
        close(index=0)
    bpy.ops.object.modifier_apply(modifier="Triangulate")
    with pytest.raises(RuntimeError, match="are gone; run Find Handles again"):
        close(index=0)
    bpy.ops.mesh.schnyder_find_handles()
    assert close(index=0) == {"FINISHED"} and not obj.data.schnyder.handles


def test_a_collapsed_face_on_the_edge_of_a_strip_is_refused_until_it_is_rebuilt():
    positions, quads = shapes.torus(3, 4)
    apart = [(5, 0, 0), (6, 0, 0), (5, 1, 0)]
    obj = add_shape([*positions, *apart], [*quads.tolist(), [12, 13, 14, 14]])
    with pytest.raises(RuntimeError, match="rebuild the collapsed faces"):
        close(max_length=99)
    fix(kind="degenerate_faces")
    close(max_length=99)
    assert not obj.data.schnyder.handles and not defects_of(obj)
