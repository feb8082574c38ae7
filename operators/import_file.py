"""File > Import, and files dropped on the viewport."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, StringProperty

from ..core.analysis import counted
from ..core.steps import Steps, stage
from .refusal import RefusalError
from .scene.file_operator import BLEND_RELATIVE, FileOperator
from .scene.new_blocks import NewBlocks
from .scene.transfer import import_steps

# Not remembered, so that a path is set on invoking only when files were dropped.
_THIS_CALL_ONLY: set[Any] = {"HIDDEN", "SKIP_SAVE"}
_PASSED_ON = ("restore_wood", "reuse_materials", "any_size")


class IMPORT_MESH_OT_schnyder(FileOperator):
    bl_idname = "import_mesh.schnyder"
    bl_label = "Import .gsw"
    bl_description = "Load the objects in one or more Schnyder Woods files"
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default="*.gsw", options={"HIDDEN"})
    filepath: StringProperty(
        name="File Path", subtype="FILE_PATH", options=_THIS_CALL_ONLY | BLEND_RELATIVE
    )
    directory: StringProperty(subtype="DIR_PATH", options=_THIS_CALL_ONLY | BLEND_RELATIVE)
    files: CollectionProperty(type=bpy.types.OperatorFileListElement, options=_THIS_CALL_ONLY)

    restore_wood: BoolProperty(
        name="Restore Wood",
        description="Compute each mesh's wood from its stored root face, as edge attributes",
    )
    reuse_materials: BoolProperty(
        name="Reuse Materials",
        description="Use your material wherever the file has one of the same name, "
        "even if they look different",
    )
    any_size: BoolProperty(
        name="Any Size",
        description="Also load a small file that would take gigabytes of memory",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Any, event: bpy.types.Event) -> set[Any]:
        if self._paths():
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def steps(self, context: bpy.types.Context) -> Steps[set[Any]]:
        paths, collection = self._paths(), _collection(context)
        if not paths:
            raise RefusalError("No file was named; choose a .gsw file.")
        try:
            objects, warnings, errors = yield from self._import_all(paths, collection)
        except ReferenceError as error:
            raise RefusalError(self.describe_failure(error)) from error
        if len(errors) < len(paths):
            _select_only(bpy.context, objects)
            self.report_outcome(f"Imported {counted(len(objects), 'object')}.", warnings)
        for sentence in errors:
            self.report({"ERROR"}, sentence)
        return {"FINISHED"} if objects or not errors else {"CANCELLED"}

    def _import_all(
        self, paths: list[Path], collection: bpy.types.Collection
    ) -> Steps[tuple[list[bpy.types.Object], list[str], list[str]]]:
        """The objects, warnings and errors. A bad file takes back only itself, and Esc all."""
        options = {name: getattr(self, name) for name in _PASSED_ON}
        objects, warnings, errors = [], [], []
        with NewBlocks() as new:
            for index, path in enumerate(paths):
                steps = import_steps(path, collection, new, **options)
                try:
                    imported = yield from stage(steps, index / len(paths), (index + 1) / len(paths))
                except (ValueError, MemoryError) as error:
                    errors.append(self.describe_failure(error))
                else:
                    objects += imported.objects
                    warnings += imported.warnings
                finally:
                    steps.close()
            new.check()
        return objects, warnings, errors

    def _paths(self) -> list[Path]:
        names = [file.name for file in self.files if file.name]
        if not names:
            return [Path(bpy.path.abspath(self.filepath))] if self.filepath else []
        folder = self.directory or Path(self.filepath).parent
        return [Path(bpy.path.abspath(str(folder))) / name for name in names]


def _collection(context: Any) -> bpy.types.Collection:
    """The active collection, unless it belongs to a library."""
    if context.scene.library or context.scene.override_library:
        raise RefusalError("The scene is linked from a library; switch to a local scene to import.")
    active = context.view_layer.active_layer_collection.collection
    linked = active.library or active.override_library
    return context.scene.collection if linked else active


def _select_only(context: Any, objects: list[bpy.types.Object]) -> None:
    if not objects:
        return
    if context.mode != "OBJECT" and bpy.ops.object.mode_set.poll():  # type: ignore[call-arg]
        bpy.ops.object.mode_set(mode="OBJECT")
    context.view_layer.update()
    new = set(objects)
    for obj in context.view_layer.objects:
        obj.select_set(obj in new)
    # Objects that are hidden cannot be selected, and those in an excluded collection not active.
    present = new.intersection(context.view_layer.objects)
    candidates = [obj for obj in objects if obj in present]
    context.view_layer.objects.active = max(
        candidates, key=lambda obj: (obj.select_get(), obj.data is not None), default=None
    )
