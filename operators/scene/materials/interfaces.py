"""The interface of a node group: its inputs, its outputs and the panels that hold them."""

from typing import Any

from ....core.records import Record, Warnings
from .limits import MOST_ITEMS
from .options import read_options, write_options
from .sockets import read_value, write_value
from .working_space import ColorConversion

_PANEL = "Panel"
_LARGEST = 3.4028234663852886e38
_FLOATS = {"subtype": "NONE", "min_value": -_LARGEST, "max_value": _LARGEST}
# By the name of a socket's class after "NodeSocket": the default of its value, and its settings.
_SOCKETS: dict[str, tuple[Any, dict[str, Any]]] = {
    "Float": (0.0, _FLOATS),
    "Vector": ((0.0, 0.0, 0.0), _FLOATS),
    "Int": (0, {"subtype": "NONE", "min_value": -(2**31), "max_value": 2**31 - 1}),
    "Bool": (False, {"is_panel_toggle": False}),
    "Color": ((0.0, 0.0, 0.0, 1.0), {}),
    "Shader": (None, {}),
}
_OF_SOCKETS = {"description": "", "hide_value": False}
_OF_PANELS = {"description": "", "default_closed": False}


def item_type(item: Any) -> str:
    """Empty for a socket that a file cannot hold."""
    if item.item_type == "PANEL":
        return _PANEL
    return next((each for each in _SOCKETS if item.socket_type.startswith(f"NodeSocket{each}")), "")


def read_interface(group: Any) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """The records of the items, and by identifier the key of each socket."""
    items = [item for item in group.interface.items_tree if item_type(item)]
    records, keys = [], {}
    for index, item in enumerate(items):
        kind = item_type(item)
        record: dict[str, Any] = {"type": kind, "name": item.name}
        if item.parent in items:
            record["panel"] = items.index(item.parent)
        if kind == _PANEL:
            record |= read_options(item, _OF_PANELS)
        else:
            keys[item.identifier] = str(index)
            default, settings = _SOCKETS[kind]
            record |= read_options(item, {"in_out": "INPUT"} | _OF_SOCKETS | settings)
            record |= {} if default is None else read_value(item, "value", default)
        records.append(record)
    return records, keys


def write_interface(
    group: Any, record: Record, colors: ColorConversion, warnings: Warnings
) -> dict[str, str]:
    """Returns by identifier the key of each socket."""
    interface, keys = group.interface, {}
    panels: dict[int | None, Any] = {None: None}
    for index, each in enumerate(record.records("interface", MOST_ITEMS)):
        kind, name, parent = each.text("type"), each.text("name"), each.index("panel", index, None)
        if parent not in panels:
            raise each.invalid("panel")
        if kind == _PANEL:
            panel = panels[index] = interface.new_panel(name)
            write_options(panel, each, _OF_PANELS)
            if outer := panels[parent]:
                interface.move_to_parent(panel, outer, len(outer.interface_items))
        elif kind in _SOCKETS:
            side = each.take("in_out", "INPUT", lambda value: value in ("INPUT", "OUTPUT"))
            socket = interface.new_socket(
                name, in_out=side, socket_type=f"NodeSocket{kind}", parent=panels[parent]
            )
            keys[socket.identifier] = str(index)
            default, settings = _SOCKETS[kind]
            write_options(socket, each, _OF_SOCKETS | settings)
            if default is not None:
                write_value(socket, each, "value", default)
            if kind == "Color":
                colors.convert(socket, "default_value")
        else:
            warnings.add("Left out sockets of node groups, of the unknown types {}.", kind)
            continue
        each.warn_of_unread(warnings)
    return keys
