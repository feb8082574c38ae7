"""Schnyder Woods: see how a surface is put together, cut it open, and store it in few bits.

The Blender side is imported only on registering, so that `core` works without Blender.
"""

_COMMAND = "schnyder_woods"
_command_handles: list[object] = []


def register() -> None:
    import bpy

    from . import operators, ui

    operators.register()
    ui.register()
    _command_handles.append(bpy.utils.register_cli_command(_COMMAND, _run_command))


def unregister() -> None:
    import bpy

    from . import operators, ui

    bpy.utils.unregister_cli_command(_command_handles.pop())
    ui.unregister()
    operators.unregister()


def _run_command(argv: list[str]) -> int:
    from .cli import main

    return main(argv, program=f"blender --command {_COMMAND}")
