"""Operators: turn Blender's data into arrays, call the core, and write the results back."""

from . import files, inspection


def register() -> None:
    inspection.register()
    files.register()


def unregister() -> None:
    files.unregister()
    inspection.unregister()
