"""Scenarios of test_window.py: cleaning by clicks, Esc during Fill, and a drag left alone."""

import bmesh
import bpy

# Where a line of the report has its Fix button, as a share of the sidebar's width.
FIX = 0.8


def play(window):
    yield from window.open_sidebar()
    yield from window.leave_sidebar()
    yield from cleaning(window)
    yield from cancelling_a_fill(window)
    yield from dragging_a_crease(window)


def active():
    return bpy.context.view_layer.objects.active


def report():
    results = active().data.schnyder
    return {row.name: row.amount for row in (*results.summary, *results.defects)}


def cleaning(window):
    """From Compute to Unwrap, with the sidebar's buttons alone."""
    bpy.data.batch_remove(list(bpy.data.objects))
    with window.viewport():
        bpy.ops.mesh.primitive_torus_add(major_segments=16, minor_segments=8)
    damaged = bmesh.new()
    damaged.from_mesh(active().data)
    faces = list(damaged.faces)
    bmesh.ops.reverse_faces(damaged, faces=[faces[20], faces[70]])
    damaged.faces.remove(faces[100])
    damaged.to_mesh(active().data)

    def click(words, across=0.5):
        yield from window.click(words, across)
        yield from window.settle()

    yield from click("schnyder_compute")
    assert bpy.context.scene.schnyder.view == "OVERVIEW"
    assert report() == {"parts": 1, "genus": 1, "holes": 1, "flipped_faces": 2}
    yield from click("DEFECTS", 0.67)
    assert active().data.total_face_sel == 2
    yield from click("place=0", FIX)
    assert active().data.total_face_sel == 1
    yield from click("flipped_faces", FIX)
    yield from click("'holes'", FIX)
    yield from click("schnyder_find_handles")
    bpy.context.scene.schnyder.max_length = 2
    yield from window.settle()
    yield from click("schnyder_close_handles")
    assert report() == {"parts": 1, "genus": 0, "holes": 0}
    assert not active().data.schnyder.handles
    yield from click("schnyder_unwrap")
    assert window.module("ui.uv.watch").current_report(active()).quality.overlap == 0


def cancelling_a_fill(window):
    """In Edit Mode: Esc stops it, a second run ends, and Ctrl+Z takes that back."""
    with window.viewport():
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove(list(bpy.data.objects))
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=161, y_subdivisions=161)
        bpy.ops.object.mode_set(mode="EDIT")
        sheet = bmesh.from_edit_mesh(active().data)
        holes = [face for n, face in enumerate(sheet.faces) if n % 161 % 2 and n // 161 % 2]
        bmesh.ops.delete(sheet, geom=holes, context="FACES_ONLY")
        bmesh.update_edit_mesh(active().data)
        bpy.ops.ed.undo_push()

    def added():
        return len(bmesh.from_edit_mesh(active().data).faces) - (161**2 - 80**2)

    for is_cancelled in (True, False):
        with window.viewport():
            outcome = bpy.ops.mesh.schnyder_fix("INVOKE_DEFAULT", True, kind="holes", max_edges=4)
        assert outcome == {"RUNNING_MODAL"}
        if is_cancelled:
            yield from window.press("ESC")
        yield from window.settle()
        assert added() == (0 if is_cancelled else 80**2)
    yield from window.leave_sidebar()
    yield from window.press("Z", ctrl=True)
    yield from window.settle()
    assert added() == 0


def dragging_a_crease(window):
    """With results, and with a shape key other than the basis active."""
    with_the_add_on = yield from drag_a_crease(window, has_results=True)
    bpy.ops.preferences.addon_disable(module=window.package)
    without = yield from drag_a_crease(window, has_results=False)
    assert with_the_add_on == without and 0.3 < without[0] < 1, (with_the_add_on, without)


def drag_a_crease(window, has_results):
    with window.viewport():
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove(list(bpy.data.objects))
        bpy.ops.mesh.primitive_cube_add()
        window.space.region_3d.view_location = 0, 0, 0
        for _ in range(2):
            bpy.ops.object.shape_key_add()
        if has_results:
            bpy.ops.mesh.schnyder_compute()
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_mode(type="VERT")
        bpy.ops.mesh.select_all(action="SELECT")
    x, y = window.region().width / 2 + 100, window.region().y + window.region().height / 2
    yield from window.move_to(x, y)
    yield 0.3

    reads, snapshot = [], window.module("operators.state.snapshot")
    read = snapshot.read_geometry
    snapshot.read_geometry = lambda mesh: reads.append(mesh.name) or read(mesh)
    with window.viewport():
        assert bpy.ops.transform.vert_crease("INVOKE_DEFAULT") == {"RUNNING_MODAL"}
    for step in range(1, 5):
        yield from window.move_to(x + 15 * step, y)
        yield 0.3
    assert not reads
    if has_results:
        with window.viewport():
            assert not bpy.ops.mesh.schnyder_compute.poll()
    yield from window.press("RET")
    if has_results:
        yield from window.until(lambda: reads, "the watcher to catch up")
    snapshot.read_geometry = read
    yield
    with window.viewport():
        bpy.ops.object.mode_set(mode="OBJECT")
    return [each.value for each in active().data.attributes["crease_vert"].data]
