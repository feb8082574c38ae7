"""Parts, genus, holes, defects and handles of each object in the scene."""

import math
from typing import Any

import bpy
import numpy as np

from ..core import analyze, find_handles
from ..operators.scene.placement import world_matrix
from ..operators.state.snapshot import take_snapshot


def survey_scene() -> list[dict[str, Any]]:
    meshes = [obj for obj in bpy.context.scene.objects if obj.type == "MESH"]
    return [_survey(obj) for obj in sorted(meshes, key=lambda obj: obj.name)]


def _survey(obj: Any) -> dict[str, Any]:
    mesh = take_snapshot(obj.data).geometry
    analysis = analyze(mesh)
    world = world_matrix(obj, bpy.context.evaluated_depsgraph_get())
    # Lengths are in scene units. The translation is left out, as it would only cost precision.
    with np.errstate(all="ignore"):
        mesh.positions = mesh.positions @ np.array(world, np.float32)[:3, :3].T
    lengths = [handle.length for handle in find_handles(mesh)] if analysis.genus else []
    return {
        "name": obj.name,
        "vertices": len(mesh.positions),
        "edges": len(mesh.edges),
        "faces": len(mesh.face_sizes),
        "components": len(analysis.parts),
        "genus": analysis.genus,
        "genus_defined": analysis.genus_defined,
        "boundary_loops": analysis.hole_count,
        "handle_lengths": [length if math.isfinite(length) else None for length in lengths],
        "welded": _welded(analysis.welded),
        "defects": {defect.kind: len(defect.elements) for defect in analysis.defects},
    }


def _welded(welded: Any) -> dict[str, Any] | None:
    return welded and {
        "components": welded.parts,
        "genus": welded.genus,
        "genus_defined": welded.genus_defined,
        "boundary_loops": welded.holes,
    }
