"""Schnyder Woods: see how a surface is put together, cut it open, and store it in few bits.

The Blender side is imported only on registering, so that `core` works without Blender.
"""


def register() -> None:
    from . import operators, ui

    operators.register()
    ui.register()


def unregister() -> None:
    from . import operators, ui

    ui.unregister()
    operators.unregister()
