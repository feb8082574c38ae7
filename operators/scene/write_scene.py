"""A `Scene` from a file as new objects in Blender: all of it, or on any error none."""

from pathlib import Path
from typing import Any

import bpy

from ...core import Scene, SceneObject
from ...core.records import Record, Warnings
from ...core.steps import Steps, finish, stage
from ..compute import compute_on
from .collections import CollectionWriter, collections_in
from .custom_properties import write_custom
from .materials import MaterialWriter
from .meshes import mesh_to_blender
from .new_blocks import NewBlocks
from .placement import rescale, stored_unit, unit_of, write_placement
from .shape_keys import write_active_key
from .visibility import hide_in_view_layer, write_visibility


def write_scene(scene: Scene, collection: bpy.types.Collection, warnings: Warnings) -> list[Any]:
    """Returns the new objects. Raises FormatError for content that Blender must not get."""
    with NewBlocks() as new:
        return finish(write_scene_steps(scene, collection, new, warnings))


def write_scene_steps(
    scene: Scene,
    collection: bpy.types.Collection,
    new: NewBlocks,
    warnings: Warnings,
    *,
    folder: Path | None = None,
    restore_wood: bool = False,
    reuse_materials: bool = False,
    adopt_unit: bool = False,
) -> Steps[list[Any]]:
    """Everything that is made goes into `new`, and enters the scene only in the last step.

    folder      where the file is, for the images that it refers to
    adopt_unit  give the scene the file's unit, instead of scaling the objects to the scene's
    """
    stored_objects = scene.objects + _objects_for_unplaced_meshes(scene)
    scene_record = Record(scene.properties, "the scene")
    records = [Record(each.properties, f"the object {each.name!r}") for each in stored_objects]
    unit = stored_unit(scene_record)
    collections = CollectionWriter(scene_record, records, new, warnings)
    materials = MaterialWriter(scene_record, scene.blobs, folder, reuse_materials, new, warnings)
    scene_record.warn_of_unread(warnings)

    meshes, unfilled = {}, {}
    for index, mesh in _by_name(scene.meshes):
        meshes[index] = new.add(bpy.data.meshes, mesh.name or "Mesh", warnings)
        unfilled[index] = Record(mesh.properties, f"the mesh {mesh.name!r}")
        materials.fill_mesh(meshes[index], unfilled[index])
        yield 0.1 * len(meshes) / len(scene.meshes)
    objects: list[Any] = [None] * len(stored_objects)
    for done, (index, stored) in enumerate(_by_name(stored_objects)):
        data = None if stored.mesh is None else meshes[stored.mesh]
        objects[index] = new.add(bpy.data.objects, stored.name or "Object", warnings, data)
        if stored.mesh in unfilled:
            mesh = scene.meshes[stored.mesh]
            kind = _wood_kind(record := unfilled.pop(stored.mesh))
            mesh_to_blender(objects[index], mesh, record, warnings)
            if restore_wood:
                compute_on(data, mesh.root_face, kind)
        yield 0.1 + 0.6 * done / len(objects)
    hidden = []
    for index, (obj, stored, record) in enumerate(
        zip(objects, stored_objects, records, strict=True)
    ):
        if stored.parent is not None:
            obj.parent = objects[stored.parent]
        write_placement(obj, record)
        if write_visibility(obj, record):
            hidden.append(obj)
        write_active_key(obj, record)
        write_custom(obj, record, warnings)
        materials.fill_object(obj, record)
        record.warn_of_unread(warnings)
        yield 0.7 + 0.2 * index / len(objects)
    yield from stage(collections.build(objects), 0.9, 1.0)

    new.check()
    if collection not in collections_in(bpy.context.scene.collection):
        raise ReferenceError(f"{collection.name} has left the scene")
    materials.remove_unused()
    collections.link(objects, collection)
    if unit and unit != unit_of(bpy.context.scene):
        if adopt_unit:
            bpy.context.scene.unit_settings.scale_length = unit
        else:
            rescale(objects, collections.collections, unit / unit_of(bpy.context.scene))
    hide_in_view_layer(hidden)
    return objects


def _wood_kind(record: Record) -> str:
    if (kind := record.value("wood", "conquest")) not in ("conquest", "minimal", "maximal"):
        raise record.invalid("wood")
    return kind


def _by_name(items: list[Any]) -> list[tuple[int, Any]]:
    """Sorted, with their indices. Blender adds names in this order fastest."""
    return sorted(enumerate(items), key=lambda pair: pair[1].name.lower())


def _objects_for_unplaced_meshes(scene: Scene) -> list[SceneObject]:
    """`core.encode_scene` accepts meshes that no object uses."""
    placed = {stored.mesh for stored in scene.objects}
    return [
        SceneObject(mesh.name, index)
        for index, mesh in enumerate(scene.meshes)
        if index not in placed
    ]
