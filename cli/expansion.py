"""The objects that a scene shows, through its instances too, and the limits on writing them."""

from collections.abc import Iterator
from typing import Any

import bpy

from ..core.records import Expansion, Nest, expansion_of

MAX_INSTANCES = 250_000
# The limit on copied vertices and face corners is this number, plus ten copies of every mesh.
MAX_COPIED_ELEMENTS, _FREE_COPIES = 20_000_000, 10


def reached_collections() -> list[Any]:
    """The scene's own collection first, then all that it holds or instances, however deep."""
    found = [bpy.context.scene.collection]
    seen = set(found)
    for collection in found:
        for below in (*collection.children, *_instanced_in(collection)):
            if below not in seen:
                seen.add(below)
                found.append(below)
    return found


def reached_objects() -> list[Any]:
    return list(dict.fromkeys(obj for each in reached_collections() for obj in each.objects))


def meshes_of(objects: list[Any]) -> list[Any]:
    return list(dict.fromkeys(obj.data for obj in objects if obj.type == "MESH"))


def check_expansion(copies_meshes: bool) -> None:
    """Raises ValueError if writing an object for each instance, or a mesh too, is over a limit."""
    stored = sum(len(mesh.vertices) + len(mesh.loops) for mesh in meshes_of(reached_objects()))
    most_elements = MAX_COPIED_ELEMENTS + _FREE_COPIES * stored
    # Collections can ask for billions, so they are counted before Blender expands anything.
    for count in (_count_from_collections, _count_evaluated):
        instances, elements = count()
        for number, limit, what in (
            (instances, MAX_INSTANCES, "objects"),
            (elements * copies_meshes, most_elements, "vertices and face corners"),
        ):
            if number > limit:
                raise ValueError(
                    f"its instances would add {number:,} {what}, and the limit is {limit:,}. "
                    "Write .blend, which keeps them as instances"
                )


def _count_from_collections() -> Expansion:
    collections = reached_collections()
    index = {collection: number for number, collection in enumerate(collections)}
    nests = [
        Nest(
            [index[child] for child in each.children],
            [index[instanced] for instanced in _instanced_in(each)],
            len(each.objects),
            sum(map(_elements, each.objects)),
        )
        for each in collections
    ]
    placed = bpy.context.scene.objects
    return expansion_of(
        nests, [index[obj.instance_collection] for obj in filter(_instances, placed)]
    )


def _count_evaluated() -> Expansion:
    """With what vertices, faces, particles and nodes instance, and with linked duplicates."""
    instances = elements = 0
    meshes = set()
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        instances += each.is_instance
        if each.object.type == "MESH":
            address = each.object.data.as_pointer()
            elements += _elements(each.object) * (address in meshes)
            meshes.add(address)
    return Expansion(instances, elements)


def _instances(obj: Any) -> bool:
    return obj.instance_type == "COLLECTION" and obj.instance_collection is not None


def _instanced_in(collection: Any) -> Iterator[Any]:
    return (obj.instance_collection for obj in filter(_instances, collection.objects))


def _elements(obj: Any) -> int:
    return len(obj.data.vertices) + len(obj.data.loops) if obj.type == "MESH" else 0
