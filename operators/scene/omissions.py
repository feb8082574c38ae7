"""Name what an object has and a file cannot carry."""

from typing import Any

from ...core.records import Warnings
from .attributes import read_freestyle_marks


def warn_of_object(obj: Any, modifiers_applied: bool, warnings: Warnings) -> None:
    if obj.modifiers and not modifiers_applied:
        warnings.add(
            "Not stored: the modifiers of {}. Apply Modifiers stores their result.", obj.name
        )
    if obj.instance_type != "NONE" and obj.type != "EMPTY" and not modifiers_applied:
        warnings.add("Not stored: the instances of {}. Apply Modifiers stores them.", obj.name)
    if obj.constraints or obj.rigid_body:
        warnings.add("Not stored: the constraints of {}, only where they put it.", obj.name)
    if obj.parent and obj.parent_type != "OBJECT":
        warnings.add("Not stored: the parenting of {} to bones, a lattice or vertices.", obj.name)
    if obj.type == "EMPTY" and obj.data:
        warnings.add("Not stored: the reference image of {}.", obj.name)
    keys = getattr(obj.data, "shape_keys", None)
    if keys and keys.keys():
        warnings.add("Not stored: the custom properties on the shape keys of {}.", obj.name)
    warn_of_animation(obj.name, warnings, obj, obj.data, keys)


def warn_of_animation(name: str, warnings: Warnings, *blocks: Any) -> None:
    for block in blocks:
        animation = getattr(block, "animation_data", None)
        if animation and (animation.action or animation.drivers or animation.nla_tracks):
            warnings.add("Not stored: the animation and drivers of {}.", name)


def warn_of_mesh(source: Any, name: str, warnings: Warnings) -> None:
    """Warn of the layers that are not attributes, and so are not stored."""
    if source.skin_vertices:
        warnings.add("Not stored: the skin radii of {}.", name)
    if any(marks.values.any() for marks in read_freestyle_marks(source)):
        warnings.add("Not stored: the Freestyle marks of {}.", name)
