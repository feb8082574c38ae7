"""Operators that inspect a mesh and cut it open."""

import bpy

from . import results, settings
from .compute import MESH_OT_schnyder_clear, MESH_OT_schnyder_compute
from .job import stop_progress
from .woods import forget_woods

_OPERATORS = (MESH_OT_schnyder_compute, MESH_OT_schnyder_clear)


def register() -> None:
    results.register()
    settings.register()
    for operator in _OPERATORS:
        bpy.utils.register_class(operator)


def unregister() -> None:
    stop_progress()
    forget_woods()
    for operator in reversed(_OPERATORS):
        bpy.utils.unregister_class(operator)
    settings.unregister()
    results.unregister()
