"""The work of each command on one file. It runs in Blender, starting from an empty scene."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from .. import core
from ..core.files import write_error
from ..core.interchange import Gltf, lost_details
from ..operators.scene.transfer import export_file, import_file
from .conversion import Normals, has_corner_lists
from .edits import UNCHANGED, Outcome, repair_scene, unwrap_scene
from .loading import empty_scene, load_mesh_file
from .paths import GLTF_SUFFIXES, GSW, SCENE_SUFFIXES, read_input_file, suffix_of
from .saving import save_mesh_file
from .survey import survey_scene

_EXACT = ", exact"
_DEGENERATE_REMEDY = "Press Compute to list them, and delete them before editing."
# Where a message names a button or an option in Blender, this names the command or flag instead.
_COMMAND_LINE_WORDING = {
    "Apply Modifiers": "encode --apply-modifiers",
    _DEGENERATE_REMEDY: "The command repair rebuilds them.",
    "Use Compute to find flipped faces, and Fix to turn them.": "The command repair turns faces.",
    "Use Compute to find duplicate faces, and Fix to delete them.": "Run repair first.",
    "To keep them, undo, add a UV map, and unwrap into that.": "Bake or paint them anew.",
    "; Edge > Clear Sharp smooths it.": ".",
    "use Fill Texture": "leave out --no-fill-texture",
}


def perform(job: str, source: str, arguments: dict[str, Any]) -> Any:
    """Takes and returns only what JSON can hold. Raises ValueError for a bad file."""
    jobs: dict[str, Callable[..., Outcome]] = {
        "encode": _encode,
        "decode": _decode,
        "repair": _repair,
        "unwrap": _unwrap,
    }
    if job == "survey":
        return _survey(Path(source), **arguments)
    places = {key: Path(arguments[key]) for key in ("target", "draft")}
    summary, warnings = jobs[job](Path(source), **arguments | places)
    for control, counterpart in _COMMAND_LINE_WORDING.items():
        summary, *warnings = (text.replace(control, counterpart) for text in (summary, *warnings))
    return summary, warnings


def _encode(
    source: Path, target: Path, draft: Path, recenter: bool, drop_normals: bool, **options: Any
) -> Outcome:
    normals = Normals.ROUND if options["position_bits"] else Normals.KEEP
    losses = load_mesh_file(
        source,
        recenter=recenter,
        normals=Normals.DROP if drop_normals else normals,
        needs_mesh=not options["apply_modifiers"],
    )
    summary, warnings = _save_gsw(draft, target, **options)
    warnings = [*losses.geometry, *losses.other, *warnings]
    if warnings:
        summary = summary.removesuffix(_EXACT).removesuffix(", nothing rounded")
        summary += ", see the warnings"
    elif summary.endswith(_EXACT) and (rounded := _rounded_by_importer(suffix_of(source))):
        summary += f" but for Blender's rounding of {rounded}"
    return summary, warnings


def _rounded_by_importer(suffix: str) -> str:
    """What Blender's glTF or FBX importer has rounded in this scene: "normals", "UVs" or both."""
    meshes = list(bpy.data.meshes) if suffix in SCENE_SUFFIXES else []
    found = {
        "normals": any(mesh.has_custom_normals for mesh in meshes),
        "UVs": any(mesh.uv_layers for mesh in meshes),
    }
    return " and ".join(name for name, present in found.items() if present)


def _save_gsw(draft: Path, target: Path, keep_order: bool, **options: Any) -> Outcome:
    try:
        draft.parent.mkdir()
    except OSError as error:
        raise write_error(target, error) from error
    keep_order = keep_order or has_corner_lists()
    return export_file(draft, bpy.context.scene.objects, keep_order=keep_order, **options)


def _decode(source: Path, target: Path, draft: Path, any_size: bool) -> Outcome:
    warnings = _load_gsw(source, any_size) + save_mesh_file(draft, target, _keeps_order(source))
    return f"{draft.stat().st_size:,} bytes", warnings


def _load_gsw(source: Path, any_size: bool) -> list[str]:
    empty_scene()
    root = bpy.context.scene.collection
    return import_file(source, root, adopt_unit=True, any_size=any_size).warnings


def _keeps_order(source: Path) -> bool:
    return any(
        section.kind == "order" for section in core.describe(read_input_file(source)).sections
    )


def _survey(source: Path, recenter: bool, any_size: bool) -> dict[str, Any]:
    if suffix_of(source) == GSW:
        warnings = _load_gsw(source, any_size)
    else:
        warnings = load_mesh_file(source, recenter=recenter).geometry
    return {"file": str(source), "objects": survey_scene(), "warnings": warnings}


def _repair(source: Path, target: Path, **options: Any) -> Outcome:
    summary, warnings = _rewrite(repair_scene, source, target, **options)
    # The repair itself names the defects that are left.
    warnings = [warning for warning in warnings if _DEGENERATE_REMEDY not in warning]
    if suffix_of(target) in GLTF_SUFFIXES and "Welded" in summary:
        warnings.append("glTF splits vertices again at sharp edges; .obj and .blend keep a weld.")
    return summary, warnings


def _unwrap(source: Path, weld: bool, **options: Any) -> Outcome:
    # glTF splits vertices at sharp edges, which would otherwise all become seams.
    return _rewrite(
        unwrap_scene, source, weld=weld or suffix_of(source) in GLTF_SUFFIXES, **options
    )


def _rewrite(
    edit: Callable[..., Outcome],
    source: Path,
    target: Path,
    draft: Path,
    recenter: bool,
    any_size: bool,
    **options: Any,
) -> Outcome:
    """Read a file of any format, edit the scene, and write it in any format."""
    if suffix_of(source) == GSW:
        warnings, keep_order = _load_gsw(source, any_size), _keeps_order(source)
    else:
        losses = load_mesh_file(source, recenter=recenter)
        warnings, keep_order = losses.geometry + losses.other, suffix_of(target) != GSW
    try:
        summary, problems = edit(**options)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from error
    rounded = _rounded_by_importer(suffix_of(source))
    if suffix_of(target) == GSW:
        lost = _save_gsw(draft, target, keep_order)[1]
    elif suffix_of(source) in GLTF_SUFFIXES and suffix_of(target) in GLTF_SUFFIXES:
        gltf = Gltf(read_input_file(source), source.parent)
        notice = gltf.document["asset"].get("copyright") or ""
        lost = save_mesh_file(draft, target, copyright=notice)
        # Some of what no other format can hold has come through.
        presumed = lost_details(gltf)
        warnings = [warning for warning in warnings if warning not in presumed]
        warnings += lost_details(gltf, Gltf(draft.read_bytes(), draft.parent))
    else:
        lost = save_mesh_file(draft, target, keep_order)
    if summary == UNCHANGED and (warnings or lost):
        summary = "Nothing was repaired; see the warnings."
    elif summary == UNCHANGED and rounded:
        summary = f"{UNCHANGED.rstrip('.')} but for Blender's rounding of {rounded}."
    return summary, warnings + problems + lost
