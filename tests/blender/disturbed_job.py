"""Run by test_disturbances.py, in a process that may crash: disturb a job at each of its steps.

cd tests; python -m blender.disturbed_job FOLDER export|import
"""

import os
import sys
from itertools import islice
from pathlib import Path
from types import SimpleNamespace

import bpy
import conftest  # noqa: F401
import schnyder_woods
from schnyder_woods.core.steps import finish
from schnyder_woods.operators.import_file import IMPORT_MESH_OT_schnyder
from schnyder_woods.operators.refusal import RefusalError
from schnyder_woods.operators.scene.transfer import export_steps
from staging import add_collection, add_instancer, add_material, add_scatter, layer_of, load_image
from storing import add, inventory

FOLDER = Path(sys.argv[1])
BLEND, GSW = FOLDER / "scene.blend", FOLDER / "scene.gsw"
OWN = "Own "


def build():
    bpy.ops.wm.read_homefile(use_empty=True)
    cube, cone = add("cube"), add("cone", vertices=3)
    add_material(cube, "Tiles", load_image(FOLDER / "tiles.png"))
    add_material(cone, "Plain", metallic=0.5)
    add_scatter(cube)
    cone.parent = cube
    cone.shape_key_add()
    for frame in (1, 9):
        cube.location.x = frame
        cube.keyframe_insert("location", frame=frame)
    add_instancer("Copy", add_collection("Kit", cone, parent=add_collection("Room", cube)))
    layer_of("Kit").hide_viewport = True
    bpy.context.view_layer.objects.active = cube
    bpy.ops.wm.save_as_mainfile(filepath=str(BLEND))


def reopen():
    bpy.ops.wm.open_mainfile(filepath=str(BLEND), load_ui=False)


def delete_scene():
    bpy.data.scenes.new("Other")
    bpy.data.scenes.remove(bpy.context.scene)


def delete_view_layer():
    bpy.context.scene.view_layers.new("Other")
    bpy.context.scene.view_layers.remove(bpy.context.view_layer)


def switch_scene():
    bpy.context.window.scene = bpy.data.scenes.new("Other")


def change_all():
    for obj in bpy.context.scene.objects:
        obj.location.z, obj["note"] = 5, 1
        if obj.data:
            obj.data.clear_geometry()
    for material in bpy.data.materials:
        material.node_tree.nodes.clear()


def push_and_undo():
    bpy.ops.ed.undo_push()
    for block in (*bpy.data.objects, *bpy.data.meshes, *bpy.data.collections):
        block["note"] = 1
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()


def deleting(kind):
    return lambda: bpy.data.batch_remove(list(getattr(bpy.data, kind)))


KINDS = "objects", "meshes", "collections", "materials", "images"
DISTURBANCES = {f"delete {kind}": deleting(kind) for kind in KINDS} | {
    "delete the scene": delete_scene,
    "delete the view layer": delete_view_layer,
    "switch the scene": switch_scene,
    "change all": change_all,
    "purge": lambda: bpy.data.orphans_purge(do_recursive=True),
    "frame": lambda: bpy.context.scene.frame_set(7),
    "mode": lambda: bpy.ops.object.mode_set(mode="EDIT"),
    "undo": lambda: bpy.ops.ed.undo(),
    "push and undo": push_and_undo,
    "load": reopen,
}


def disturbed(start):
    """Each disturbance after each step: the job, and the data that the disturbance alone leaves."""

    def prepare():
        reopen()
        bpy.ops.ed.undo_push()
        bpy.context.scene["note"] = 1
        bpy.ops.ed.undo_push()

    prepare()
    count = len(list(start()))
    for name, disturb in DISTURBANCES.items():
        prepare()
        disturb()
        alone = inventory()
        for done in range(1, count + 1):
            print(f"{name}, after step {done}", flush=True)
            prepare()
            steps = start()
            list(islice(steps, done))
            disturb()
            bpy.context.view_layer.update()
            yield name, steps, alone


def exporting():
    return export_steps(GSW, bpy.context.scene.objects, apply_modifiers=True)


def check_export():
    reopen()
    finish(exporting())
    right = GSW.read_bytes()
    for name, steps, alone in disturbed(exporting):
        GSW.unlink()
        warnings = "".join(finish(steps).warnings)
        assert GSW.read_bytes() == right and inventory() == alone
        assert ("was deleted" in warnings) == (name in ("delete the scene", "load"))


class Importer(SimpleNamespace):
    """The operator's own code, which Blender would step only in a window."""

    bl_label, restore_wood, reuse_materials, any_size = "Import", False, False, False
    steps = IMPORT_MESH_OT_schnyder.steps
    _import_all = IMPORT_MESH_OT_schnyder._import_all
    describe_failure = IMPORT_MESH_OT_schnyder.describe_failure

    def _paths(self):
        return [GSW]

    def report_outcome(self, summary, warnings):
        assert not warnings


def imported():
    """What the import has put into the scene."""
    return {
        obj.name: (
            obj.visible_get(),
            obj.parent is None,
            obj.data and len(obj.data.polygons),
            [slot.name for slot in obj.material_slots],
        )
        for obj in bpy.context.scene.objects
        if not obj.name.startswith(OWN)
    }


def check_import():
    finish(export_steps(GSW, bpy.context.scene.objects))
    for kind in KINDS:
        for block in list(getattr(bpy.data, kind)):
            block.name = OWN + block.name
    bpy.ops.wm.save_as_mainfile(filepath=str(BLEND))
    finish(Importer().steps(bpy.context))
    right, outcomes = imported(), set()
    for _, steps, alone in disturbed(lambda: Importer().steps(bpy.context)):
        try:
            assert finish(steps) == {"FINISHED"} and imported() == right
            outcomes.add("whole")
        except RefusalError as refusal:
            assert "The scene changed during Import" in str(refusal) and inventory() == alone
            outcomes.add("refused")
    assert outcomes == {"whole", "refused"}


schnyder_woods.register()
build()
try:
    {"export": check_export, "import": check_import}[sys.argv[2]]()
    print("All outcomes were right.")
except Exception:
    sys.excepthook(*sys.exc_info())
# Leave before the bpy wheel shuts down, which can hang.
sys.stdout.flush()
os._exit(0)
