"""A scenario: Unwrap with its progress, Esc, previews, redo and undo."""

import bpy
import numpy as np


def mesh():
    return bpy.context.view_layer.objects.active.data


def seam_count():
    return sum(edge.use_seam for edge in mesh().edges)


def play(window):
    yield from window.open_sidebar()
    running, watch = window.module("operators.sliced").running, window.module("ui.uv.watch")
    bpy.data.batch_remove(list(bpy.data.objects))
    with window.viewport():
        bpy.ops.mesh.primitive_monkey_add(size=5, calc_uvs=False)
        bpy.ops.ed.undo_push()

    yield from window.click("schnyder_unwrap")
    yield from window.until(running, "the job's start")
    yield from window.press("ESC")
    yield from window.settle()
    assert not mesh().uv_layers and not seam_count()

    yield from window.click("schnyder_unwrap")
    yield from window.settle()
    assert watch.current_report(bpy.context.view_layer.objects.active).quality.stretch <= 0.1
    yield from window.leave_sidebar()
    yield from window.press("Z", ctrl=True)
    yield from window.settle()
    assert not mesh().uv_layers and not seam_count()
    yield from window.click("schnyder_unwrap")
    yield from window.settle()

    yield from window.click("uv_preview", across=0.7)
    yield from window.settle()
    assert bpy.context.scene.schnyder.uv_preview == "CHECKER"

    # As a change in the redo panel does. It starts from the mesh without the first seams.
    seams = seam_count()
    with window.viewport():
        bpy.context.active_operator.max_stretch = 0.3
        assert bpy.ops.ed.undo_redo() == {"FINISHED"}
    yield from window.settle()
    assert 0 < seam_count() < seams
    assert bpy.context.scene.schnyder.uv_preview == "CHECKER"
    assert round(bpy.context.scene.schnyder.max_stretch, 3) == 0.3

    views = []
    for bpy.context.scene.schnyder.uv_preview in ("NONE", "STRETCH", "CHECKER"):
        views.append((yield from window.view_pixels()))
    for one, other in ((0, 1), (0, 2), (1, 2)):
        assert (np.abs(views[one] - views[other]).max(axis=2) > 30).mean() > 0.03
    assert not mesh().materials
