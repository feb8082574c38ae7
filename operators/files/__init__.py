"""Export and import: Blender's objects to a `core.Scene` and back, and the two operators."""

import bpy

from .exporter import EXPORT_MESH_OT_schnyder
from .importer import IMPORT_MESH_OT_schnyder

register, unregister = bpy.utils.register_classes_factory(
    (EXPORT_MESH_OT_schnyder, IMPORT_MESH_OT_schnyder)
)
