"""Settings whose key in a file is their name in Blender, given as a table of defaults."""

from typing import Any

from ....core.records import Record, Setting, json_value, read_settings


def read_options(owner: Any, defaults: dict[str, Any]) -> dict[str, Any]:
    """Those that this Blender has, and that differ from their defaults."""
    record: dict[str, Any] = {}
    for key, default in defaults.items():
        record |= read_option(owner, Setting(key, key, default))
    return record


def write_options(owner: Any, record: Record, defaults: dict[str, Any]) -> None:
    """A setting or a choice that this Blender lacks stays unread."""
    for key, default in defaults.items():
        write_option(owner, record, Setting(key, key, default))


def read_option(owner: Any, setting: Setting) -> dict[str, Any]:
    """Also for an integer, and for a setting whose default is None, which is always stored."""
    key, name, default = setting
    value = getattr(owner, name, default)
    if type(value) is int:
        return {} if value == default else {key: value}
    return {key: json_value(value)} if default is None else read_settings(owner, [setting])


def write_option(owner: Any, record: Record, setting: Setting) -> None:
    key, name, default = setting
    if type(default) is not int:
        record.apply(owner, [setting], strict=False)
    elif (value := record.take(key, default, _is_int32)) != getattr(owner, name):
        setattr(owner, name, value)


def _is_int32(value: Any) -> bool:
    return type(value) is int and -(2**31) <= value < 2**31
