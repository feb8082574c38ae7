"""Select Stretched Faces: those of the active UV map that stretch more than a limit."""

from typing import Any

import bpy
import numpy as np

from ..core.analysis import counted
from ..core.unwrap import face_stretch
from .refusal import RefusalError, active_mesh, check_visible, poll_mesh
from .scene.uvs import active_uv_name, read_input
from .select import select_only
from .state.redo import update_sidebar
from .state.seam_options import StretchOption
from .state.snapshot import take_snapshot


class MESH_OT_schnyder_select_stretched(StretchOption, bpy.types.Operator):
    bl_idname = "mesh.schnyder_select_stretched"
    bl_label = "Select Stretched Faces"
    bl_description = (
        "Select the faces that stretch the texture by more than the limit. "
        "The limit is an average, so a map within it still has some"
    )
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return poll_mesh(cls, context)

    def execute(self, context: bpy.types.Context) -> set[Any]:
        # This limit is for one selection, and the sidebar's is for the next Unwrap.
        update_sidebar(self, follows=False)
        obj, mesh = active_mesh(context)
        try:
            geometry = take_snapshot(mesh).geometry
            if not active_uv_name(mesh) or not len(geometry.face_sizes):
                raise RefusalError("The mesh has no UV map; unwrap it first.")
            check_visible(obj)
            faces = np.flatnonzero(face_stretch(read_input(obj, geometry)) > self.max_stretch)
        except RefusalError as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        if obj.mode != "EDIT":
            bpy.ops.object.mode_set(mode="EDIT")
        select_only(mesh, "FACE", faces)
        self.report(
            {"INFO"}, f"Selected {counted(len(faces), 'face')} over {self.max_stretch:.0%}."
        )
        return {"FINISHED"}
