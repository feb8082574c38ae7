"""Where an object is and how large: its transform, its parent and the scene's unit."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from mathutils import Matrix

from ...core import Scene, SceneObject
from ...core.arrays import Array
from ...core.records import Record, Setting, json_value, read_settings
from .collections import instanced_collection

_ZERO, _ONE, _NO_ROTATION = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0), (1.0, 0.0, 0.0, 0.0)

# The mode comes first, since setting it converts the rotation.
_TRANSFORM = (
    Setting("mode", "rotation_mode", "XYZ"),
    Setting("location", "location", _ZERO),
    Setting("euler", "rotation_euler", _ZERO),
    Setting("quaternion", "rotation_quaternion", _NO_ROTATION),
    Setting("axis_angle", "rotation_axis_angle", (0.0, 0.0, 1.0, 0.0)),
    Setting("scale", "scale", _ONE),
    Setting("delta_location", "delta_location", _ZERO),
    Setting("delta_euler", "delta_rotation_euler", _ZERO),
    Setting("delta_quaternion", "delta_rotation_quaternion", _NO_ROTATION),
    Setting("delta_scale", "delta_scale", _ONE),
)
_PARENTING = (
    Setting("parent_inverse", "matrix_parent_inverse", tuple(np.eye(4).ravel().tolist())),
)
# Matrices agree if they differ by less than this part of each column's largest entry.
_TOLERANCE = 1e-5
# The range of a scene's Unit Scale.
_SMALLEST_UNIT, _LARGEST_UNIT = 0.9e-9, 1.1e9


def is_driven(obj: Any) -> bool:
    """Whether more than its own transform and its parent's may decide where the object is."""
    parent = obj.parent
    # The child of a curve may follow its path.
    has_odd_parent = parent and (obj.parent_type != "OBJECT" or parent.type == "CURVE")
    return bool(obj.constraints or obj.animation_data or obj.rigid_body or has_odd_parent)


def is_evaluated(obj: Any, depsgraph: Any) -> bool:
    """An object whose visibility is animated stays in the depsgraph while disabled, but stale."""
    is_live = not obj.hide_viewport or obj.rigid_body is not None
    return is_live and obj.evaluated_get(depsgraph).is_evaluated


def world_matrix(
    obj: Any, depsgraph: Any, copies: Mapping[Any, Any] = {}, known: dict[Any, Matrix] | None = None
) -> Matrix:
    """`matrix_world`, also of a disabled object. `copies` are evaluated in place of their keys.

    `known` keeps the results between calls, so that a chain of parents is walked once.
    """
    known = {} if known is None else known
    chain, above = [], obj
    while above and above not in known:
        if above in copies or is_evaluated(above, depsgraph):
            known[above] = copies.get(above, above).evaluated_get(depsgraph).matrix_world.copy()
        else:
            chain.append(above)
            above = above.parent
    for each in reversed(chain):
        own = each.matrix_basis.copy()
        known[each] = known[each.parent] @ each.matrix_parent_inverse @ own if each.parent else own
    return known[obj]


def read_placement(obj: Any, stored: SceneObject, parent: int | None, scene: Scene) -> None:
    """Keep the object's own transform, bit for bit, if that puts it at `stored.matrix_world`.

    `parent` is the index of its parent, if that is stored.
    """
    keeps_parent = obj.parent is None or parent is not None
    if keeps_parent and is_driven(obj):
        own = np.array(obj.matrix_basis, float)
        if parent is not None:
            own = scene.objects[parent].matrix_world @ np.array(obj.matrix_parent_inverse) @ own
        keeps_parent = _agree(own, stored.matrix_world)
    if keeps_parent:
        stored.parent = parent
        stored.properties |= read_settings(
            obj, _TRANSFORM + _PARENTING if obj.parent else _TRANSFORM
        )
    else:
        place_as_seen(stored, parent, scene)


def place_as_seen(stored: SceneObject, parent: int | None, scene: Scene) -> None:
    """Give the object the transform that puts it at its `matrix_world`, under a parent or none."""
    local: Any = stored.matrix_world
    if parent is not None:
        above: Any = scene.objects[parent].matrix_world
        if np.isfinite(above).all() and np.linalg.det(above):
            local, stored.parent = np.linalg.solve(above, local), parent
    location, rotation, scale = Matrix(local).decompose()
    euler = rotation.to_euler()
    if _agree(np.array(Matrix.LocRotScale(location, euler, scale)), local):
        parts = (("location", location, _ZERO), ("euler", euler, _ZERO), ("scale", scale, _ONE))
        stored.properties |= {key: json_value(v) for key, v, default in parts if v[:] != default}
        return
    # Only a parent inverse can hold a shear, and it counts only under a parent.
    stored.properties["parent_inverse"] = json_value(Matrix(local))
    if stored.parent is None:
        shared = ("collections", "hide", "hide_viewport")
        properties = {key: stored.properties[key] for key in shared if key in stored.properties}
        stored.parent = len(scene.objects)
        scene.objects.append(
            SceneObject(f"{stored.name} Parent", None, None, properties, np.eye(4))
        )


def _agree(matrix: Array, other: Any) -> bool:
    return bool(np.all(abs(matrix - other)[:3] <= _TOLERANCE * abs(other[:3]).max(axis=0)))


def write_placement(obj: Any, record: Record) -> None:
    """Call this once the parent is set, which resets the parent inverse."""
    # Setting the mode converts the rotation, and so moves it off its default.
    apply = record.apply if "mode" in record else record.apply_stored
    apply(obj, _TRANSFORM + _PARENTING)


def unit_of(scene: Any) -> float:
    """The metres in one unit of a scene. Without a unit system, Unit Scale has no effect."""
    units = scene.unit_settings
    return 1.0 if units.system == "NONE" else units.scale_length


def stored_unit(record: Record) -> float | None:
    """The metres in one unit of a file, if it says."""
    if "unit" not in record:
        return None
    unit = record.value("unit", 1.0)
    if not _SMALLEST_UNIT <= unit <= _LARGEST_UNIT:
        raise record.invalid("unit")
    return float(np.float32(unit))


def rescale(objects: list[Any], collections: list[Any], factor: float) -> None:
    """Scale everything about the origin, through the objects, so that meshes keep their values.

    An empty that instances a collection moves but keeps its scale: what it shows is scaled already.
    """
    for obj in objects:
        growth = 1.0
        if obj.parent is None or instanced_collection(obj.parent):
            growth = factor
            obj.location, obj.delta_location = obj.location * factor, obj.delta_location * factor
            obj.matrix_parent_inverse.translation *= factor
        if instanced_collection(obj):
            growth /= factor
            obj.empty_display_size *= factor
        if growth != 1:
            obj.scale *= growth
    for collection in collections:
        collection.instance_offset *= factor
