"""What `repair` and `unwrap` do to the scene. Each returns a summary and warnings."""

from typing import Any

import bpy

from ..core import Mesh, analyze
from ..core.analysis import counted
from ..core.interchange import quoted
from ..operators.close_handles import close_handles_on
from ..operators.repairs import repair
from ..operators.scene.uvs import read_input
from ..operators.state.snapshot import take_snapshot
from ..operators.unwrap import unwrap_objects
from .info import counts_text

Outcome = tuple[str, list[str]]
UNCHANGED = "Nothing was changed."


def repair_scene(fix: list[str], fill_holes: float, close_handles: float) -> Outcome:
    """`fill_holes` is a number of edges, `close_handles` a length. 0 means none, and inf all."""
    warnings: list[str] = []
    done: list[str] = []
    kinds = [*fix, "holes"] if fill_holes else fix
    max_edges = int(fill_holes) if fill_holes < float("inf") else 0
    objects = _editable_objects(warnings)
    for obj in objects:
        repairs = repair(obj, kinds, max_edges)
        changes = [each.message for each in repairs if each.fixed]
        problems = [each.message for each in repairs if not each.is_clean]
        if close_handles:
            closed, left = close_handles_on(obj, close_handles)
            changes += [f"Closed {counted(closed, 'handle')}."] * bool(closed)
            problems += left
        if defects := analyze(_at_rest(obj)).defects:
            counts = {each.kind: len(each.elements) for each in defects}
            problems.append(f"Defects left: {counts_text(counts)}.")
        owner = f"{obj.name}: " if len(objects) > 1 else ""
        done += [owner + " ".join(changes)] * bool(changes)
        warnings += [owner + problem for problem in problems]
    return " ".join(done) or UNCHANGED, warnings


def unwrap_scene(weld: bool, **options: Any) -> Outcome:
    """`options` are the operator's. All meshes share one texture."""
    warnings: list[str] = []
    objects = _unwrappable(_editable_objects(warnings), warnings)
    welded = _weld(objects, warnings) if weld else []
    if not weld and any(analyze(_at_rest(obj)).welded for obj in objects):
        warnings.append("It has unwelded vertices, which split it into islands. Pass --weld.")
    *notes, (level, verdict) = unwrap_objects(objects, **options)
    warnings += [sentence for level, sentence in notes if level == "WARNING"]
    if level == "WARNING":
        warnings.append(verdict)
    remarks = [sentence for level, sentence in notes if level == "INFO"]
    return " ".join([*welded, *remarks, verdict]), warnings


def _at_rest(obj: Any) -> Mesh:
    return take_snapshot(obj.data).geometry


def _unwrappable(objects: list[Any], warnings: list[str]) -> list[Any]:
    if hidden := [obj.name for obj in objects if not obj.visible_get()]:
        warnings.append(f"Not unwrapped, since they are hidden: {quoted(hidden)}.")
    objects = [obj for obj in objects if obj.visible_get()]
    if not objects:
        raise ValueError("There is no visible mesh with faces to unwrap.")
    usable = [obj for obj in objects if read_input(obj, _at_rest(obj)).has_area()]
    if skipped := [obj.name for obj in objects if obj not in usable]:
        warnings.append(f"Not unwrapped, since their faces have no area: {quoted(skipped)}.")
    # If none has an area, Unwrap refuses them with the reason.
    return usable or objects


def _weld(objects: list[Any], warnings: list[str]) -> list[str]:
    """Returns a sentence for the summary, or none."""
    repairs = [each for obj in objects for each in repair(obj, ["unwelded_vertices"])]
    warnings += [each.message for each in repairs if not each.is_clean]
    count = sum(each.fixed for each in repairs)
    return [f"Welded {counted(count, 'vertex', 'vertices')}."] if count else []


def _editable_objects(warnings: list[str]) -> list[Any]:
    """One object for each mesh that has faces and can be edited."""
    objects: dict[Any, Any] = {}
    for obj in sorted(bpy.context.scene.objects, key=lambda obj: obj.name):
        if obj.type != "MESH":
            continue
        if obj.data.library or obj.data.override_library:
            warnings.append(f'"{obj.name}" is left as it is, since its mesh is linked.')
        elif not obj.data.polygons:
            warnings.append(f'"{obj.name}" is left as it is, since it has no faces.')
        else:
            objects.setdefault(obj.data, obj)
    return list(objects.values())
