"""What the artist sees: the sidebar, the overlay, the file dialogs and the menus."""

from . import files, inspection


def register() -> None:
    inspection.register()
    files.register()


def unregister() -> None:
    files.unregister()
    inspection.unregister()
