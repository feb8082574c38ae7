"""Keep the sidebar's settings right when an operator runs again from the redo panel.

A redo starts with an undo, which also takes back any change to the settings since the first run.
"""

from typing import Any

import bpy

from .settings import settings_of

_before_undo: dict[str, Any] = {}
_last_arguments: dict[str, Any] = {}


def update_sidebar(operator: Any, follows: bool = True) -> None:
    """Call this after every run. After a redo, it brings back the settings that were undone.

    If the sidebar `follows`, it also takes on the arguments that were changed in the redo panel.
    """
    arguments = _values(operator.properties)
    if operator.options.is_repeat:
        changed = {name: new for name, new in arguments.items() if _last_arguments.get(name) != new}
        _apply(_before_undo | (changed if follows else {}))
    _before_undo.clear()
    _last_arguments.clear()
    _last_arguments.update(arguments)


def _apply(values: dict[str, Any]) -> None:
    settings = settings_of(bpy.context)
    # The view comes last, since other settings switch it.
    for name in sorted(_values(settings).keys() & values, key=lambda name: name == "view"):
        if getattr(settings, name) != values[name]:
            setattr(settings, name, values[name])


def _values(group: Any) -> dict[str, Any]:
    """The values of its properties, except hidden ones and the derived `shortest_count`."""
    return {
        each.identifier: getattr(group, each.identifier)
        for each in group.bl_rna.properties
        if each.is_runtime and not each.is_hidden and each.identifier != "shortest_count"
    }


@bpy.app.handlers.persistent  # type: ignore[untyped-decorator]
def _remember(*_: object) -> None:
    # Merely reading the settings would add them to the scene.
    if bpy.context.scene.is_property_set("schnyder"):
        _before_undo.update(_values(settings_of(bpy.context)))
        # A redo follows its undo before any timer runs.
        bpy.app.timers.register(_forget, persistent=True)


def _forget() -> None:
    _before_undo.clear()


def register() -> None:
    bpy.app.handlers.undo_pre.append(_remember)


def unregister() -> None:
    bpy.app.handlers.undo_pre.remove(_remember)
    while bpy.app.timers.is_registered(_forget):
        bpy.app.timers.unregister(_forget)
    _forget()
