"""Every way to hide an object or to change how it is drawn. `layers` has the collections'."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy

from ...core.records import Record, Setting, read_settings

_SETTINGS = (
    *(
        Setting(name, name, False)
        for name in (
            "hide_viewport",
            "hide_render",
            "hide_select",
            "hide_probe_volume",
            "hide_probe_sphere",
            "hide_probe_plane",
            "is_holdout",
            "is_shadow_catcher",
        )
    ),
    *(
        Setting(f"visible_{rays}", f"visible_{rays}", True)
        for rays in (
            "camera",
            "diffuse",
            "glossy",
            "transmission",
            "volume_scatter",
            "shadow",
            "raycast",
        )
    ),
    Setting("display", "display_type", "TEXTURED"),
    Setting("in_front", "show_in_front", False),
    Setting("color", "color", (1.0, 1.0, 1.0, 1.0)),
)
_EMPTY_SETTINGS = (
    Setting("empty_type", "empty_display_type", "PLAIN_AXES"),
    Setting("empty_size", "empty_display_size", 1.0),
    Setting("show_instancer", "show_instancer_for_viewport", True),
)
_UNSELECTABLE = ("hide_viewport", "hide_select")
# Up to this many objects are hidden one by one, which costs a pass over the view layer each.
_FEW = 10


def read_visibility(obj: Any) -> dict[str, Any]:
    record = read_settings(obj, _SETTINGS + _EMPTY_SETTINGS if obj.type == "EMPTY" else _SETTINGS)
    return record | ({"hide": True} if obj.hide_get() else {})


def hidden_by_instancing(obj: Any) -> dict[str, Any]:
    """Blender can hide an instancer itself, and does not render a child that it instances."""
    record = {}
    if obj.type == "MESH" and (obj.instance_type != "NONE" or obj.particle_systems):
        if not obj.show_instancer_for_viewport:
            record["hide_viewport"] = True
        if not obj.show_instancer_for_render:
            record["hide_render"] = True
    if obj.parent and obj.parent.instance_type in ("VERTS", "FACES"):
        record["hide_render"] = True
    return record


def write_visibility(obj: Any, record: Record) -> bool:
    """Returns whether its eye is closed, for `hide_in_view_layer`."""
    record.apply_stored(obj, _SETTINGS + _EMPTY_SETTINGS)
    return record.value("hide", False)


def hide_in_view_layer(objects: list[Any]) -> None:
    """Close the eye of those that are in the view layer."""
    if not objects:
        return
    # This brings the view layer's list of objects up to date, without evaluating them.
    objects[0].hide_get()
    present = set(bpy.context.view_layer.objects)
    objects = [obj for obj in objects if obj in present]
    if len(objects) > _FEW:
        _hide_at_once(objects)
    for obj in [obj for obj in objects if not obj.hide_get()]:
        obj.hide_set(True)


def _hide_at_once(objects: list[Any]) -> None:
    """Through Hide Selected, which needs a viewport."""
    context: Any = bpy.context
    screens = [(window, window.screen) for window in context.window_manager.windows]
    for window, area in ((window, area) for window, screen in screens for area in screen.areas):
        if area.type == "VIEW_3D" and window.view_layer == context.view_layer:
            selected = list(context.view_layer.objects.selected)
            _select(selected, False)
            with _selectable(objects), context.temp_override(window=window, area=area):
                _select(objects, True)
                if bpy.ops.object.hide_view_set.poll():  # type: ignore[call-arg]
                    bpy.ops.object.hide_view_set()
                _select(objects, False)
            _select(selected, True)
            return


@contextmanager
def _selectable(objects: list[Any]) -> Iterator[None]:
    """Within this, the objects are enabled and in a visible collection."""
    root, shown = bpy.context.scene.collection, bpy.data.collections.new("Schnyder scratch")
    flags = {name: [getattr(obj, name) for obj in objects] for name in _UNSELECTABLE}
    try:
        for obj in objects:
            shown.objects.link(obj)
        for name in flags:
            shown.objects.foreach_set(name, [False] * len(objects))
        root.children.link(shown)
        yield
        root.children.unlink(shown)
    finally:
        for name, values in flags.items():
            shown.objects.foreach_set(name, values)
        for obj in objects:
            obj.update_tag()
        # Removing a collection that is still evaluated would outdate the rigid bodies' cache.
        bpy.context.view_layer.update()
        bpy.data.collections.remove(shown)


def _select(objects: list[Any], state: bool) -> None:
    for obj in objects:
        obj.select_set(state)
