"""A scenario: export and import through their dialogs, with progress, Esc and disturbances."""

import os
from pathlib import Path

import bpy


def blocks():
    return [len(each) for each in (bpy.data.objects, bpy.data.meshes, bpy.data.collections)]


def close_dialog(window, button):
    windows = bpy.context.window_manager.windows
    yield from window.until(lambda: len(windows) > 1, "the file browser")
    yield 0.5
    dialog = windows[-1]
    with bpy.context.temp_override(window=dialog, area=dialog.screen.areas[0]):
        button()
    yield from window.until(lambda: len(windows) == 1, "the file browser's end")


def play(window):
    sliced, path = window.module("operators.sliced"), Path("scene.gsw").absolute()
    # One step in each slice, so that a small scene shows its progress on any machine.
    sliced._SLICE_SECONDS = 0
    for index in range(2):
        bpy.ops.mesh.primitive_monkey_add(location=(index, 0, 0))

    def open_export():
        with window.viewport():
            bpy.ops.export_mesh.schnyder("INVOKE_DEFAULT", filepath=str(path))

    def start_export():
        open_export()
        yield from close_dialog(window, bpy.ops.file.execute)
        yield from window.until(sliced.running, "the export's start")

    def start_import():
        with window.viewport():
            outcome = bpy.ops.import_mesh.schnyder("INVOKE_DEFAULT", True, filepath=str(path))
        assert outcome == {"RUNNING_MODAL"}

    def cancel():
        yield from window.leave_sidebar()
        yield from window.press("ESC")
        yield from window.settle()

    open_export()
    yield from close_dialog(window, bpy.ops.file.cancel)
    yield from start_export()
    yield from cancel()
    assert not [name for name in os.listdir() if name.endswith((".gsw", ".tmp"))]
    yield from start_export()
    yield from window.settle()
    assert path.exists()

    before = blocks()
    start_import()
    yield from window.until(lambda: blocks()[1] > before[1], "the first mesh")
    yield from cancel()
    assert blocks() == before
    start_import()
    yield from window.settle()
    assert len(bpy.context.selected_objects) == 3 and blocks()[2] == before[2] + 1

    def delete_scene():
        bpy.data.scenes.new("Other")
        bpy.data.scenes.remove(window.window.scene)

    def is_building():
        return blocks()[1] > before[1]

    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
    for index in range(3000):
        mesh = bpy.data.meshes.new("Part")
        mesh.from_pydata([(index, 0, 0), (index, 1, 0), (index, 0, 1)], [], [(0, 1, 2)])
        obj = bpy.data.objects.new("Part", mesh)
        bpy.context.scene.collection.objects.link(obj)
    yield from start_export()
    delete_scene()
    sliced._SLICE_SECONDS = 0.02
    yield from window.settle()
    assert len(window.module("core").decode_scene(path.read_bytes()).objects) == 3000

    # Blender shows the errors of a modal operator in a popup, and does not print them.
    base, messages = window.module("operators.scene.file_operator").FileOperator, []
    describe = base.describe_failure

    def describe_and_keep(operator, error):
        messages.append(describe(operator, error))
        return messages[-1]

    base.describe_failure = describe_and_keep
    bpy.data.orphans_purge(do_recursive=True)
    for disturb in (delete_scene, bpy.data.orphans_purge, bpy.ops.wm.read_homefile):
        before = blocks()
        start_import()
        yield from window.until(is_building, "the first mesh")
        disturb()
        yield from window.settle()
        assert len(bpy.data.meshes) <= 1 and len(bpy.data.objects) <= 3
    assert messages == ["The scene changed during Import .gsw; run it again."] * 2
