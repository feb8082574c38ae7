"""Colors from a file with another working color space, converted as Blender's Append does."""

from typing import Any

import numpy as np
from mathutils import Color

from ....core import Scene
from ....core.arrays import Array
from ....core.records import Record, Warnings, json_value

_KEY = "to_rec709"
_IDENTITY = np.eye(3)
# Blender's matrices for one space differ by less than this between versions.
_SAME = 5e-4
# Append rounds to these decimals, and takes what is this near to 0 or 1 for that.
_DECIMALS, _SNAP = 5, 5e-5


def add_working_space(scene: Scene) -> None:
    """Only a scene with colors needs it."""
    has_colors = (
        "materials" in scene.properties
        or any("color" in obj.properties for obj in scene.objects)
        or any(each.kind == "FLOAT_COLOR" for mesh in scene.meshes for each in mesh.attributes)
    )
    if has_colors:
        scene.properties[_KEY] = json_value(_to_rec709().ravel().tolist())


def _to_rec709() -> Array:
    columns = [Color(axis).from_scene_linear_to_rec709_linear()[:] for axis in _IDENTITY]
    matrix = np.array(columns).T
    return _IDENTITY if np.allclose(matrix, _IDENTITY, rtol=0, atol=_SAME) else matrix


class ColorConversion:
    """From the space of the scene's record to Blender's. Warnings name the `owner`."""

    def __init__(self, scene: Record, warnings: Warnings) -> None:
        self.owner, self._warnings = "", warnings
        here = _to_rec709()
        stored = np.reshape(scene.value(_KEY, tuple(here.ravel())), (3, 3))
        if not np.isfinite(stored).all():
            raise scene.invalid(_KEY)
        self._matrix = np.linalg.inv(here) @ stored
        self._is_needed = not np.allclose(self._matrix, _IDENTITY, rtol=0, atol=_SAME)
        self._narrows = bool((self._matrix < 0).any())

    def convert(self, owner: Any, name: str) -> None:
        if self._is_needed:
            color = getattr(owner, name)
            color[:3] = self._converted(np.array(color[:3]))

    def convert_socket(self, socket: Any) -> None:
        if socket.type == "RGBA":
            self.convert(socket, "default_value")
        elif self._is_needed and _is_radius_by_color(socket):
            radius = np.array(socket.default_value)
            if 0 < (length := np.linalg.norm(radius)) < np.inf:
                socket.default_value = length * self._converted(radius / length, warn=False)

    def convert_object(self, obj: Any) -> None:
        if not self._is_needed:
            return
        self.owner = obj.name
        self.convert(obj, "color")
        if obj.data and any(each.data_type == "FLOAT_COLOR" for each in obj.data.attributes):
            self._warnings.add(
                "The float color attributes of {} are from another working color space. "
                "They keep their numbers, as with Append, and so look different.",
                obj.name,
            )

    def _converted(self, color: Array, warn: bool = True) -> Array:
        if not np.isfinite(color).all():
            return color
        result = np.round(self._matrix @ color, _DECIMALS)
        for whole in (0, 1):
            result[abs(result - whole) < _SNAP] = whole
        clipped = np.clip(result, 0, 1) if self._narrows else result
        if warn and not np.allclose(clipped, result, rtol=0, atol=_SAME):
            self._warnings.add(
                "Clipped colors of {} to this file's narrower working color space, as Append does.",
                self.owner,
            )
        return clipped


def _is_radius_by_color(socket: Any) -> bool:
    return (socket.node.type, socket.identifier) in (
        ("BSDF_PRINCIPLED", "Subsurface Radius"),
        ("SUBSURFACE_SCATTERING", "Radius"),
    )
