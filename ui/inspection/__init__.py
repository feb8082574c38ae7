"""The sidebar's panels and the viewport overlay."""

import bpy

from . import overlay, rows, watch
from .panels import PANELS
from .regrow import stop_growing


def register() -> None:
    watch.register()
    rows.register()
    for panel in PANELS:
        bpy.utils.register_class(panel)
    overlay.register()


def unregister() -> None:
    overlay.unregister()
    stop_growing()
    for panel in reversed(PANELS):
        bpy.utils.unregister_class(panel)
    rows.unregister()
    watch.unregister()
