"""Unwrap: choose seams, flatten and pack, and report what was measured."""

import copy
from typing import Any, NamedTuple

import bpy
import numpy as np

from ..core.steps import Steps, finish
from ..core.unwrap import (
    MeshInput,
    Options,
    UnwrapError,
    Unwrapped,
    offsets,
    sentences,
    unwrap_steps,
)
from .job import Job
from .mark_seams import draw_placement_options
from .refusal import RefusalError
from .scene.geometry import readable
from .scene.lengths import linear_part, metric_of, scale_since
from .scene.textured import scrambled_textures
from .scene.uvs import (
    active_uv_name,
    read_input,
    read_pins,
    read_sharp_edges,
    read_weights,
    write_seams,
    write_uvs,
)
from .state.seam_options import PlacementOptions, StretchOption, UnwrapOptions
from .state.snapshot import take_snapshot
from .state.uv_reports import UVReport, reports, stamp_of
from .targets import SelectionOption, Target


class _ReadOptions(NamedTuple):
    """The operator's arguments that say what to read from the mesh."""

    keep_seams: bool = True
    prefer_sharp: bool = False
    avoid_group: str = ""


class MESH_OT_schnyder_unwrap(StretchOption, UnwrapOptions, PlacementOptions, SelectionOption, Job):
    bl_idname = "mesh.schnyder_unwrap"
    bl_label = "Unwrap"
    bl_description = (
        "Cut short seams that keep the stretch within the limit, then flatten and pack. "
        "Replaces the active UV map. Several selected objects share one texture"
    )
    shown_in = ("SEAMS",)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(self, "max_stretch")
        draw_unwrap_options(self.layout, self, context.active_object)

    def start_all(self, targets: list[Target]) -> Steps[Any]:
        reading, inputs = self._arguments(_ReadOptions), {}
        for index, target in enumerate(targets):
            try:
                inputs[index] = _input_of(target, reading, targets)
            except RefusalError as refusal:
                self.skip(target.obj, str(refusal))
        return _steps(inputs, self._arguments(Options))

    def apply_all(self, targets: list[Target], result: Any) -> None:
        inputs, unwrapped = result
        for level, sentence in _write(targets, inputs, unwrapped, self._arguments(Options)):
            self.say(level, sentence)

    def _arguments(self, record: Any) -> Any:
        return record(*(getattr(self, name) for name in record._fields))


def unwrap_objects(objects: list[Any], **arguments: Any) -> list[tuple[str, str]]:
    """Unwrap into one texture, without a context. Returns the report as (level, sentence).

    `arguments` are the operator's. Raises ValueError before anything is written.
    """
    reading = _ReadOptions(**{n: arguments.pop(n) for n in _ReadOptions._fields if n in arguments})
    options = Options(**arguments)
    # Of the objects that share a mesh, the first stands for it.
    users = {obj.data: obj for obj in reversed(objects)}
    targets = [Target(obj, mesh, take_snapshot(mesh)) for mesh, obj in reversed(users.items())]
    inputs = {index: _input_of(each, reading, targets) for index, each in enumerate(targets)}
    return _write(targets, *finish(_steps(inputs, options)), options)


def draw_unwrap_options(layout: Any, options: Any, obj: bpy.types.Object | None) -> None:
    """Draw Unwrap's options but for Max Stretch, in the redo panel or in the sidebar."""
    layout.prop(options, "margin")
    column = layout.column()
    column.use_property_split = False
    for name in ("fill_texture", "keep_seams", "symmetry"):
        column.prop(options, name)
    draw_placement_options(column, options, obj)


def _input_of(target: Target, reading: _ReadOptions, targets: list[Target]) -> MeshInput:
    obj, _, snapshot = target
    geometry, group = snapshot.geometry, reading.avoid_group
    if not len(geometry.face_sizes):
        raise RefusalError("The mesh has no faces to unwrap; add some faces.")
    # Among several meshes, a message names the one that it is about.
    geometry = copy.copy(geometry)
    geometry.name = obj.name if len(targets) > 1 else ""
    # Objects that are unwrapped together need not all have the group.
    if group not in obj.vertex_groups and any(group in each.obj.vertex_groups for each in targets):
        group = ""
    mesh_input = read_input(
        obj,
        geometry,
        existing=snapshot.seams if reading.keep_seams else None,
        avoid=read_weights(obj, group) if group else None,
        prefer=read_sharp_edges(obj, geometry) if reading.prefer_sharp else None,
    )
    if not mesh_input.has_area():
        is_scaled_flat = not np.linalg.det(linear_part(obj))
        remedy = "check the object's scale" if is_scaled_flat else "move their vertices apart"
        raise RefusalError(f"The faces have no area; {remedy}.")
    return mesh_input


def _steps(
    inputs: dict[int, MeshInput], options: Options
) -> Steps[tuple[dict[int, MeshInput], Unwrapped | None]]:
    """Unwrap the inputs together, and return them with the result. Keys are targets' indices."""
    try:
        return inputs, (yield from unwrap_steps(list(inputs.values()), options)) if inputs else None
    except UnwrapError as error:
        raise RefusalError(str(error)) from error


def _write(
    targets: list[Target],
    inputs: dict[int, MeshInput],
    unwrapped: Unwrapped | None,
    options: Options,
) -> list[tuple[str, str]]:
    if unwrapped is None:
        return []
    quality, meshes = unwrapped.quality, [mesh_input.mesh for mesh_input in inputs.values()]
    shares = (
        np.split(values, offsets(meshes, domain)[1:-1])
        for values, domain in (
            (unwrapped.seams, "EDGE"),
            (unwrapped.uvs, "CORNER"),
            (quality.face_stretch, "FACE"),
        )
    )
    is_pinned = np.concatenate([mesh_input.is_pinned for mesh_input in inputs.values()])
    has_pins = bool(is_pinned.any() and not is_pinned.all())
    moved_pins, images = 0, set[str]()
    for (index, mesh_input), seams, uvs, stretch in zip(inputs.items(), *shares, strict=True):
        _, mesh, snapshot = targets[index]
        with readable(mesh) as source:
            pins = read_pins(source, active_uv_name(mesh))
        moved_pins += np.count_nonzero(pins & (mesh_input.uvs != uvs).any(axis=1))
        write_seams(mesh, seams, snapshot.seams)
        images |= write_uvs(mesh, uvs)
        over = np.count_nonzero(stretch > options.max_stretch)
        stamp = stamp_of(mesh_input._replace(uvs=uvs))
        reports[mesh.session_uid] = UVReport(
            stamp, quality, options.max_stretch, over, len(inputs), has_pins
        )
    *notes, verdict = sentences(list(inputs.values()), unwrapped, options, moved_pins)
    notes += _other_scales([targets[index].obj for index in inputs])
    notes += [("WARNING", scrambled_textures(images))] if images else []
    return [*notes, verdict]


def _other_scales(unwrapped: list[Any]) -> list[tuple[str, str]]:
    """A warning for the objects that share one of these meshes in other proportions."""
    metrics = {obj.data: metric_of(obj) for obj in unwrapped}
    others = [
        obj
        for obj in bpy.context.scene.objects
        if obj.data in metrics and scale_since(metrics[obj.data], obj) is None
    ]
    if not others:
        return []
    name = f'"{others[0].name}"' + (f" and {len(others) - 1:,} more" if len(others) > 1 else "")
    remedy = "Make those objects single-user, and unwrap them too."
    return [("WARNING", f"The map stretches more on {name}, scaled in other proportions. {remedy}")]
