"""Operators: turn Blender's data into arrays, call the core, and write the results back.

Each operator has a file in this folder, and is registered because it is here. `job.py` runs the
long ones with progress and Esc. `scene/` converts between Blender's data and the core's records,
and `state/` holds what the add-on stores in a .blend file or remembers between operators.
"""

import importlib
import pkgutil

import bpy

from .sliced import stop_progress
from .state import redo, results, settings
from .state.woods import forget_woods


def register() -> None:
    results.register()
    settings.register()
    redo.register()
    for operator in operator_classes():
        bpy.utils.register_class(operator)


def unregister() -> None:
    stop_progress()
    forget_woods()
    for operator in reversed(operator_classes()):
        bpy.utils.unregister_class(operator)
    redo.unregister()
    settings.unregister()
    results.unregister()


def operator_classes() -> list[type[bpy.types.Operator]]:
    """The classes with Blender's `_OT_` in their name that this folder's files define."""
    files = [file.name for file in pkgutil.iter_modules(__path__) if not file.ispkg]
    modules = [importlib.import_module(f".{name}", __name__) for name in files]
    return [
        value
        for module in modules
        for name, value in vars(module).items()
        if "_OT_" in name and value.__module__ == module.__name__
    ]
