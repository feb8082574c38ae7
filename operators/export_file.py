"""File > Export, and the exporter of a collection."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy_extras.io_utils import ExportHelper

from ..core.codec import MAX_BITS
from ..core.steps import Steps
from .refusal import RefusalError
from .scene.collections import objects_in
from .scene.file_operator import BLEND_RELATIVE, FileOperator
from .scene.transfer import export_steps

_PASSED_ON = ("apply_modifiers", "images", "position_bits", "uv_bits", "shared_grid", "keep_order")


class EXPORT_MESH_OT_schnyder(ExportHelper, FileOperator):  # type: ignore[misc]
    bl_idname = "export_mesh.schnyder"
    bl_label = "Export .gsw"
    bl_description = "Store meshes in a small Schnyder Woods file. By default nothing is rounded"
    bl_options = {"PRESET"}

    filename_ext = ".gsw"
    filter_glob: StringProperty(default="*.gsw", options={"HIDDEN"})
    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options=BLEND_RELATIVE)
    collection: StringProperty(
        name="Collection",
        description="Store only the collection of this name. A collection's exporter sets it",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    use_selection: BoolProperty(
        name="Selection Only", description="Store the selected objects, not the whole scene"
    )
    apply_modifiers: BoolProperty(
        name="Apply Modifiers",
        description="Store each mesh as its modifiers leave it in the viewport, "
        "curves and text as meshes, and instances as objects",
    )
    images: EnumProperty(
        name="Images",
        description="How to store the materials' image textures",
        items=(
            ("EMBED", "Embed", "Put each image's file into the .gsw file, byte for byte"),
            ("REFERENCE", "Reference", "Store relative paths. Images with no file are embedded"),
        ),
    )
    position_bits: IntProperty(
        name="Position Bits",
        description="Round positions to a grid of 2^bits - 1 steps along the mesh's longest side. "
        "0 keeps them exact",
        min=0,
        max=MAX_BITS,
    )
    uv_bits: IntProperty(
        name="UV Bits",
        description="Round UVs to a grid of 2^bits - 1 steps. 0 keeps them exact",
        min=0,
        max=MAX_BITS,
    )
    shared_grid: BoolProperty(
        name="One Grid",
        description="Round all objects to the same grid, so that borders between them stay closed",
    )
    keep_order: BoolProperty(
        name="Keep Order",
        description="Keep the index of every vertex, edge and face. Makes the file larger",
    )
    method: EnumProperty(
        name="Method",
        description="How to store which vertices each face joins",
        items=(
            ("AUTO", "Smallest", "Whichever of the other two is shorter"),
            ("VALENCE", "Valences", "The number of edges at each vertex, in order of conquest"),
            ("PAPER", "The Paper's", "The two words of the Schnyder wood: 4 bits a vertex"),
        ),
    )

    def draw(self, context: Any) -> None:
        """In the file browser, and among a collection's exporters."""
        self.layout.use_property_split = True
        self.layout.use_property_decorate = False
        if column := self._panel("Include"):
            if context.space_data.type == "FILE_BROWSER":
                column.prop(self, "use_selection")
            column.prop(self, "apply_modifiers")
            column.prop(self, "images")
        if column := self._panel("Precision"):
            column.prop(self, "position_bits")
            column.prop(self, "uv_bits")
            row = column.row()
            row.active = self.position_bits > 0
            row.prop(self, "shared_grid")
            column.label(text="0 bits means exact", icon="INFO")
        if column := self._panel("Connectivity", closed=True):
            column.prop(self, "keep_order")
            column.prop(self, "method")

    def steps(self, context: bpy.types.Context) -> Steps[set[Any]]:
        options = {name: getattr(self, name) for name in _PASSED_ON}
        options |= {"method": self.method.lower(), "collection": self._collection()}
        path, objects = self._path(), self._objects(context, options["collection"])
        try:
            exported = yield from export_steps(path, objects, **options)
        except (ValueError, MemoryError) as error:
            raise RefusalError(self.describe_failure(error)) from error
        self.report_outcome(f"{path.name}: {exported.summary}.", exported.warnings)
        return {"FINISHED"}

    def _panel(self, title: str, closed: bool = False) -> Any:
        """A column in a collapsible panel, or None while that is closed."""
        header, body = self.layout.panel(f"SCHNYDER_export_{title}", default_closed=closed)
        header.label(text=title)
        return body and body.column()

    def _path(self) -> Path:
        if not self.filepath:
            raise RefusalError("No file was named; give a path that ends in .gsw.")
        return Path(bpy.path.abspath(self.filepath))

    def _collection(self) -> Any:
        name, collections = self.collection, bpy.data.collections
        if name and name not in collections:
            raise RefusalError(f'There is no collection "{name}"; check its name.')
        # A local collection comes before a linked one of the same name.
        return (collections.get((name, None)) or collections[name]) if name else None

    def _objects(self, context: Any, collection: Any) -> list[bpy.types.Object]:
        if collection or not self.use_selection:
            return list(objects_in(collection or context.scene.collection))
        selected = [obj for obj in context.view_layer.objects if obj.select_get()]
        if not selected:
            raise RefusalError("Nothing is selected; select a mesh, or turn off Selection Only.")
        return selected
