"""Operators that inspect a mesh and cut it open."""

import bpy

from . import results, settings
from .compute import MESH_OT_schnyder_clear, MESH_OT_schnyder_compute
from .curves import MESH_OT_schnyder_make_curves
from .handles import MESH_OT_schnyder_find_handles
from .job import stop_progress
from .seams import MESH_OT_schnyder_mark_seams
from .select import MESH_OT_schnyder_select
from .woods import forget_woods

_OPERATORS = (
    MESH_OT_schnyder_compute,
    MESH_OT_schnyder_clear,
    MESH_OT_schnyder_find_handles,
    MESH_OT_schnyder_mark_seams,
    MESH_OT_schnyder_select,
    MESH_OT_schnyder_make_curves,
)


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
