"""Fix: remove one kind of defect, or fill holes."""

import zlib
from typing import Any, NamedTuple

import bpy
from bpy.props import EnumProperty, IntProperty

from ..core.analysis import DEFECT_KINDS, analyze
from ..core.records import Warnings
from ..core.steps import Steps
from .compute import update_report
from .find_handles import update_handles
from .job import Job
from .refusal import RefusalError
from .repairs import FIXABLE, MeshInRepair, Repair
from .scene.attributes import read_attributes
from .scene.editing import MeshEdit
from .scene.geometry import read_key_positions, readable
from .state.snapshot import Snapshot
from .targets import SelectionOption

_LABELS = {name: kind.label for name, kind in DEFECT_KINDS.items()} | {"holes": "Holes"}
_TOOLTIPS = {
    "unwelded_vertices": "Merge the vertices that coincide. UVs and shading are kept",
    "non_manifold_vertices": "Give each side of the pinch its own vertex, in the same place",
    "flipped_faces": "Turn these faces to agree with their neighbors",
    "duplicate_faces": "Keep the first of each set of faces with the same vertices",
    "degenerate_faces": "Make these faces again without the repeat, or delete those with no area",
    "loose_edges": "Delete these edges, and the vertices that only they use",
    "loose_vertices": "Delete these vertices",
    "duplicate_edges": "Keep one of each set of edges with the same vertices",
    "holes": "Close with one face for each hole, which takes its neighbors' material and UVs",
}


class _Fixed(NamedTuple):
    """`stamp` is the mesh's `_data_stamp` from before the fix."""

    work: MeshInRepair
    repairs: list[Repair]
    stamp: object


class MESH_OT_schnyder_fix(SelectionOption, Job):
    bl_idname = "mesh.schnyder_fix"
    bl_label = "Fix"
    bl_description = "Remove one kind of defect or fill holes, and leave the rest as it is"

    kind: EnumProperty(
        name="Kind",
        items=[(name, label, _TOOLTIPS.get(name, "")) for name, label in _LABELS.items()],
        options={"HIDDEN"},
    )
    index: IntProperty(
        name="Hole",
        description="The row in the list of holes, from 0; or -1 for all holes",
        default=-1,
        min=-1,
        options={"HIDDEN", "SKIP_SAVE"},
    )
    max_edges: IntProperty(
        name="Max Edges",
        description="Fill only the holes with at most this many edges; 0 fills all",
        min=0,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return _TOOLTIPS.get(properties.kind, cls.bl_description)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        if self.kind == "holes" and self.index < 0:
            self.layout.prop(self, "max_edges")
        if self.index < 0:
            self.layout.prop(self, "use_selection")

    def start(
        self, obj: bpy.types.Object, mesh: bpy.types.Mesh, snapshot: Snapshot
    ) -> Steps[_Fixed]:
        if self.kind not in FIXABLE:
            kind = DEFECT_KINDS[self.kind]
            raise RefusalError(f"{kind.label} have no safe fix. {kind.meaning}.")
        if self.index >= 0 and (self.kind != "holes" or self.use_selection):
            raise RefusalError("An index picks one hole of the active object; leave it at -1.")
        return self._fix(MeshEdit(mesh, snapshot.geometry), _data_stamp(mesh))

    def _fix(self, edit: MeshEdit, stamp: object) -> Steps[_Fixed]:
        yield 0.0
        work = MeshInRepair(edit, analyze(edit.geometry))
        if self.index >= 0:
            return _Fixed(
                work, (yield from work.fill_listed_hole(self.index, self.max_edges)), stamp
            )
        return _Fixed(work, (yield from work.fix([self.kind], self.max_edges)), stamp)

    def apply(
        self, obj: bpy.types.Object, mesh: bpy.types.Mesh, snapshot: Snapshot, result: _Fixed
    ) -> None:
        # The fixed copy replaces all of the mesh's data, and would erase any edit made meanwhile.
        if _data_stamp(mesh) != result.stamp:
            raise RefusalError("The mesh changed during Fix; run it again.")
        result.work.write(mesh)
        update_report(obj)
        update_handles(obj)
        for done in result.repairs:
            self.say("INFO" if done.is_clean else "WARNING", done.message)
        if not result.repairs:
            is_limited = self.kind == "holes" and self.max_edges
            limit = f" of up to {self.max_edges} edges" if is_limited else ""
            place = " in that row" if self.index >= 0 else ""
            self.say("INFO", f"There are no {_LABELS[self.kind].lower()}{limit}{place}.")


def _data_stamp(mesh: Any) -> object:
    """Changes with the mesh's mode, its attributes and its shape keys."""
    with readable(mesh) as source:
        arrays = {each.name: each.values for each in read_attributes(source, Warnings())}
    stamp = [(name, zlib.crc32(values)) for name, values in sorted(arrays.items())]
    for key in mesh.shape_keys.key_blocks if mesh.shape_keys else ():
        stamp.append((key.name, zlib.crc32(read_key_positions(key))))
    return mesh.is_editmode, stamp
