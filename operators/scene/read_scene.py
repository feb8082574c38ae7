"""Blender's objects as a `Scene` of plain arrays. Changes nothing in Blender.

All is read in one go. Between two steps a script or another window could free what is being read,
or change it, so that the file would mix two states.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core import Scene, SceneObject
from ...core.records import Warnings, json_value
from .collections import CollectionReader
from .custom_properties import read_custom
from .evaluation import CURVE_TYPES, Evaluation
from .instances import add_instances
from .materials import MaterialReader
from .omissions import warn_of_object
from .placement import read_placement, unit_of
from .shape_keys import read_active_key
from .shared_meshes import SharedMeshes
from .visibility import hidden_by_instancing, read_visibility


def read_scene(
    chosen: Iterable[bpy.types.Object],
    warnings: Warnings,
    *,
    apply_modifiers: bool = False,
    exact: bool = True,
    collection: bpy.types.Collection | None = None,
    image_folder: Path | None = None,
) -> Scene:
    """The chosen objects that a file can hold, and all that they instance.

    exact         positions will not be rounded, or the order will be kept
    collection    store this as the outermost collection, and none that is outside it
    image_folder  refer to image files from this folder, instead of embedding them
    """
    collections = CollectionReader(list(chosen), collection, warnings)
    objects = _storable(collections.homes, apply_modifiers, warnings)
    if (background := bpy.context.scene.background_set) and not collection:
        warnings.add("Not stored: the background scene {}; export it on its own.", background.name)
    indices = {obj: index for index, obj in enumerate(objects)}
    materials = MaterialReader(image_folder, warnings)
    # Before the evaluation, which shows some hidden objects.
    visibility = {obj: read_visibility(obj) | collections.hidden_flags(obj) for obj in objects}
    with Evaluation(objects, apply_modifiers, warnings) as evaluation:
        meshes = SharedMeshes(evaluation, materials, apply_modifiers, exact, warnings)
        scene = Scene(meshes.meshes, properties={"unit": json_value(unit_of(bpy.context.scene))})
        for obj in objects:
            warn_of_object(obj, apply_modifiers, warnings)
            record = visibility[obj] | collections.object_record(obj) | read_custom(obj, warnings)
            record |= hidden_by_instancing(obj)
            mesh = meshes.index_of(obj)
            if mesh is not None:
                slots = len(scene.meshes[mesh].properties.get("materials", ()))
                record |= materials.object_slots(obj, slots) | read_active_key(
                    obj, scene.meshes[mesh]
                )
            matrix = np.array(evaluation.world_matrix(obj), float)
            scene.objects.append(SceneObject(obj.name, mesh, None, record, matrix))
        for obj, index in indices.items():
            read_placement(obj, scene.objects[index], indices.get(obj.parent), scene)
        if apply_modifiers:
            add_instances(scene, indices, visibility, evaluation, meshes, materials, warnings)
    collections.add_to(scene)
    materials.add_to(scene)
    return scene


def _storable(candidates: Iterable[Any], apply_modifiers: bool, warnings: Warnings) -> list[Any]:
    objects = []
    # By name, so that the same scene gives the same bytes however it was put together.
    for obj in sorted(candidates, key=lambda obj: obj.name):
        if obj.type in ("MESH", "EMPTY") or (apply_modifiers and obj.type in CURVE_TYPES):
            objects.append(obj)
        elif obj.type in CURVE_TYPES:
            warnings.add(
                "Not stored: the curves and text {}. Apply Modifiers stores them as meshes.",
                obj.name,
            )
        else:
            warnings.add("Not stored, since they are neither meshes nor empties: {}.", obj.name)
    return objects
