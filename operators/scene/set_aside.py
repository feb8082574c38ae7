"""What a BMesh cannot carry is replaced by a stand-in while it is edited, in Object Mode.

Before Blender 5.3, a BMesh crashes as it gives a new element its default matrix. So each element
has its number in place of a matrix, in a type that Blender never interpolates. And from 5.1 on,
attributes can have longer names than a BMesh has room for.
"""

from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core import Attribute
from ...core.records import SHORT_NAME
from .attributes import read_values, write_values

_MATRIX = "FLOAT4X4"
_STAND_IN = "Schnyder stand-in"


class SetAside(NamedTuple):
    """An attribute that is renamed, or whose `matrices` are replaced by their numbers, from 1."""

    name: str
    stand_in: str
    matrices: Attribute | None = None


def unsafe_matrices(mesh: bpy.types.Mesh) -> list[str]:
    is_affected = bpy.app.version < (5, 3)
    return [each.name for each in mesh.attributes if is_affected and each.data_type == _MATRIX]


def names_to_set_aside(mesh: bpy.types.Mesh) -> list[str]:
    names = mesh.attributes.keys() if bpy.app.version >= (5, 1) else []
    too_long = [name for name in names if len(name.encode()) > SHORT_NAME and name[0] != "."]
    return list(dict.fromkeys(unsafe_matrices(mesh) + too_long))


def set_aside(mesh: Any, name: str) -> SetAside:
    source = mesh.attributes[name]
    if name not in unsafe_matrices(mesh):
        stand_in = f"{_STAND_IN} {sum(each.name.startswith(_STAND_IN) for each in mesh.attributes)}"
        source.name = stand_in
        return SetAside(name, stand_in)
    matrices = Attribute(name, source.domain, read_values(source))
    mesh.attributes.remove(source)
    numbers = mesh.attributes.new(_STAND_IN, "INT32_2D", matrices.domain)
    write_values(numbers, np.arange(1, len(matrices.values) + 1).repeat(2))
    return SetAside(name, numbers.name, matrices)


def put_back(mesh: Any, aside: SetAside) -> None:
    stand_in, matrices = mesh.attributes[aside.stand_in], aside.matrices
    if matrices is None:
        stand_in.name = aside.name
        return
    # A new element has the number 0, and gets the identity.
    values = np.vstack([np.eye(4, dtype=np.float32).ravel(), matrices.values])
    values = values[read_values(stand_in)[:, 0]]
    mesh.attributes.remove(stand_in)
    write_values(mesh.attributes.new(aside.name, _MATRIX, matrices.domain), values)
