"""Mark Seams: cut each part open into a disc."""

from typing import Any

import bpy
import numpy as np

from ..core import Mesh
from ..core.analysis import counted
from ..core.arrays import Array
from ..core.seams import collapsed_in_uv, seam_steps
from ..core.steps import Steps, stage
from ..core.surface import surface_of
from ..core.unwrap import Options, quality_of, shortcomings, stray_vertex, summary
from .job import Job
from .refusal import RefusalError
from .scene.blender_unwrap import unwrap
from .scene.lengths import scaled_positions
from .scene.textured import scrambled_textures
from .scene.uvs import read_input, read_sharp_edges, read_weights, write_seams, write_uvs
from .state.seam_options import MarkSeamsOptions, PlacementOptions
from .state.snapshot import Snapshot
from .state.uv_reports import UVReport, reports, stamp_of
from .targets import SelectionOption

# Mark Seams has no limit on stretch. Above this much, its report recommends Unwrap.
_POOR_STRETCH = 2 * Options().max_stretch


class MESH_OT_schnyder_mark_seams(MarkSeamsOptions, PlacementOptions, SelectionOption, Job):
    bl_idname = "mesh.schnyder_mark_seams"
    bl_label = "Mark Seams"
    bl_description = (
        "Mark short seams along which each part opens into one piece (a cut-graph), "
        "however much that piece stretches. Existing seams are kept"
    )
    shown_in = ("SEAMS",)

    def draw(self, context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.use_property_split = False
        for name in MarkSeamsOptions.__annotations__:
            column.prop(self, name)
        draw_placement_options(column, self, context.active_object)

    def start(
        self, obj: bpy.types.Object, mesh: bpy.types.Mesh, snapshot: Snapshot
    ) -> Steps[Array]:
        geometry = snapshot.geometry
        if not len(geometry.face_sizes):
            raise RefusalError("The mesh has no faces to cut open; add some faces.")
        return _steps(
            geometry,
            positions=scaled_positions(obj, geometry),
            existing=snapshot.seams,
            join_holes=not self.leave_holes_open,
            avoid=read_weights(obj, self.avoid_group) if self.avoid_group else None,
            prefer=read_sharp_edges(obj, geometry) if self.prefer_sharp else None,
        )

    def apply(
        self, obj: bpy.types.Object, mesh: bpy.types.Mesh, snapshot: Snapshot, result: Array
    ) -> None:
        added = int(np.count_nonzero(result & ~snapshot.seams))
        seams = result | snapshot.seams
        uvs = unwrap(mesh, snapshot.geometry.positions, seams) if self.unwrap else None
        write_seams(mesh, seams, snapshot.seams)
        marked = f"Marked {counted(added, 'edge')} as seam" if added else "No new seam is needed"
        if uvs is None:
            self.say("INFO", f"{marked}.")
            return
        images = write_uvs(mesh, uvs)
        self._measure(obj, snapshot.geometry, uvs, marked)
        if images:
            self.say("WARNING", scrambled_textures(images))

    def _measure(self, obj: bpy.types.Object, geometry: Mesh, uvs: Array, marked: str) -> None:
        try:
            mesh_input = read_input(obj, geometry)
        except RefusalError as refusal:
            self.say("WARNING", f"{marked}, but the UV map cannot be measured. {refusal}")
            return
        quality = quality_of(mesh_input, uvs)
        over = np.count_nonzero(quality.face_stretch > _POOR_STRETCH)
        reports[obj.data.session_uid] = UVReport(
            stamp_of(mesh_input), quality, _POOR_STRETCH, over, 1
        )
        faults = shortcomings(quality, _POOR_STRETCH)
        if failed := len(collapsed_in_uv(geometry, uvs)):
            faults.insert(0, f"Unwrap left {counted(failed, 'face')} with no UV area")
        if faults:
            remedy = "Press Unwrap in the Schnyder tab, which adds the seams that it needs."
            self.say(
                "WARNING",
                f"{marked}, but the UV map is poor: {' and '.join(faults)} ({summary(quality)}). "
                f"{stray_vertex([mesh_input]) or remedy}",
            )
        else:
            self.say("INFO", f"{marked}, and the mesh is unwrapped: {summary(quality)}.")


def draw_placement_options(layout: Any, options: Any, obj: bpy.types.Object | None) -> None:
    """Draw Prefer Sharp Edges and Avoid, in a redo panel or in the sidebar."""
    layout.prop(options, "prefer_sharp")
    if obj is not None:
        row = layout.split(factor=0.3)
        row.label(text="Avoid")
        row.prop_search(options, "avoid_group", obj, "vertex_groups", text="")


def _steps(geometry: Mesh, **options: Any) -> Steps[Array]:
    surface = surface_of(geometry)
    yield 0.1
    return (yield from stage(seam_steps(surface, **options), 0.1, 1.0))
