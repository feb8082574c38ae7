"""What geometry nodes, particles, vertices and faces instance, as objects that share meshes."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ...core import Scene, SceneObject
from ...core.arrays import Array
from ...core.records import Warnings
from .collections import instanced_collection
from .evaluation import CURVE_TYPES, Evaluation, may_instance
from .materials import MaterialReader
from .placement import place_as_seen
from .shared_meshes import SharedMeshes
from .visibility import read_visibility

# Blender fills the unused levels of an instance's persistent ID with this.
_NO_LEVEL = 2**31 - 1
_FROM_THE_INSTANCER = ("hide", "hide_viewport", "hide_render")


class _Instance(NamedTuple):
    """`source` is the object that is shown, or the instancer for a mesh that its nodes made."""

    instancer: Any
    source: Any
    mesh: int | None
    matrix_world: Array


def add_instances(
    scene: Scene,
    indices: dict[Any, int],
    visibility: dict[Any, dict[str, Any]],
    evaluation: Evaluation,
    meshes: SharedMeshes,
    materials: MaterialReader,
    warnings: Warnings,
) -> None:
    """Add each instance as a child of its instancer. The two dicts are by stored object."""
    counts: Counter[Any] = Counter()
    records: dict[tuple[Any, Any, int | None], dict[str, Any]] = {}
    for instancer, source, mesh, matrix in _instances(scene, indices, evaluation, meshes, warnings):
        parent = indices[instancer]
        if (instancer, source, mesh) not in records:
            record = _visibility(instancer, visibility[instancer], source)
            if homes := scene.objects[parent].properties.get("collections"):
                record["collections"] = homes
            if mesh is not None and source != instancer:
                slots = len(meshes.meshes[mesh].properties.get("materials", ()))
                record |= materials.object_slots(source, slots)
            records[instancer, source, mesh] = record
        counts[instancer] += 1
        name = f"{instancer.name} {counts[instancer]:05}"
        stored = SceneObject(name, mesh, None, dict(records[instancer, source, mesh]), matrix)
        scene.objects.append(stored)
        place_as_seen(stored, parent, scene)
    for obj in indices:
        # A copy has no children to instance.
        listed = obj if obj.instance_type in ("VERTS", "FACES") else evaluation.copies.get(obj, obj)
        if may_instance(obj) and not counts[obj] and not listed.visible_get():
            warnings.add("Not stored: any instances of {}, which is hidden; show it.", obj.name)


def _visibility(instancer: Any, inherited: dict[str, Any], source: Any) -> dict[str, Any]:
    """An instance is drawn like its source, and hidden with its instancer."""
    own = read_visibility(source)
    record = {key: value for key, value in own.items() if key not in _FROM_THE_INSTANCER}
    record |= {key: value for key, value in inherited.items() if key in _FROM_THE_INSTANCER}
    # A child that is instanced on vertices or faces is rendered only if it would be itself.
    is_child = instancer.instance_type in ("VERTS", "FACES") and source.parent == instancer
    return record | ({"hide_render": True} if is_child and source.hide_render else {})


def _instances(
    scene: Scene,
    indices: dict[Any, int],
    evaluation: Evaluation,
    meshes: SharedMeshes,
    warnings: Warnings,
) -> list[_Instance]:
    """Blender reuses one object for all instances, so each is read before the next."""
    instancers = {
        evaluation.copies.get(obj, obj): obj for obj in indices if not instanced_collection(obj)
    }
    by_address: dict[int, int | None] = {}
    found = []
    listed: Any = evaluation.depsgraph.object_instances
    for each in listed:
        instancer = instancers.get(each.parent.original) if each.is_instance else None
        # An instanced curve or text is listed twice, the second time as a mesh.
        if instancer is None or each.object.type in ("EMPTY", *CURVE_TYPES):
            continue
        shown, is_own = each.object, each.object.original == each.parent.original
        source = instancer if is_own else shown.original
        if shown.type != "MESH":
            warnings.add(
                "Not stored: the curves, points, lights or volumes that {} make.", instancer.name
            )
        # At the first level is a curve's or a text's own mesh, which is stored already.
        elif not is_own or each.persistent_id[1] != _NO_LEVEL:
            address = shown.data.as_pointer()
            if address not in by_address:
                is_whole = source.evaluated_get(evaluation.depsgraph).data == shown.data
                if is_whole and source in indices:
                    by_address[address] = scene.objects[indices[source]].mesh
                else:
                    by_address[address] = meshes.add(shown, source.data or source)
            matrix = np.array(each.matrix_world, float)
            found.append(_Instance(instancer, source, by_address[address], matrix))
    return found
