"""Modifiers that are bound to a mesh, and stop working once its number of elements changes."""

from typing import Any, NamedTuple

import bpy

# By type of modifier: the domains whose counts Blender checks, on the mesh that is deformed.
_OWN_DOMAINS = {
    "CORRECTIVE_SMOOTH": ("POINT",),
    "LAPLACIANDEFORM": ("POINT", "EDGE"),
    "MESH_DEFORM": ("POINT",),
    "SURFACE_DEFORM": ("POINT",),
}
# The same for the mesh that deforms, with the property that names its object.
_DEFORMER_DOMAINS = {
    "MESH_DEFORM": ("object", ("POINT",)),
    "SURFACE_DEFORM": ("target", ("POINT", "FACE")),
}


class Binding(NamedTuple):
    """A bound modifier: the warning to give if one of these domains gains or loses elements."""

    warning: str
    domains: tuple[str, ...]


def bindings_of(mesh: bpy.types.Mesh) -> list[Binding]:
    bindings = []
    for obj in bpy.data.objects:
        for modifier in filter(_is_bound, obj.modifiers):
            name, domains = _DEFORMER_DOMAINS.get(modifier.type, ("", ()))
            if getattr(getattr(modifier, name, None), "data", None) != mesh:
                domains = _OWN_DOMAINS[modifier.type] if obj.data == mesh else ()
            warning = f'The modifier "{modifier.name}" of "{obj.name}" must be bound again.'
            bindings.append(Binding(warning, domains))
    return bindings


def _is_bound(modifier: Any) -> bool:
    if modifier.type not in _OWN_DOMAINS or getattr(modifier, "rest_source", "BIND") != "BIND":
        return False
    return modifier.is_bound if hasattr(modifier, "is_bound") else modifier.is_bind
