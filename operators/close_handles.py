"""Close Handles: plug tunnels and sever bridges."""

from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np
from bpy.props import FloatProperty, IntProperty

from ..core import Mesh
from ..core.analysis import counted, unpack
from ..core.arrays import Array
from ..core.handles import Closing, closing_steps
from ..core.steps import Steps, finish, stage
from .compute import update_report
from .find_handles import HandleList, label_of, list_steps, store_handles, weld_advice
from .job import Job
from .refusal import RefusalError, check_local
from .scene.editing import MeshEdit
from .scene.geometry import has_modifiers
from .scene.lengths import length_text, linear_part, metric_of
from .scene.patches import write_patches
from .state.results import LENGTH_SLACK, State, handles_scale, handles_state, results_of
from .state.snapshot import Snapshot, counts_modifiers, take_snapshot
from .targets import SelectionOption


class _Loop(NamedTuple):
    """A handle's loop. `reason` says why it could not be closed, if that was tried and failed."""

    edges: Array
    vertices: frozenset[int]
    length: float
    reason: str = ""


class Closed(NamedTuple):
    """How many handles were closed, and a sentence on each that was chosen but left."""

    closed: int
    left: list[str]


class _Plan(NamedTuple):
    """All that is to be written.

    `left` are the loops that were chosen but not closed. `remaining` lists the handles of
    `closing.mesh`.
    """

    closing: Closing
    left: list[_Loop]
    remaining: HandleList
    metric: Array


class MESH_OT_schnyder_close_handles(SelectionOption, Job):
    bl_idname = "mesh.schnyder_close_handles"
    bl_label = "Close Handles"
    bl_description = (
        "Plug tunnels and sever bridges: replace a strip of faces along each handle's loop "
        "by two caps"
    )

    max_length: FloatProperty(
        name="Up To",
        description="Close every handle whose loop is at most this long",
        min=0.0,
        unit="LENGTH",
        precision=4,
        options={"SKIP_SAVE"},
    )
    index: IntProperty(
        name="Handle",
        description="Close only this handle of the list, counted from 0; -1 goes by length",
        default=-1,
        min=-1,
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def draw(self, context: bpy.types.Context) -> None:
        if self.index < 0:
            self.layout.use_property_split = True
            self.layout.prop(self, "max_length")

    def start(
        self, obj: bpy.types.Object, mesh: bpy.types.Mesh, snapshot: Snapshot
    ) -> Steps[_Plan]:
        return _start(obj, snapshot, self.max_length, self.index)

    def apply(
        self, obj: bpy.types.Object, mesh: bpy.types.Mesh, snapshot: Snapshot, result: _Plan
    ) -> None:
        closed, left = _apply(obj, snapshot, result)
        remaining, _, unwelded = result.remaining
        if closed:
            self.say(
                "INFO", f"Closed {counted(closed, 'handle')}; {len(remaining) or 'none'} left."
            )
        elif not remaining and not unwelded:
            self.say("INFO", "The mesh has no handles.")
        elif remaining and not left:
            limit, shortest = length_text(self.max_length), length_text(remaining[0].length)
            self.say("WARNING", f"No loop is as short as {limit}; the shortest is {shortest} long.")
        if unwelded:
            self.say("WARNING", weld_advice(unwelded))
        for sentence in left:
            self.say("WARNING", sentence)


def close_handles_on(obj: bpy.types.Object, max_length: float) -> Closed:
    """Close Handles without a context. Raises ValueError for a linked mesh."""
    check_local(obj.data)
    snapshot = take_snapshot(obj.data)
    return _apply(obj, snapshot, finish(_start(obj, snapshot, max_length, -1)))


def _start(
    obj: bpy.types.Object, snapshot: Snapshot, max_length: float, index: int
) -> Steps[_Plan]:
    mesh, results = snapshot.geometry, results_of(obj.data)
    loops = None
    if results and handles_state(results, snapshot, obj) is State.CURRENT:
        scale = handles_scale(results, obj)
        loops = [_loop(mesh, unpack(row.elements), row.length * scale) for row in results.handles]
    elif results and index >= 0 and counts_modifiers(results.handles_stamp):
        raise RefusalError(
            "These handles were found after modifiers; apply any that made the handle, "
            "and run Find Handles again without Count Modifiers."
            if has_modifiers(obj)
            else "These handles were found after modifiers that are gone; run Find Handles again."
        )
    return _plan(mesh, linear_part(obj), metric_of(obj), loops, max_length, index)


def _plan(
    mesh: Mesh, linear: Array, metric: Array, loops: list[_Loop] | None, limit: float, index: int
) -> Steps[_Plan]:
    """Close the chosen handles on arrays, without touching Blender's mesh.

    `loops` is the stored list if that is current, and otherwise None.
    """
    found, done = None, 0.0
    if loops is None:
        done = 0.4
        found = yield from stage(list_steps(mesh, linear), 0, done)
        loops = _loops_of(mesh, found)
    if index >= 0 and not loops:
        unwelded = (found or finish(list_steps(mesh, linear))).unwelded
        raise RefusalError(weld_advice(unwelded) if unwelded else "The mesh has no handles.")
    if index >= len(loops):
        raise RefusalError(
            f"The mesh has {counted(len(loops), 'handle')}, so there is none at index {index}; "
            "run Find Handles, and choose one of its list."
        )
    chosen = [loops[index]] if index >= 0 else _up_to(loops, limit)
    closing, left = yield from stage(_close(mesh, chosen), done, 0.7)
    if closing.patches or found is None:
        found = yield from stage(list_steps(closing.mesh, linear), 0.7, 0.9 if left else 1)
    plan = _Plan(closing, left, found, metric)
    if left and closing.patches:
        plan = yield from stage(_retry(plan, linear, limit), 0.9, 1)
    if len(plan.remaining.handles) != len(loops) - len(plan.closing.patches):
        raise RefusalError(
            "Closing would change how the non-manifold parts of this mesh join; "
            "run Compute, and fix its defects first."
        )
    return plan


def _retry(plan: _Plan, linear: Array, limit: float) -> Steps[_Plan]:
    """Closing some handles can give those that were left new loops. Try these, while it helps.

    A new loop must touch the old one, since the artist was shown that place and no other.
    """
    closing, left, found, metric = plan
    for done in (1 - 0.5**rounds for rounds in range(len(left))):
        fresh, left = _successors(left, _up_to(_loops_of(closing.mesh, found), limit))
        closing, failed = yield from stage(_close(closing.mesh, fresh, closing), done, done)
        left += failed
        if len(failed) == len(fresh):
            break
        found = yield from stage(list_steps(closing.mesh, linear), done, (1 + done) / 2)
    return _Plan(closing, sorted(left, key=lambda loop: loop.length), found, metric)


def _successors(old: list[_Loop], listed: list[_Loop]) -> tuple[list[_Loop], list[_Loop]]:
    """The listed loops that replace old ones, and the old ones that have no replacement."""
    same = {loop.vertices for loop in listed} & {loop.vertices for loop in old}
    unused = [loop for loop in listed if loop.vertices not in same]
    fresh, rest = [], []
    for loop in old:
        shared = [len(loop.vertices & each.vertices) for each in unused]
        if any(shared) and loop.vertices not in same:
            fresh.append(unused.pop(int(np.argmax(shared))))
        else:
            rest.append(loop)
    return fresh, rest


def _close(
    mesh: Mesh, loops: list[_Loop], earlier: Closing | None = None
) -> Steps[tuple[Closing, list[_Loop]]]:
    """The closing of these loops, and those that it left open, each with its reason."""
    closing = yield from closing_steps(mesh, [loop.edges for loop in loops], earlier)
    return closing, [loops[index]._replace(reason=why) for index, why in closing.left.items()]


def _loop(mesh: Mesh, edges: Array, length: float) -> _Loop:
    return _Loop(edges, frozenset(mesh.edges[edges].ravel().tolist()), length)


def _loops_of(mesh: Mesh, found: HandleList) -> list[_Loop]:
    return [_loop(mesh, handle.edges, handle.length) for handle in found.handles]


def _up_to(loops: list[_Loop], limit: float) -> list[_Loop]:
    return [loop for loop in loops if loop.length <= limit * LENGTH_SLACK]


def _apply(obj: bpy.types.Object, snapshot: Snapshot, plan: _Plan) -> Closed:
    left = [_left_alone(loop, plan.remaining) for loop in plan.left]
    remaining = plan.remaining
    if plan.closing.patches:
        edit = MeshEdit(obj.data, snapshot.geometry)
        remaining = _write(edit, plan.closing, remaining)
        edit.write(obj.data)
        left += edit.lost_bindings()
        update_report(obj)
        snapshot = take_snapshot(obj.data)
    store_handles(obj.data, snapshot, remaining, plan.metric)
    return Closed(len(plan.closing.patches), left)


def _write(edit: MeshEdit, closing: Closing, remaining: HandleList) -> HandleList:
    """Make the edit. Returns the remaining handles, with the indices that they have in it."""
    write_patches(edit, closing)
    bm = edit.bm
    bm.verts.ensure_lookup_table()
    bm.edges.index_update()
    handles = []
    for handle in remaining.handles:
        loop = [bm.verts[vertex] for vertex in handle.vertices.tolist()]
        edges = map(bm.edges.get, zip(loop, loop[1:] + loop[:1], strict=True))
        handles.append(replace(handle, edges=np.array([edge.index for edge in edges])))
    return remaining._replace(handles=handles)


def _left_alone(loop: _Loop, remaining: HandleList) -> str:
    """A sentence on a handle that stays open. It names the row that has a loop there, if any."""
    shared = [len(loop.vertices.intersection(each.vertices.tolist())) for each in remaining.handles]
    name = "One handle,"
    if any(shared):
        row = int(np.argmax(shared))
        name = f"{label_of(row)}, a {'tunnel' if remaining.is_tunnel[row] else 'bridge'}"
    return f"{name} with a loop of {length_text(loop.length)}, was left as it is: {loop.reason}."
