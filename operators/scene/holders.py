"""Hooks and vertex parents, which refer to a mesh's vertices by index.

Blender renumbers them when Edit Mode ends, but not after an edit in Object Mode. They are known by
name here, since their objects may be deleted while an edit runs.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import bpy

from .geometry import edit_mesh_copy, scratch_mesh

_PARENT_VERTICES = {"VERTEX": 1, "VERTEX_3": 3}


class Holder(NamedTuple):
    """The Hook modifier `hook` of an object; or, if that is empty, a child object."""

    obj: str
    hook: str = ""

    def __str__(self) -> str:
        return f'The hook "{self.hook}"' if self.hook else f'The child "{self.obj}"'


def read_holders(mesh: bpy.types.Mesh) -> dict[Holder, list[int]]:
    """The vertices of each, as they are numbered now."""
    found = {}
    for holder, owner in _holders_of(mesh):
        count = None if holder.hook else _PARENT_VERTICES[owner.parent_type]
        stored = list(owner.vertex_indices if holder.hook else owner.parent_vertices)[:count]
        indices = [index for index in stored if index < len(mesh.vertices)]
        is_stale = indices and mesh.is_editmode
        found[holder] = _indices_in_edit_mode(mesh, indices) if is_stale else indices
    return found


def write_holders(mesh: bpy.types.Mesh, held: dict[Holder, list[int]]) -> None:
    for holder, owner in _holders_of(mesh):
        if holder not in held:
            continue
        if holder.hook:
            owner.vertex_indices_set(sorted(set(held[holder])))
        elif len(held[holder]) == _PARENT_VERTICES[owner.parent_type]:
            owner.parent_vertices[: len(held[holder])] = held[holder]


def users_of(mesh: bpy.types.Mesh) -> list[bpy.types.Object]:
    return [obj for obj in bpy.data.objects if obj.data == mesh]


def _holders_of(mesh: bpy.types.Mesh) -> Iterator[tuple[Holder, Any]]:
    for obj in bpy.data.objects:
        for modifier in obj.modifiers if obj.data == mesh else ():
            if modifier.type == "HOOK":
                yield Holder(obj.name, modifier.name), modifier
        if obj.parent_type in _PARENT_VERTICES and obj.parent and obj.parent.data == mesh:
            yield Holder(obj.name), obj


def _indices_in_edit_mode(mesh: bpy.types.Mesh, stored: Iterable[int]) -> list[int]:
    """Where the vertices that had these indices before Edit Mode are, if they still exist.

    Python cannot read a BMesh's original indices. So a scratch object gets a hook on those
    vertices, and Blender renumbers that hook as it writes a copy of the BMesh to the object.
    """
    with scratch_mesh() as scratch:
        scratch.vertices.add(len(mesh.vertices))
        hook: Any = bpy.data.objects.new(scratch.name, scratch).modifiers.new("Hook", "HOOK")
        hook.vertex_indices_set(sorted(set(stored)))
        with edit_mesh_copy(mesh) as copy:
            copy.to_mesh(scratch)
        return list(hook.vertex_indices)
